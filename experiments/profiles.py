"""The three sizes at which the experiments run."""

from __future__ import annotations

from dataclasses import dataclass, replace

from experiments import published
from p2p.data.build import Recipe
from p2p.data.large import Band
from p2p.models.network import Widths
from p2p.training.schedule import Schedule

#: The paper's data set. The weights and closing factors come from `fit_weights.py`. No single
#: factor fits both of the last two size rows, so the 10,000 largest proofs are drawn in two parts.
FULL = Recipe(
    small_size=9,
    bands=(
        Band(10, 30, 15_000, closing=11.99),
        Band(20, 40, 15_000, closing=22.51),
        Band(30, 50, 1_500, closing=22.51),
        Band(30, 50, 8_500, closing=1.19),
    ),
    weights=(220, 174, 25, 102, 20, 159, 159, 40),
)

#: What turns the `paper` engine's weights into the `adapted` engine's; see `p2p/data/partial.py`.
ADAPTATION = Schedule(epochs=1, rate=2e-4)


@dataclass(frozen=True)
class Profile:
    """`goals` is the size of each synthesis goal set, and `timeout` the seconds for one goal.

    The unguided control uses up its limit on most goals, so it has a shorter one.
    """

    name: str
    recipe: Recipe
    widths: Widths
    schedule: Schedule
    goals: int
    timeout: float
    control_timeout: float = 1


_TINY = Recipe(7, tuple(replace(band, count=band.count // 50) for band in FULL.bands), FULL.weights)

PROFILES = {
    profile.name: profile
    for profile in (
        Profile(
            "paper", FULL, Widths(200, 500, 1000, 16), Schedule(), 500, published.SYNTHESIS_TIMEOUT
        ),
        Profile("cpu", FULL, Widths(64, 128, 192, 16), Schedule(), 500, 10),
        Profile(
            "smoke", _TINY, Widths(16, 32, 48, 16), Schedule(epochs=8, batch=200), 10, 0.5, 0.5
        ),
    )
}
