"""Lennart Augustsson's Djinn, run a goal at a time for comparison. Its answers are unchecked."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Generator, Sequence
from contextlib import nullcontext
from functools import partial

from experiments.ours.processes import timed
from p2p.api.result import Result, Status
from p2p.kernel.props import atoms
from p2p.support.errors import P2PError
from p2p.support.workers import ordered_map
from p2p.syntax.read.goal import Source, read_goal
from p2p.syntax.write.props import show_prop

MISSING = "there is no djinn on the PATH (sudo apt-get install djinn)"


def is_installed() -> bool:
    return shutil.which("djinn") is not None


def _ask(timeout: float, pin: bool, source: str | Source) -> Result:
    """`seconds` is the whole process's. It is told to stop at its first proof, which is fastest."""
    try:
        goal = read_goal(source)
    except P2PError as error:
        return Result(goal="", status="error", engine="djinn", message=str(error))
    names = {atom: f"a{number}" for number, atom in enumerate(atoms(goal.prop))}
    query = show_prop(goal.prop, name=names.__getitem__, synonym="Iff")
    with tempfile.NamedTemporaryFile("w", suffix=".djinn") as file:
        print(
            ":set -sorted", "type Iff a b = (a -> b, b -> a)", f"f ? {query}", sep="\n", file=file
        )
        file.flush()
        done = timed(["djinn", file.name], timeout, pin)
    status: Status = "unknown" if done.timed_out else "error"
    if not done.status and "cannot be realized" in done.output:
        status = "refuted"
    elif not done.status and "\nf :: " in done.output:
        status = "proved"
    message = f"djinn gave no answer, and ended with {done.status}" if status == "error" else None
    return Result(
        goal=goal.text, status=status, engine="djinn", seconds=done.seconds, message=message
    )


def _asker(timeout: float, pin: bool) -> nullcontext[Callable[[str | Source], Result]]:
    return nullcontext(partial(_ask, timeout, pin))


def ask_all(
    goals: Sequence[str | Source], timeout: float, jobs: int = 1
) -> Generator[Result, None, None]:
    if not is_installed():
        raise P2PError(MISSING)
    return ordered_map(partial(_asker, timeout, jobs == 1), goals, jobs)
