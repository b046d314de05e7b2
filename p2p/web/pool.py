"""The worker processes that answer the page.

Invariant: no question waits for another. Each gets a worker of its own, and a spare is kept ready.
A worker is stopped when nobody waits for its answer, or when too many newer questions have come.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress

from p2p.support.errors import P2PError
from p2p.support.workers import receive, started
from p2p.web.answers import TIMEOUT, Answer, Question, answering

MOST_AT_ONCE = 4
#: Seconds after which a worker is stopped, whatever it is doing.
_PATIENCE = 6 * TIMEOUT
#: Most answers take less. Waiting so many seconds for one that nobody wants saves its worker.
_SOON = 0.3


class _Worker:
    def __init__(self) -> None:
        self.running = ExitStack()
        [self.pipe] = self.running.enter_context(started(answering, 1))


class Pool:
    def __init__(self) -> None:
        self._lock, self._idle = threading.Lock(), [_Worker()]
        #: Oldest first.
        self._busy: list[_Worker] = []

    def _take(self) -> _Worker:
        with self._lock:
            self._busy.append(worker := self._idle.pop(0) if self._idle else _Worker())
            del self._busy[:-MOST_AT_ONCE]
            if not self._idle:
                self._idle.append(_Worker())
        return worker

    def _release(self, worker: _Worker, is_free: bool) -> None:
        with self._lock:
            if worker in self._busy:
                self._busy.remove(worker)
                if is_free and len(self._idle) < 2:
                    self._idle.insert(0, worker)
                    return
        worker.running.close()

    def ask(self, question: Question, is_abandoned: Callable[[], bool]) -> Answer:
        """Raises `P2PError` if the work was stopped."""
        worker, began, is_free = self._take(), time.monotonic(), False
        try:
            with suppress(ConnectionError):  # reading from it will say why
                worker.pipe.send(question)
            while not worker.pipe.poll(0.05):
                waited = time.monotonic() - began
                if worker not in self._busy or (waited > _SOON and is_abandoned()):
                    raise P2PError("this goal gave way to newer ones")
                if waited > _PATIENCE:
                    raise P2PError(f"there was no answer in {_PATIENCE} s")
            found, is_free = receive(worker.pipe), True
            return found
        finally:
            self._release(worker, is_free)

    def close(self) -> None:
        """A busy worker is stopped by the thread that waits for it."""
        with self._lock:
            idle, self._idle, self._busy = self._idle, [], []
        for worker in idle:
            worker.running.close()
