"""Fitting the random generator to the paper's size and rule-count tables.

The paper gives no weights for its constructors. Each round draws a sample, then moves each shape's
weight toward the paper's share of that rule, and each band's closing factor toward the size row
that it governs. No network is involved. The last round's values stand in `profiles.py`.

These tables leave the weight of Var free, since the other rules fix how many leaves a term has.
It is held at the recipe's value. A larger one makes proofs shallower, so each round also shows the
share of deep nodes beside the paper's.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from experiments.paper import published
from p2p.kernel.terms import Rule
from p2p.paper.data.build import Recipe, generate
from p2p.paper.data.codes import decode_term
from p2p.paper.data.small import Code, small_proofs
from p2p.paper.paths import positions
from p2p.support.archive import Array

_ROUNDS, _THINNING = 6, 5


def _tables(proofs: Iterable[Code]) -> tuple[Array, Array]:
    codes = list(proofs)
    sizes = np.bincount([(len(code) - 1) // 10 for code in codes], minlength=len(published.SIZES))
    rules = np.bincount([max(item, 0) for code in codes for item in code], minlength=len(Rule))
    return sizes, rules


def fit(recipe: Recipe, jobs: int) -> None:
    """Print each round's parameters, and its tables as ratios to the paper's."""
    small = small_proofs(recipe.small_size)
    small_sizes, small_rules = _tables(small.values())
    shares = np.array(published.RULE_COUNTS) / sum(published.RULE_COUNTS)
    by_depth = [row[0] or 0 for row in published.ACCURACY.values()]
    deep_share = sum(by_depth[9:-1]) / by_depth[-1]  # depth 10 and more
    weights = np.array(recipe.weights, float)
    closing = np.array([band.closing for band in recipe.bands])
    for number in range(_ROUNDS):
        bands = tuple(
            replace(band, count=band.count // _THINNING, closing=round(float(factor), 2))
            for band, factor in zip(recipe.bands, closing, strict=True)
        )
        trial = Recipe(0, bands, tuple(round(weight) for weight in weights.tolist()))
        drawn = [m for goal, m in generate(trial, -1 - number, jobs).items() if goal not in small]
        sizes, rules = _tables(drawn)
        size_ratios = (small_sizes + _THINNING * sizes) / np.array(list(published.SIZES.values()))
        totals = small_rules + _THINNING * rules
        deep = sum(len(path) >= 9 for code in drawn for path, _ in positions(decode_term(code)))
        print(f"weights {trial.weights}, closing {[band.closing for band in bands]}")
        print(f"  sizes {size_ratios.round(2)}, rules {(totals / totals.sum() / shares).round(2)}")
        print(f"  deep nodes {_THINNING * deep / totals.sum() / deep_share:.2f}", flush=True)

        wanted = np.maximum(shares * totals.sum() - small_rules, 1)
        change = wanted / np.maximum(_THINNING * rules, 1)
        change[[Rule.Left, Rule.Right]] = change[[Rule.Left, Rule.Right]].mean()
        weights[1:] *= change[1:] ** 0.7
        weights[1:] *= sum(recipe.weights[1:]) / weights[1:].sum()
        # A weaker factor moves a band's proofs from its lower size up into the next rows.
        closing[0] *= size_ratios[1] ** 4
        closing[1:-1] *= size_ratios[2] ** 1.5
        closing[-1] *= size_ratios[4] ** 0.5
        closing = np.maximum(closing, 1)
