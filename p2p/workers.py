"""Mapping a function over items on several cores.

Invariant: no worker outlives its parent, however the parent ends, and each worker closes what it
opened (a GHCi, say) on the way out.
"""

from __future__ import annotations

import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from contextlib import AbstractContextManager, ExitStack
from typing import TYPE_CHECKING, Any, TypeVar

from p2p.errors import P2PError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Opener = Callable[[], AbstractContextManager[Callable[[Item], Answer]]]

_worker: dict[str, Any] = {}


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_one_blas_thread() -> None:
    """Ask for one thread in a NumPy that is not loaded yet, unless the user has chosen a number."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def _start_worker(opener: Opener[Any, Any], lifeline: Connection) -> None:
    stack = ExitStack()
    _worker.update(opener=opener, stack=stack)

    def stop(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        stack.close()
        os._exit(0)

    def watch(main_thread: int) -> None:
        lifeline.poll(None)
        signal.pthread_kill(main_thread, signal.SIGTERM)

    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(threading.get_ident(),), daemon=True).start()


def _work(item: object) -> object:
    if "function" not in _worker:
        from threadpoolctl import threadpool_limits

        _worker["function"] = _worker["stack"].enter_context(_worker["opener"]())
        threadpool_limits(1)
    return _worker["function"](item)


def ordered_map(
    opener: Opener[Item, Answer], items: Sequence[Item], jobs: int
) -> Generator[Answer, None, None]:
    """Yield `function(item)` in order, where each of `jobs` workers has `opener() as function`."""
    if jobs == 1 or len(items) < 2:
        with opener() as function:
            yield from map(function, items)
        return

    import multiprocessing
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    context = multiprocessing.get_context("spawn")
    lifeline, held = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(min(jobs, len(items)), context, _start_worker, (opener, lifeline))
    try:
        # Ctrl-C reaches the whole process group. Workers inherit this mask, so that one that is
        # still starting prints no traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            futures: list[Any] = [pool.submit(_work, item) for item in items]
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        futures.reverse()
        while futures:
            yield futures.pop().result()
    except BrokenProcessPool:
        raise P2PError("a worker process died; if memory ran out, try fewer jobs") from None
    finally:
        held.close()
        pool.shutdown()
        lifeline.close()
