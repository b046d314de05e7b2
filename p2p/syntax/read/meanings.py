"""What the names in a Haskell goal mean: its own declarations, its imports, and those of base."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from p2p.kernel.kinds import IllKinded
from p2p.kernel.props import Atom, Data, Prop, rebuilt, subformulas
from p2p.kernel.theory import LOGIC, names_in
from p2p.logic.declarations import Class, Declaration, is_variable, types_in
from p2p.logic.goal import Goal, Imported
from p2p.logic.library import unqualified
from p2p.logic.surface import Statement, nodes
from p2p.logic.theories import resolved
from p2p.support.errors import GoalError, ParseError
from p2p.support.limits import Tick
from p2p.syntax import base
from p2p.syntax.read.declarations import declared_name, parse_declaration
from p2p.syntax.write.props import as_written


def _needed(
    names: Collection[str], texts: Sequence[str], has_classes: bool
) -> dict[str, Declaration]:
    """Only the declarations that these names lead to count for a goal."""
    own, found = dict(zip(map(declared_name, texts), texts, strict=True)), dict[str, Declaration]()
    todo = sorted({*names, *own.keys() & {"Either", "Void"}})
    for name in todo:  # which grows meanwhile
        known = base.DECLARATIONS.get(name)
        module, text = ("", own[name]) if name in own else known or ("", "")
        if name in found or not text:
            continue
        try:
            declaration = parse_declaration(text)._replace(module=module)
        except ParseError as error:
            message = f"the declaration of {name} cannot be read: {error.reason}"
            raise GoalError(message, error.cause) from error
        if has_classes or not (module and isinstance(declaration, Class)):
            found[name] = declaration
            todo += sorted(names_in(*types_in(declaration)))
    return found


def _as_imported(prop: Prop, imported: Imported) -> Prop:
    """`Map.Map` is the `Map` that is in scope, whatever the user's own module calls it."""

    def change(node: Prop) -> Prop:
        if not isinstance(node, (Atom, Data)) or node.name in imported.types:
            return node
        if (name := unqualified(node.name)) == node.name or name not in imported.types:
            return node
        return Data(name, *node.operands) if isinstance(node, Data) else Atom(name)

    return rebuilt(prop, change)


def in_haskell(
    goal: Goal, statement: Statement, texts: Sequence[str], classes: Collection[str], tick: Tick
) -> Goal:
    """With the meanings of Haskell's names, if it has any. `texts` are all its declarations."""
    setting, imported = goal.setting, goal.setting.imported
    if imported.types:
        setting = setting._replace(spelt=tuple(_as_imported(p, imported) for p in setting.spelt))
    schemes = [each for _, _, (_, needs, prop) in setting.constants for each in (*needs, prop)]
    parts = subformulas(*setting.spelt, *setting.constraints, *schemes, tick=tick)
    names, facts = {x.name for x in parts if isinstance(x, (Atom, Data))}, [*setting.constraints]
    is_applied = (x for x in parts if isinstance(x, Data) and x.name not in LOGIC.types)
    if any("IO" in (x.name, *(getattr(a, "name", "") for a in x.operands)) for x in is_applied):
        facts += [Data("Monad", Atom("IO"))] * all(declared_name(text) != "IO" for text in texts)
    has_classes = bool(facts or setting.constants or imported.types or classes)
    # `Rain -> Wet` has bare atoms, but `Mabye a -> a` has a type that we do not know.
    capitals = {name for name in names if name[0].isupper()}
    is_haskell = not statement.is_logic and any(
        name in base.ABSTRACT
        or (name[1:2].isalpha() and any(map(is_variable, names)))
        or statement.dialect == "haskell"
        for name in capitals
    )
    is_known = any(name in base.ABSTRACT or name in base.DECLARATIONS for name in capitals)
    has_data = Data in map(type, parts) or any(" " in name for name in names)
    if not (texts or has_classes or is_haskell or is_known or has_data):
        return goal
    declared = _needed(names | names_in(*facts) | {*classes}, texts, has_classes)
    is_haskell = is_haskell or has_classes or any(not each.module for each in declared.values())
    goal = goal._replace(setting=setting._replace(declarations=tuple(declared.values())))
    has_kinds = is_haskell or bool(declared) or statement.dialect == "haskell"
    # In `Rational x -> Real x`, with no signature or declaration, they may be predicates.
    is_code = texts or statement.dialect == "haskell"
    primitives = {name: arity if is_code else None for name, arity in base.ABSTRACT.items()}
    try:
        return resolved(goal, facts, is_haskell, has_kinds, primitives, as_written, tick)
    except IllKinded as error:
        [where] = error.args
        text = as_written(where) if where.size < 30 else "the goal"
        reason = f"a type has too many or too few arguments in {text}"
        heads = {"Either" if x == "(|)" else x for x in names_in(where) if where.size < 30}
        applications = (x for x in nodes(statement.conclusion) if x.parts or x.head[0].isupper())
        if node := next((x for x in applications if x.head in heads), None):
            statement.fail(reason, node.at)
        raise GoalError(reason) from None
