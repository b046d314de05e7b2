"""95% confidence intervals and two tests. They cover the choice of goals, not of the seed."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist, mean, stdev
from typing import NamedTuple

_Z = NormalDist().inv_cdf(0.975)


class Share(NamedTuple):
    """A proportion in percent, with its interval."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.value:.2f}% ({self.low:.2f} to {self.high:.2f})"


def wilson(share: float, trials: float) -> Share:
    """Wilson's score interval, for independent trials."""
    pull = _Z**2 / trials
    centre = (share + pull / 2) / (1 + pull)
    reach = _Z * math.sqrt(share * (1 - share) / trials + pull / trials / 4) / (1 + pull)
    return Share(100 * share, 100 * max(centre - reach, 0), 100 * min(centre + reach, 1))


def grouped(groups: Sequence[Sequence[int]]) -> Share:
    """For (nodes, right answers, how many proofs had just those) triples.

    The nodes of one proof are right or wrong together more often than chance would have it. So the
    variance is taken between proofs, and Wilson's interval is given the number of independent
    trials that would vary as much, though never more than there are nodes.
    """
    proofs = sum(count for *_, count in groups)
    nodes = sum(size * count for size, _, count in groups)
    share = sum(right * count for _, right, count in groups) / nodes
    squares = sum(count * (right - share * size) ** 2 for size, right, count in groups)
    if squares < 1e-9 or proofs < 2:
        return wilson(share, proofs)
    variance = squares / nodes**2 * proofs / (proofs - 1)
    return wilson(share, min(share * (1 - share) / variance, nodes))


def sign_test(wins: int, losses: int) -> float:
    """The two-sided chance of so uneven a split, were each side as likely to win a goal."""
    tail = sum(math.comb(wins + losses, k) for k in range(min(wins, losses) + 1))
    return min(2 * tail / 2 ** (wins + losses), 1.0)


def two_sample_test(ours: int, tried: int, theirs: int, they_tried: int) -> float:
    """Fisher's exact test: twice the chance of so uneven a result, were both rates the same."""
    total = ours + theirs
    ways = [math.comb(tried, k) * math.comb(they_tried, total - k) for k in range(total + 1)]
    return min(2 * min(sum(ways[: ours + 1]), sum(ways[ours:])) / sum(ways), 1.0)


def mean_with_interval(values: Sequence[float]) -> Share:
    """By the normal approximation, in the values' own unit."""
    centre, reach = mean(values), _Z * stdev(values) / math.sqrt(len(values))
    return Share(centre, centre - reach, centre + reach)
