"""Cleaning up a proof that was put together from lemmas. No binder may occur twice in it.

One machine does two jobs. It takes a term apart under a stack of the eliminations that wait for
it, and contracts each that meets its constructor. The first run moves a value only to its one
use, so the term can only shrink. Later runs copy values too, for a normal form that may be huge.
"""

from __future__ import annotations

import math
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import NamedTuple

from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Left,
    Let,
    Pair,
    Ref,
    Right,
    Term,
    children,
    size,
    with_children,
)
from p2p.support.limits import Recursion, Tick, evaluate

#: A proof of up to this many nodes is put in normal form, unless that makes it many times larger.
_SMALL, _GROWTH = 1500, 6


class _Closure(NamedTuple):
    """A term that has not been cleaned up yet, with what its variables stand for."""

    term: Term
    environment: _Environment


class _Waiting(NamedTuple):
    """An elimination whose subject is being cleaned up, and those that wait for its result."""

    node: Term
    environment: _Environment
    rest: _Waiting | None


#: What each name stands for: a variable of the result, or a term.
_Environment = dict[int, Ref | _Closure]


class _TooLarge(Exception):
    pass


def _used_twice(proof: Term) -> set[int]:
    """Uses in a value that is itself never used do not count."""
    once, twice = set[int](), set[int]()
    todo: list[tuple[Term, int | None]] = [(proof, None)]  # each with the `let` that defines it
    while todo:
        node, name = todo.pop()
        if name is not None and name not in once:
            continue
        if type(node) is Ref:
            (twice if node.name in once else once).add(node.name)
        elif type(node) is Let:
            todo += (node.value, node.names[0]), (node.body, None)
        else:
            for part in children(node):
                todo.append((part, None))
    return twice


def _is(term: Term, variable: Ref) -> bool:
    return type(term) is Ref and term.name == variable.name


class _Machine:
    """Values in `kept` are not copied. Each binder is then met once, so one environment serves."""

    def __init__(self, kept: set[int] | None, steps: float, tick: Tick) -> None:
        self.kept, self.steps, self.tick = kept, steps, tick
        self.fresh = map(Ref, count())
        #: Whether a further run could change nothing. Dropping a term leaves `written` too high.
        self.is_final = True
        self.written: defaultdict[int, int] = defaultdict(int)  # each variable's occurrences
        self.parts: dict[int, tuple[Ref, Ref]] = {}  # of the pairs taken apart around this point

    def bind(self, env: _Environment, name: int, value: Ref | _Closure) -> _Environment:
        if self.kept is None:
            return {**env, name: value}
        env[name] = value
        return env

    def run(self, node: Term, env: _Environment, stack: _Waiting | None) -> Recursion[Term]:
        lets: list[tuple[Ref, Term]] = []
        while True:
            self.steps -= 1
            if self.steps < 0:
                raise _TooLarge
            if type(node) is Ref:
                if isinstance(meaning := env[node.name], _Closure):
                    node, env = meaning
                    continue
                self.written[meaning.name] += 1
                result = (yield from self.unwind(meaning, stack)) if stack else meaning
                break
            if isinstance(node, (App, CasePair, CaseSum, Absurd)):
                # What waits for the result of `absurd` is dropped, since it can give any type.
                stack = _Waiting(node, env, None if type(node) is Absurd else stack)
                node = children(node)[0]
                continue
            if type(node) is Let:
                names, values, home, node = node.names, children(node)[:1], env, node.body
            elif stack is None:
                result = yield from self.construct(node, env)
                break
            elif type(node) is Abs:
                waiting, home, stack = stack
                names, values, node = node.names, children(waiting)[1:], node.body
            else:
                (waiting, outer, stack), side = stack, int(type(node) is Right)
                names, values, home = waiting.names[side:], children(node), env
                node, env = children(waiting)[1 + side], outer
            for name, value in zip(names, values, strict=False):
                if self.kept is None or name not in self.kept:
                    env = self.bind(env, name, _Closure(value, home))
                elif type(clean := (yield self.run(value, home, None))) is Ref:
                    env[name] = clean
                else:
                    env[name] = variable = next(self.fresh)
                    lets.append((variable, clean))
        for variable, value in reversed(lets):
            self.is_final = False
            if self.written[variable.name]:
                result = Let(value, result, names=(variable.name,))
        return result

    def construct(self, node: Term, env: _Environment) -> Recursion[Term]:
        if type(node) is not Abs:
            parts = []
            for part in children(node):
                parts.append((yield self.run(part, env, None)))
            return with_children(node, parts)
        self.tick()
        x = next(self.fresh)
        body = yield self.run(node.body, self.bind(env, node.names[0], x), None)
        if type(body) is App and _is(body.argument, x) and self.written[x.name] == 1:
            return body.function
        return Abs(body, names=(x.name,))

    def unwind(self, head: Term, stack: _Waiting | None) -> Recursion[Term]:
        """Apply the eliminations to a term that none of them can take apart."""
        while stack:
            self.tick()
            node, env, stack = stack
            if type(node) is App:
                head = App(head, (yield self.run(node.argument, env, None)))
            elif type(node) is CasePair:
                return (yield from self.unpack(head, node, env, stack))
            elif type(node) is CaseSum:
                inner, stack = (stack, None) if self.kept is None else (None, stack)
                self.is_final &= stack is None
                head = yield from self.split(head, node, env, inner)
            else:
                head = Absurd(head)
        return head

    def unpack(
        self, head: Term, node: CasePair, env: _Environment, stack: _Waiting | None
    ) -> Recursion[Term]:
        pair = (head if type(head) is Ref else next(self.fresh)).name
        is_new = pair not in self.parts
        x, y = self.parts.setdefault(pair, (next(self.fresh), next(self.fresh)))
        env = self.bind(self.bind(env, node.names[0], x), node.names[1], y)
        body = yield self.run(node.body, env, stack)
        if not is_new:
            return body
        del self.parts[pair]
        if not self.written[x.name] and not self.written[y.name]:
            self.is_final = False
            return body
        if type(body) is Pair and _is(body.first, x) and _is(body.second, y):
            return head
        return CasePair(head, body, names=(x.name, y.name))

    def split(
        self, head: Term, node: CaseSum, env: _Environment, stack: _Waiting | None
    ) -> Recursion[Term]:
        x, y = next(self.fresh), next(self.fresh)
        left = yield self.run(node.left, self.bind(env, node.names[0], x), stack)
        right = yield self.run(node.right, self.bind(env, node.names[1], y), stack)
        if not self.written[x.name] or not self.written[y.name]:
            self.is_final = False
            return right if self.written[x.name] else left
        if (
            type(left) is Left
            and type(right) is Right
            and _is(left.value, x)
            and _is(right.value, y)
        ):
            return head
        return CaseSum(head, left, right, names=(x.name, y.name))


def tidy(proof: Term, tick: Tick) -> Term:
    machine = _Machine(_used_twice(proof), math.inf, tick)
    flat = shared = evaluate(machine.run(proof, {}, None))
    if machine.is_final or (nodes := size(shared)) > _SMALL:
        return shared
    with suppress(_TooLarge):
        for _ in range(2):  # dropping an idle case can bring a new redex together
            if not machine.is_final:
                machine = _Machine(None, 4 * _GROWTH * nodes, tick)
                flat = evaluate(machine.run(flat, {}, None))
        return flat if size(flat) <= _GROWTH * nodes else shared
    return shared
