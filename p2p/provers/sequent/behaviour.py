"""Telling normal proofs apart by what they compute on made-up arguments.

Proofs that are equal by β and η always agree, so a difference is certain. Agreement is only likely:
two proofs that differ in one of very many cases may be taken for the same.
"""

from __future__ import annotations

from typing import Any

from p2p.kernel.props import TRUE, And, Implies, Or, Prop
from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Pair, Right, Unit
from p2p.logic.named import Named
from p2p.support.limits import Tick


class _Impossible(Exception):
    """Raised by `absurd`, with its evidence. So `f (absurd x)` is the same proof as `absurd x`."""


def _made_up(formula: Prop, seed: int, trial: int) -> Any:
    if isinstance(formula, Implies):
        left, right = formula.left, formula.right
        return lambda x: _made_up(right, hash((seed, _digest(left, x, trial, seed))), trial)
    if isinstance(formula, And):
        first = _made_up(formula.left, hash((seed, 1)), trial)
        return first, _made_up(formula.right, hash((seed, 2)), trial)
    if isinstance(formula, Or):
        side = hash((seed, 3)).bit_count() & 1
        return side, _made_up(formula.right if side else formula.left, hash((seed, 4)), trial)
    return seed


def _digest(formula: Prop, value: Any, trial: int, seed: int) -> int:
    """A number that depends only on how `value` behaves."""
    if formula is TRUE:
        return 0
    if isinstance(formula, Implies):
        argument = _made_up(formula.left, hash((seed, trial, 6)), trial)
        try:
            return _digest(formula.right, value(argument), trial, hash((seed, 7)))
        except _Impossible as abort:
            return int(abort.args[0])
    if isinstance(formula, And):
        first = _digest(formula.left, value[0], trial, hash((seed, 8)))
        return hash((first, _digest(formula.right, value[1], trial, hash((seed, 9)))))
    if isinstance(formula, Or):
        part = formula.right if value[0] else formula.left
        return hash((value[0], _digest(part, value[1], trial, seed)))
    return int(value)


def _value(node: Named, env: dict[int, Any]) -> Any:
    if type(node) is int:
        return env[node]
    kind = node[0]
    if kind is Abs:
        return lambda x: _value(node[2], {**env, node[1]: x})
    if kind is Unit:
        return 0
    first = _value(node[1], env)
    if kind is App:
        return first(_value(node[2], env))
    if kind is Pair:
        return first, _value(node[2], env)
    if kind is CasePair:
        return _value(node[4], {**env, node[2]: first[0], node[3]: first[1]})
    if kind is CaseSum:
        variable, body = node[4:6] if first[0] else node[2:4]
        return _value(body, {**env, variable: first[1]})
    if kind is Absurd:
        raise _Impossible(first)
    return int(kind is Right), first


def behaviour(goal: Prop, proof: Named, trials: int, tick: Tick) -> tuple[int, ...]:
    value, digests = _value(proof, {}), []
    for trial in range(trials):
        tick()
        digests.append(_digest(goal, value, trial, 0))
    return tuple(digests)
