"""A statement of Coq's or Lean's as first-order formulas, with a sort for each term."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import count

from p2p.kernel.props import (
    FALSE,
    TRUE,
    Atom,
    Binary,
    Data,
    Forall,
    Implies,
    Prop,
    Quantified,
    equivalence,
    spine,
)
from p2p.kernel.theory import Signature, Symbol
from p2p.logic.elaboration import sort_of
from p2p.logic.goal import Entry
from p2p.logic.individuals import symbol
from p2p.logic.languages import NUMBERS, RELATIONS
from p2p.logic.library import name_of
from p2p.logic.surface import INFERRED

#: The predicates and the functions that have all their terms in one type, but for an exponent.
_ARITHMETIC = {False: {*"<>≤≥∣"}, True: {*"+-*/%^", "S", "Nat.succ"}}


class NotFirstOrder(Exception):
    """A statement of Coq's or Lean's has data, or quantifies over more than individuals."""


class Sorting:
    """Infers the sorts of a statement whose binders are `entries`. Raises `NotFirstOrder`.

    A sort that is not known yet is an atom that begins with `?`. Once `formula` has been through
    everything, a second pass writes the sorts that it has found.

    What the statement does not declare may be overloaded: `1 - 2 < 0` is about `Nat`, even beside
    `z < 0` for an `Int`. So each use gets its own sorts, and only then must they all agree.
    """

    def __init__(self, entries: Sequence[Entry], declared: Iterable[str]) -> None:
        self._types = {each.name: each.type for each in entries if each.name}
        self._declared, self._same = {*declared}, dict[Prop, Prop]()
        self._functions, self._predicates = (dict[Symbol, list[Prop]]() for _ in range(2))
        self._uses = list[tuple[Symbol, bool, list[Prop]]]()
        self.sorts, self.opaque, self._binders = dict[Prop, None](), dict[str, None](), count()

    def is_sort(self, prop: Prop) -> bool:
        own = self._types.get(name_of(prop))
        is_variable = own is not None and not own.operands and sort_of(own) in ("Type", "Set")
        return type(prop) is Atom and (is_variable or (not own and prop.name in NUMBERS))

    def _known(self, sort: Prop) -> Prop:
        while sort in self._same:
            sort = self._same[sort]
        return sort

    def _unify(self, first: Prop, second: Prop) -> None:
        first, second = sorted(
            map(self._known, (first, second)), key=lambda x: name_of(x)[0] != "?"
        )
        if first is not second and name_of(first)[0] != "?":
            raise NotFirstOrder
        self._same.update({first: second} if first is not second else {})

    def _sort(self, written: Prop, otherwise: str) -> Prop:
        if written is not Atom(INFERRED) and not self.is_sort(written):
            raise NotFirstOrder
        sort = Atom(f"?{otherwise}") if written is Atom(INFERRED) else written
        self.sorts[sort] = None
        return sort

    def declare(self, node: Prop, is_term: bool) -> list[Prop]:
        """The sorts of its arguments, and of a term itself."""
        table, (name, arity) = self._functions if is_term else self._predicates, symbol(node)
        if (
            not name
            or name[0] in "#<."
            and name not in RELATIONS
            or name in self._declared
            or self.is_sort(node)
        ):
            raise NotFirstOrder
        if name not in self._types:
            use, self.opaque[name] = next(self._binders), None
            places = (
                n * (name not in _ARITHMETIC[is_term] or (name, n) == ("^", 1))
                for n in range(arity + is_term)
            )
            sorts = [self._sort(Atom(INFERRED), f"{use} {n}") for n in places]
            self._uses.append(((name, arity), is_term, sorts))
            return sorts
        if (name, arity) not in table:
            own = self._types[name]
            arguments, result = spine(own)
            if own is Atom(INFERRED):
                arguments, result = [own] * arity, own if is_term else Atom("Prop")
            if len(arguments) != arity or (result is Atom("Prop")) == is_term:
                raise NotFirstOrder
            written = enumerate([*arguments, *[result] * is_term])
            table[name, arity] = [self._sort(x, f"{name} {arity} {n}") for n, x in written]
        return table[name, arity]

    def _applied(
        self, node: Prop, sorts: Sequence[Prop], scope: Sequence[tuple[int, Prop]], depth: int
    ) -> Prop:
        parts = []
        for each, sort in zip(node.operands, sorts, strict=False):
            if type(each) is Atom and each.name[0] == "#":
                level, own = scope[-1 - int(each.name[1:])]
                parts.append(Atom(f"#{depth - 1 - level}"))
            else:
                own = (inner := self.declare(each, True))[-1]
                parts.append(self._applied(each, inner, scope, depth))  # type: ignore[arg-type]
            self._unify(own, sort)
        return Data(name_of(node), *parts) if parts else node

    def formula(self, prop: Prop, scope: Sequence[tuple[int, Prop]] = (), depth: int = 0) -> Prop:
        """`scope` has each variable's level and sort. `α → p` is a ∀ whose variable is idle."""
        if isinstance(prop, Quantified) or (isinstance(prop, Implies) and self.is_sort(prop.left)):
            sort = self._sort(prop.operands[0], str(next(self._binders)))
            inner = [*scope, (depth, sort)] if isinstance(prop, Quantified) else scope
            body = self.formula(prop.operands[1], inner, depth + 1)
            return (type(prop) if isinstance(prop, Quantified) else Forall)(self._known(sort), body)
        if isinstance(prop, Binary) or name_of(prop) == "↔":
            parts = (self.formula(each, scope, depth) for each in prop.operands)
            return (type(prop) if isinstance(prop, Binary) else equivalence)(*parts)
        if symbol(prop) == ("=", 2):
            sort = self._sort(Atom(INFERRED), str(next(self._binders)))
            return self._applied(prop, [sort, sort], scope, depth)
        return (
            prop
            if prop in (TRUE, FALSE)
            else self._applied(prop, self.declare(prop, False), scope, depth)
        )

    def _settle(self, natural: Prop) -> None:
        """Arithmetic that nothing else gives a type is `natural`, unless it has an unknown term.

        Lean needs a numeral for that.
        """
        numeric, anchored, doubtful = set[Prop](), set[Prop](), set[Prop]()
        for (name, arity), is_term, sorts in self._uses:
            if is_arithmetic := name.isdigit() or name in _ARITHMETIC[is_term]:
                numeric.update(map(self._known, sorts))
            if name.isdigit() or name == "Nat.succ" or natural is Atom("nat"):
                anchored.update(map(self._known, sorts))
            if is_term and (not is_arithmetic or (name, arity) == ("-", 1)):
                doubtful.add(self._known(sorts[-1]))
        for sort in (each for each in numeric if name_of(each)[0] == "?"):
            if sort in doubtful or sort not in anchored:
                raise NotFirstOrder
            self._unify(sort, self._sort(natural, ""))
        for key, is_term, sorts in self._uses:
            first = (self._functions if is_term else self._predicates).setdefault(key, sorts)
            for pair in zip(first, sorts, strict=True):
                self._unify(*pair)

    def formulas(self, props: Sequence[Prop], natural: Prop) -> list[Prop]:
        for _ in range(2):
            self._binders = count()
            found = [self.formula(each) for each in props]
            self._settle(natural)
        return found

    def signature(self) -> Signature:
        """A sort of numbers has 0. Nothing else is known of it, nor of one that stayed unknown."""
        sorts = tuple(dict.fromkeys(map(self._known, self.sorts)))
        functions, predicates = (
            {x: tuple(map(self._known, own)) for x, own in table.items()}
            for table in (self._functions, self._predicates)
        )
        for each in sorts:
            if name_of(each) not in self._types:
                self.opaque[name_of(each) if name_of(each) in NUMBERS else "a variable's type"] = (
                    None
                )
            if name_of(each) in NUMBERS - self._types.keys():
                functions.setdefault(("0", 0), (each,))
        return Signature(sorts, functions, predicates)
