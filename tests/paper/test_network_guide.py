import math
from random import Random

import numpy as np
import pytest
from chains import initial_weights

from experiments.paper.naive import F, NaiveNetwork
from p2p.kernel.props import Atom, Implies
from p2p.logic.inference import subterm_types
from p2p.paper.network import guide as network_guide
from p2p.paper.network.guide import NetworkGuide
from p2p.paper.network.model import Network, Widths
from p2p.paper.paths import Step, positions
from p2p.syntax.read.textbook import parse_prop

WIDTHS = Widths(5, 6, 12, 4)


@pytest.fixture
def network():
    weights = initial_weights(WIDTHS, 0)
    return Network(WIDTHS, {name: 0.7 * array + 0.02 for name, array in weights.items()})


@pytest.mark.slow
@pytest.mark.parametrize("limit", [4, 1000])
def test_cached_scores_match_the_per_node_network(network, data, monkeypatch, limit):
    monkeypatch.setattr(network_guide, "CACHE_LIMIT", limit)
    rng = Random(0)
    for index in range(15):
        goal, proof = data.training.goal(index), data.training.proof(index)
        holes = list(zip(dict(positions(proof)), subterm_types(proof, goal), strict=True))
        holes.append(((Step.AppFunction,), Implies(Atom("?7"), goal)))
        expected = F.softmax(NaiveNetwork(network.weights).logits(goal, holes)).array
        score = NetworkGuide(network).for_goal(goal)
        for _ in range(12):
            chosen = rng.sample(range(len(holes)), 3)
            found = score([holes[i] for i in chosen])
            np.testing.assert_allclose(found, expected[chosen], atol=1e-4)
        assert len(score._scores) < limit + 3


def test_the_goal_is_encoded_once_and_a_hole_is_scored_once(network, monkeypatch):
    calls = []
    for name in ("encode_goals", "classify"):
        method = getattr(network, name)
        monkeypatch.setattr(network, name, lambda *a, m=method, n=name: calls.append(n) or m(*a))
    goal = parse_prop("a -> a")
    score = NetworkGuide(network).for_goal(goal)
    holes = [((), goal), ((Step.AbsBody,), Atom("a"))]
    assert score(holes) == score(holes[::-1])[::-1]
    assert calls == ["encode_goals", "classify"]


@pytest.mark.filterwarnings("error")
def test_an_overflow_still_gives_probabilities():
    weights = {name: array + 1 for name, array in initial_weights(WIDTHS, 0).items()}
    goal = parse_prop("a -> " * 300 + "a")
    [row] = NetworkGuide(Network(WIDTHS, weights)).for_goal(goal)([((), goal)])
    assert math.isclose(sum(row), 1)
