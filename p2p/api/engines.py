"""The engines by name, behind one interface. Each loads what it needs only when it is chosen."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from p2p.kernel import terms
from p2p.kernel.props import FALSE, TRUE, Prop, subformulas
from p2p.logic.outcome import Search
from p2p.oracle.checker import BuiltinChecker, Checker
from p2p.paper.procedure.guide import Guide, UniformGuide
from p2p.paper.procedure.search import synthesize
from p2p.support.errors import CheckerError, P2PError
from p2p.syntax.read.goal import Goal

if TYPE_CHECKING:
    from p2p.nn.store import Wanted

ENGINES = ("auto", "decide", "paper", "adapted", "uniform", "seq2seq", "context", "context-uniform")

#: The weights of each model, from the `cpu` profile.
SHIPPED = {
    name: Path(__file__).parents[1] / folder / "weights" / f"{name}.npz"
    for folder, names in {
        "paper": ("paper", "obligation-free", "seq2seq"),
        "learned": ("adapted", "context", "context-rules"),
    }.items()
    for name in names
}

#: A network cannot be interrupted while it encodes a goal, so its goals are kept to a size that it
#: encodes in a fraction of a second. Procedure 1 and GHCi also write goals out as trees.
MAX_GOAL_SIZE = 20_000
#: A larger proof from an engine that needs no checker is left to the kernel alone.
_MAX_SECOND_OPINION = 2000

Model = str | os.PathLike[str] | Guide | None
#: Given a goal, a checker and a deadline.
Searcher = Callable[[Goal, Checker, float], Search]


def beyond_the_paper(goal: Prop) -> str | None:
    """Why the paper's method and networks cannot take this goal, if they cannot."""
    if goal.size > MAX_GOAL_SIZE:
        return f"takes goals of up to {MAX_GOAL_SIZE:,} nodes"
    present = set(subformulas(goal))
    if FALSE in present:
        return "has no negation or falsity"
    return "has no truth, which (), Maybe and Bool need" if TRUE in present else None


def load_guide(engine: str, model: Model) -> Guide:
    if engine == "uniform":
        return UniformGuide()
    if model is not None and not isinstance(model, (str, os.PathLike)):
        return model
    from p2p.nn.store import load_as
    from p2p.paper.network.guide import NetworkGuide
    from p2p.paper.network.model import Network

    return NetworkGuide(load_as(Network, SHIPPED[engine] if model is None else Path(model))[0])


def _load_network(wanted: type[Wanted], engine: str, model: Model) -> Wanted:
    from p2p.nn.store import load_as

    if model is not None and not isinstance(model, (str, os.PathLike)):
        raise P2PError(f"the {engine} engine takes a weights file as its model, not a guide")
    return load_as(wanted, SHIPPED[engine] if model is None else Path(model))[0]


def _in_the_papers_logic(engine: str, search: Callable[..., Search]) -> Searcher:
    def searcher(goal: Goal, checker: Checker, deadline: float) -> Search:
        if reason := beyond_the_paper(goal.prop):
            raise P2PError(f"engine {engine} {reason}: use engine auto or decide")
        return search(goal.prop, checker=checker, deadline=deadline)

    return searcher


def _with_second_opinion(search: Callable[[Goal, float], Search]) -> Searcher:
    """These engines need no checker. One that the user chose is asked about the finished proof."""

    def searcher(goal: Goal, checker: Checker, deadline: float) -> Search:
        found = search(goal, deadline)
        if found.proof is None or isinstance(checker, BuiltinChecker):
            return found
        if goal.prop.size <= MAX_GOAL_SIZE and terms.size(found.proof) <= _MAX_SECOND_OPINION:
            with suppress(TimeoutError):
                if found.check(checker, goal.prop, found.proof, deadline) is None:
                    raise CheckerError("the checker rejected the proof that was found")
        return found

    return searcher


def load_engine(engine: str, model: Model, proofs: int) -> Searcher:
    if engine == "auto":
        from p2p.api.auto import auto

        return _with_second_opinion(
            lambda g, deadline: auto(g.prop, len(g.given), proofs, deadline)
        )
    if engine == "decide":
        from p2p.provers.sat.procedure import decide

        return _with_second_opinion(lambda goal, deadline: decide(goal.prop, deadline))
    if engine in ("context", "context-uniform"):
        from p2p.provers.sequent.procedure import find_proof

        guide = None
        if engine == "context":
            from p2p.learned.model import ContextNetwork

            guide = _load_network(ContextNetwork, engine, model)
        return _with_second_opinion(lambda goal, deadline: find_proof(goal.prop, guide, deadline))
    if engine == "seq2seq":
        from p2p.paper.seq2seq.model import Seq2Seq
        from p2p.paper.seq2seq.search import imitate

        network = _load_network(Seq2Seq, engine, model)
        return _in_the_papers_logic(engine, partial(imitate, network=network))
    return _in_the_papers_logic(engine, partial(synthesize, guide=load_guide(engine, model)))
