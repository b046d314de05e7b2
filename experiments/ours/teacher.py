"""From a goal to examples: the moves of the smallest proof found, and sequents to give up.

The teacher is the engine's own search, with more time and one aid that the engine never has. A SAT
solver tells it which sequents fail classically. The network learns to see that for itself.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from random import Random

from experiments.ours.classical import Classical
from p2p.kernel.props import Prop
from p2p.learned.guide import NetworkCosts, options
from p2p.learned.model import ContextNetwork
from p2p.learned.sequents import Example
from p2p.logic.formulas import Formulas, members
from p2p.provers.sequent.moves import Choice, Moves
from p2p.provers.sequent.search import Costs, Proof, Sequent, SequentSearch

#: Expansions for a first proof and for smaller ones. With no network they are cheap.
_UNGUIDED, _GUIDED = (2000, 500), (1000, 120)
_NATS = 12

Lesson = tuple[Formulas, list[Example]]


def _by_count(choices: Sequence[Choice]) -> list[list[float]]:
    """For the first round. Slower than free moves, but its first proofs are far smaller."""
    return [[math.log(len(moves))] * len(moves) for _, _, moves in choices]


class _Pruned:
    def __init__(self, formulas: Formulas, costs: Costs) -> None:
        self.costs, self.classical, self.hopeless = costs, Classical(), list[Choice]()
        self.literals = [self.classical.literal(prop) for prop in formulas.numbers]

    def __call__(self, choices: Sequence[Choice]) -> Sequence[Sequence[float]]:
        [(context, goal, moves)], literals = choices, self.literals
        if self.classical.entails([literals[each] for each in members(context)], literals[goal]):
            return self.costs(choices)
        self.hopeless += choices
        return [[math.inf] * len(moves)]


def _example(search: SequentSearch, sequent: Sequent, proof: Proof) -> Iterator[Example]:
    """None if there was nothing to choose, or the proof came from a context with other moves."""
    choice = sequent.context, sequent.goal, search.moves.at(sequent.context, sequent.goal)
    if len(choice[2]) > 1 and proof.move and proof.move in choice[2]:
        yield Example(*choice[:2], options(choice), choice[2].index(proof.move))


def _steps(search: SequentSearch) -> dict[Sequent, Proof]:
    found, todo = dict[Sequent, Proof](), [(search.root, search.root.proof)]
    while todo:
        sequent, proof = todo.pop()
        is_plain = sequent.proof and not sequent.proof.move
        if proof and proof.move and not is_plain and sequent not in found:
            found[sequent] = proof
            todo += zip(search.premises(sequent, proof.move), proof.premises, strict=True)
    return found


def lesson(goal: Prop, network: ContextNetwork | None, rng: Random) -> Lesson | None:
    """None if no proof was found."""
    formulas = Formulas(goal)
    pruned = _Pruned(formulas, NetworkCosts(network, formulas) if network else _by_count)
    search, (first, more) = (
        SequentSearch(Moves(formulas), pruned),
        _GUIDED if network else _UNGUIDED,
    )
    if not search.prove(first):
        return None
    search.shorten(_NATS, more)
    steps = _steps(search)
    examples = [each for step in steps.items() for each in _example(search, *step)]

    # The search also goes astray, so some sequents beside the proof are taught too.
    aside = [(s, s.proof) for s in search.sequents.values() if s.expanded and s not in steps]
    proved = [(sequent, proof) for sequent, proof in aside if proof]
    share = len(examples)
    for step in rng.sample(proved, min(share // 2, len(proved))):
        examples += _example(search, *step)
    for choice in rng.sample(pruned.hopeless, min(share, len(pruned.hopeless))):
        examples.append(Example(*choice[:2], options(choice), len(choice[2])))
    return formulas, examples
