"""Telling proofs apart by what they compute on made-up arguments.

A trial makes each atom a set of numbers, which may be empty, and each argument a pseudo-random
member of its type. A made-up function hashes what it is given. For `a -> a -> a`, the two proofs
return different numbers. For `Void -> Bool` there is no argument to try, so all proofs agree.

Invariant: proofs that are the same function always agree, so a difference is certain.

All 96 trials run at once. Each has a lane of 40 bits in one long integer, and keeps its number in
the lower 20, so that a product cannot spill into the next lane.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import count, repeat
from random import Random
from typing import Any, NamedTuple

from p2p.kernel.terms import Abs, App, CasePair, CaseSum, Left, Pair, Ref, Right, Term, Unit
from p2p.logic.formulas import AND, ATOM, IMPLIES, OR, Formulas
from p2p.provers.sequent.variables import Variables
from p2p.support.limits import Tick, no_limit

_BITS, _TRIALS = 20, 96
_ONES = sum(1 << 2 * _BITS * lane for lane in range(_TRIALS))
_EVERY = _ONES * ((1 << _BITS) - 1)

#: Lanes for an atom, a tuple for a pair, a `_Sum`, a function, or None for what `absurd` gives.
_Value = Any


class _Sum(NamedTuple):
    """It is `Right right` in the lanes that `is_right` fills, and `Left left` in the others."""

    is_right: int
    left: _Value
    right: _Value


@lru_cache(maxsize=1024)
def _salt(number: int) -> int:
    return Random(number).getrandbits(2 * _BITS * _TRIALS) & _EVERY


def _hash(lanes: int, salt: int) -> int:
    product = (lanes ^ _salt(salt)) * 0x9E377
    return (product ^ product >> _BITS) & _EVERY


def _coins(seed: int) -> int:
    """About half of the lanes, filled."""
    return (_hash(seed, 12) >> 11 & _ONES) * ((1 << _BITS) - 1)


def _either(mask: int, a: _Value, b: _Value) -> _Value:
    """`b` in the lanes that `mask` fills, and `a` in the others."""
    if a is None or b is None:
        return b if a is None else a
    if isinstance(a, int):
        return a ^ (a ^ b) & mask
    if isinstance(a, tuple):
        parts = [_either(mask, x, y) for x, y in zip(a, b, strict=True)]
        return _Sum(*parts) if isinstance(a, _Sum) else tuple(parts)
    return lambda x: _either(mask, a(x), b(x))


def _value(term: Term, scope: dict[int, _Value]) -> _Value:
    match term:
        case Ref(name):
            return scope[name]
        case App(function, argument):
            return (f := _value(function, scope)) and f(_value(argument, scope))
        case Abs(body):
            return lambda x: _value(body, {**scope, term.names[0]: x})
        case Pair(first, second):
            return _value(first, scope), _value(second, scope)
        case Left(value):
            return _Sum(0, _value(value, scope), None)
        case Right(value):
            return _Sum(_EVERY, None, _value(value, scope))
        case CasePair(subject, body) if pair := _value(subject, scope):
            return _value(body, scope | dict(zip(term.names, pair, strict=True)))
        case CaseSum(subject, left, right) if either := _value(subject, scope):
            on_left = _value(left, {**scope, term.names[0]: either.left})
            return _either(
                either.is_right, on_left, _value(right, {**scope, term.names[1]: either.right})
            )
        case Unit():
            return 0
    return None


class Behaviours:
    def __init__(self, table: Formulas, tick: Tick = no_limit) -> None:
        self.table, self.tick = table, tick
        # Without falsity, emptying an atom shows no difference that a full one would not.
        sometimes = (_coins(_salt(n)) | _coins(_salt(n + 1)) for n in count(101, 4))
        #: For each formula, the trials in which it has a value.
        self._inhabited = table.tables(sometimes if table.falsity else repeat(_EVERY), _EVERY)
        self._made_up = lru_cache(maxsize=2048)(self._make_up)
        self._scopes: dict[Variables, tuple[dict[int, _Value], int]] = {}

    def of(self, term: Term, goal: int, context: Variables | None = None) -> int:
        """A digest of what a term with names computes. Without a `context` it must be closed."""
        self.tick()
        scope, possible = self._scope(context) if context else ({}, _EVERY)
        return self._digest(goal, _value(term, scope), _salt(0)) & possible

    def _scope(self, context: Variables) -> tuple[dict[int, _Value], int]:
        """Values for its variables, and the trials in which it has any."""
        if context not in self._scopes:
            scope, possible = dict[int, _Value](), _EVERY
            for x, formula in reversed(list(enumerate(context.types))):
                known, seed = context.known.get(x), _salt(100 + 4 * x)
                scope[x] = _value(known, scope) if known else self._made_up(formula, seed)
                possible &= self._inhabited[formula]
            self._scopes[context] = scope, possible
        return self._scopes[context]

    def _make_up(self, formula: int, seed: int) -> _Value:
        kind, left, right = self.table[formula]
        if kind == IMPLIES:
            return lambda x: self._made_up(
                right, _hash(_hash(seed, 1) ^ self._digest(left, x, seed), 2)
            )
        if kind not in (AND, OR):
            return seed if kind == ATOM else 0
        parts = self._made_up(left, _hash(seed, 3)), self._made_up(right, _hash(seed, 4))
        if kind == AND:
            return parts
        return _Sum(
            (_coins(seed) | _EVERY ^ self._inhabited[left]) & self._inhabited[right], *parts
        )

    def _digest(self, formula: int, value: _Value, seed: int) -> int:
        """A function is looked at in one place, which depends on the `seed` alone."""
        kind, left, right = self.table[formula]
        if value is None or kind >= ATOM:
            return value or 0
        if kind == IMPLIES:
            result = value(self._made_up(left, _hash(seed, 5)))
            return self._digest(right, result, _hash(seed, 6)) & self._inhabited[left]
        first = _hash(self._digest(left, value[-2], _hash(seed, 7)), 8)
        second = self._digest(right, value[-1], _hash(seed, 9))
        return (
            _hash(first ^ second, 10)
            if kind == AND
            else _either(value.is_right, first, _hash(second, 11))
        )
