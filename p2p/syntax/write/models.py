"""Countermodels as JSON, as text and for Graphviz."""

from __future__ import annotations

from typing import TypedDict

from p2p.kernel.kripke import Countermodel, World
from p2p.kernel.props import Atom, Prop, atoms


class WorldJson(TypedDict):
    atoms: list[str]
    above: list[int]


class CountermodelJson(TypedDict):
    worlds: list[WorldJson]


def to_json(goal: Prop, model: Countermodel) -> CountermodelJson:
    places: dict[Prop, tuple[int, str]] = {a: (n, a.name) for n, a in enumerate(atoms(goal))}
    names = ([name for _, name in sorted(places[a] for a in world.atoms)] for world in model)
    worlds = zip(names, model, strict=True)
    return {"worlds": [{"atoms": held, "above": sorted(world.above)} for held, world in worlds]}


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
        lines.append(f"w{number}: {held or 'no atom'} {verb}{later}")
    return lines


def _quoted(*lines: str) -> str:
    escaped = (" ".join(x.split()).replace("\\", "\\\\").replace('"', '\\"') for x in lines)
    return '"' + "\\n".join(line.replace("&", "&amp;") for line in escaped) + '"'


def as_graphviz(model: CountermodelJson, caption: str) -> str:
    lines = ["digraph countermodel {", "  rankdir=BT;", f"  label={_quoted(caption)};"]
    for number, (world, higher) in enumerate(zip(model["worlds"], next_up(model), strict=True)):
        label = _quoted(f"w{number}", "{" + ", ".join(world["atoms"]) + "}")
        lines.append(f"  w{number} [label={label}];")
        lines += [f"  w{number} -> w{other};" for other in higher]
    return "\n".join([*lines, "}"])
