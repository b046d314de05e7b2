"""The types that the parts of a program may have. Without such a bound there would be no end.

For `(a -> Maybe b) -> [a] -> b` they are the goal's own, such as `Maybe b`, and those next to
them, such as `[Maybe b]` and `Int`. A part of the second kind costs more.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, product

from p2p.kernel.props import (
    And,
    Atom,
    Data,
    Implies,
    Prop,
    applied,
    matches,
    spine,
    subformulas,
    substitute,
    unapplied,
)
from p2p.kernel.theory import PRELUDE, is_tuple
from p2p.library.query import Query

_LIST, _BOOL, _INT = Atom("[]"), Data("Bool"), Atom("Int")
_MOST_TYPES = 70


def _values(prop: Prop) -> Iterator[Prop]:
    """Its parts that are types of values, which the `m` of `StateT s m a` is not."""
    yield prop
    is_known = not isinstance(prop, Data) or prop.name in PRELUDE or is_tuple(prop.name)
    for each in prop.operands if is_known or len(prop.operands) < 3 else prop.operands[::2]:
        yield from _values(each)


def _converted(query: Query, own: list[Prop]) -> Iterator[Prop]:
    """The types of a library that one of its functions makes from these, such as `Set a`."""
    for name, (variables, _, whole) in query.functions.items():
        arguments, result = spine(whole)
        is_new = isinstance(result, (Atom, Data)) and result.name not in PRELUDE
        origin = query.goal.setting.imported.types.get(getattr(result, "name", ""), "Prelude")
        if is_new and origin != "Prelude" and len(arguments) == 1 and name not in query.partial:
            for prop in own if arguments[0] not in variables else ():
                values: dict[Atom, Prop] = {}
                if matches(arguments[0], prop, variables, values) and len(values) == len(variables):
                    yield substitute(result, values)


def universe(query: Query) -> dict[Prop, int]:
    """Each type, with what it costs to pass through it."""
    own = list(dict.fromkeys(p for each in (*query.arguments, query.result) for p in _values(each)))
    applications = [unapplied(each) for each in own if not isinstance(each, (And, Implies))]
    boxes = [found for found in applications if found and not is_tuple(found[0].name)]
    items = list(dict.fromkeys(item for _, item in boxes))
    has_order = any(getattr(each, "name", "") == "Ord" for each in query.goal.theory.facts)
    orders = [Data("Ordering")] * (has_order or _INT in subformulas(*own))
    data = [each for each in own if not isinstance(each, Implies)]
    pairs = [And(*pair) for pair in product(items, repeat=2)]
    near: list[Prop] = [
        _INT,
        *orders,
        *(applied(_LIST, each) for each in own),
        *(applied(box, each) for box in (Atom("Maybe"), *(b for b, _ in boxes)) for each in data),
        *_converted(query, own),
    ]
    numbered = [And(*pair) for each in items for pair in ((_INT, each), (each, _INT))]
    far: list[Prop] = [Data("[]", _BOOL), Data("[]", _INT), Data("Maybe", _INT)]
    far += (prop for pair in (*pairs, *numbered) for prop in (pair, Data("[]", pair)))
    far += (And(each, each) for each in data if getattr(each, "name", "") == "[]")
    lists = (applied(_LIST, item) for item in items if any(b.name == "[]" for b, _ in boxes))
    found = dict.fromkeys([*own, _BOOL, *lists], 0)
    for cost, props in enumerate((near, far), 1):
        found |= {prop: cost for prop in props if prop not in found}
    return dict(islice(found.items(), max(_MOST_TYPES, len(own) + 1)))
