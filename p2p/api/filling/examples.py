"""The doctest examples above a function, as tests for what might fill its holes.

The module is loaded once more, with each hole calling whichever candidate is on trial. So an
example runs the user's real function, with all that is written around the hole.
"""

from __future__ import annotations

from collections.abc import Sequence

from p2p.api.filling.edits import Edit
from p2p.api.filling.sites import Site
from p2p.ghc.encoding import evidence, show
from p2p.ghc.session import characters
from p2p.kernel.props import implying, spine
from p2p.kernel.theory import names_in
from p2p.logic.declarations import variables_in
from p2p.syntax.read.modules import Lines, Module
from p2p.syntax.write.haskell.code import uses
from p2p.syntax.write.haskell.text import Writer

PRAGMA = "LANGUAGE ScopedTypeVariables, FlexibleContexts, ConstraintKinds, RankNTypes"


def statements(module: Module, at: int) -> list[str]:
    """Those that register the examples for a hole. The user's text comes last in each."""
    found = (each for x in module.enclosing(at) for each in module.examples(x))
    return [
        f"P2PTrial.shown {characters(shown)} Data.Function.$ \\_ -> {call}" for call, shown in found
    ]


def can_stand_in(site: Site) -> bool:
    """A candidate has no dictionary to pass to a variable with constraints of its own."""
    return "=>" not in names_in(site.problem.goal, *(each.type for each in site.problem.variables))


def _call(number: int, site: Site) -> str:
    problem = site.problem
    whole = implying([each.type for each in problem.variables], problem.goal)
    hole = f"P2PTrial.hole {number} {len(spine(whole)[0])}"
    hole += f" (P2PTrial.Dict :: {evidence(site.constraints)}) []"
    if site.constraints:
        variables = " ".join(map(show, variables_in(whole, *site.constraints)))
        hole += (
            f" :: forall {variables}. ({', '.join(map(show, site.constraints))}) => {show(whole)}"
        )
    names = {x: x.hint for x in uses(*site.codes) if x.is_outer}
    writer = Writer(str, lambda _: False, lambda _: None, site.taken, names, is_plain=True)
    return f"(({hole}) {' '.join(writer.operand(each, True) for each in site.codes)})"


def stand_ins(module: Module, lines: Lines, sites: Sequence[Site]) -> bytes:
    """The module with hole n calling candidate n. Every other token keeps its column."""
    first = module.first_item()
    edits = [Edit(first, first, "import qualified P2PTrial;", "")]
    for number, site in enumerate(sites):
        if can_stand_in(site):
            edits.append(Edit(site.at, site.node.end_byte, _call(number, site), ""))
    data = lines.data
    for start, end, text, _ in sorted(edits, reverse=True):
        column = f"{{-# COLUMN {lines.column(end) + 1} #-}}"
        data = data[:start] + (text + column).encode() + data[end:]
    return data
