from random import Random

import pytest
from helpers import sample_goals

import p2p
from experiments.ours.families import chain
from experiments.ours.puzzles import puzzle
from experiments.ours.theorems import _law
from p2p.api import auto
from p2p.kernel.terms import Abs, Ref
from p2p.logic.formulas import Formulas
from p2p.logic.inference import annotate
from p2p.logic.outcome import Outcome
from p2p.provers.sequent.calculus import PART, WHOLE, Moves
from p2p.provers.sequent.costs import by_depth
from p2p.provers.sequent.objectives import Ranked
from p2p.provers.sequent.ranking import unused_arguments
from p2p.provers.sequent.search import UNITS, Search
from p2p.provers.sequent.variables import Variables
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop

PUZZLES = [show_prop(puzzle(Random(seed), 9, 5)) for seed in range(12)]


@pytest.mark.slow
def test_unused_arguments_are_counted_as_in_the_ranking():
    rng, counts = Random(0), []
    for goal in [*sample_goals(5, 100, 9), *(_law(rng) for _ in range(200))]:
        search = Search(Variables(Moves(Formulas(goal))), by_depth)
        search.steps = 2000
        search.run(Ranked(), 4 * UNITS, Ranked.LARGEST)
        for proof in search.root.found:
            surprises = proof.unused - unused_arguments(annotate(goal, proof.term), 0)
            assert surprises == proof.unused % PART, show_prop(goal)
            counts.append(proof.unused)
    assert len(set(counts)) > 5


def test_givens_need_not_be_used():
    proof = annotate(parse_prop("a -> (b, c) -> d -> d"), parse_term(r"\x y z -> z"))
    assert [unused_arguments(proof, given) for given in range(3)] == [
        3 * PART + 2 * WHOLE,
        2 * PART + WHOLE,
        0,
    ]


def test_auto_takes_the_second_searchs_proof_only_where_it_is_smaller(monkeypatch):
    results = list(p2p.prove_all(PUZZLES, timeout=60))
    monkeypatch.setattr(auto, "_shorter", lambda *arguments: Outcome())
    for ours, plain in zip(results, p2p.prove_all(PUZZLES, timeout=60), strict=True):
        assert ours.size < plain.size if "context" in ours.engine else ours.size <= plain.size
    assert any(result.engine == "context-uniform" for result in results)


def test_a_smaller_proof_does_not_displace_one_that_uses_its_arguments(monkeypatch):
    idle = Outcome((Abs(Abs(Ref(1), names=(1,)), names=(0,)),), engine="context-uniform")
    monkeypatch.setattr(auto, "_shorter", lambda *arguments: idle)
    result = p2p.prove("(b -> b -> b) -> b -> b")
    assert (result.engine, result.proof) == ("auto", r"\x y -> x y y")


def test_a_middling_proof_with_cases_is_shortened():
    function = "a -> b -> c -> d -> e"
    result = p2p.prove(f"Either ({function}) ({function}) -> d -> c -> b -> a -> e")
    assert (result.engine, result.size) == ("context-uniform", 17)


def test_a_large_goal_goes_straight_to_decide(monkeypatch):
    monkeypatch.setattr(auto, "Ranking", lambda *arguments: pytest.fail("ranked"))
    for goal in chain(60), show_prop(puzzle(Random(0), 40, 12)):
        assert p2p.prove(goal, timeout=60).engine == "decide"
