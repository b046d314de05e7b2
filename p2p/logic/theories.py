"""From a Haskell or textbook goal's declarations to the kernel's `Theory`.

Synonyms are written out, and kinds are checked. A name with no declaration is opaque, unless it is
a variable, or the goal's notation has bare atoms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from p2p.kernel.kinds import CONSTRAINT, TYPE, IllKinded, Kind, Kinds, known, taking
from p2p.kernel.props import FALSE, Atom, Data, Or, Prop, atoms, implying, rebuilt, substitute
from p2p.kernel.theory import PRELUDE, DataType, Scheme, Theory, names_in
from p2p.logic.datatypes import plain
from p2p.logic.declarations import Algebraic, Class, Declaration, Synonym, is_variable, types_in
from p2p.logic.elaboration import MOST_PARTS, Abbreviation
from p2p.logic.goal import Given, Goal, Setting
from p2p.support.errors import GoalError
from p2p.support.limits import Tick, no_limit

Show = Callable[[Prop], str]
_MOST_FACTS = 500


class Expander:
    """Writes synonyms out, and marks the names that are declared."""

    def __init__(self, declared: Mapping[str, Declaration], tick: Tick = no_limit) -> None:
        self.declared, self.tick, self.synonyms = declared, tick, dict[str, Abbreviation]()
        own = {name: each for name, each in declared.items() if isinstance(each, Synonym)}
        needs = {name: names_in(each.meaning) & own.keys() for name, each in own.items()}
        try:
            for name in TopologicalSorter(needs).static_order():
                self.synonyms[name] = Abbreviation(own[name].parameters, self(own[name].meaning))
        except CycleError as error:
            raise GoalError(f"the synonym {error.args[1][0]} stands for itself") from None

    def __call__(self, prop: Prop) -> Prop:
        return rebuilt(prop, self._node)

    def _node(self, node: Prop) -> Prop:
        name = "Either" if isinstance(node, Or) else "Void" if node is FALSE else ""
        name = node.name if isinstance(node, (Atom, Data)) else name
        if not (found := self.declared.get(name := "Either" if name == "(|)" else name)):
            return node
        self.tick()
        if isinstance(found, Synonym):
            return self.synonyms[name].at(f"the synonym {name}", node.operands)
        return Data(name, *node.operands) if node.operands or not found.parameters else Atom(name)

    def scheme(self, scheme: Scheme) -> Scheme:
        return Scheme(scheme.variables, tuple(map(self, scheme.needs)), self(scheme.type))


def _kinds(setting: Setting, primitives: Mapping[str, int | None], tick: Tick) -> Kinds:
    """Of the types as they were spelt. Raises `IllKinded`."""
    declared = {each.name: each for each in setting.declarations}
    kinds = Kinds(Theory({x: each for x, each in PRELUDE.items() if x not in declared}), tick)
    for name, arity in primitives.items():
        if arity is not None and name not in declared:
            kinds.of[name] = taking([TYPE] * arity, TYPE)
    constraints = [*setting.constraints, *(x for *_, s in setting.constants for x in s.needs)]
    tuples = {x.name for x in constraints if isinstance(x, (Atom, Data))} & {
        name for name, each in declared.items() if isinstance(each, Synonym)
    }

    def check(scheme: Scheme, outer: dict[str, Kind]) -> None:
        scope = outer | {each.name: list[Kind]() for each in scheme.variables}
        for need in scheme.needs:
            kinds.check(need, CONSTRAINT, scope)
        kinds.check(scheme.type, TYPE, scope)

    for name, each in declared.items():
        if isinstance(each, Class):
            scope = kinds.declare(name, each.parameters, each.superclasses, CONSTRAINT)
            for method in each.methods.values():
                check(method, scope)
        elif name not in tuples:  # a tuple of constraints has no kind of ours
            result = [] if isinstance(each, Synonym) else TYPE
            kinds.declare(name, each.parameters, types_in(each), result)
    for prop in setting.spelt:
        check(Scheme((), setting.constraints, prop), {})
    for _, _, scheme in setting.constants:
        check(scheme, {})
    return kinds


def _arguments(kind: Kind) -> list[Kind]:
    found = []
    while type(kind := known(kind)) is tuple:
        found.append(known(kind[0]))
        kind = kind[1]
    return found


def _with_superclasses(facts: list[Prop], expand: Expander) -> frozenset[Prop]:
    for fact in facts:  # which grows meanwhile
        found = expand.declared.get(fact.name) if isinstance(fact, Data) else None
        if isinstance(found, Class):
            values = dict(zip(found.parameters, fact.operands, strict=True))
            implied = (substitute(expand(each), values) for each in found.superclasses)
            facts += [each for each in implied if each not in facts]
        if len(facts) > _MOST_FACTS:
            raise GoalError("the superclasses of these constraints have no end")
    return frozenset(facts)


def _types(setting: Setting, expand: Expander) -> dict[str, DataType]:
    types, owners = dict(PRELUDE), dict[str, str]()
    for each in sorted(expand.declared.values(), key=lambda each: not each.module):
        if isinstance(each, Algebraic):
            cases = {name: tuple(map(expand, fields)) for name, fields in each.constructors.items()}
            types[each.name] = DataType(each.parameters, cases)
    used = names_in(*setting.spelt, *(t for each in setting.declarations for t in types_in(each)))
    for name in sorted(used & types.keys()):
        for constructor in types[name].constructors:
            if owners.setdefault(constructor, name) != name:
                raise GoalError(f"both {owners[constructor]} and {name} have {constructor}")
    return types


def _constants(setting: Setting, expand: Expander) -> Iterator[tuple[str, Scheme]]:
    for each in sorted(expand.declared.values(), key=lambda each: not each.module):
        if isinstance(each, Class):
            own = Data(each.name, *each.parameters)
            for name, method in each.methods.items():
                variables, needs, prop = expand.scheme(method)
                yield name, Scheme((*each.parameters, *variables), (own, *needs), prop)
            for digit in "01" if each.name == "Num" and each.module else ():
                yield digit, Scheme(each.parameters, (own,), each.parameters[0])
    yield from ((name, expand.scheme(scheme)) for name, _, scheme in setting.constants)


def unfolded(goal: Goal, show: Show, tick: Tick) -> Goal:
    """With the proposition that its written type stands for."""
    steps = 0

    def counting() -> None:
        nonlocal steps
        tick()
        if (steps := steps + 1) > MOST_PARTS + len(goal.theory.types):
            raise GoalError("the goal's declarations unfold into too large a type", "too large")

    prop, opaque = plain(goal.written, goal.theory, lambda each: _name(each, show), counting)
    return goal._replace(prop=prop, setting=goal.setting._replace(opaque=opaque))


def _name(prop: Prop, show: Show) -> str:
    if prop.size > MOST_PARTS:
        raise GoalError(f"an applied type may have {MOST_PARTS:,} nodes", "too large")
    return show(prop)


def _as_predicates(prop: Prop, show: Show) -> Prop:
    """For logic, where `P`, `P x` and `P x y` may stand side by side."""

    def flat(node: Prop) -> Prop:
        is_applied = isinstance(node, Data) and node.name not in PRELUDE and node.name[0] != "("
        return Atom(_name(node, show)) if is_applied else node

    return rebuilt(prop, flat)


def _opaque(goal: Goal, spelt: Sequence[Prop], is_opaque: Callable[[str], bool]) -> Iterator[str]:
    """A name in a type such as `[Foo]` is left out, as a model needs nothing of it."""
    types = goal.theory.types
    parts = [goal.setting.opaque.get(atom, atom) for atom in atoms(goal.prop)]
    parts = [each for each in parts if getattr(each, "name", "") not in types]
    for part in (*parts, *spelt):
        yield from (x for x in sorted(names_in(part) - types.keys()) if is_opaque(x))


def resolved(
    goal: Goal,
    facts: Sequence[Prop],
    is_haskell: bool,
    has_kinds: bool,
    primitives: Mapping[str, int | None],
    show: Show,
    tick: Tick,
) -> Goal:
    """`goal` has its types as they were spelt. Raises `GoalError` or `IllKinded`.

    Unless it `has_kinds`, it may be read as predicates. The `primitives`, such as `Int`, come with
    their numbers of arguments if those are fixed, and are opaque in any notation.
    """
    setting, spelt = goal.setting, goal.setting.spelt
    declared = {each.name: each for each in setting.declarations}
    try:
        kinds = _kinds(setting, primitives, tick)
        is_mixed = not has_kinds and any(" " in name for name in names_in(*spelt))
    except IllKinded:
        if has_kinds:
            raise
        is_mixed = True
    if is_mixed:
        setting = setting._replace(spelt=tuple(_as_predicates(each, show) for each in spelt))
        kinds = _kinds(setting, primitives, tick)
    expand = Expander(declared, tick)
    *hypotheses, conclusion = map(expand, setting.spelt)
    theory = Theory(
        _types(setting, expand),
        dict(_constants(setting, expand)),
        _with_superclasses(list(map(expand, facts)), expand),
        goal.is_classical,
    )
    schemes = [each for _, _, (_, needs, prop) in setting.constants for each in (*needs, prop)]
    inner = (each for declaration in declared.values() for each in types_in(declaration))
    names = sorted(names_in(*setting.spelt, *setting.constraints, *schemes, *inner))
    arguments = {x: _arguments(kinds.of[x]) for x in names if not is_variable(x) and x[0] != "("}
    own = (
        kind for x in arguments if x in declared and not declared[x].module for kind in arguments[x]
    )
    setting = setting._replace(
        arities={x: len(arguments[x]) for x in arguments if x not in declared and x not in PRELUDE},
        has_higher_kinds=any(type(kind) is tuple for kind in own),
    )
    goal = goal._replace(
        given=tuple(Given(*each[:2], t) for each, t in zip(goal.given, hypotheses, strict=True)),
        written=implying(hypotheses, conclusion),
        is_ambiguous=goal.is_ambiguous and not declared,
        theory=theory,
        setting=setting,
    )
    goal = unfolded(goal, show, tick)

    def is_opaque(name: str) -> bool:
        if name[0] in "([" or name[0].isdigit():  # a relation, a sum or a numeral, or else a tuple
            return " " in name or name[0].isdigit()
        return name in primitives or (is_haskell and not is_variable(name))

    opaque = tuple(dict.fromkeys(_opaque(goal, spelt * is_mixed, is_opaque)))
    return goal._replace(theory=replace(theory, opaque=opaque))
