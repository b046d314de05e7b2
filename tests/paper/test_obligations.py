import numpy as np
import pytest

from p2p.kernel.terms import children, with_children
from p2p.logic.inference import obligations
from p2p.paper.data.build import as_searched
from p2p.paper.data.obligations import typing
from p2p.paper.paths import HOLE, fill, positions
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop


def test_a_hole_knows_only_what_was_filled_before_it():
    goal, proof = parse_prop("(a -> b) -> a -> b"), parse_term(r"\f x -> f x")
    runs = (typing("random", str(seed))(proof, goal) for seed in range(20))
    seen = {tuple(show_prop(q, "ascii") for q in types[2:]) for types in runs}
    assert seen == {("b", "?1 -> b", "a"), ("b", "a -> b", "?1")}


@pytest.mark.parametrize("index", range(0, 200, 10))
def test_leftmost_obligations_are_what_the_checker_says_of_the_first_hole(data, index):
    goal, proof, term, expected = data.training.goal(index), data.training.proof(index), HOLE, []
    for path, node in positions(proof):
        expected.append(obligations(goal, term)[0])
        term = fill(term, path, with_children(node, [HOLE] * len(children(node))))
    assert typing("leftmost", "")(proof, goal) == expected


def test_only_the_obligations_change(data):
    before, after = data.training, as_searched(data, 0).training
    for name in ("goal_codes", "proof_codes", "steps"):
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name))
    assert (after.obligation_sizes <= before.obligation_sizes).all()
    assert (after.obligation_sizes < before.obligation_sizes).any()
