"""Choosing the types at which to use a class method or a polymorphic given.

The goal fixes those in its result. In `(>>=) :: m a -> (a -> m b) -> m b` that leaves a, so an
argument that mentions a is unified with each type that is on offer: what the variables in scope
give, and what a few other constants would give in their turn. That only proposes types. The search
has still to prove each argument.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import repeat
from typing import NamedTuple

from p2p.kernel.props import TRUE, Atom, Data, Implies, Prop
from p2p.kernel.theory import Theory, names_in
from p2p.logic.declarations import is_variable
from p2p.logic.unification import Meta, Type, Unifier, is_open, is_unknown, opened, resolve
from p2p.provers.programs.spines import Spine, spines
from p2p.support.limits import Tick, at_most, no_limit

_EFFECTS = frozenset(["fmap", "pure", "(<*>)", "(>>=)", "empty", "fail"])
#: By its class's laws, a method's arguments need not begin with these: `pure x >>= f` is `f x`.
NEEDLESS: dict[str, tuple[frozenset[str], ...]] = {
    "fmap": (frozenset(), _EFFECTS),
    "(>>=)": (_EFFECTS, frozenset()),
    "(<*>)": (_EFFECTS - {"fmap", "(<*>)"}, _EFFECTS),
    **{
        operator: (frozenset([unit, operator]), frozenset([unit]))
        for operator, unit in (("(<>)", "mempty"), ("(<|>)", "empty"), ("(+)", "0"), ("(*)", "1"))
    },
}
#: How many constants may stand inside each other to propose a type, the steps for that, and the
#: most proposals.
_DEPTH, _STEPS, _MOST = 4, 2000, 24
#: Without a limit, a constant such as `forall a. T (a, a) -> T a` would double its type each time.
_LARGEST = 300


class Use(NamedTuple):
    """A constant with so many arguments, at the types of its declaration."""

    name: str
    spine: Spine


class _Need(NamedTuple):
    type: Type
    is_abstract: bool


def _is_rigid(prop: Prop) -> bool:
    """Whether it can be told from other types by its head. A function could always be written."""
    return not isinstance(prop, (Atom, Implies))


class Instances:
    def __init__(self, theory: Theory, names: Sequence[str], tick: Tick) -> None:
        self.theory, self.tick, self._unifier = theory, tick, Unifier()
        self._facts = sorted(theory.facts, key=repr)
        self._in_classes, self._effort = names_in(*theory.facts), tick
        self.uses = [
            Use(name, spine)
            for name in names
            for spine in spines(theory.constants[name].type, theory)
            if not isinstance(spine.result, Implies)
        ]
        #: Those that say something of the type that they give. `pure` and `foldr` give any.
        self._proposers = [
            use
            for use in self.uses
            if use.name not in {*NEEDLESS, *_EFFECTS} and _is_rigid(use.spine.result)
        ]

    def _either(self, node: Type, options: Sequence[Prop]) -> Iterator[None]:
        for option in options:
            mark = self._unifier.mark()
            if self._unifier.unify(node, option):
                yield
                self._unifier.undo(mark)

    def _constrained(self, needs: Sequence[Type]) -> Iterator[None]:
        if not needs:
            yield
        for _ in self._either(needs[0], self._facts) if needs else ():
            yield from self._constrained(needs[1:])

    def _is_abstract(self, prop: Prop) -> bool:
        """Whether only a variable or one of the proposers could give it, as with `T a`."""
        if not isinstance(prop, Data) or is_variable(prop.name) or prop.name in self._in_classes:
            return False
        return not self.theory.declaration(prop.name)

    def _fitted(self, use: Use, want: Type | None) -> Iterator[tuple[list[Meta], list[_Need]]]:
        """Its variables and arguments, for each way to give `want` under its constraints."""
        variables, needs, _ = self.theory.constants[use.name]
        metas, mark = [Meta() for _ in variables], self._unifier.mark()
        values = dict(zip(variables, metas, strict=True))
        if want is None or self._unifier.unify(opened(use.spine.result, values), want):
            # A rigid argument says most, and a large one more than a small one.
            order = sorted(use.spine.arguments, key=lambda a: (not _is_rigid(a), -a.size))
            order = order[::-1] if use.name == "(<*>)" else order
            for _ in self._constrained([opened(need, values) for need in needs]):
                yield metas, [_Need(opened(a, values), self._is_abstract(a)) for a in order]
        self._unifier.undo(mark)

    def _met(self, todo: Sequence[_Need], offers: Sequence[Prop], depth: int) -> Iterator[None]:
        """Each way to settle the first argument that needs it, and then the others."""
        self._effort()
        if not (todo := [each for each in todo if each.is_abstract or is_open(each.type)]):
            yield
            return
        (first, _), *rest = todo
        ways = 0
        for _ in self._either(first, offers):
            ways += 1
            yield from self._met(rest, offers, depth)
        for use in self._proposers if depth and not is_unknown(first) else ():
            for _, arguments in self._fitted(use, first):
                for _ in self._met(arguments, offers, depth - 1):
                    ways += 1
                    yield from self._met(rest, offers, depth)
        if not ways and (is_unknown(first) or getattr(first, "connective", None) is Implies):
            yield from self._met(rest, offers, depth)

    def _ways(self, use: Use, want: Prop | None, offers: Sequence[Prop]) -> Iterator[list[Meta]]:
        for depth in range(_DEPTH + 1 if self._proposers else 1):
            is_settled = False
            for metas, arguments in self._fitted(use, want):
                is_known = not any(is_open(each.type) for each in arguments)
                for _ in [None] if is_known else self._met(arguments, offers, depth):
                    is_settled = is_known or depth > 0
                    yield metas
            if is_settled:
                return

    def of(self, use: Use, want: Prop | None, offers: Sequence[Prop]) -> list[tuple[Prop, ...]]:
        """Types for its variables. One that nothing fixes becomes `()`."""
        found: dict[tuple[Prop, ...], None] = {}
        offers = offers[::-1] if use.name == "(<*>)" else offers  # it is given its last effect
        self._effort = at_most(_STEPS, no_limit)
        with suppress(TimeoutError):
            for metas in self._ways(use, want, offers):
                with suppress(TypeError):  # `()` cannot stand for the m of `m a`
                    types = tuple(resolve(metas, repeat(TRUE)))
                    instance = self.theory.instance(use.name, types)
                    if instance and instance.size <= _LARGEST:
                        found[types] = None
        self._unifier.undo(0)
        self.tick()
        if use.name == "(<*>)":  # in a monad, `>>=` does all that it does
            return [types for types in found if Data("Monad", types[0]) not in self.theory.facts]
        return list(found)[:_MOST]
