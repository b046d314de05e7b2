"""Running under the user's own `mpiexec` or `srun`, which starts the same command on each rank.

Rank 0 runs the program. The others only serve it: they wait until it asks all ranks to call a
function. Messages are JSON, so a function goes by its name and takes plain values.
"""

from __future__ import annotations

import importlib
import json
import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from p2p.support.errors import P2PError

#: How MPICH, Open MPI and Slurm tell a process how many were started.
_SIZES = ("PMI_SIZE", "OMPI_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS")
_POLL_SECONDS = 0.002


@cache
def _world() -> Any:
    """MPI's, if a launcher started several processes."""
    started = max(int(os.environ.get(name) or 1) for name in _SIZES)
    if started == 1:
        return None
    try:
        from mpi4py.MPI import COMM_WORLD
    except (ImportError, RuntimeError) as error:
        raise P2PError(f"several ranks need mpi4py and an MPI library ({error})") from error
    if COMM_WORLD.size != started:
        raise P2PError(
            f"{started} processes were started, but MPI joined {COMM_WORLD.size}: "
            "mpi4py must use the MPI library that belongs to your launcher"
        )
    return COMM_WORLD


def size() -> int:
    return _world().size if _world() else 1


def rank() -> int:
    return _world().rank if _world() else 0


def send(value: Any, to: int) -> None:
    _world().Send(json.dumps(value).encode(), to)


def receive(source: int) -> Any:
    """It sleeps between looks, since MPI's own wait would keep a core busy."""
    from mpi4py.MPI import Status

    while not _world().Iprobe(source, status=(status := Status())):
        time.sleep(_POLL_SECONDS)
    _world().Recv(text := bytearray(status.Get_count()), source)
    return json.loads(text)


@contextmanager
def stopping_all() -> Iterator[None]:
    """An error here ends every rank, since the others would wait for this one for ever."""
    try:
        yield
    except Exception as error:
        text = f"{error}\n" if isinstance(error, P2PError) else traceback.format_exc()
        print(f"rank {rank()}: {text}", end="", file=sys.stderr, flush=True)
        _world().Abort(2)


def ask_others(function: Callable[..., object], *arguments: Any) -> None:
    for other in range(1, size()):
        send([function.__module__, function.__name__, arguments], other)


def everywhere(function: Callable[..., object], *arguments: Any) -> None:
    ask_others(function, *arguments)
    function(*arguments)


def run(program: Callable[[], int]) -> int:
    """`program` on rank 0, served by the others until it ends."""
    if size() == 1:
        return program()
    with stopping_all():
        if rank() == 0:
            status = program()
            for other in range(1, size()):
                send(None, other)
            return status
        while request := receive(0):
            module, name, arguments = request
            getattr(importlib.import_module(module), name)(*arguments)
    return 0
