"""Cleaning up a proof that was put together from lemmas. No binder may occur twice in it.

One machine does two jobs. It takes a term apart under a stack of the eliminations that wait for
it, and contracts each that meets its constructor. `shared` moves a value only to its one use, so
the term can only shrink. `normal` copies values too, which gives a normal form, perhaps a huge one.
"""

from __future__ import annotations

from collections import Counter
from itertools import count
from typing import Any

from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Left, Let, Pair, Right, Unit
from p2p.logic.named import Named, parts
from p2p.support.limits import Tick, deep_recursion

#: What each variable stands for: a variable of the result, or a term with its own environment.
_Environment = dict[int, Any]
#: None, or (an elimination, its environment, the stack under it).
_Stack = Any


class _TooLarge(Exception):
    pass


def _count_uses(node: Named, uses: Counter[int]) -> None:
    """Uses in a value that is itself never used do not count."""
    if type(node) is int:
        uses[node] += 1
    elif node[0] is Let:
        _count_uses(node[3], uses)
        if uses[node[1]]:
            _count_uses(node[2], uses)
    else:
        for part in parts(node):
            _count_uses(part, uses)


class _Machine:
    """With `uses` it keeps sharing. Each binder is then met once, so one environment serves."""

    def __init__(self, uses: Counter[int] | None, steps: float, tick: Tick) -> None:
        self.uses, self.steps, self.tick = uses, steps, tick
        self.fresh, self.written = count(), Counter[int]()
        self.parts: dict[int, tuple[int, int]] = {}  # of the pairs taken apart around this point

    def bind(self, environment: _Environment, variable: int, value: object) -> _Environment:
        if self.uses is None:
            return {**environment, variable: value}
        environment[variable] = value
        return environment

    def run(self, node: Named, env: _Environment, stack: _Stack) -> Named:
        lets: list[tuple[int, Named]] = []
        while True:
            self.steps -= 1
            if self.steps < 0:
                raise _TooLarge
            bindings: tuple[tuple[int, Named, _Environment], ...] = ()
            if type(node) is int:
                if type(env[node]) is int:
                    self.written[env[node]] += 1
                    result = self.unwind(env[node], stack)
                    break
                node, env = env[node]
            elif (kind := node[0]) is App or kind is CasePair or kind is CaseSum:
                node, stack = node[1], (node, env, stack)
            elif kind is Absurd:
                node, stack = node[1], (node, env, None)
            elif kind is Let:
                bindings, node = ((node[1], node[2], env),), node[3]
            elif stack is None:
                result = self.construct(node, env)
                break
            else:
                waiting, outer, stack = stack
                if kind is Abs:
                    bindings, node = ((node[1], waiting[2], outer),), node[2]
                elif kind is Pair:
                    bindings = (waiting[2], node[1], env), (waiting[3], node[2], env)
                    node, env = waiting[4], outer
                else:
                    variable, body = waiting[2:4] if kind is Left else waiting[4:6]
                    bindings, node, env = ((variable, node[1], env),), body, outer
            for variable, value, home in bindings:
                if self.uses is None or self.uses[variable] < 2:
                    env = self.bind(env, variable, (value, home))
                elif type(value := self.run(value, home, None)) is int:
                    env[variable] = value
                else:
                    env[variable] = next(self.fresh)
                    lets.append((env[variable], value))
        for variable, value in reversed(lets):
            if self.written[variable]:
                result = Let, variable, value, result
        return result

    def under(self, variable: int, body: Named, env: _Environment, stack: _Stack) -> Named:
        self.tick()
        new = next(self.fresh)
        return new, self.run(body, self.bind(env, variable, new), stack)

    def construct(self, node: Named, env: _Environment) -> Named:
        kind = node[0]
        if kind is Abs:
            x, body = self.under(node[1], node[2], env, None)
            is_eta = type(body) is tuple and body[0] is App and body[2] == x
            return body[1] if is_eta and self.written[x] == 1 else (Abs, x, body)
        if kind is Pair:
            return Pair, self.run(node[1], env, None), self.run(node[2], env, None)
        return node if kind is Unit else (kind, self.run(node[1], env, None))

    def unwind(self, head: Named, stack: _Stack) -> Named:
        """Apply the eliminations to a term that none of them can take apart."""
        while stack:
            self.tick()
            node, env, stack = stack
            if node[0] is App:
                head = App, head, self.run(node[2], env, None)
            elif node[0] is Absurd:
                head = Absurd, head
            elif node[0] is CasePair:
                pair = head if type(head) is int else next(self.fresh)
                is_new = pair not in self.parts
                x, y = self.parts.setdefault(pair, (next(self.fresh), next(self.fresh)))
                body = self.run(node[4], self.bind(self.bind(env, node[2], x), node[3], y), stack)
                if not is_new:
                    return body
                del self.parts[pair]
                if not self.written[x] and not self.written[y]:
                    return body
                return head if body == (Pair, x, y) else (CasePair, head, x, y, body)
            else:
                inner, stack = (stack, None) if self.uses is None else (None, stack)
                x, left = self.under(node[2], node[3], env, inner)
                y, right = self.under(node[4], node[5], env, inner)
                if not self.written[x] or not self.written[y]:
                    head = right if self.written[x] else left
                elif left != (Left, x) or right != (Right, y):
                    head = CaseSum, head, x, left, y, right
        return head


@deep_recursion()
def shared(proof: Named, tick: Tick) -> Named:
    uses = Counter[int]()
    _count_uses(proof, uses)
    return _Machine(uses, float("inf"), tick).run(proof, {}, None)


@deep_recursion()
def normal(proof: Named, steps: int, tick: Tick) -> Named | None:
    """None if that takes more than `steps`."""
    try:
        return _Machine(None, steps, tick).run(proof, {}, None)
    except _TooLarge:
        return None
