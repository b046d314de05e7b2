"""Jens Otten's nanoCoP-i, for comparison. The user sets it up. Its answers are unchecked.

It is run by its own script, which tries its strategies in turn, and is stopped at the time limit.
"""

from __future__ import annotations

import math
import os
import signal
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from experiments.ours.processes import confine
from experiments.records import Row

#: Its script looks for an answer once a second, so it is given that much more.
LATE = 1.0


def measure(script: Path, timeout: float, file: Path) -> Row:
    root = next((x for x in file.absolute().parents if (x / "Axioms").is_dir()), file.parent)
    began, quiet = time.perf_counter(), subprocess.DEVNULL
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(
            [script.absolute(), file.absolute(), str(math.ceil(timeout))],
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            cwd=folder,
            env={"TPTP": str(root), **os.environ},
            preexec_fn=confine,
            start_new_session=True,
        )
        try:
            with suppress(subprocess.TimeoutExpired):
                process.wait(timeout + LATE)
        finally:
            with process, suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    status = {0: "P", 1: "R"}.get(process.returncode, "U")
    return {"status": status, "seconds": round(time.perf_counter() - began, 2)}
