"""From a statement of Coq's or Lean's, and the commands before it, to a `Goal`.

Its binders form a telescope, in which each type may mention the names before it. A binder whose
type ends in a sort is a variable, and any other is a hypothesis. So in
`forall (P : nat -> Prop) (n : nat), P n -> P n`, the goal is about the one atom `P n`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple, NoReturn

from p2p.kernel.props import (
    FALSE,
    Atom,
    Binary,
    Data,
    Implies,
    Prop,
    Quantified,
    applied,
    implying,
    spine,
    subformulas,
)
from p2p.kernel.theory import Theory, names_in
from p2p.logic.elaboration import Elaborator, sort_of
from p2p.logic.goal import Entry, Given, Stated
from p2p.logic.languages import NUMBERS, SORTS
from p2p.logic.library import name_of
from p2p.logic.sorting import NotFirstOrder, Sorting
from p2p.logic.surface import INFERRED, Binder, Command, Node, Statement, nodes
from p2p.support.errors import Cause, GoalError
from p2p.support.limits import Tick

_UNKNOWN = Atom(INFERRED)


class Telescope(NamedTuple):
    """`hypotheses` has the entries that are given."""

    hypotheses: list[Given]
    conclusion: Prop
    theory: Theory
    stated: Stated | None
    first_order: Telescope | None = None
    variables: tuple[tuple[Prop, str], ...] = ()


def heads(*roots: Node) -> set[str]:
    found = {node.head for node in nodes(*roots)}
    return found | {head.partition(".")[0] for head in found}


def _hoisted(statement: Statement) -> tuple[list[Binder], Node]:
    """A `forall` after the last arrow binds like those before the colon."""
    binders, arrows = list(statement.binders), list[Binder]()
    conclusion = node = statement.conclusion
    while node.head in ("->", "forall") and node.parts:
        if node.head == "->":
            arrows.append(Binder("", node.parts[0]))
        else:
            binders += *arrows, Binder(node.parts[0].head, node.parts[1])
            arrows, conclusion = [], node.parts[2]
        node = node.parts[-1]
    return binders, conclusion


def _needed(statement: Statement, commands: Sequence[Command]) -> tuple[list[Command], list[str]]:
    """The commands that bear on a statement, and the hypotheses that it lacks or cannot have."""
    mentioned = heads(statement.conclusion, *(each.type for each in statement.binders))
    kept, lacking = list[Command](), list[str]()
    for command in reversed(commands):
        binders = list[Binder]()
        if command.kind == "include":
            mentioned.update(command.names)
        elif command.kind == "unread":
            lacking.append(f"the assumption {' '.join(command.names) or 'that was not read'}")
        elif command.kind == "signs" and (signs := mentioned.intersection(command.names)):
            reason = "a notation in this file gives one of these signs another meaning"
            at = (node.at for node in nodes(statement.conclusion) if node.head in signs)
            statement.fail(reason, next(at, statement.conclusion.at), "unsupported")
        elif command.kind in ("variables", "axioms"):
            for each in reversed(command.binders):
                result = each.type
                while result.head == "->":
                    result = result.parts[1]
                is_optional = command.kind == "variables" and not statement.takes_all_variables
                if each.name in mentioned or not (is_optional or result.head in SORTS):
                    binders.append(each)
                    mentioned |= heads(each.type)
                elif result.head not in SORTS | NUMBERS and heads(each.type) & mentioned:
                    lacking.append(f"the variable {each.name}, which it does not `include`")
            command = command._replace(binders=tuple(binders[::-1]))
        if binders or mentioned.intersection(command.names):
            kept.append(command)
            if command.body:
                mentioned |= heads(command.body, *(each.type for each in command.binders))
    return kept[::-1], lacking


def _opaque(prop: Prop, elaborator: Elaborator, show: Callable[[Prop], str]) -> Iterator[str]:
    """What in a type is neither a variable nor known, and keeps a model from speaking for it."""
    parts, seen = [prop], {prop}
    for part in parts:  # which grows meanwhile
        name = getattr(part, "name", None)
        if isinstance(part, Binary) or name in elaborator.language.types:
            parts += [each for each in part.operands if each not in seen]
            seen.update(part.operands)
        elif name is None:
            yield from [show(part)] if part.operands else ()
        elif (own := elaborator.types.get(name)) is None:
            yield name if name[0].isalpha() else show(part)
        elif not (sort_of(own) or own is _UNKNOWN) or not _are_free(part.operands, elaborator):
            yield show(part)


def _are_free(terms: Sequence[Prop], elaborator: Elaborator) -> bool:
    """Whether these can all have different values. Two terms of type `unit` cannot."""
    for name in names_in(*terms):
        own = elaborator.types.get(name, _UNKNOWN)
        result = getattr(spine(own)[1], "name", "")
        sorts = sort_of(own), sort_of(elaborator.types.get(result, _UNKNOWN))
        if result not in NUMBERS and {"Type", "Set"}.isdisjoint(sorts):
            return False
    return all(isinstance(node, (Atom, Data)) for node in subformulas(*terms))


def _give_up(reason: str, at: int, cause: Cause = "unreadable") -> NoReturn:
    """An error in an earlier command is not a statement's own, and makes only a name opaque."""
    raise GoalError(reason, cause)


def _entries(
    elaborator: Elaborator, commands: Sequence[Command], lacking: list[str]
) -> Iterator[Entry]:
    for command in commands:
        if command.body:
            with suppress(GoalError):
                elaborator.define(command.names[0], command.binders, command.body)
                continue
        for name in command.names if command.kind not in ("include", "signs") else ():
            elaborator.hide(name)
        for each in command.binders if not command.body else ():
            try:
                yield _entry(elaborator, each)
            except GoalError:
                lacking.append(f"the assumption {each.name}")
                elaborator.hide(each.name)


def _entry(elaborator: Elaborator, binder: Binder) -> Entry:
    prop = elaborator.coerced(elaborator.type(binder.type))
    is_named = binder.name not in ("", "_")
    return Entry(elaborator.bind(binder.name, prop) if is_named else "", prop)


def _first_order(
    plain: Telescope,
    entries: Sequence[Entry],
    lacking: Sequence[str],
    show: Callable[[Prop], str],
    natural: Prop,
) -> Telescope:
    """An entry is a sort, a symbol, a hypothesis, or else is left out. Raises `NotFirstOrder`."""
    sorting = Sorting(entries, plain.theory.types)

    def is_function(entry: Entry) -> bool:
        return sorting.is_sort(spine(entry.type)[1])

    def fits(entry: Entry) -> bool:
        with suppress(NotFirstOrder):
            return bool(Sorting(entries, plain.theory.types).formula(entry.type))
        return False

    others = [x for x in entries if not (sort_of(x.type) or x.type is _UNKNOWN or is_function(x))]
    assumed = list(filter(fits, others))
    lacking = [*lacking, *(show(each.type) for each in others if each not in assumed)]
    for each in filter(is_function, entries):
        if not each.name:
            raise NotFirstOrder
        sorting.declare(
            applied(Atom(each.name), *own) if (own := spine(each.type)[0]) else Atom(each.name),
            True,
        )
    *types, conclusion = sorting.formulas(
        [*(each.type for each in assumed), plain.conclusion], natural
    )
    parts = subformulas(*types, conclusion)
    is_needed = any(isinstance(x, Quantified) or name_of(x) == "=" for x in parts)
    is_untyped = any(each.type is _UNKNOWN for each in entries)
    if not (is_needed or is_untyped):
        raise NotFirstOrder
    new = {id(x): Entry(x.name, prop, True) for x, prop in zip(assumed, types, strict=True)}
    kept = tuple(new.get(id(each), each._replace(is_given=False)) for each in entries)
    signature = sorting.signature()
    theory = Theory(opaque=(*sorting.opaque, *lacking), signature=signature)
    hypotheses = [Given(x.name, show(x.type), x.type) for x in kept if x.is_given]
    is_whole = not is_untyped or "?" not in {name_of(each)[0] for each in signature.sorts}
    stated = plain.stated._replace(entries=kept) if plain.stated and is_whole else None
    return Telescope(hypotheses, conclusion, theory, stated, None, plain.variables)


def telescope(
    statement: Statement,
    commands: Sequence[Command],
    options: Sequence[Given],
    show: Callable[[Prop], str],
    tick: Tick,
) -> Telescope:
    """`options` are givens from outside the statement. Raises `ParseError`."""
    elaborator = Elaborator(statement.dialect, _give_up, tick)
    commands, lacking = _needed(statement, commands)
    entries = list(_entries(elaborator, commands, lacking))
    elaborator.fail = statement.fail
    binders, last = _hoisted(statement)
    entries += [_entry(elaborator, each) for each in binders]
    conclusion, types = elaborator.coerced(elaborator.type(last)), elaborator.language.types
    mentioned = names_in(conclusion, *(entry.type for entry in entries))

    def is_individual(entry: Entry) -> bool:
        return entry.name in mentioned or getattr(spine(entry.type)[1], "name", "") in NUMBERS

    assumed = [each for each in entries if not sort_of(each.type) and each.type is not _UNKNOWN]
    others = [each.type for each in assumed if not is_individual(each)]
    needed = {FALSE, *subformulas(conclusion, *others)}
    for each in filter(is_individual, assumed):
        # A `case` on one would change the types that mention it.
        has_cases = not names_in(each.type).isdisjoint(types) or any(
            isinstance(node, Binary) and not isinstance(node, Implies)
            for node in subformulas(each.type)
        )
        unknown = set(_opaque(each.type, elaborator, show)) - NUMBERS
        if has_cases or (not unknown and needed.isdisjoint(subformulas(each.type))):
            assumed = [other for other in assumed if other is not each]
            lacking += [f"the value {each.name}"] * has_cases
    given = set(map(id, assumed))
    entries = [each._replace(is_given=id(each) in given) for each in entries]
    whole = implying([each.type for each in options] + [each.type for each in assumed], conclusion)
    opaque = tuple(dict.fromkeys([*_opaque(whole, elaborator, show), *lacking]))
    theory = Theory(types, opaque=opaque, propositions=frozenset(elaborator.propositions))
    constants = mentioned - elaborator.types.keys() - types.keys() - elaborator.language.core
    stands_alone = all(name.isdigit() or name[0] == "#" for name in constants)
    hypotheses = [Given(each.name, show(each.type), each.type) for each in assumed]
    stated = Stated(statement.dialect, tuple(entries)) if stands_alone and not options else None
    found = Telescope(hypotheses, conclusion, theory, stated, None, tuple(elaborator.variables))
    with suppress(NotFirstOrder, RecursionError):
        if not options and ("=" in mentioned or elaborator.variables or theory.opaque):
            missed = [each for each in lacking if not each.startswith("the value")]
            natural = "nat" if statement.dialect == "coq" else "ℕ" if "ℕ" in mentioned else "Nat"
            other = _first_order(found, entries, missed, show, Atom(natural))
            return found._replace(first_order=other)
    return found
