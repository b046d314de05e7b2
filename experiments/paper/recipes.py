"""Each reading of how the paper made its data set. docs/differences.md explains them."""

from __future__ import annotations

from dataclasses import replace

from experiments.paper import published
from p2p.paper.data.build import Recipe
from p2p.paper.data.large import Band

#: The paper's bands, cut down to the rows of its size table. `fit_weights.py` gave the weights.
_AS_WRITTEN = Recipe(
    small_size=9,
    bands=(Band(10, 30, 15_000), Band(20, 40, 15_000), Band(30, 50, 10_000)),
    weights=(160, 153, 23, 117, 17, 166, 166, 38),
    most=tuple(published.SIZES.values())[1:],
)

#: It nears the size table without dropping a proof, but 8,500 of them hardly prefer variables.
_SOFT = Recipe(
    small_size=9,
    bands=(
        Band(10, 30, 15_000, closing=11.99),
        Band(20, 40, 15_000, closing=22.51),
        Band(30, 50, 1_500, closing=22.51),
        Band(30, 50, 8_500, closing=1.19),
    ),
    weights=(220, 174, 25, 102, 20, 159, 159, 40),
)

READINGS = {
    "finished": _AS_WRITTEN,
    "leftmost": replace(_AS_WRITTEN, obligations="leftmost"),
    "random": replace(_AS_WRITTEN, obligations="random"),
    "late-ties": replace(_AS_WRITTEN, ties="eliminations last"),
    "figure": replace(_AS_WRITTEN, eta="figure"),
    "first-used": replace(
        _AS_WRITTEN,
        weights=(193, 148, 24, 110, 38, 161, 161, 37),
        eta="first used",
        obligations="random",
    ),
    "soft": _SOFT,
    "soft-random": replace(_SOFT, obligations="random"),
}

#: These have the same proofs, and differ only in Q. Results may choose among them. The proofs are
#: chosen by the paper's text and counts alone, since results would favour the easier task.
CANDIDATES = ("finished", "leftmost", "random")


def thinned(recipe: Recipe, small_size: int, factor: int) -> Recipe:
    """With one in `factor` of the random proofs."""
    return replace(
        recipe,
        small_size=small_size,
        bands=tuple(replace(band, count=band.count // factor) for band in recipe.bands),
        most=tuple(most // factor for most in recipe.most),
    )
