"""Camillo Fiorentini's intuitR, for comparison. The user builds it. Its answers are unchecked.

It takes one TPTP file, so each goal has a process. It is not asked to write a derivation or a
countermodel, which is its default and its fastest.
"""

from __future__ import annotations

import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from experiments.ours.processes import confine
from p2p.api.result import Result, Status
from p2p.kernel.props import atoms
from p2p.support.errors import P2PError
from p2p.syntax.read.goal import Source, read_goal
from p2p.syntax.write.props import show_prop

_SIGNS = {"<->": "<=>", "->": "=>", "false": "$false", "true": "$true"}
_VERDICTS: dict[bytes, Status] = {b"RESULT: Valid": "proved", b"RESULT: CounterSat": "refuted"}


def _problem(source: Source) -> str:
    """A TPTP problem goes as it is. A goal that we cannot read goes as nothing."""
    if source.problem:
        return source.text
    try:
        goal = read_goal(source).prop
    except P2PError:
        return ""
    names = {atom: f"a{number}" for number, atom in enumerate(atoms(goal))}
    text = show_prop(goal, "ascii", names.__getitem__, explicit=True)
    for ours, theirs in _SIGNS.items():
        text = text.replace(ours, theirs)
    return f"fof(goal, conjecture, {text}).\n"


def _ask(program: Path, file: Path, timeout: float) -> Status:
    """It is confined once it runs. To do that before would add a slow fork to its time."""
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen(
            [program, file], cwd=file.parent, stdin=quiet, stdout=subprocess.PIPE, stderr=quiet
        )
    except OSError as error:
        raise P2PError(f"cannot run {program}: {error.strerror}") from None
    with process:
        try:
            confine(process.pid)
            said = process.communicate(timeout=min(timeout, 1e6))[0]
        except subprocess.TimeoutExpired:
            return "unknown"
        finally:
            process.kill()
    return next((status for words, status in _VERDICTS.items() if words in said), "error")


def ask_all(program: Path, goals: Iterable[Source], timeout: float) -> Iterator[Result]:
    """A goal's time is that of its process. Writing its file is not counted."""
    with tempfile.TemporaryDirectory() as scratch:
        for goal in goals:
            (file := Path(scratch, "goal.p")).write_text(_problem(goal), "utf-8")
            began = time.perf_counter()
            status = _ask(program.resolve(), file, timeout)
            yield Result(
                goal="", status=status, engine="intuitr", seconds=time.perf_counter() - began
            )
