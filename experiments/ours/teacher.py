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
from p2p.provers.sequent.calculus import Derivation, Moves
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.costs import Choice, Costs
from p2p.provers.sequent.procedure import first_proof, shorten
from p2p.provers.sequent.search import Search, Sequent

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


def _example(sequent: Sequent, proof: Derivation) -> Iterator[Example]:
    """None if there was nothing to choose, or the proof came from a context with other moves."""
    choice = Choice(sequent.context.formulas, sequent.goal, sequent.context.moves_to(sequent.goal))
    if len(choice.moves) > 1 and proof.move and proof.move in choice.moves:
        yield Example(choice.context, choice.goal, options(choice), choice.moves.index(proof.move))


def _steps(search: Search) -> dict[Sequent, Derivation]:
    found, todo = dict[Sequent, Derivation](), [(search.root, search.root.found[0])]
    while todo:
        sequent, proof = todo.pop()
        is_plain = sequent.found and not sequent.found[0].move
        if proof.move and not is_plain and sequent not in found:
            found[sequent] = proof
            todo += [
                (search.premise(sequent, proof.move, n), p) for n, p in enumerate(proof.premises)
            ]
    return found


def lesson(goal: Prop, network: ContextNetwork | None, rng: Random) -> Lesson | None:
    """None if no proof was found."""
    formulas = Formulas(goal)
    pruned = _Pruned(formulas, NetworkCosts(network, formulas) if network else _by_count)
    search = Search(Facts(Moves(formulas)), pruned, prune=False)  # or none would be given up
    first, more = _GUIDED if network else _UNGUIDED
    if not first_proof(search, first):
        return None
    shorten(search, _NATS, more)
    steps = _steps(search)
    examples = [each for step in steps.items() for each in _example(*step)]

    # The search also goes astray, so some sequents beside the proof are taught too.
    aside = [s for s in search.sequents.values() if s.expanded and s not in steps]
    proved = [(sequent, sequent.found[0]) for sequent in aside if sequent.found]
    share = len(examples)
    for step in rng.sample(proved, min(share // 2, len(proved))):
        examples += _example(*step)
    for choice in rng.sample(pruned.hopeless, min(share, len(pruned.hopeless))):
        examples.append(Example(*choice[:2], options(choice), len(choice[2])))
    return formulas, examples
