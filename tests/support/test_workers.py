import operator
import os
import signal
import subprocess
import sys
import time
from contextlib import nullcontext
from functools import partial

import pytest
from helpers import ENV, running

from p2p.support.errors import P2PError
from p2p.support.workers import ordered_map

CALLER = partial(nullcontext, operator.call)


def test_answers_keep_their_order_and_workers_end():
    tasks = [partial(time.sleep, 0.5), *(partial(abs, -n) for n in range(20)), os.getpid]
    *answers, worker = ordered_map(CALLER, tasks, 3)
    assert answers == [None, *range(20)]
    assert worker != os.getpid()
    assert worker not in running()


def test_an_error_reaches_the_caller_and_stops_the_other_workers():
    with pytest.raises(ValueError, match="nine"):
        list(ordered_map(CALLER, [partial(time.sleep, 3600), partial(int, "nine")], 2))


def test_a_killed_worker_is_an_error_and_not_a_hang():
    with pytest.raises(P2PError, match="worker process died"):
        list(ordered_map(CALLER, [os.getpid, partial(signal.raise_signal, signal.SIGKILL)], 2))


STOPPED_IN_A_FINALIZER = """
import contextlib, signal, time
from p2p.support.workers import started

class Stopper:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

def work(_):
    Stopper()
    time.sleep(20)
    return "it went on"

def opener():
    return contextlib.nullcontext(work)

if __name__ == "__main__":
    with started(opener, 1) as [pipe], contextlib.suppress(EOFError):
        pipe.send(None)
        print(pipe.recv())
"""


def test_a_worker_that_is_stopped_inside_a_finalizer_ends_quietly(tmp_path):
    (script := tmp_path / "script.py").write_text(STOPPED_IN_A_FINALIZER)
    done = subprocess.run([sys.executable, script], env=ENV, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
