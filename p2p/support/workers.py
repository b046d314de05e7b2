"""Mapping a function over items on several cores.

Invariant: no worker outlives its parent, however the parent ends, and each worker closes what it
opened (a GHCi, say) on the way out.
"""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import TYPE_CHECKING, Any, TypeVar, cast

from p2p.support.errors import P2PError

if TYPE_CHECKING:
    from multiprocessing.connection import Connection

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Opener = Callable[[], AbstractContextManager[Callable[[Item], Answer]]]

_GRACE_SECONDS = 5


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def use_one_blas_thread() -> None:
    """Ask for one thread in a NumPy that is not loaded yet, unless the user has chosen a number."""
    os.environ.setdefault("OMP_NUM_THREADS", "1")


def _serve(opener: Opener[Any, Any], parent: Connection) -> None:
    """A worker: answers each item with (answer, None), or ends with (None, error)."""
    from multiprocessing import parent_process

    from threadpoolctl import threadpool_limits

    def stop(*_: object) -> None:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        sys.exit()

    def stop_again(lost: sys.UnraisableHookArgs) -> None:
        """Python drops an exception in a finalizer, such as the one that forgets a proposition."""
        if lost.exc_type is not SystemExit:
            return sys.__unraisablehook__(lost)
        signal.signal(signal.SIGTERM, stop)
        timer = threading.Timer(0.01, signal.pthread_kill, (threading.get_ident(), signal.SIGTERM))
        timer.daemon = True
        return timer.start()

    def watch(main_thread: int) -> None:
        if process := parent_process():
            process.join()
            signal.pthread_kill(main_thread, signal.SIGTERM)

    use_one_blas_thread()  # the limit below does not reach a NumPy that is loaded later
    sys.unraisablehook = stop_again
    signal.signal(signal.SIGTERM, stop)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, args=(threading.get_ident(),), daemon=True).start()
    with suppress(EOFError, ConnectionError):  # the parent has hung up
        try:
            with opener() as function, threadpool_limits(1):
                while True:
                    parent.send((function(parent.recv()), None))
        except Exception as error:
            parent.send((None, error))


@contextmanager
def started(opener: Opener[Any, Any], jobs: int) -> Iterator[list[Connection]]:
    """A pipe to each worker. They share no queue or lock, so any may be stopped at any time."""
    from multiprocessing import get_context, resource_tracker

    context, pipes, processes = get_context("spawn"), [], []
    resource_tracker.ensure_running()  # else the first start does this, and resets the mask below
    try:
        # Ctrl-C reaches the whole process group. Workers inherit this mask, so that one that is
        # still starting prints no traceback.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            for _ in range(jobs):
                ours, theirs = context.Pipe()
                pipes.append(ours)
                with theirs:
                    process = context.Process(target=_serve, args=(opener, theirs), daemon=True)
                    process.start()
                processes.append(process)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        yield pipes
    finally:
        for process in processes:
            process.terminate()
        for pipe in pipes:
            pipe.close()
        for process in processes:
            process.join(_GRACE_SECONDS)
            process.kill()
            process.join()


@contextmanager
def plainly(function: Callable[[Item], Answer]) -> Iterator[Callable[[Item], Answer]]:
    """`partial(plainly, function)` is the opener of a function that needs nothing opened."""
    yield function


def ordered_map(
    opener: Opener[Item, Answer], items: Sequence[Item], jobs: int
) -> Generator[Answer, None, None]:
    """Yield `function(item)` in order, where each of `jobs` workers has `opener() as function`."""
    if jobs == 1 or len(items) < 2:
        with opener() as function:
            yield from map(function, items)
        return

    from multiprocessing.connection import wait

    waiting, done = deque(enumerate(items)), {}
    busy: dict[Any, int] = {}
    with started(opener, min(jobs, len(items))) as pipes:
        idle = list(pipes)
        for wanted in range(len(items)):
            while wanted not in done:
                while idle and waiting:
                    pipe = idle.pop()
                    busy[pipe], item = waiting.popleft()
                    with suppress(ConnectionError):  # reading from it will say why
                        pipe.send(item)
                for pipe in cast("list[Connection]", wait(busy)):
                    done[busy.pop(pipe)] = receive(pipe)
                    idle.append(pipe)
            yield done.pop(wanted)


def receive(pipe: Connection) -> Any:
    try:
        answer, error = pipe.recv()
    except (EOFError, OSError):
        raise P2PError("a worker process died; if memory ran out, try fewer jobs") from None
    if error is not None:
        raise error
    return answer
