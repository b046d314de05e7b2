"""First-order formulas: their terms, their signatures and the names of their variables."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from p2p.kernel.props import (
    Atom,
    Data,
    Prop,
    Quantified,
    subformulas,
)
from p2p.kernel.theory import INDIVIDUAL, Signature, Symbol, names_in
from p2p.logic.library import name_of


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
