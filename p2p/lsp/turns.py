"""Requests take turns at their component's session, each on a thread of its own.

None waits long for another. A search that is waited for answers with what it has, and a slow load
whose answer nobody wants any more is ended with its GHCi.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from p2p.api.filling.buffers import Buffer
from p2p.ghc.process import GhciLost
from p2p.ghc.session import Session
from p2p.ghc.sessions import Sessions
from p2p.support.errors import CheckerError
from p2p.syntax.read.modules import Lines

T = TypeVar("T")
#: The seconds that a search has before it gives way, and that a load has beyond the usual.
_TURN, _PATIENCE = 1.0, 3.0
#: GHCi keeps some 50 KB of each load for good. One that starts quickly is replaced after so many.
_LOADS = 500
#: With a larger heap it collects less often, which takes a quarter off each load.
_HEAP = ":set -H256m"


class Cancelled(Exception):
    """The editor has withdrawn the request."""


@dataclass
class Job:
    path: Path
    data: bytes
    #: Filling a whole module does not give way, or its later holes would all be left.
    gives_way: bool = True
    is_cancelled: bool = False
    is_awaited: bool = False
    began: float = 0

    def tick(self) -> None:
        if self.is_cancelled:
            raise Cancelled
        if self.is_awaited and self.gives_way and time.monotonic() > self.began + _TURN:
            raise TimeoutError


@dataclass
class _Seat:
    """`usual` is the longest that its session has taken to start or to load."""

    ghci: Session
    usual: float
    lock: threading.Lock = field(default_factory=threading.Lock)
    holder: Job | None = None
    buffer: Buffer | None = None
    #: How many loads its session had behind it when this GHCi started.
    born: int = 0

    @contextmanager
    def taken(self, job: Job) -> Iterator[None]:
        while not self.lock.acquire(timeout=0.02):
            if job.is_cancelled:
                raise Cancelled
            if holder := self.holder:
                holder.is_awaited = True
                holder.is_cancelled |= holder.path == job.path and holder.data != job.data
                is_slow = time.monotonic() > holder.began + _PATIENCE + 2 * self.usual
                if holder.is_cancelled and is_slow and not self.buffer:
                    self.ghci.interrupt()
        try:
            job.began, self.holder = time.monotonic(), job
            yield
        finally:
            self.holder = None
            self.lock.release()

    def loaded(self, job: Job) -> Buffer:
        buffer = self.buffer
        if not (buffer and buffer.is_current(job.path, job.data) and self.ghci.loaded):
            self.buffer = None
            if self.ghci.loads >= self.born + _LOADS and self.usual < _PATIENCE:
                self.ghci.restart()
                self.born = self.ghci.loads
            if not self.ghci.loads:
                self.ghci.tell(_HEAP)
            self.buffer = buffer = Buffer(self.ghci, job.path, job.data, is_hasty=True)
            now = time.monotonic()
            self.usual, job.began = max(self.usual, now - job.began), now
        return buffer


class Turns:
    """`notify` is told when a file gets a plain GHCi."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self.sessions, self._seats, self._notify = Sessions(), dict[Session, _Seat](), notify

    def current(self, job: Job) -> Buffer | None:
        """If that text has been loaded already. It must not be asked to search."""
        buffers = (each.buffer for each in list(self._seats.values()))
        return next((x for x in buffers if x and x.is_current(job.path, job.data)), None)

    def _seat(self, job: Job) -> _Seat:
        began = time.monotonic()
        ghci = self.sessions.of(job.path, Lines(job.data).module_name)
        for gone in [each for each in list(self._seats) if each not in self.sessions]:
            self._seats.pop(gone, None)
        if ghci not in self._seats and not ghci.is_of_project:
            self._notify(f"{job.path.name} is in no Cabal or Stack project, so plain GHCi loads it")
        return self._seats.setdefault(ghci, _Seat(ghci, time.monotonic() - began))

    def run(self, job: Job, work: Callable[[Buffer], T], tries: int = 2) -> T:
        """A GHCi that has died is replaced."""
        with (seat := self._seat(job)).taken(job):
            job.tick()
            try:
                if seat.ghci in self.sessions:
                    return work(seat.loaded(job))
            except GhciLost as error:
                self.sessions.drop(seat.ghci)
                if job.is_cancelled:
                    raise Cancelled from error
                if not (tries := tries - 1):
                    raise CheckerError(f"{seat.ghci.title} failed: {error}") from error
        return self.run(job, work, tries)
