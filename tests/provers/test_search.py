import math
from random import Random

import pytest
from helpers import PEIRCE, assert_proves, formulas, sample_goals
from hypothesis import given

import p2p
from experiments.ours.families import chain, mirrored_equivalences
from p2p.api.engines import MAX_FORMULAS
from p2p.kernel.props import negation
from p2p.kernel.terms import Absurd, App, CasePair, CaseSum, Var, children, size, subterms
from p2p.logic.formulas import Formulas
from p2p.logic.variables import close
from p2p.provers.sat.procedure import decide
from p2p.provers.sequent.calculus import Moves
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.costs import free
from p2p.provers.sequent.objectives import Objective
from p2p.provers.sequent.procedure import first_proof, shorten
from p2p.provers.sequent.search import Search
from p2p.syntax.read.textbook import parse_prop


def search_for(goal, costs=free, batch=1):
    return Search(Facts(Moves(Formulas(goal))), costs, batch=batch, prune=False)


def whimsical(choices):
    """Costs that depend on the sequent alone, and mean nothing."""
    rngs = [(Random(f"{context}/{goal}"), moves) for context, goal, moves in choices]
    return [[rng.choice([0, 0, 1, 9]) for _ in moves] for rng, moves in rngs]


def eliminates_only_hypotheses(term):
    for node in subterms(term):
        if isinstance(node, (App, CasePair, CaseSum, Absurd)):
            head = children(node)[0]
            if not isinstance(head, (App, Var)):
                return False
    return True


def assert_agrees_with_decide(goal, costs):
    search = search_for(goal, costs)
    first = first_proof(search)
    assert bool(first) == bool(decide(goal, math.inf).proof), goal
    if first:
        shorten(search, 6, 100)
        assert search.root.found[0].size <= first.size
        for proof in (first, search.root.found[0]):
            assert_proves(goal, term := close(proof.term))
            assert size(term) == proof.size
            assert eliminates_only_hypotheses(term)
    return bool(first)


@pytest.mark.slow
@pytest.mark.parametrize("costs", [free, whimsical])
def test_any_guide_finds_just_the_theorems(costs):
    assert sum(assert_agrees_with_decide(goal, costs) for goal in sample_goals(5, 700)) > 150


@given(formulas)
def test_double_negations(formula):
    assert_agrees_with_decide(negation(negation(formula)), whimsical)


def test_shortening_matches_the_exhaustive_small_proofs(data):
    proofs, no_larger, count = data.training, 0, 0
    for index in (i for i in range(len(proofs)) if proofs.proof_sizes[i] <= 6):
        search = search_for(proofs.goal(index))
        first_proof(search)
        shorten(search, 20, 1000)
        no_larger += size(search.root.found[0].term) <= proofs.proof_sizes[index]
        count += 1
    assert no_larger == count > 500


def test_batches_change_only_the_calls():
    calls = {1: [], 4: []}
    for goal in sample_goals(6, 150):
        outcomes = []
        for batch, sizes in calls.items():
            search = search_for(goal, lambda c, s=sizes: s.append(len(c)) or whimsical(c), batch)
            proof = first_proof(search)
            expanded = {
                (s.context.formulas, s.goal) for s in search.sequents.values() if s.expanded
            }
            outcomes.append((proof, expanded))
        assert outcomes[0] == outcomes[1]
    assert max(calls[4]) == 4 and len(calls[4]) < len(calls[1])


def test_a_loop_ends_the_search():
    search = search_for(parse_prop("(a -> b) -> (b -> a) -> a"))
    assert (first_proof(search), search.expansions) == (None, 4)


def test_what_failed_on_a_loop_is_tried_again_in_the_same_pass():
    goal = parse_prop("c -> (c -> a) -> (a -> b) -> (b -> a) -> a & b")
    search = search_for(goal)
    search.run(Objective(), 0)
    assert search.root.found


def test_a_subgoal_is_proved_once():
    steps = [f"(p{i} -> p{i} -> p{i + 1})" for i in range(40)]
    search = search_for(parse_prop(" -> ".join([*steps, "p0", "p40"])))
    assert first_proof(search).size > 2**40
    assert search.expansions == 81


def test_a_proof_serves_in_a_larger_context():
    lemma = "(a -> b) -> (b -> c) -> (c -> d) -> a -> "
    once, twice = (search_for(parse_prop(lemma + goal)) for goal in ("d", "d & (e -> d)"))
    assert first_proof(once) and first_proof(twice)
    assert twice.expansions == once.expansions + 2


@pytest.mark.parametrize(
    ("goal", "proof"),
    [
        ("(a, b) -> (b, a)", r"\x -> case x of (y, z) -> (z, y)"),
        ("(a -> b -> c) -> a -> b -> c", r"\x -> x"),
        ("(a, b) -> c -> c", r"\x y -> y"),
        ("false -> a | true", r"\x -> absurd x"),
        ("a -> true", r"\x -> ()"),
    ],
)
def test_plain_answers(goal, proof):
    assert p2p.prove(goal, engine="context-uniform").proof == proof


def test_limits():
    def status(goal, **options):
        return p2p.prove(goal, engine="context-uniform", **options).status

    assert status(PEIRCE, timeout=60) == "unknown"
    assert status(chain(1500), timeout=60) == "proved"
    assert status(mirrored_equivalences(16), timeout=0.05) == "unknown"
    assert (
        "distinct subformulas" in p2p.prove(chain(MAX_FORMULAS), engine="context-uniform").message
    )
