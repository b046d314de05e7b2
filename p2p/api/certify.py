"""The one way from an engine's output to an answer: through the kernel or the Kripke checker."""

from __future__ import annotations

from typing import Any

from p2p.kernel import kripke
from p2p.kernel import proofs as kernel
from p2p.kernel.terms import Abs, App, Term, Var, size
from p2p.logic.outcome import Search
from p2p.logic.reduction import shift
from p2p.support.errors import CheckerError
from p2p.support.limits import Tick, deep_recursion
from p2p.syntax.read.goal import Goal
from p2p.syntax.write import models as show_model
from p2p.syntax.write.sugared import show_proof


@deep_recursion()
def with_lambdas(proof: Term, count: int) -> Term:
    """`proof`, η-expanded until it begins with `count` lambdas."""
    if not count:
        return proof
    body = proof.body if isinstance(proof, Abs) else App(shift(proof, 1), Var(0))
    return Abs(with_lambdas(body, count - 1))


def certified(goal: Goal, search: Search, listed: int | None, tick: Tick) -> dict[str, Any]:
    """The fields of the result. `listed` is how many proofs to list, if a list is wanted."""
    if search.model is not None:
        try:
            kripke.check(goal.prop, search.model, tick)
        except kripke.InvalidModel as error:
            raise CheckerError(f"the engine gave a wrong countermodel: {error}") from error
        model = show_model.to_json(goal.prop, search.model)
        return {"status": "refuted", "countermodel": model, "classical": search.classical}
    if search.proof is None:
        return {"status": "unknown"}

    proofs = [with_lambdas(proof, len(goal.given)) for proof in (search.proof, *search.others)]
    for proof in proofs:
        try:
            kernel.check(goal.prop, proof, tick)
        except kernel.InvalidProof as error:
            raise CheckerError(f"the kernel rejected the proof that was found: {error}") from error
    shown = proofs[: listed or 1]
    texts = [show_proof(goal, proof, tick) for proof in shown]
    return {
        "status": "proved",
        "term": shown[0],
        "others": shown[1:],
        "proof": texts[0],
        "size": size(shown[0]) - len(goal.given),
        "proofs": texts if listed else None,
        "unique": False if search.others else None,
        "exhaustive": search.exhaustive and len(shown) == len(proofs) if listed else None,
    }
