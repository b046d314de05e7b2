"""Engine `counts`: the guide that Procedure 1 can have without a network.

It is told what the network is told: P, the path and Q. From those it works out a few features of
the hole by hand, and looks up how often each rule stood at a training hole with the same features.
A row with few holes is mixed with the row for one feature less, as in an n-gram model.
The features and their order were chosen on a tenth of the training proofs.

In `(a, b) -> b`, the hole of `λx. []` is an atom that a pair in scope holds. Such holes had
CasePair.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from p2p.kernel.props import And, Atom, Binary, Implies, Or, Prop, spine, subformulas
from p2p.kernel.terms import Rule
from p2p.paper import paths
from p2p.paper.data.dataset import Proofs
from p2p.paper.paths import Step
from p2p.paper.procedure.guide import Scorer
from p2p.support import archive
from p2p.support.errors import FormatError

#: How many holes the shorter row counts for, and how many a row needs to be kept.
PRIOR, FEWEST = 32, 3
#: Q is looked at to this depth.
_DEPTH = 12
#: What `_connective` gives after those of the three connectives.
_ATOM, _OPEN_TYPE = 3, 4

Features = tuple[int, ...]
Table = dict[Features, list[int]]


class Way(IntEnum):
    """What it takes to get a formula from the variables in scope."""

    VARIABLE = 0
    PERHAPS_A_VARIABLE = 1
    CASE_PAIR = 2
    CASE_SUM = 3
    APPLICATION = 4
    OPEN = 5  # its type is not known yet
    ELSEWHERE = 6  # P assumes it, but not on this path as far as we know
    NONE = 7


_ELIMINATIONS = {And: Way.CASE_PAIR, Or: Way.CASE_SUM, Implies: Way.APPLICATION}
_PART_TAKEN = {Step.AbsBody: (Implies, 1), Step.PairFirst: (And, 0), Step.PairSecond: (And, 1)}
_PART_TAKEN |= {Step.LeftValue: (Or, 0), Step.RightValue: (Or, 1)}
_OPENED = {Step.CasePairBody: (And, 0, 2), Step.CaseSumLeft: (Or, 0, 1)}
_OPENED |= {Step.CaseSumRight: (Or, 1, 2)}


class _Scope(NamedTuple):
    """What a path tells of its end. It does not say which variable a `case` was on."""

    wanted: Prop | None  # None below an argument or a subject
    ways: dict[Prop, Way]
    closed: tuple[Prop, ...]  # pairs and sums that no `case` has surely opened


def _assume(ways: dict[Prop, Way], formula: Prop, way: Way = Way.VARIABLE) -> None:
    todo = [(formula, way)]
    while todo:
        formula, way = todo.pop()
        if way < ways.get(formula, Way.NONE):
            ways[formula] = way
            if isinstance(formula, Binary):
                first = way if way > Way.PERHAPS_A_VARIABLE else _ELIMINATIONS[type(formula)]
                todo += ((part, first) for part in formula.operands[type(formula) is Implies :])


def _after(scope: _Scope, step: Step) -> _Scope:
    wanted, ways, closed = scope
    new: list[Prop] = []
    way = Way.VARIABLE
    if step in _OPENED:
        kind, first, stop = _OPENED[step]
        subjects = [each for each in closed if type(each) is kind]
        new = [part for each in subjects for part in each.operands[first:stop]]
        if len(subjects) == 1:
            closed = tuple(each for each in closed if each is not subjects[0])
        else:
            way = Way.PERHAPS_A_VARIABLE
    elif wanted and step in _PART_TAKEN and type(wanted) is _PART_TAKEN[step][0]:
        new = [wanted.operands[0]] if step is Step.AbsBody else []
        wanted = wanted.operands[_PART_TAKEN[step][1]]
    else:
        wanted = None
    if new := [each for each in new if ways.get(each, Way.NONE) > way]:
        ways = dict(ways)
        for each in new:
            _assume(ways, each, way)
        closed += tuple(end for each in new if isinstance(end := spine(each)[1], Binary))
    return _Scope(wanted, ways, closed)


def _assumed(goal: Prop) -> set[Prop]:
    """The subformulas with a negative occurrence."""
    signs = {goal: {True}}
    for formula in reversed(subformulas(goal)):
        for place, part in enumerate(formula.operands):
            turns = type(formula) is Implies and not place
            signs.setdefault(part, set()).update(sign != turns for sign in signs[formula])
    return {formula for formula, found in signs.items() if False in found}


def _connective(formula: Prop) -> int:
    if isinstance(formula, Binary):
        return (Implies, And, Or).index(type(formula))
    return _OPEN_TYPE if isinstance(formula, Atom) and formula.name.startswith("?") else _ATOM


def features_for(goal: Prop) -> Callable[[paths.Path, Prop], Features]:
    """The features of a hole of this goal, the most telling first."""
    assumed = _assumed(goal)
    scopes: dict[paths.Path, _Scope] = {(): _Scope(goal, {}, ())}

    def scope_at(path: paths.Path) -> _Scope:
        known = len(path)
        while path[:known] not in scopes:
            known -= 1
        for end in range(known, len(path)):
            scopes[path[: end + 1]] = _after(scopes[path[:end]], path[end])
        return scopes[path]

    def way_to(formula: Prop, ways: dict[Prop, Way]) -> Way:
        if formula in ways:
            return ways[formula]
        if _connective(formula) == _OPEN_TYPE:
            return Way.OPEN
        return Way.ELSEWHERE if formula in assumed else Way.NONE

    def building(formula: Prop, ways: dict[Prop, Way], depth: int = _DEPTH) -> Way:
        """The hardest way that is needed, if the formula may be built from its parts."""
        whole = way_to(formula, ways)
        if not whole or not depth or not isinstance(formula, Binary):
            return whole
        if isinstance(formula, Implies):
            _assume(ways := dict(ways), formula.left)
            return min(whole, building(formula.right, ways, depth - 1))
        both = [building(part, ways, depth - 1) for part in formula.operands]
        return min(whole, max(both) if isinstance(formula, And) else min(both))

    def features(path: paths.Path, q: Prop) -> Features:
        _, ways, closed = scope_at(path)
        before, last = (len(Step), len(Step), *path)[-2:]
        if isinstance(q, Implies):
            left, right = _connective(q.left), int(building(q, ways))
        else:
            left, right = [building(part, ways) for part in q.operands] or [Way.NONE] * 2
        return (
            _connective(q),
            last,
            left,
            way_to(q, ways),
            right,
            _connective(closed[-1]) if closed else _ATOM,
            (goal.size > 25) + (goal.size > 50),
            before,
            min(len(path) // 2, 5),
        )

    return features


def count_rules(proofs: Proofs) -> Table:
    """A row for every beginning of a hole's features."""
    seen: Counter[tuple[Features, Rule]] = Counter()
    for index in range(len(proofs)):
        features = features_for(proofs.goal(index))
        nodes = zip(paths.positions(proofs.proof(index)), proofs.obligations(index), strict=True)
        seen.update((features(path, q), node.rule) for (path, node), q in nodes)
    table: Table = {}
    for (key, rule), count in seen.items():
        for length in range(len(key) + 1):
            table.setdefault(key[:length], [0] * len(Rule))[rule] += count
    return {key: row for key, row in table.items() if sum(row) >= FEWEST}


class CountsGuide:
    def __init__(self, table: Table) -> None:
        self.table, self.probabilities = table, lru_cache(100_000)(self._probabilities)

    def _probabilities(self, key: Features) -> list[float]:
        shorter = self.probabilities(key[:-1]) if key else [1 / len(Rule)] * len(Rule)
        if (row := self.table.get(key)) is None:
            return shorter
        return [(n + PRIOR * p) / (sum(row) + PRIOR) for n, p in zip(row, shorter, strict=True)]

    def for_goal(self, goal: Prop) -> Scorer:
        features = cache(features_for(goal))
        return lambda holes: [self.probabilities(features(*hole)) for hole in holes]


def save_table(path: Path, table: Table, about: dict[str, Any]) -> None:
    """As a weights file. A short key is padded with -1."""
    keys, width = sorted(table), max(map(len, table))
    arrays = {
        "features": np.array([(*key, *[-1] * (width - len(key))) for key in keys], np.int8),
        "counts": np.array([table[key] for key in keys], np.int32),
    }
    archive.save(path, "weights", {"network": "counts", "about": about}, arrays, compress=True)


def load_table(path: Path) -> Table:
    header, arrays = archive.load(path, "weights")
    if header.get("network") != "counts":
        raise FormatError(f"{path} holds a {header.get('network')} network, not a table of counts")
    try:
        keys, rows = arrays["features"], arrays["counts"]
        if keys.ndim != 2 or rows.shape != (len(keys), len(Rule)) or (rows < 0).any():
            raise FormatError(f"{path} is damaged: it lacks 8 counts for each row")
    except KeyError as missing:
        raise FormatError(f"{path} is damaged: it lacks {missing}") from None
    found = zip(keys.tolist(), (keys >= 0).sum(axis=1).tolist(), rows.tolist(), strict=True)
    return {tuple(key[:length]): row for key, length, row in found}
