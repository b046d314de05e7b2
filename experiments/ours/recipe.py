"""All that the two context models depend on, besides the data set and the seed."""

from __future__ import annotations

from dataclasses import dataclass

from p2p.learned.model import ContextWidths
from p2p.training.schedule import Annealing

#: One network, trained twice. `context` guides the engine. `context-rules` has seen nothing but
#: the paper's training quadruples, so that its accuracy compares with the paper's.
CONTEXT_MODELS = ("context", "context-rules")


@dataclass(frozen=True)
class Practice:
    """Each round tries `pieces` × `goals` new goals, and trains on `remembered` rounds."""

    rounds: int = 5
    pieces: int = 14
    goals: int = 500
    remembered: int = 3
    #: The largest puzzles of the first round, which has no network, and of the others.
    atoms: tuple[int, int] = (22, 44)
    #: The size of the larger families, which the first round leaves out.
    leaves: int = 48


@dataclass(frozen=True)
class ContextRecipe:
    widths: ContextWidths = ContextWidths(32, 64, 8, 8)
    rules: Annealing = Annealing(epochs=6, batch=256, rate=3e-3)
    each_round: Annealing = Annealing(epochs=2, batch=64, rate=2e-3)
    practice: Practice = Practice()
    hard_goals: int = 500
    #: The pieces of examples that `make context-designs` trains on.
    trial_pieces: int = 20
    duration: str = "at most 90 minutes"
