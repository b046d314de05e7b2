"""The library search under each design's prices, on queries with examples."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from experiments.ours.library import IMPORTS, TIMEOUT, Judge
from experiments.ours.premises.network import DESIGNS, Design, Guide, asked, described
from experiments.records import Row
from p2p.api.importing import Library
from p2p.api.result import Result, with_goal
from p2p.kernel.props import Prop
from p2p.library import procedure
from p2p.library.catalogue import import_of
from p2p.library.grammar import Grammar, Values, _Call
from p2p.library.query import Query
from p2p.library.session import session
from p2p.library.table import Table
from p2p.support.archive import Array
from p2p.syntax.read.goal import Hypotheses, read_goal
from p2p.training.compat import chainer

#: The most that a guide takes off a price, and adds to it.
_CHANGES = range(-1, 2)


class Guided(Grammar):
    """A function that is e times less likely costs `weight` more. The guides' logits add up."""

    def __init__(
        self,
        guides: Sequence[tuple[Design, Guide]],
        weight: float,
        examples: Sequence[str],
        query: Query,
        table: Table,
    ) -> None:
        def logits(design: Design, guide: Guide, wanted: Prop) -> Array:
            types, names = described(design, query.functions)
            rows = np.tile(asked(design, query.goal, wanted, examples), (len(names), 1))
            with chainer.no_backprop_mode():
                return guide(types, names, rows).array

        @cache
        def changes(wanted: Prop) -> dict[str, int]:
            found = np.rint(-weight * sum(logits(*each, wanted) for each in guides)).astype(int)
            found = found.clip(_CHANGES[0], _CHANGES[-1])
            return dict(zip(query.functions, found.tolist(), strict=True))

        each_time = any(design.wanted for design, _ in guides)
        self._changes = changes if each_time else lambda _: changes(query.result)
        self._by_hand = cache(super()._match)
        super().__init__(query, table)

    def _match(self, wanted: Prop, least: int) -> list[tuple[_Call, Values]]:
        changes = self._changes(wanted)
        return [
            (call._replace(price=call.price + change), values)
            for change in _CHANGES
            for call, values in self._by_hand(wanted, least - change)
            if changes[call.name] == change
        ]


def trial(
    folder: Path, judges: Sequence[tuple[str, Judge]], settings: Sequence[tuple[str, float]]
) -> Iterator[Row]:
    """The control comes first. Seconds leave out the start of Python, Chainer and GHCi."""
    guides = {name: Guide() for names, _ in settings for name in names.split("+")}
    for name, guide in guides.items():
        chainer.serializers.load_npz(folder / f"{name}.npz", guide)
    with session(list(map(import_of, IMPORTS))) as (opened, catalogue):
        for among, judge in judges:
            signature, is_meant = judge.query.signature, cache(lambda x, j=judge: j.rank([x]))
            goal = read_goal(signature, Hypotheses(imported=catalogue.imported))
            blank = with_goal(Result(goal=signature, status="unknown", engine="auto"), goal)
            # Untimed, or else the first to be timed would fill caches for the others.
            Library(opened, catalogue, judge.examples).answer(
                blank, goal, None, time.monotonic() + 0.5
            )
            for name, weight in [("control", 0.0), *settings]:
                grammar: Callable[[Query, Table], Grammar] = Grammar
                if weight:
                    chosen = [(DESIGNS[each], guides[each]) for each in name.split("+")]
                    grammar = partial(Guided, chosen, weight, judge.examples)
                opened.ready(time.monotonic() + 60)
                began, library = time.monotonic(), Library(opened, catalogue, judge.examples)
                with patch.object(procedure, "Grammar", grammar):
                    found = library.answer(blank, goal, None, began + TIMEOUT)
                seconds = round(time.monotonic() - began, 3)
                yield {
                    "set": among,
                    "query": judge.query.place.rpartition(":")[2],
                    "design": name,
                    "weight": weight,
                    "passes": bool(found.proof),
                    "meant": bool(found.proof and is_meant(found.proof)),
                    "expansions": found.expansions,
                    "seconds": seconds,
                }
