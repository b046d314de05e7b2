"""The ways to make a value of each type: a function, at types of the universe, with arguments.

For `[b]`, one way is `map` with an `a -> b` and an `[a]`. There are no lambdas: an argument that is
a function is a partial application, such as `not . p`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from p2p.kernel.props import And, Atom, Data, Implies, Prop, matches, spine, substitute
from p2p.kernel.theory import Scheme, names_in
from p2p.library import spelling
from p2p.library.prices import is_constructor, price
from p2p.library.query import Query
from p2p.library.table import APPLY, Table, argument
from p2p.library.universe import universe

_MOST_ARGUMENTS = _MOST_VARIABLES = 4
Values = dict[Atom, Prop]


class Slot(NamedTuple):
    """An argument to fill. One that is `consumed` is taken apart, so `[]` there would be idle."""

    type: Prop
    consumed: bool = False


#: The price of the cheapest program for a slot, or more than the limit if none is within it.
Cheapest = Callable[[Slot, int], int]


class Production(NamedTuple):
    """`uses` has a bit for each input in `code`: an argument of the goal, or a part of a pair."""

    code: str
    price: int
    slots: tuple[Slot, ...]
    uses: int = 0


class _Call(NamedTuple):
    """A function with some of its arguments.

    `data` has those that are no functions, and `parts` the types in the others. In each, the
    pattern that says most comes first.
    """

    name: str
    scheme: Scheme
    price: int
    slots: tuple[Slot, ...]
    result: Prop
    data: tuple[Slot, ...]
    parts: tuple[Prop, ...]


class _Fit(NamedTuple):
    """A type of the universe that a pattern can be, and what that makes of its variables."""

    type: Prop
    values: Values
    cost: int


def _parts(prop: Prop) -> list[Prop]:
    return [*_parts(prop.left), *_parts(prop.right)] if isinstance(prop, Implies) else [prop]


def _head(prop: Prop, variables: Sequence[Atom] = ()) -> object:
    """None if it could be anything."""
    if isinstance(prop, (Atom, Data)):
        return None if Atom(prop.name) in variables else prop.name
    return type(prop)


def _calls(name: str, scheme: Scheme, cost: int) -> Iterator[_Call]:
    """`(f . g) x` is only `f (g x)`, so such a combinator never gets all its arguments."""
    arguments, result = spine(scheme.type)[0], scheme.type
    is_combinator = not scheme.needs and all(x in scheme.variables for x in _parts(scheme.type))
    takes_apart = not is_constructor(name)
    slots = [Slot(each, takes_apart and _is_container(each)) for each in arguments]
    for count in range(min(len(arguments) - is_combinator, _MOST_ARGUMENTS) + 1):
        given = sorted(slots[:count], key=lambda slot: -slot.type.size)
        data = tuple(slot for slot in given if not isinstance(slot.type, Implies))
        parts = dict.fromkeys(x for slot in given if slot not in data for x in _parts(slot.type))
        ordered = tuple(sorted(parts, key=lambda part: -part.size))
        yield _Call(name, scheme, cost, tuple(slots[:count]), result, data, ordered)
        result = result.right if isinstance(result, Implies) else result


class Grammar:
    """`needed` has the bits of the inputs that a good program uses."""

    def __init__(self, query: Query, table: Table) -> None:
        self._query, self._table, self._universe = query, table, universe(query)
        self._holds, self._fitting = cache(query.goal.theory.holds), cache(self._fit)
        self._variables = cache(lambda prop: tuple(map(Atom, sorted(names_in(prop)))))
        self._ground = cache(lambda prop, pairs: substitute(prop, dict(pairs)))
        self._matching, self._inputs, self.needed = cache(self._match), 0, 0
        #: By their least price, the arrows in their result, and its head.
        self._calls = defaultdict[tuple[int, int, object], list[_Call]](list)
        for name, scheme in query.functions.items():
            if len(scheme.variables) <= _MOST_VARIABLES:
                for call in _calls(name, scheme, price(name, scheme, name in query.partial)):
                    waiting, last = spine(call.result)
                    least = call.price + len(call.slots)
                    self._calls[least, len(waiting), _head(last, scheme.variables)].append(call)
        self._own = defaultdict[Prop, list[Production]](list)
        for place, prop in enumerate(query.arguments):
            self.needed |= self._input(argument(place), prop) * query.needed[place]
        for prop in self._universe:  # a function that was computed, as in `foldr (.) id fs x`
            self._applications(Production("", 1, (Slot(prop),)), prop, 1)

    def _applications(self, head: Production, prop: Prop, fewest: int = 0) -> None:
        for count in range(len(spine(prop)[0]) + 1):
            if count >= fewest:
                self._own[prop].append(head)
            if isinstance(prop, Implies):
                head = head._replace(code=APPLY + head.code, slots=(*head.slots, Slot(prop.left)))
                prop = prop.right

    def _input(self, code: str, prop: Prop) -> int:
        """Each half of a pair is as cheap as an argument. Gives the bits."""
        functions = self._query.functions
        if isinstance(prop, And) and functions.keys() >= {"fst", "snd"}:
            halves = zip(("fst", "snd"), prop.operands, strict=True)
            uses = sum(self._input(APPLY + self._letter(x, {}) + code, half) for x, half in halves)
        else:
            uses, self._inputs = 1 << self._inputs, self._inputs + 1
        self._applications(Production(code, uses.bit_count(), (), uses), prop)
        return uses

    def _letter(self, name: str, values: Values) -> str:
        scheme = self._query.functions[name]
        key = name, *(self._filled(need, values) for need in scheme.needs)
        if key in self._table.letters:
            return self._table.letters[key]
        used_at = substitute(scheme.type, values) if scheme.needs else None
        return self._table.add(key, spelling.function_entry(self._query, name, scheme, used_at))

    def _known(self, pattern: Prop, values: Values) -> tuple[tuple[Atom, Prop], ...]:
        return tuple([(x, values[x]) for x in self._variables(pattern) if x in values])

    def _filled(self, pattern: Prop, values: Values) -> Prop:
        if type(pattern) is Implies:
            return Implies(self._filled(pattern.left, values), self._filled(pattern.right, values))
        if type(pattern) is Atom:
            return values.get(pattern, pattern)
        return self._ground(pattern, self._known(pattern, values))

    def _fit(
        self, pattern: Prop, variables: tuple[Atom, ...], known: tuple[tuple[Atom, Prop], ...]
    ) -> list[_Fit]:
        found, is_open = [], _head(pattern, variables) is None and bool(pattern.operands)
        for prop, cost in self._universe.items():
            is_trap = is_open and isinstance(prop, (And, Implies))  # as in `length (x, y)`
            if not is_trap and matches(pattern, prop, variables, values := dict(known)):
                is_unusual = is_open and _head(prop, self._query.variables) not in (None, "[]")
                found.append(_Fit(prop, values, cost + is_unusual))
        return found

    def _match(self, wanted: Prop, least: int) -> list[tuple[_Call, Values]]:
        """The calls that give this type, and cost `least` if each argument costs 1."""
        found, rest = [], wanted
        for arrows in range(len(spine(wanted)[0]) + 1):
            heads = (None,) if isinstance(rest, Implies) else (None, _head(rest))
            for head in heads if rest in self._universe else ():
                for call in self._calls.get((least, arrows, head), ()):
                    if matches(call.result, wanted, call.scheme.variables, values := Values()):
                        found.append((call, values))
            rest = rest.right if isinstance(rest, Implies) else rest
        return found

    def _instances(
        self, call: _Call, start: Values, spare: int, free: Sequence[Prop], cheapest: Cheapest
    ) -> Iterator[tuple[Values, int]]:
        """Each choice of types, with its cost. `spare` is left once each argument has cost 1."""
        variables, ways = call.scheme.variables, [(start, 0, spare)]
        for pattern, consumed in (*call.data, *((part, None) for part in call.parts)):
            before, ways = ways, []
            for values, cost, left in before:
                for prop, new, more in self._fitting(
                    pattern, variables, self._known(pattern, values)
                ):
                    more = cost if more <= cost or prop in free else more
                    if (limit := left - more + 1) > 0:
                        price = 1 if consumed is None else cheapest(Slot(prop, consumed), limit)
                        if price <= limit:
                            ways.append((values | new, more, left - price + 1))
        for values, cost, _ in ways:
            needs = (self._filled(need, values) for need in call.scheme.needs)
            if len(values) == len(variables) and all(map(self._holds, needs)):
                yield values, cost

    def productions(self, wanted: Prop, price: int, cheapest: Cheapest) -> list[Production]:
        """Those that might make a program of this price."""
        found, free = list(self._own.get(wanted, ())), _parts(wanted)
        for least in range(1, price + 1):
            for call, start in self._matching(wanted, least):
                for values, cost in self._instances(call, start, price - least, free, cheapest):
                    slots = [Slot(self._filled(x, values), consumed) for x, consumed in call.slots]
                    code = APPLY * len(slots) + self._letter(call.name, values)
                    found.append(Production(code, call.price + cost, tuple(slots)))
        return found


def _is_container(prop: Prop) -> bool:
    return not isinstance(prop, Implies) and bool(prop.operands)
