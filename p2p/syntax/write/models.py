"""Countermodels as JSON, as text and for Graphviz."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NotRequired, TypedDict

from p2p.kernel.kripke import Countermodel, World
from p2p.kernel.props import Atom, Prop, atoms
from p2p.kernel.structures import Structure
from p2p.kernel.theory import INDIVIDUAL, names_in
from p2p.logic.library import name_of


class WorldJson(TypedDict):
    atoms: list[str]
    above: list[int]
    #: For a first-order goal. A function's row ends with its value.
    domain: NotRequired[list[int]]
    sorts: NotRequired[dict[str, list[int]]]
    facts: NotRequired[dict[str, list[list[int]]]]
    functions: NotRequired[dict[str, list[list[int]]]]


class CountermodelJson(TypedDict):
    worlds: list[WorldJson]


def to_json(goal: Prop, model: Countermodel) -> CountermodelJson:
    places: dict[Prop, tuple[int, str]] = {a: (n, a.name) for n, a in enumerate(atoms(goal))}
    names = ([name for _, name in sorted(places[a] for a in world.atoms)] for world in model)
    worlds = zip(names, model, strict=True)
    return {"worlds": [{"atoms": held, "above": sorted(world.above)} for held, world in worlds]}


def _applied(name: str, row: Sequence[int]) -> str:
    return name + f"({', '.join(map(str, row))})" * bool(row)


def structure_to_json(goal: Prop, model: Structure) -> CountermodelJson:
    worlds, used = list[WorldJson](), names_in(goal)
    for domains, facts, above in model.worlds:
        domain, held = sorted(x for each in domains.values() for x in each), sorted(facts)
        said = [_applied(x, row) for x, row in held if x != "="]
        said += [f"{row[0]} = {row[1]}" for x, row in held if x == "=" and row[0] < row[1]]
        world = WorldJson(atoms=said, above=sorted(above), domain=domain)
        if INDIVIDUAL not in domains:
            world["sorts"] = {name_of(sort): sorted(own) for sort, own in domains.items()}
        world["facts"], world["functions"] = {}, {}
        for name, row in held:
            world["facts"].setdefault(name, []).append([*row])
        for (name, _), table in model.functions.items():
            if rows := [
                [*row, x]
                for row, x in sorted(table.items())
                if {*row} <= {*domain} and name in used
            ]:
                world["functions"].setdefault(name, []).extend(rows)
        worlds.append(world)
    return {"worlds": worlds}


def domain_of(world: WorldJson) -> str:
    """Empty for a propositional goal."""
    sorts = world.get("sorts", {"domain": world["domain"]}) if "domain" in world else {}
    return "; ".join(f"{name} {{{', '.join(map(str, own))}}}" for name, own in sorts.items())


def values_of(world: WorldJson) -> list[str]:
    tables = world.get("functions", {}).items()
    return [f"{_applied(name, row[:-1])} = {row[-1]}" for name, rows in tables for row in rows]


def from_json(model: CountermodelJson) -> Countermodel:
    return [World(frozenset(map(Atom, w["atoms"])), frozenset(w["above"])) for w in model["worlds"]]


def assignment(goal: Prop, model: CountermodelJson) -> dict[str, bool]:
    """A model of one world, as a row of the truth table."""
    true = set(model["worlds"][0]["atoms"])
    return {atom.name: atom.name in true for atom in atoms(goal)}


def next_up(model: CountermodelJson) -> list[list[int]]:
    """For each world, those above it with none between."""
    above = [world["above"] for world in model["worlds"]]
    return [sorted(set(higher).difference(*(above[w] for w in higher))) for higher in above]


def as_text(model: CountermodelJson) -> list[str]:
    lines = []
    for number, (world, higher) in enumerate(zip(model["worlds"], next_up(model), strict=True)):
        held = ", ".join(world["atoms"])
        verb = "hold" if len(world["atoms"]) > 1 else "holds"
        later = f"; it leads to {', '.join(f'w{w}' for w in higher)}" if higher else ""
        about = "".join(f"{x}; " for x in (domain_of(world), ", ".join(values_of(world))) if x)
        lines.append(f"w{number}: {about}{held or 'no atom'} {verb}{later}")
    return lines


def _quoted(*lines: str) -> str:
    escaped = (" ".join(x.split()).replace("\\", "\\\\").replace('"', '\\"') for x in lines)
    return '"' + "\\n".join(line.replace("&", "&amp;") for line in escaped) + '"'


def as_graphviz(model: CountermodelJson, caption: str) -> str:
    lines = ["digraph countermodel {", "  rankdir=BT;", f"  label={_quoted(caption)};"]
    for number, (world, higher) in enumerate(zip(model["worlds"], next_up(model), strict=True)):
        label = _quoted(f"w{number} {domain_of(world)}", "{" + ", ".join(world["atoms"]) + "}")
        lines.append(f"  w{number} [label={label}];")
        lines += [f"  w{number} -> w{other};" for other in higher]
    return "\n".join([*lines, "}"])
