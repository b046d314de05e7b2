"""Fitting the random generator to the paper's size and rule-count tables.

The paper gives no weights for its constructors. Each round draws a sample, then moves each rule's
weight toward the paper's share of that rule, and each band's closing factor toward the size row
that it governs. No network is involved. The last round's values stand in `profiles.py`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from experiments import published
from p2p.archive import Array
from p2p.data.build import Recipe, generate
from p2p.data.small import Code, small_proofs
from p2p.logic.terms import Rule


def _tables(proofs: Iterable[Code]) -> tuple[Array, Array]:
    codes = list(proofs)
    sizes = np.bincount([(len(code) - 1) // 10 for code in codes], minlength=len(published.SIZES))
    rules = np.bincount([max(item, 0) for code in codes for item in code], minlength=len(Rule))
    return sizes, rules


def fit(recipe: Recipe, jobs: int, rounds: int = 8, thinning: int = 5) -> None:
    """Print each round's parameters, and its tables as ratios to the paper's."""
    small = small_proofs(recipe.small_size)
    small_sizes, small_rules = _tables(small.values())
    shares = np.array(published.RULE_COUNTS) / sum(published.RULE_COUNTS)
    weights, closing = 1000 * shares, np.array([30.0] * (len(recipe.bands) - 1) + [2.0])
    for number in range(rounds):
        bands = tuple(
            replace(band, count=band.count // thinning, closing=round(float(factor), 2))
            for band, factor in zip(recipe.bands, closing, strict=True)
        )
        trial = Recipe(0, bands, tuple(round(weight) for weight in weights.tolist()))
        drawn = generate(trial, seed=-1 - number, jobs=jobs)
        sizes, rules = _tables(proof for goal, proof in drawn.items() if goal not in small)
        size_ratios = (small_sizes + thinning * sizes) / np.array(list(published.SIZES.values()))
        totals = small_rules + thinning * rules
        print(f"weights {trial.weights}, closing {[band.closing for band in bands]}")
        print(f"  sizes {size_ratios.round(2)}, rules {(totals / totals.sum() / shares).round(2)}")

        change = (shares * totals.sum() - small_rules) / (thinning * rules)
        change[[Rule.Left, Rule.Right]] = change[[Rule.Left, Rule.Right]].mean()
        weights *= change**0.7
        weights *= 1000 / weights.sum()
        # A weaker factor moves a band's proofs from its lower size up into the next rows.
        closing[0] *= size_ratios[1] ** 4
        closing[1:-1] *= size_ratios[2] ** 1.5
        closing[-1] *= size_ratios[4] ** 0.5
