"""From a goal to a `Result`: read it, run an engine, and have the kernel check the proof."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path

from p2p.errors import CheckerError, P2PError
from p2p.logic import kernel
from p2p.logic.props import Prop
from p2p.oracle.checker import Checker, open_checker
from p2p.result import Result
from p2p.search import likelihood as _phi
from p2p.search.guide import Guide, UniformGuide
from p2p.search.procedure import Search, synthesize
from p2p.syntax.read_prop import parse_prop
from p2p.syntax.read_term import parse_term
from p2p.workers import ordered_map

ENGINES = ("auto", "paper", "adapted", "uniform", "seq2seq")
DEFAULT_TIMEOUT = 10.0

#: The network cannot be interrupted while it encodes a goal, so goals are kept to a size that it
#: encodes in a fraction of a second.
MAX_GOAL_SIZE = 20_000

Model = str | os.PathLike[str] | Guide | None
Searcher = Callable[[Prop, Checker, float], Search]


def _read(goal: str) -> Prop:
    prop = parse_prop(goal)
    if prop.size > MAX_GOAL_SIZE:
        raise P2PError(f"the goal has more than {MAX_GOAL_SIZE:,} nodes, which is the limit")
    return prop


def _guide(engine: str, model: Model) -> Guide:
    if engine == "uniform":
        return UniformGuide()
    if model is not None and not isinstance(model, (str, os.PathLike)):
        return model
    from p2p.models.store import SHIPPED, load_network
    from p2p.search.network_guide import NetworkGuide

    return NetworkGuide(load_network(SHIPPED[engine] if model is None else Path(model))[0])


def _searcher(engine: str, model: Model) -> Searcher:
    if engine != "seq2seq":
        guide = _guide(engine, model)
        return lambda goal, checker, deadline: synthesize(goal, guide, checker, deadline)
    if model is not None and not isinstance(model, (str, os.PathLike)):
        raise P2PError("the seq2seq engine takes a weights file as its model, not a guide")
    from p2p.models.seq2seq import Seq2Seq
    from p2p.models.store import SHIPPED, load_as
    from p2p.search.baseline import imitate

    network = load_as(Seq2Seq, SHIPPED[engine] if model is None else Path(model))[0]
    return lambda goal, checker, deadline: imitate(goal, network, checker, deadline)


def _solve(engine: str, searcher: Searcher, checker: Checker, timeout: float, goal: str) -> Result:
    began = time.monotonic()
    answer = partial(Result, goal=goal.strip(), engine=engine)
    try:
        prop = _read(goal)
        search = searcher(prop, checker, began + timeout)
        if search.proof is not None:
            try:
                kernel.check(prop, search.proof)
            except kernel.InvalidProof as error:
                raise CheckerError(f"the checker passed a wrong proof: {error}") from error
    except P2PError as error:
        return answer(status="error", message=str(error), seconds=time.monotonic() - began)
    return answer(
        status="unknown" if search.proof is None else "proved",
        term=search.proof,
        seconds=time.monotonic() - began,
        expansions=search.expansions,
        guide_seconds=search.guide_seconds,
        checker_seconds=search.checker_seconds,
    )


@contextmanager
def _open_solver(
    engine: str, model: Model, checker: str | Checker, timeout: float
) -> Iterator[Callable[[str], Result]]:
    searcher = _searcher(engine, model)
    with open_checker(checker) if isinstance(checker, str) else nullcontext(checker) as opened:
        yield partial(_solve, engine, searcher, opened, timeout)


def prove_all(
    goals: Iterable[str],
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: Model = None,
    jobs: int = 1,
) -> Generator[Result, None, None]:
    """Like `prove` for each goal in order, with one model and one checker for each of `jobs`."""
    if isinstance(goals, str):
        raise P2PError("prove_all takes a list of goals: use prove for one")
    if engine not in ENGINES:
        raise P2PError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if engine == "uniform" and model is not None:
        raise P2PError("the uniform engine takes no model")
    if not timeout > 0:
        raise P2PError(f"the timeout must be a positive number of seconds, not {timeout}")
    if jobs < 1:
        raise P2PError(f"jobs must be at least 1, not {jobs}")
    if engine == "auto":
        engine = "adapted" if model is None else "paper"
    return ordered_map(partial(_open_solver, engine, model, checker, timeout), list(goals), jobs)


def prove(
    goal: str,
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: Model = None,
) -> Result:
    """Look for a proof of `goal` for up to `timeout` seconds.

    `model` is a weights file or a `Guide`, and `checker` is a name or a `Checker`. A goal that
    cannot be read gives a result with status "error"; a bad setting raises `P2PError`.

    >>> prove("(a, b) -> a", engine="uniform").proof
    '\\\\x -> case x of (y, z) -> y'
    """
    [result] = prove_all([goal], engine=engine, checker=checker, timeout=timeout, model=model)
    return result


def likelihood(goal: str, proof: str, *, model: Model = None) -> float:
    """The paper's φ: how likely the model finds this proof of this goal."""
    try:
        return _phi.likelihood(_read(goal), parse_term(proof), _guide("paper", model))
    except kernel.InvalidProof as error:
        raise P2PError(f"the term does not prove the goal: {error}") from error
