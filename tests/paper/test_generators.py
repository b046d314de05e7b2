from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from helpers import assert_proves

from experiments.paper.recipes import READINGS, thinned
from p2p.kernel.terms import Hole, Rule, Var, size
from p2p.logic.inference import principal_type
from p2p.logic.reduction import is_normal
from p2p.paper.data.build import build, generate
from p2p.paper.data.codes import decode_prop, decode_term, encode_prop, encode_term
from p2p.paper.data.dataset import Proofs
from p2p.paper.data.large import MAX_GOAL_SIZE, Band, random_proofs
from p2p.paper.data.small import small_proofs
from p2p.paper.paths import HOLE, SHAPES, Step, fill, positions, scope
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop


@pytest.mark.slow
def test_the_counts_of_an_independent_enumeration():
    sizes = Counter(map(len, small_proofs(8, "figure").values()))
    counts = np.cumsum([sizes[n] for n in range(2, 9)])
    assert counts.tolist() == [1, 7, 38, 186, 928, 4846, 26575]


@pytest.mark.parametrize(
    ("eta", "ties", "order"),
    [
        ("figure", "rule order", range(7)),
        ("extensional", "rule order", range(7)),
        ("extensional", "eliminations last", [0, 2, 4, 5, 1, 3, 6]),
    ],
)
def test_small_proofs_are_those_of_the_papers_queue(eta, ties, order):
    queue, expected = [HOLE], {}
    for term in queue:
        path = next(path for path, node in positions(term) if isinstance(node, Hole))
        for choice in [*map(Var, range(scope(path))), *(SHAPES[n] for n in order)]:
            new = fill(term, path, choice)
            if size(new) <= 6 and (goal := principal_type(new)) and is_normal(new, eta):
                if "Hole" in repr(new):
                    queue.append(new)
                else:
                    expected.setdefault(tuple(encode_prop(goal)), tuple(encode_term(new)))
    assert small_proofs(6, eta, ties) == expected


@pytest.mark.slow
@pytest.mark.parametrize("closing", [None, 2.0])
def test_random_proofs_are_normal_proofs_of_their_principal_types(recipe, closing):
    pairs = random_proofs(Band(20, 40, 150, closing), recipe.weights, "seed")
    assert len(pairs) == 150
    for goal, code in pairs:
        proof = decode_term(code)
        assert_proves(decode_prop(goal), proof)
        assert tuple(encode_prop(principal_type(proof))) == goal
        assert is_normal(proof, "extensional")
        assert 20 <= size(proof) <= 40
        assert len(goal) <= MAX_GOAL_SIZE


def test_closing_starts_above_the_lower_size_and_takes_variables_at_once():
    only_lambdas = (1, 10**12, 0, 0, 0, 0, 0, 0)
    assert {len(code) for _, code in random_proofs(Band(10, 30, 20), only_lambdas, "")} == {12}
    only_pairs = (1, 1, 0, 10**12, 0, 0, 0, 0)  # five of them leave six holes, each for a λx. x
    [(_, code)] = random_proofs(Band(4, 30, 1), only_pairs, "")
    assert Counter(code) == {Rule.Pair: 5, Rule.Abs: 6, 0: 6}


@pytest.mark.slow
def test_a_row_is_cut_down_to_its_limit():
    recipe = thinned(READINGS["finished"], 4, 50)
    cut, whole = generate(recipe, 0), generate(replace(recipe, most=()), 0)
    rows, drawn = (Counter((len(p) - 1) // 10 for p in each.values()) for each in (cut, whole))
    assert cut.items() < whole.items()
    assert rows == {0: drawn[0]} | {n: min(most, drawn[n]) for n, most in enumerate(recipe.most, 1)}


def test_the_recipe_of_release_9582f61_keeps_its_settings():
    bands = [(10, 30, 15000, 11.99), (20, 40, 15000, 22.51), (30, 50, 1500, 22.51)]
    keys = "lower", "upper", "count", "closing"
    assert READINGS["soft"].settings(0) == {
        "small_size": 9,
        "bands": [dict(zip(keys, band, strict=True)) for band in [*bands, (30, 50, 8500, 1.19)]],
        "weights": [220, 174, 25, 102, 20, 159, 159, 40],
        "seed": 0,
    }


@pytest.mark.slow
def test_a_seed_fixes_the_data_on_any_machine_and_number_of_workers(recipe, data):
    assert data.fingerprint == "badcd835eff8e9e0"
    assert build(recipe, seed=3, jobs=3).fingerprint == data.fingerprint
    assert build(recipe, seed=4).fingerprint != data.fingerprint


def test_no_validation_goal_is_trained_on_even_renamed(data):
    sides = data.training, data.validation
    goals = {tuple(encode_prop(side.goal(i))) for side in sides for i in range(len(side))}
    assert len(goals) == len(data.training) + len(data.validation)
    assert len(data.validation) == len(goals) // 10


def test_the_quadruples_of_a_proof():
    goal, proof = parse_prop("a -> b -> b"), parse_term(r"\x y -> (\z -> y) (Left x)")
    found = Proofs.from_codes([(encode_prop(goal), encode_term(proof))])
    assert [Rule(rule).name for rule in found.rules] == "Abs Abs App Abs Var Left Var".split()
    assert found.depths.tolist() == [0, 1, 2, 3, 4, 3, 4]
    assert found.parent_distances.tolist() == [0, 1, 1, 1, 1, 3, 1]
    assert found.steps[[3, 5, 6]].tolist() == [Step.AppFunction, Step.AppArgument, Step.LeftValue]
    obligations = np.split(found.obligation_codes, np.cumsum(found.obligation_sizes)[:-1])
    assert obligations[3].tolist() == [-1, -3, 1, 3, 2]  # a | ? -> b, where ? continues the count
    assert obligations[4].tolist() == [2]


def test_batches_are_whole_proofs_and_cover_the_data_once(data):
    order = np.random.default_rng(0).permutation(len(data.training))
    batches = data.training.batches(order, 1000)
    assert np.concatenate(batches).tolist() == order.tolist()
    assert all(abs(len(data.training.take(batch).rules) - 1000) < 50 for batch in batches[:-1])


def test_first_used_leaves_out_a_pair_case_that_ignores_its_first_variable():
    first, second = (tuple(encode_prop(parse_prop(f"(a, b) -> {x}"))) for x in "ab")
    assert {first, second} <= small_proofs(4, "figure").keys()
    assert small_proofs(4, "first used").keys() & {first, second} == {first}
