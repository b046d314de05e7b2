"""The training settings of section 6.3, and when the learning rate drops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise


@dataclass(frozen=True)
class Schedule:
    """The paper divides the rate by 10 at convergence, which it does not define.

    Here training has converged when an epoch's mean training loss is less than `plateau` (a
    fraction) below that of the epoch before. The rate drops at most `drops` times.
    """

    epochs: int = 20
    batch: int = 1000
    rate: float = 1e-3
    decay: float = 1e-4
    plateau: float = 0.007
    drops: int = 2

    def rate_after(self, losses: Sequence[float], part: float = 0.0) -> float:
        """The rate at this `part` of the next epoch, given the mean loss of each epoch so far."""
        return self.rate / 10 ** min(self._stalls(losses), self.drops)

    def _stalls(self, losses: Sequence[float]) -> int:
        return sum(new > old * (1 - self.plateau) for old, new in pairwise(losses))

    def is_over(self, losses: Sequence[float]) -> bool:
        return len(losses) >= self.epochs


@dataclass(frozen=True)
class Patient(Schedule):
    """Ours: the loss stalls when `patience` epochs at one rate lower it by less than `plateau`.

    So one unlucky epoch seldom drops the rate. A stall after the last drop ends the training.
    """

    patience: int = 5

    def _stalls(self, losses: Sequence[float]) -> int:
        stalls, first = 0, 0
        for epoch, loss in enumerate(losses):
            earlier = epoch - self.patience
            if earlier >= first and loss > losses[earlier] * (1 - self.plateau):
                stalls, first = stalls + 1, epoch + 1
        return stalls

    def is_over(self, losses: Sequence[float]) -> bool:
        return super().is_over(losses) or self._stalls(losses) > self.drops


@dataclass(frozen=True)
class Annealing(Schedule):
    """Ours: the rate rises over the first fiftieth of the steps, and then falls evenly to zero."""

    decay: float = 0.0
    plateau: float = 0.0
    drops: int = 0

    def rate_after(self, losses: Sequence[float], part: float = 0.0) -> float:
        done = (len(losses) + part) / self.epochs
        return self.rate * min(0.05 + 50 * done, 1 - done)


SCHEDULES = {kind.__name__: kind for kind in (Schedule, Patient, Annealing)}
