from random import Random

import numpy as np

from p2p.learned.partial import as_searched, types_when_filled
from p2p.syntax.read.props import parse_prop
from p2p.syntax.read.terms import parse_term
from p2p.syntax.write.props import show_prop


def test_a_hole_knows_only_what_was_filled_before_it():
    goal, proof = parse_prop("(a -> b) -> a -> b"), parse_term(r"\f x -> f x")
    runs = (types_when_filled(Random(seed), proof, goal) for seed in range(20))
    seen = {tuple(show_prop(q, "ascii") for q in types[2:]) for types in runs}
    assert seen == {("b", "?1 -> b", "a"), ("b", "a -> b", "?1")}


def test_only_the_obligations_change(data):
    before, after = data.training, as_searched(data, 0).training
    for name in ("goal_codes", "proof_codes", "steps"):
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name))
    assert (after.obligation_sizes <= before.obligation_sizes).all()
    assert (after.obligation_sizes < before.obligation_sizes).any()
