"""Fitting the random generator to the paper's counts of rules and of nodes at each depth.

The paper gives no weights for its constructors. Each round draws a sample, and moves each shape's
weight toward the paper's share of that rule. The shapes fix how many leaves a term has, so the rule
counts leave the weight of Var free. A larger one makes proofs shallower, so it is moved toward the
paper's share of deep nodes. No network is involved. The last round's values stand in `recipes.py`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from experiments.paper import published
from experiments.paper.recipes import thinned
from p2p.kernel.terms import Rule
from p2p.paper.data.build import Recipe, generate
from p2p.paper.data.codes import decode_term
from p2p.paper.data.small import Code, small_proofs
from p2p.paper.paths import positions
from p2p.support.archive import Array

_ROUNDS, _THINNING = 6, 5
_DEEP = 10  # no small proof has a node at this depth


def _tables(proofs: Iterable[Code]) -> tuple[Array, Array]:
    codes = list(proofs)
    sizes = np.bincount([(len(code) - 1) // 10 for code in codes], minlength=len(published.SIZES))
    rules = np.bincount([max(item, 0) for code in codes for item in code], minlength=len(Rule))
    return sizes, rules


def fit(recipe: Recipe, jobs: int) -> None:
    """Print each round's weights, and its tables as ratios to the paper's."""
    small = small_proofs(recipe.small_size, recipe.eta, recipe.ties)
    small_sizes, small_rules = _tables(small.values())
    shares = np.array(published.RULE_COUNTS) / sum(published.RULE_COUNTS)
    by_depth = [row[0] or 0 for row in published.ACCURACY.values()]
    deep_share = sum(by_depth[_DEEP - 1 : -1]) / by_depth[-1]
    sample = thinned(recipe, 0, _THINNING)
    weights = np.array(recipe.weights, float)
    for number in range(_ROUNDS):
        trial = replace(sample, weights=tuple(round(weight) for weight in weights.tolist()))
        drawn = [m for goal, m in generate(trial, -1 - number, jobs).items() if goal not in small]
        sizes, rules = _tables(drawn)
        size_ratios = (small_sizes + _THINNING * sizes) / np.array(list(published.SIZES.values()))
        totals = small_rules + _THINNING * rules
        depths = (len(path) + 1 for code in drawn for path, _ in positions(decode_term(code)))
        deep = _THINNING * sum(depth >= _DEEP for depth in depths) / totals.sum() / deep_share
        print(f"weights {trial.weights}")
        print(f"  sizes {size_ratios.round(2)}, rules {(totals / totals.sum() / shares).round(2)}")
        print(f"  deep nodes {deep:.2f}", flush=True)

        wanted = np.maximum(shares * totals.sum() - small_rules, 1)
        change = wanted / np.maximum(_THINNING * rules, 1)
        change[[Rule.Left, Rule.Right]] = change[[Rule.Left, Rule.Right]].mean()
        weights[1:] *= change[1:] ** 0.7
        weights[1:] *= sum(recipe.weights[1:]) / weights[1:].sum()
        weights[Rule.Var] *= np.clip(deep, 0.5, 2) ** 2
