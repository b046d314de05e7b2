"""Timing a whole process, on one core and in bounded memory."""

from __future__ import annotations

import compileall
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import p2p
from experiments.records import Row
from p2p.support.errors import P2PError

MEMORY_BYTES = 2 * 10**9


class Finished(NamedTuple):
    output: str
    status: int
    seconds: float
    peak_bytes: int


def check_program(setting: str, program: Path) -> None:
    if not program.is_file() or not os.access(program, os.X_OK):
        raise P2PError(f"{setting} must be the path of that prover, and {program} is no program")


def confine(process: int = 0) -> None:
    """That process, or else this one, as a child before it starts its program."""
    if sys.platform == "linux":
        with suppress(ProcessLookupError):  # it has ended already
            resource.prlimit(process, resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
            os.sched_setaffinity(process, {max(os.sched_getaffinity(0))})


@cache
def _compile() -> None:
    """As pip does. Under PYTHONDONTWRITEBYTECODE, each start would compile every file anew."""
    compileall.compile_dir(Path(p2p.__file__).parent, quiet=2)


def timed(command: Sequence[str]) -> Finished:
    _compile()
    with tempfile.TemporaryFile() as output:
        began, quiet = time.perf_counter(), subprocess.DEVNULL
        process = subprocess.Popen(
            command, stdin=quiet, stdout=output, stderr=quiet, preexec_fn=confine
        )
        try:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        finally:
            process.kill()
            process.wait()
        seconds, peak = time.perf_counter() - began, usage.ru_maxrss
        output.seek(0)
        text = output.read().decode(errors="replace")
    peak *= 1 if sys.platform == "darwin" else 1024
    return Finished(text, process.returncode, seconds, peak)


def proving(*arguments: str) -> tuple[Finished, list[Row]]:
    """`p2p prove`, with the answers that it printed."""
    done = timed([sys.executable, "-m", "p2p", "prove", "--format=json", *arguments])
    whole_lines = done.output.split("\n")[:-1]
    return done, [json.loads(line) for line in whole_lines]
