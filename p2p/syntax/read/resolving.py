"""From the names in a goal to what they mean: its declarations, and the kernel's `Theory`.

Only the declarations that a goal leads to count for it. A name with none is an abstract type.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter

from p2p.kernel.props import (
    FALSE,
    Atom,
    Data,
    Or,
    Prop,
    applied,
    implying,
    rebuilt,
    subformulas,
    substitute,
)
from p2p.kernel.theory import PRELUDE, DataType, Scheme, Theory, names_in
from p2p.logic.datatypes import plain
from p2p.logic.declarations import Algebraic, Class, Declaration, Synonym, is_variable, types_in
from p2p.logic.goal import Given, Goal, Imported, Setting
from p2p.logic.unification import Type
from p2p.support.errors import GoalError, ParseError
from p2p.support.limits import at_most, no_limit
from p2p.syntax import base
from p2p.syntax.names import unqualified
from p2p.syntax.read.declarations import declared_name, parse_declaration
from p2p.syntax.read.kinds import Kinds
from p2p.syntax.write.props import as_written

#: A few declarations can stand for a huge type. These bound its distinct parts, and an opaque one.
_MOST_UNFOLDINGS, _LARGEST = 20_000, 20_000


def _needed(
    props: list[Prop], texts: Sequence[str], has_classes: bool, imported: Imported
) -> dict[str, Declaration]:
    """Without classes, `Ordering` is an atom like any other name."""
    own, found = {declared_name(text): text for text in texts}, dict[str, Declaration]()
    todo = sorted(names_in(*props) | own.keys() & {"Either", "Void"})
    known = {**imported.declarations, **base.DECLARATIONS}
    for name in todo:  # which grows meanwhile
        if name in found or (name not in own and name not in known):
            continue
        module, text = ("", own[name]) if name in own else known[name]
        try:
            declaration = parse_declaration(text)._replace(module=module)
        except ParseError as error:
            message = f"the declaration of {name} cannot be read: {error.reason}"
            raise GoalError(message, error.cause) from error
        if module and not has_classes and (isinstance(declaration, Class) or name == "Ordering"):
            continue
        found[name] = declaration
        todo += sorted(names_in(*types_in(declaration)))
    return found


class _Expander:
    """Writes synonyms out, and marks the names that are declared."""

    def __init__(self, declared: dict[str, Declaration]) -> None:
        self.declared, self.meanings = declared, dict[str, Prop]()
        synonyms = {name: each for name, each in declared.items() if isinstance(each, Synonym)}
        needs = {name: names_in(each.meaning) & synonyms.keys() for name, each in synonyms.items()}
        try:
            for name in TopologicalSorter(needs).static_order():
                self.meanings[name] = self(synonyms[name].meaning)
        except CycleError as error:
            raise GoalError(f"the synonym {error.args[1][0]} stands for itself") from None

    def __call__(self, prop: Prop) -> Prop:
        return rebuilt(prop, self._node)

    def _node(self, node: Prop) -> Prop:
        name = "Either" if isinstance(node, Or) else "Void" if node is FALSE else ""
        name = node.name if isinstance(node, (Atom, Data)) else name
        if not (found := self.declared.get(name := "Either" if name == "(|)" else name)):
            return node
        own, rest = node.operands[: len(found.parameters)], node.operands[len(found.parameters) :]
        if not isinstance(found, Synonym):
            return (
                Data(name, *node.operands) if node.operands or not found.parameters else Atom(name)
            )
        if len(own) < len(found.parameters):
            raise GoalError(f"the synonym {name} needs all its {len(found.parameters)} arguments")
        meaning = substitute(self.meanings[name], dict(zip(found.parameters, own, strict=True)))
        return applied(meaning, *rest) if rest else meaning

    def scheme(self, scheme: Scheme) -> Scheme:
        return Scheme(scheme.variables, tuple(map(self, scheme.needs)), self(scheme.type))


def expander(imported: Imported) -> Callable[[Prop], Prop]:
    """It writes a library's types as `resolved` does those of a goal."""
    names = map(Atom, [*imported.declarations, "Ordering"])
    return _Expander(_needed(list(names), (), True, imported))


def _as_imported(prop: Prop, imported: Imported) -> Prop:
    """`Map.Map` is the `Map` that is in scope, whatever the user's own module calls it."""

    def change(node: Prop) -> Prop:
        if not isinstance(node, (Atom, Data)) or node.name in imported.types:
            return node
        if (name := unqualified(node.name)) == node.name or name not in imported.types:
            return node
        return Data(name, *node.operands) if isinstance(node, Data) else Atom(name)

    return rebuilt(prop, change)


def _with_superclasses(facts: list[Prop], expand: _Expander) -> frozenset[Prop]:
    for fact in facts:  # which grows meanwhile
        found = expand.declared.get(fact.name) if isinstance(fact, Data) else None
        if isinstance(found, Class):
            values = dict(zip(found.parameters, fact.operands, strict=True))
            implied = (substitute(expand(each), values) for each in found.superclasses)
            facts += [each for each in implied if each not in facts]
        if len(facts) > 500:
            raise GoalError("the superclasses of these constraints have no end")
    return frozenset(facts)


def _theory(setting: Setting, facts: list[Prop], expand: _Expander, classical: bool) -> Theory:
    types, constants = dict(PRELUDE), dict[str, Scheme]()
    owners: dict[str, str] = {}
    for each in sorted(expand.declared.values(), key=lambda each: not each.module):
        if isinstance(each, Algebraic):
            cases = {name: tuple(map(expand, fields)) for name, fields in each.constructors.items()}
            types[each.name] = DataType(each.parameters, cases)
        elif isinstance(each, Class):
            own = Data(each.name, *each.parameters)
            for name, method in each.methods.items():
                variables, needs, prop = expand.scheme(method)
                constants[name] = Scheme((*each.parameters, *variables), (own, *needs), prop)
            if each.name == "Num" and each.module:
                constants |= dict.fromkeys(
                    "01", Scheme(each.parameters, (own,), each.parameters[0])
                )
    used = names_in(*setting.spelt, *(t for each in setting.declarations for t in types_in(each)))
    for name in sorted(used & types.keys()):
        for constructor in types[name].constructors:
            if owners.setdefault(constructor, name) != name:
                raise GoalError(f"both {owners[constructor]} and {name} have {constructor}")
    constants |= {name: expand.scheme(scheme) for name, _, scheme in setting.constants}
    return Theory(types, constants, _with_superclasses(facts, expand), classical)


def _opaque_name(prop: Prop) -> str:
    if prop.size > _LARGEST:
        raise GoalError(f"an applied type may have {_LARGEST:,} nodes", "too large")
    return as_written(prop)


def _as_predicates(prop: Prop) -> Prop:
    """For logic, where `P`, `P x` and `P x y` may stand side by side."""

    def flat(node: Prop) -> Prop:
        is_applied = isinstance(node, Data) and node.name not in PRELUDE and node.name[0] != "("
        return Atom(_opaque_name(node)) if is_applied else node

    return rebuilt(prop, flat)


def _kinds(setting: Setting) -> Kinds:
    kinds, scope = Kinds(setting.declarations), dict[str, Type]()
    kinds.check([*setting.constraints, *setting.spelt], scope)
    for _, _, (variables, needs, prop) in setting.constants:
        own = {name: kind for name, kind in scope.items() if Atom(name) not in variables}
        kinds.check([*needs, prop], own)
    return kinds


def resolved(goal: Goal, texts: Sequence[str], is_haskell: bool) -> Goal:
    """`goal` has its types as they were spelt. `texts` are the declarations in force."""
    setting, imported = goal.setting, goal.setting.imported
    if imported.types:
        setting = setting._replace(spelt=tuple(_as_imported(p, imported) for p in setting.spelt))
    schemes = [each for _, _, (_, needs, prop) in setting.constants for each in (*needs, prop)]
    mentioned, facts = [*setting.spelt, *setting.constraints, *schemes], list(setting.constraints)
    if any(map(_has_io, mentioned)) and all(declared_name(text) != "IO" for text in texts):
        facts.append(Data("Monad", Atom("IO")))
    has_classes = bool(facts or setting.constants or imported.types)
    declared = _needed(mentioned + facts, texts, has_classes, imported)
    setting = setting._replace(declarations=tuple(declared.values()))
    is_haskell = is_haskell or bool(declared) or has_classes
    try:
        kinds = _kinds(setting)
        is_mixed = not is_haskell and any(" " in name for name in names_in(*mentioned))
    except GoalError:
        if is_haskell:
            raise
        kinds, is_mixed = Kinds(()), True
    if is_mixed:
        setting = setting._replace(spelt=tuple(map(_as_predicates, setting.spelt)))
    expand = _Expander(declared)
    theory = _theory(setting, list(map(expand, facts)), expand, goal.is_classical)
    *hypotheses, conclusion = map(expand, setting.spelt)
    written = implying(hypotheses, conclusion)
    try:
        prop, opaque = plain(written, theory, _opaque_name, at_most(_MOST_UNFOLDINGS, no_limit))
    except TimeoutError:
        raise GoalError(
            "the goal's declarations unfold into too large a type", "too large"
        ) from None
    everything = names_in(*mentioned, *(t for each in declared.values() for t in types_in(each)))
    abstract = (
        x for x in sorted(everything - declared.keys() - PRELUDE.keys()) if not is_variable(x)
    )
    arities = {name: kinds.arity(name) for name in abstract if name[0] != "("}
    return goal._replace(
        given=tuple(Given(*each[:2], t) for each, t in zip(goal.given, hypotheses, strict=True)),
        written=written,
        prop=prop,
        is_ambiguous=goal.is_ambiguous and not declared,
        theory=theory,
        setting=setting._replace(arities=arities, opaque=opaque),
    )


def _has_io(prop: Prop) -> bool:
    """A bare `IO` is an atom."""
    applications = (node for node in subformulas(prop) if isinstance(node, Data))
    return any(
        node.name == "IO"
        or (node.name not in PRELUDE and node.name[0] != "(" and Atom("IO") in node.operands)
        for node in applications
    )
