"""Lennart Augustsson's Djinn, for comparison. Its answers are unchecked.

As its users would, we give one process a file of queries. It has no time limit of its own, so when
a goal takes too long it is stopped, and a new process takes the goals after that one.
"""

from __future__ import annotations

import shutil
import tempfile
import time
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing

from experiments.ours.processes import confine
from p2p.api.result import Result, Status
from p2p.kernel.props import atoms
from p2p.support.errors import P2PError
from p2p.syntax.read.goal import Source, read_goal
from p2p.syntax.write.props import show_prop

MISSING = "there is no djinn on the PATH (sudo apt-get install djinn)"

#: Without sorting it stops at its first proof, which is fastest.
_OPENING = ":set -sorted\ntype Iff a b = (a -> b, b -> a)\n"
#: A trivial query follows each goal, and its answer shows that the goal's is over.
_MARK, _MARK_ANSWERED = "end ? a", "-- end cannot be realized."


def is_installed() -> bool:
    return shutil.which("djinn") is not None


def _query(source: str | Source) -> str:
    """A goal that we cannot read is passed over, which leaves it with no answer."""
    try:
        goal = read_goal(source).prop
    except P2PError:
        return f"{_MARK}\n"
    names = {atom: f"a{number}" for number, atom in enumerate(atoms(goal))}
    return f"f ? {show_prop(goal, name=names.__getitem__, synonym='Iff')}\n{_MARK}\n"


def _result(status: Status, seconds: float) -> Result:
    message = "djinn gave no answer" if status == "error" else None
    return Result(goal="", status=status, engine="djinn", seconds=seconds, message=message)


def _one_process(queries: Sequence[str], timeout: float) -> Iterator[Result]:
    """The answers as far as it gets. The first one's time includes starting it."""
    import pexpect

    with tempfile.NamedTemporaryFile("w", suffix=".djinn") as file:
        print(_OPENING, *queries, sep="", end="", file=file, flush=True)
        began = time.perf_counter()
        # On a terminal it writes each line at once.
        djinn = pexpect.spawn(
            "djinn", [file.name], maxread=1 << 16, encoding="latin-1", preexec_fn=confine
        )
        with closing(djinn):
            djinn.delayafterread = None
            for _ in queries:
                ending = djinn.expect_exact(
                    [_MARK_ANSWERED, pexpect.TIMEOUT, pexpect.EOF], min(timeout, 1e6)
                )
                seconds, said = time.perf_counter() - began, djinn.before or ""
                began += seconds
                if ending:
                    yield _result("unknown" if ending == 1 else "error", seconds)
                    return
                is_refuted = "-- f cannot be realized" in said
                yield _result(
                    "refuted" if is_refuted else "proved" if "\nf :: " in said else "error",
                    seconds,
                )


def ask_all(goals: Sequence[str | Source], timeout: float) -> Generator[Result, None, None]:
    """Writing the goals in Djinn's notation is not counted in their times."""
    if not is_installed():
        raise P2PError(MISSING)
    queries = list(map(_query, goals))
    while queries:
        answers = list(_one_process(queries, timeout))  # so that no caller's work is timed
        yield from answers
        del queries[: len(answers)]
