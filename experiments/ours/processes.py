"""Timing a whole process, on one core and in bounded memory."""

from __future__ import annotations

import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

MEMORY_BYTES = 2 * 10**9


class Finished(NamedTuple):
    output: str
    status: int
    seconds: float
    peak_bytes: int
    timed_out: bool


def timed(command: Sequence[str], limit: float | None = None, pin: bool = True) -> Finished:
    def confine() -> None:
        if sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
            if pin:
                os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    with tempfile.TemporaryFile() as output:
        began, quiet = time.perf_counter(), subprocess.DEVNULL
        process = subprocess.Popen(
            command, stdin=quiet, stdout=output, stderr=quiet, preexec_fn=confine
        )
        timer = threading.Timer(min(limit or 1e6, 1e6), os.kill, (process.pid, 9))
        try:
            timer.start()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            timer.cancel()
            process.kill()
            process.wait()
        seconds, peak = time.perf_counter() - began, usage.ru_maxrss
        output.seek(0)
        text = output.read().decode(errors="replace")
    peak *= 1 if sys.platform == "darwin" else 1024
    return Finished(text, process.returncode, seconds, peak, bool(limit and seconds >= limit))
