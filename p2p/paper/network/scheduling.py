"""Ordering the nodes of recursive layers, so that each weight matrix is read as seldom as can be.

Nodes of one kind whose inputs are ready make one matrix product, a run. Deep in a batch a run has
only a few rows, and costs what it takes to read the matrix from memory. Going level by level needs
about twice as many runs as the greedy order here.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from p2p.support.archive import Array


def depths(parents: Array) -> Array:
    """Each node's distance from its root. A root's parent is -1."""
    found, above = (parents >= 0).astype(np.int64), parents
    while (alive := above >= 0).any():  # each round doubles the distance looked up
        found += np.where(alive, found[above], 0)
        above = np.where(alive, above[above], -1)
    return found


def _greedy(
    kinds: list[int], followers: Sequence[Sequence[int]], waits: list[int], chains: Array
) -> Array:
    """Each node's run. Next comes the kind whose ready nodes have the longest chains after them."""
    urgency = (2.0 ** np.minimum(chains, 60)).tolist()
    ready: list[list[int]] = [[] for _ in range(max(kinds) + 1)]
    pressure, runs, number = [0.0] * len(ready), [0] * len(kinds), 0
    freed = [node for node, count in enumerate(waits) if not count]
    while True:
        for node in freed:
            ready[kinds[node]].append(node)
            pressure[kinds[node]] += urgency[node]
        if not (most := max(pressure)):
            return np.array(runs)
        kind, freed = pressure.index(most), []
        for node in ready[kind]:
            runs[node] = number
            for follower in followers[node]:
                waits[follower] -= 1
                if not waits[follower]:
                    freed.append(follower)
        ready[kind], pressure[kind], number = [], 0.0, number + 1


def leaves_first(kinds: Array, parents: Array) -> Array:
    """A run number for each node, above those of its children."""
    waits = np.bincount(parents + 1, minlength=len(parents) + 1)[1:]
    followers = [(parent,) if parent >= 0 else () for parent in parents.tolist()]
    return _greedy(kinds.tolist(), followers, waits.tolist(), depths(parents))


def roots_first(kinds: Array, parents: Array) -> Array:
    """A run number for each node, above that of its parent. Parents must be listed first."""
    followers: list[list[int]] = [[] for _ in parents]
    heights = [0] * len(parents)
    for node, parent in reversed(list(enumerate(parents.tolist()))):
        if parent >= 0:
            followers[parent].append(node)
            heights[parent] = max(heights[parent], heights[node] + 1)
    return _greedy(kinds.tolist(), followers, (parents >= 0).tolist(), np.array(heights))
