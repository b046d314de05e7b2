"""First-order formulas: their terms, their signatures, and those that Coq and Lean state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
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
    subformulas,
)
from p2p.kernel.theory import INDIVIDUAL, Signature, Symbol, names_in
from p2p.logic.elaboration import sort_of
from p2p.logic.goal import Entry
from p2p.logic.languages import NUMBERS, RELATIONS
from p2p.logic.library import name_of
from p2p.logic.surface import INFERRED


def symbol(node: Prop) -> Symbol:
    return name_of(node), len(node.operands)


def atomic(*formulas: Prop) -> Iterator[Prop]:
    """Each predicate with its arguments, from left to right."""
    todo, seen = list(formulas[::-1]), set[Prop]()
    while todo:
        if (node := todo.pop()) not in seen:
            seen.add(node)
            if isinstance(node, (Atom, Data)):
                yield node
            else:
                todo += node.operands[isinstance(node, Quantified) :][::-1]


def terms_in(*formulas: Prop) -> list[Prop]:
    """Those that have no bound variable, each after its parts."""
    found: dict[Prop, None] = {}
    for each in subformulas(*(x for atom in atomic(*formulas) for x in atom.operands)):
        if name_of(each)[0] != "#" and all(x in found for x in each.operands):
            found[each] = None
    return list(found)


def loose_variables(*formulas: Prop) -> dict[Prop, frozenset[int]]:
    """For each part, the variables that are bound outside it. The nearest binder's is 0."""
    found = dict[Prop, frozenset[int]]()
    for node in subformulas(*formulas):
        own = frozenset([int(name[1:])] if (name := name_of(node))[:1] == "#" else ())
        own = own.union(*map(found.__getitem__, node.operands))
        found[node] = frozenset(x - 1 for x in own if x) if isinstance(node, Quantified) else own
    return found


def new_names(taken: Iterable[str]) -> Iterator[str]:
    """For individuals, as a textbook chooses them."""
    taken = {*taken}
    names = (f"{letter}{lap or ''}" for lap in count() for letter in "abcde")
    return (each for each in names if each not in taken)


def signature_of(*formulas: Prop) -> Signature:
    """With one sort, which has an element even if no formula names one."""
    atoms = list(atomic(*formulas))
    terms = subformulas(*(each for atom in atoms for each in atom.operands))
    functions = {
        symbol(x): (INDIVIDUAL,) * (len(x.operands) + 1) for x in terms if name_of(x)[0] != "#"
    }
    if all(arity for _, arity in functions):
        functions[next(new_names(names_in(*formulas))), 0] = (INDIVIDUAL,)
    predicates = {symbol(x): (INDIVIDUAL,) * len(x.operands) for x in atoms if x.name != "="}  # type: ignore[attr-defined]
    return Signature((INDIVIDUAL,), functions, predicates)


class NotFirstOrder(Exception):
    """A statement of Coq's or Lean's has data, or quantifies over more than individuals."""


class Sorting:
    """Infers the sorts of a statement whose binders are `entries`. Raises `NotFirstOrder`.

    A sort that is not known yet is an atom that begins with `?`. Once `formula` has been through
    everything, a second pass writes the sorts that it has found.
    """

    def __init__(self, entries: Sequence[Entry], declared: Iterable[str]) -> None:
        self._types = {each.name: each.type for each in entries if each.name}
        self._declared, self._same = {*declared}, dict[Prop, Prop]()
        self._functions, self._predicates = (dict[Symbol, list[Prop]]() for _ in range(2))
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
        if (name, arity) not in table:
            own = self._types.get(name, Atom(INFERRED))
            arguments, result = spine(own)
            if own is Atom(INFERRED):
                arguments, result = [own] * arity, own if is_term else Atom("Prop")
            if len(arguments) != arity or (result is Atom("Prop")) == is_term:
                raise NotFirstOrder
            written = enumerate([*arguments, *[result] * is_term])
            table[name, arity] = [self._sort(x, f"{name} {arity} {n}") for n, x in written]
            self.opaque.update({} if name in self._types else {name: None})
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

    def formulas(self, props: Sequence[Prop]) -> list[Prop]:
        for _ in range(2):
            self._binders = count()
            found = [self.formula(each) for each in props]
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


#: What the user called the variable of each quantifier, by its `skeleton`.
Spelling = Mapping[Prop, str]


def skeleton(prop: Prop, done: dict[Prop, Prop] | None = None) -> Prop:
    """Without its terms. So it is the same for every instance."""
    done = {} if done is None else done
    for node in subformulas(prop) if prop not in done else ():
        parts = (done[each] for each in node.operands)
        done[node] = (
            Atom(node.name) if type(node) is Data else type(node)(*parts) if node.operands else node
        )
    return done[prop]


def spelling_of(variables: Sequence[tuple[Prop, str]]) -> Spelling:
    """The first name wins."""
    done = dict[Prop, Prop]()
    return {skeleton(prop, done): name for prop, name in reversed(variables[:200])}
