"""Programs that a smaller one equals. They are dropped: they could pass for using an argument."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

from p2p.kernel.terms import App, Constant, Ref
from p2p.provers.programs.plans import Arm, Plan, Plans
from p2p.provers.sequent.calculus import Derivation

_COMPARISONS = ("(==)", "(<=)", "compare")


def passes_on(plans: Plans, body: Derivation, variable: int) -> bool:
    """Whether a lambda over `body` only passes its variable on to another."""
    plan = plans.of(body.move) if body.move else None
    head = plan.head if plan and plan.branches is None else None
    if not head or isinstance(head.term, Constant) or type(body.term) is not App:
        return False
    earlier = reduce(int.__or__, (p.uses for p in body.premises[:-1]), 1 << head.term.name)
    return body.term.argument == Ref(variable) and not earlier >> variable


def _is_copy(plans: Plans, arm: Arm, body: Derivation) -> bool:
    """Whether a branch only builds again what it matched."""
    if not body.move or plans.of(body.move).constructor != arm[0].constructor:
        return False
    names = list(arm[1][: arm[0].fields])
    for (place, _), result in zip(arm[0].calls, arm[1][len(names) :], strict=False):
        names[place] = result if body.premises[place].term == Ref(result) else names[place]
    return [each.term for each in body.premises] == list(map(Ref, names))


def _ends(plans: Plans, bodies: Sequence[Derivation]) -> Iterator[Derivation]:
    for body in bodies:
        branches = plans.of(body.move).branches if body.move else None
        yield from _ends(plans, body.premises[-len(branches) :]) if branches else [body]


def is_pointless(
    plans: Plans, plan: Plan, premises: Sequence[Derivation], arms: Sequence[Arm], outer: int
) -> bool:
    """For a call or a `case`. `outer` is the set of the variables around it."""
    assert plan.head
    if plan.head.term.name in _COMPARISONS and premises[0].term == premises[1].term:
        return True
    if not plan.branches:
        return False
    if plan.must_recur and not any(pattern.calls for pattern, _, _ in arms):
        return True
    bodies = premises[-len(arms) :]
    copies = (_is_copy(plans, arm, body) for arm, body in zip(arms, bodies, strict=True))
    if plan.goal is plan.subject and all(copies):
        return True
    results = [Ref(x) for p, names, _ in arms for x in names[p.fields :][: len(p.calls)]]
    if results:  # the function is constant if it only ever ends in one way
        bodies = [end for end in _ends(plans, bodies) if end.term not in results]
    return all(not b.uses & ~outer and b.term == bodies[0].term for b in bodies)
