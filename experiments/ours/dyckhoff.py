"""A judge that shares nothing with the engines: Dyckhoff's contraction-free calculus (1992)."""

from __future__ import annotations

from functools import cache

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop


@cache
def _provable(known: frozenset[Prop], goal: Prop) -> bool:
    if goal in known or FALSE in known or goal is TRUE:
        return True
    for formula in known:
        rest = known - {formula}
        match formula:
            case And(a, b):
                return _provable(rest | {a, b}, goal)
            case Or(a, b):
                return _provable(rest | {a}, goal) and _provable(rest | {b}, goal)
            case Implies(a, b) if a in known or a is TRUE:
                return _provable(rest | {b}, goal)
            case Implies(And(a, b), c):
                return _provable(rest | {Implies(a, Implies(b, c))}, goal)
            case Implies(Or(a, b), c):
                return _provable(rest | {Implies(a, c), Implies(b, c)}, goal)
    match goal:
        case And(a, b):
            return _provable(known, a) and _provable(known, b)
        case Implies(a, b):
            return _provable(known | {a}, b)
        case Or(a, b) if _provable(known, a) or _provable(known, b):
            return True
    return any(
        _provable(known - {f} | {Implies(f.left.right, f.right)}, f.left)
        and _provable(known - {f} | {f.right}, goal)
        for f in known
        if isinstance(f, Implies) and isinstance(f.left, Implies)
    )


def provable(goal: Prop) -> bool:
    """For small goals only."""
    try:
        return _provable(frozenset(), goal)
    finally:
        _provable.cache_clear()
