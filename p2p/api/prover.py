"""From a goal to a `Result`: read it, run an engine, and have its answer certified."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

from p2p.api.certify import certified
from p2p.api.engines import ENGINES, Model, Searcher, load_engine, load_guide
from p2p.api.explanation import explained
from p2p.api.result import Result
from p2p.oracle.checker import Checker, open_checker
from p2p.paper.procedure.guide import Guide
from p2p.support.errors import P2PError
from p2p.support.limits import until
from p2p.support.workers import ordered_map
from p2p.syntax.read.goal import Problem, read_given, read_goal

DEFAULT_TIMEOUT = 10.0
MAX_PROOFS = 1000

#: An answer that was found in time may take this much longer to be checked and printed.
_GRACE_SECONDS = 0.2


@dataclass(frozen=True)
class _Settings:
    engine: str
    checker: str | Checker
    timeout: float
    model: Model
    given: Sequence[str]
    proofs: int | None
    explain: bool


def _solve(
    settings: _Settings,
    searcher: Searcher,
    checker: Checker,
    explainer: Guide | None,
    source: str | Problem,
) -> Result:
    began = time.monotonic()
    deadline = began + settings.timeout
    fields: dict[str, Any] = {"engine": settings.engine, "given": list(settings.given) or None}
    if isinstance(source, Problem):
        fields["goal"] = fields["name"] = source.name
    else:
        fields["goal"] = source.strip()
    try:
        goal = read_goal(source, settings.given)
        fields |= {"goal": goal.text, "name": goal.name}
        search = searcher(goal, checker, deadline)
        fields["engine"] = search.engine or settings.engine
        for key in ("expansions", "guide_seconds", "checker_seconds"):
            fields[key] = getattr(search, key)
        fields |= certified(goal, search, settings.proofs, until(deadline + _GRACE_SECONDS))
        if explainer and fields["status"] == "proved":
            fields |= explained(goal.prop, fields["term"], explainer)
    except TimeoutError:
        fields["status"] = "unknown"
    except P2PError as error:
        kept = {key: fields.get(key) for key in ("goal", "name", "given", "engine")}
        fields = kept | {"status": "error", "message": str(error)}
    return Result(**fields, seconds=time.monotonic() - began)


@contextmanager
def _open_solver(settings: _Settings) -> Iterator[Callable[[str | Problem], Result]]:
    engine, checker, explainer = settings.engine, settings.checker, None
    searcher = load_engine(engine, settings.model, settings.proofs or 1)
    if settings.explain:
        guided = engine in ("paper", "adapted", "uniform")
        explainer = load_guide(engine, settings.model) if guided else load_guide("paper", None)
    with open_checker(checker) if isinstance(checker, str) else nullcontext(checker) as opened:
        yield partial(_solve, settings, searcher, opened, explainer)


def prove_all(
    goals: Iterable[str | Problem],
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: Model = None,
    jobs: int = 1,
    given: Sequence[str] = (),
    proofs: int | None = None,
    explain: bool = False,
) -> Generator[Result, None, None]:
    """Like `prove` for each goal in order, with one model and one checker for each of `jobs`."""
    if isinstance(goals, str):
        raise P2PError("prove_all takes a list of goals: use prove for one")
    if engine not in ENGINES:
        raise P2PError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if engine in ("uniform", "context-uniform", "decide") and model is not None:
        raise P2PError(f"the {engine} engine takes no model")
    if not timeout > 0:
        raise P2PError(f"the timeout must be a positive number of seconds, not {timeout}")
    if jobs < 1:
        raise P2PError(f"jobs must be at least 1, not {jobs}")
    if engine == "auto" and model is not None:
        engine = "paper"
    if proofs is not None and engine != "auto":
        raise P2PError(f"only engine auto lists proofs, and engine {engine} was chosen")
    if proofs is not None and not 1 <= proofs <= MAX_PROOFS:
        raise P2PError(f"from 1 to {MAX_PROOFS:,} proofs can be listed, not {proofs}")
    read_given(given)
    settings = _Settings(engine, checker, timeout, model, given, proofs, explain)
    return ordered_map(partial(_open_solver, settings), list(goals), jobs)


def prove(
    goal: str,
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: Model = None,
    given: Sequence[str] = (),
    proofs: int | None = None,
    explain: bool = False,
) -> Result:
    """Look for a proof of `goal`, or a countermodel, for up to `timeout` seconds.

    `model` is a weights file or a `Guide`, and `checker` is a name or a `Checker`. `given` has
    hypotheses such as "f :: a -> b", and `proofs` asks for a list of up to so many. A goal that
    cannot be read gives a result with status "error"; a bad setting raises `P2PError`.

    >>> prove("(a, b) -> a").proof
    '\\\\x -> case x of (y, z) -> y'
    """
    [result] = prove_all(
        [goal],
        engine=engine,
        checker=checker,
        timeout=timeout,
        model=model,
        given=given,
        proofs=proofs,
        explain=explain,
    )
    return result
