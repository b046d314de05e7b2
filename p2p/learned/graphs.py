"""Sequents as graphs, for the context network. Each distinct subformula is one node.

A node's features are its kind and eight marks, which say how it stands to the sequent. An atom has
no name or number: two occurrences are equal just if they are the same node.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from p2p.logic.formulas import ATOM, KINDS, Formulas, members
from p2p.paper.paths import Step
from p2p.provers.sequent.calculus import RULES
from p2p.support.archive import Array

#: Where a hole is in its term: the step that led to it, or ROOT, and its depth up to the last.
ROOT, DEPTHS = len(Step), 14
NODE_FEATURES, OPTION_FEATURES = len(KINDS) + 8, RULES + ROOT + 1 + DEPTHS

_CODES = np.arange(256 * len(KINDS))
_FEATURES = np.hstack(
    [np.eye(len(KINDS))[_CODES >> 8], _CODES[:, None] >> np.arange(8) & 1]
).astype(np.float32)


def marks(formulas: Formulas, sequents: Iterable[tuple[int, int]]) -> Array:
    """(sequents × formulas,) a byte for each formula of each (context, goal)."""
    length, sets = (len(formulas) + 7) // 8, list[int]()
    positives, negatives, results = formulas.positive, formulas.negative, formulas.results
    for context, goal in sequents:
        positive = negative = result = 0
        for each in members(context):
            positive |= positives[each]
            negative |= negatives[each]
            result |= results[each]
        sets += 1 << goal, positives[goal], negatives[goal], results[goal]
        sets += context, positive, negative, result
    packed = np.frombuffer(b"".join([each.to_bytes(length, "little") for each in sets]), np.uint8)
    bits = np.unpackbits(packed.reshape(-1, 8, length), 2, len(formulas), "little")
    return np.packbits(bits, 1, "little").ravel()


@dataclass(frozen=True, eq=False)
class Wiring:
    """Each connective joins three nodes: its own and its operands'. Those are its `ends`.

    Rows go by falling number of ends. So the rows with a k-th end come first, and summing what
    arrives at each row takes one addition of slices for each k, where scattering would be slow.
    """

    order: Array  # (nodes,) the node in each row
    rows: Array  # (nodes,) its inverse
    ends: Array  # (connectives, 3) rows
    edges: list[int]  # kind k has connectives edges[k] to edges[k + 1]
    arrivals: Array  # (3 × connectives,) places in `ends`: each row's first, then second, …
    counts: list[int]  # how many rows have a first end, a second, …

    @classmethod
    def of(cls, kinds: Array, lefts: Array, rights: Array) -> Wiring:
        groups = [np.flatnonzero(kinds == kind) for kind in range(ATOM)]
        own = np.concatenate(groups)
        ends = np.stack([own, lefts[own], rights[own]], axis=1)
        degrees = np.bincount(ends.ravel(), minlength=len(kinds))
        order = np.argsort(-degrees.astype(np.int16), kind="stable")
        rows = np.empty_like(order)
        rows[order] = np.arange(len(order))
        ends, degrees = rows[ends], degrees[order]
        by_row = np.argsort(ends.ravel().astype(np.min_scalar_type(len(rows))), kind="stable")
        turns = np.arange(len(by_row)) - np.repeat(np.cumsum(degrees) - degrees, degrees)
        arrivals = by_row[np.argsort(turns.astype(np.int16), kind="stable")]
        edges = [0, *np.cumsum([len(group) for group in groups]).tolist()]
        return cls(order, rows, ends, edges, arrivals, np.bincount(turns).tolist())


@dataclass(frozen=True, eq=False)
class Graphs:
    """What the context network is called on: some sequents, each with its options."""

    wiring: Wiring
    features: Array  # (nodes, NODE_FEATURES)
    sources: Array  # (options, 3) the rows of the goal, the hypothesis and its target
    traits: Array  # (options, OPTION_FEATURES)
    slots: Array  # (options,) places in an array of `shape`
    shape: tuple[int, int]  # sequents, and the most options of any
    labels: Array = None  # (sequents,) the right option

    @classmethod
    def of(
        cls,
        wiring: Wiring,
        codes: Array,  # (nodes,) 256 × kind + marks
        starts: Array,  # (sequents,) each one's first node
        goals: Array,  # (sequents,) counted from its start, as are the options' nodes
        counts: Array,  # (sequents,) how many options each has
        options: Array,  # (options, 3) rule, hypothesis and target
        places: Array = None,  # (sequents, 2) step and depth, or -1 for neither
        labels: Array = None,
    ) -> Graphs:
        owners, each = np.repeat(np.arange(len(counts)), counts), np.arange(len(options))
        nodes = options + starts[owners, None]
        nodes[:, 0] = (starts + goals)[owners]
        traits = np.zeros((len(options), OPTION_FEATURES), np.float32)
        traits[each, options[:, 0]] = 1
        if places is not None:
            steps, depths = places[owners].T
            traits[each, RULES + ROOT + 1 + np.clip(depths, 0, DEPTHS - 1)] = steps >= 0
            traits[each, RULES + np.maximum(steps, 0)] = steps >= 0
        widest = int(counts.max())
        slots = each + (widest * np.arange(len(counts)) - np.cumsum(counts) + counts)[owners]
        features = _FEATURES.take(codes[wiring.order], axis=0)
        return cls(
            wiring, features, wiring.rows[nodes], traits, slots, (len(counts), widest), labels
        )
