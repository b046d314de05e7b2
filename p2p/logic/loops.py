"""A function that calls itself, as the kernel's recursion: a `case` that binds results.

One argument must, in every call, be a field of the same parameter. In `go n (x : xs) = go x xs`
that is the second. The function becomes a `case` on it, whose branches take the other parameters
anew, and `go x xs` becomes the result for `xs` applied to `x`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from p2p.kernel.terms import (
    Abs,
    App,
    Constant,
    Construct,
    Let,
    Match,
    Pattern,
    Ref,
    Term,
    children,
    subterms,
    with_children,
)
from p2p.logic.patterns import Patterns
from p2p.logic.variables import abstracted, applied
from p2p.support.limits import Recursion, evaluate

#: The leading arguments of a call, and whether it is under `fmap`.
_Call = tuple[list[Term], bool]


def rewritten(term: Term, change: Callable[[Term], Term | None]) -> Term:
    """Replace nodes from the root down, and go on into what replaces them."""

    def visit(node: Term) -> Recursion[Term]:
        while (new := change(node)) is not None:
            node = new
        parts = []
        for part in children(node):
            parts.append((yield visit(part)))
        is_same = all(new is old for new, old in zip(parts, children(node), strict=True))
        return node if is_same else replace(with_children(node, parts), names=node.names)

    return evaluate(visit(term))


def _call(node: Term, itself: int, count: int) -> _Call | None:
    """If `node` is the function with exactly so many arguments, the last perhaps by `fmap`."""
    arguments, is_mapped = list[Term](), False
    while isinstance(node, App) and len(arguments) < count:
        arguments, node = [node.argument, *arguments], node.function
        if len(arguments) == 1 and isinstance(node, App) and node.function == Constant("fmap"):
            node, is_mapped = node.argument, True
    return (arguments, is_mapped) if len(arguments) == count and node == Ref(itself) else None


def _on(patterns: Patterns, itself: int, function: Term, parameters: Sequence[int]) -> Term | None:
    """Recursion on the last of these leading parameters, if that is what it is."""
    *leading, whole = parameters
    body = function
    for _ in parameters:
        [body] = children(body)
    fields: dict[Term, tuple[str, int]] = {
        Ref(x): key[1:] for key, x in patterns.fields.items() if key[0] == whole
    }
    nodes = list(subterms(body))
    calls = [call for node in nodes if (call := _call(node, itself, len(parameters)))]
    is_smaller = all(arguments[-1] in fields for arguments, _ in calls)
    if len(calls) != nodes.count(Ref(itself)) or not is_smaller:
        return None
    changed = [n for n, x in enumerate(leading) if any(call[n] != Ref(x) for call, _ in calls)]
    opened = next((x for x in nodes if type(x) is Match and x.subject == Ref(whole)), None)
    if not opened or (changed and any(is_mapped for _, is_mapped in calls)):
        return None

    def in_branch(place: int, results: dict[tuple[int, bool], int], node: Term) -> Term | None:
        if type(node) is Match and node.subject == Ref(whole) and node.patterns == opened.patterns:
            return node.bodies[place]
        if not (call := _call(node, itself, len(parameters))):
            return None
        result = results.setdefault((fields[call[0][-1]][1], call[1]), patterns.fresh())
        return applied(Ref(result), (call[0][n] for n in changed))

    cases, names, bodies = [], list[int](), []
    for place, (constructor, count, _) in enumerate(opened.patterns):
        results: dict[tuple[int, bool], int] = {}
        inner = rewritten(body, partial(in_branch, place, results))
        own = [patterns.fields[whole, constructor, n] for n in range(count)]
        if Ref(whole) in subterms(inner):
            inner = Let(Construct(constructor, tuple(map(Ref, own))), inner, names=(whole,))
        cases.append(Pattern(constructor, count, tuple(results)))
        names += *own, *results.values()
        bodies.append(abstracted([leading[n] for n in changed], inner))
    match = Match(tuple(cases), Ref(whole), tuple(bodies), names=tuple(names))
    return abstracted(parameters, applied(match, (Ref(leading[n]) for n in changed)))


def structural(patterns: Patterns, itself: int, function: Term) -> Term | None:
    """`function` with no use of `itself`, if its recursion is structural."""
    parameters, body = list[int](), function
    while isinstance(body, Abs):
        parameters, body = [*parameters, *body.names], body.body
        if found := _on(patterns, itself, function, parameters):
            return found
    return None
