"""Index plans that turn many trees into a few large matrix products.

Nodes that share a weight matrix are put in adjacent rows. A layer whose nodes wait on one another
is cut into `runs`: (kind, first row, end row), in an order in which each run's inputs are ready.

Invariant: rows are sorted by kind first, so one product gives a kind's whole weight gradient.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from p2p.paper.network import scheduling
from p2p.paper.paths import Step
from p2p.support.archive import Array

if TYPE_CHECKING:
    from p2p.paper.data.dataset import Proofs

Run = tuple[int, int, int]

#: Node classes: implication, conjunction, disjunction, then atoms.
ATOM = 3
#: The kind of an empty path, after the kinds that are `Step`s.
ROOT = len(Step)


def _sort(kinds: Array, levels: Array, count: int) -> tuple[Array, Array, list[int], list[Run]]:
    """Sort by (kind, level). Gives the order, its inverse, each kind's first row, and the runs."""
    span = int(levels.max()) + 1
    keys = kinds * span + levels
    order = np.argsort(keys.astype(np.min_scalar_type(count * span)), kind="stable")
    rows = np.empty_like(order)
    rows[order] = np.arange(len(order))
    tally = np.bincount(keys, minlength=count * span)
    edges = [0, *np.cumsum(tally).tolist()]
    used = sorted(np.flatnonzero(tally).tolist(), key=lambda key: key % span)
    return order, rows, edges[::span], [(key // span, edges[key], edges[key + 1]) for key in used]


@dataclass(frozen=True, eq=False)
class Forest:
    """Syntax trees of propositions. Rows hold the connectives first, then the atoms."""

    features: Array  # (nodes, 4) the paper's Enc
    parents: Array  # (nodes,) a root's parent is row 0, and its vector is zeroed by the layer
    children: Array  # (connectives, 2)
    roots: Array  # (trees,)
    edges: list[int]  # class c has rows edges[c] to edges[c + 1]
    runs: list[Run]  # leaves first

    @classmethod
    def from_codes(cls, codes: Array, sizes: Array, fewest_runs: bool = False) -> Forest:
        """Plan the trees whose codes, of lengths `sizes`, are laid end to end.

        `fewest_runs` takes longer to plan, which pays only for wide layers.
        """
        codes = codes.astype(np.int64)
        inner = np.flatnonzero(codes < 0)
        # Count the subtrees still owed before each node. A connective's right operand is the next
        # node with the same count.
        change = np.where(codes < 0, 1, -1)
        owed = np.cumsum(change) - change
        owed -= owed.min()
        by_count = np.argsort(owed.astype(np.min_scalar_type(owed.max())), kind="stable")
        following = np.zeros_like(by_count)
        following[by_count[:-1]] = by_count[1:]
        operands = np.stack([inner + 1, following[inner]], axis=1)
        parents = np.full(len(codes), -1)
        parents[operands] = inner[:, None]

        classes = np.where(codes < 0, -1 - codes, ATOM)
        if fewest_runs:
            levels = scheduling.leaves_first(classes, parents)
        else:
            depths = scheduling.depths(parents)
            levels = np.where(codes < 0, depths.max() - depths, 0)
        order, rows, edges, runs = _sort(classes, levels, ATOM + 1)
        features = np.zeros((len(codes), 4), np.float32)
        features[rows, np.maximum(-codes, 0)] = np.maximum(codes, 1)
        children = np.empty_like(operands)
        children[rows[inner]] = rows[operands]
        parent_rows = np.where(parents < 0, 0, rows[parents])[order]
        roots = rows[np.cumsum(sizes, dtype=np.int64) - sizes]
        return cls(features, parent_rows, children, roots, edges, runs)


@dataclass(frozen=True, eq=False)
class Paths:
    """Trees of paths, each path its parent and one more step. Empty paths have the last rows."""

    parents: Array  # (paths that are not empty,)
    rows: Array  # (paths,) the row of each path, as given
    order: Array  # (paths,) the inverse of `rows`
    edges: list[int]  # step s has rows edges[s] to edges[s + 1]
    runs: list[Run]  # parents first, without the empty paths

    @classmethod
    def from_steps(cls, steps: Array, parents: Array) -> Paths:
        """`parents` holds earlier indices, or -1 for an empty path. No two paths may be equal."""
        kinds = np.where(parents < 0, ROOT, steps).astype(np.int64)
        order, rows, edges, runs = _sort(kinds, scheduling.roots_first(kinds, parents), ROOT + 1)
        runs = [run for run in runs if run[0] != ROOT]
        return cls(rows[parents[order[: edges[ROOT]]]], rows, order, edges, runs)


@dataclass(frozen=True, eq=False)
class Batch:
    """The quadruples of some whole proofs, so that each goal is encoded once."""

    goals: Forest
    paths: Paths
    obligations: Forest | None
    labels: Array  # (quadruples,) each one's rule

    @classmethod
    def from_proofs(cls, proofs: Proofs, obligations: bool = True) -> Batch:
        parents = np.arange(len(proofs.depths)) - proofs.parent_distances
        return cls(
            Forest.from_codes(proofs.goal_codes, proofs.goal_sizes, fewest_runs=True),
            Paths.from_steps(proofs.steps, np.where(proofs.depths == 0, -1, parents)),
            Forest.from_codes(proofs.obligation_codes, proofs.obligation_sizes)
            if obligations
            else None,
            proofs.rules,
        )
