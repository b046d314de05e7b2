import math
import time
from random import Random

import pytest
from helpers import sample_goals

import p2p
from experiments.ours.puzzles import puzzle
from experiments.ours.theorems import _law
from p2p.api import auto as procedure
from p2p.api import shortening
from p2p.api.shortening import shorten, unused_arguments
from p2p.logic.named import to_term
from p2p.logic.outcome import Search
from p2p.provers.sequent.ranked import OutOfSteps, RankedSearch, truth_tables
from p2p.support.limits import no_limit
from p2p.syntax.read.props import parse_prop
from p2p.syntax.read.terms import parse_term
from p2p.syntax.write.props import show_prop

PUZZLES = [show_prop(puzzle(Random(seed), 24, 9)) for seed in range(12)]


@pytest.mark.parametrize("width", [1, 8])
def test_unused_arguments_are_counted_as_in_the_ranking(width):
    rng, counts = Random(0), []
    for goal in [*sample_goals(5, 100, 9), *(_law(rng) for _ in range(200))]:
        try:
            found = RankedSearch(truth_tables(goal), 0, width, 2, 5000, no_limit).proofs(goal, 4)
        except OutOfSteps:
            continue
        for unused, _, _, term in found:
            assert unused_arguments(goal, to_term(term), 0) == unused, show_prop(goal)
            counts.append(unused)
    assert len(set(counts)) > 5


def test_givens_need_not_be_used():
    goal, proof = parse_prop("a -> (b, c) -> d -> d"), parse_term(r"\x y z -> z")
    assert [unused_arguments(goal, proof, given) for given in range(3)] == [3, 2, 0]


def test_auto_takes_the_networks_proof_only_where_it_is_smaller(monkeypatch):
    results = list(p2p.prove_all(PUZZLES, timeout=60))
    monkeypatch.setattr(procedure, "shorten", lambda *arguments: None)
    for ours, plain in zip(results, p2p.prove_all(PUZZLES, timeout=60), strict=True):
        assert ours.size < plain.size if "context" in ours.engine else ours.proof == plain.proof
    assert any(result.engine == "context" for result in results)


@pytest.mark.parametrize(("engine", "after"), [(None, None), ("decide", "context")])
def test_a_ranked_proof_keeps_its_arguments_in_use(engine, after):
    goal = parse_prop("(b -> b -> b) -> b -> b")
    long = parse_term(r"\f x -> " + "f x (" * 30 + "x" + ")" * 30)
    search = Search(long, engine=engine)
    shorten(search, goal, 0, math.inf)
    assert (search.engine, search.proof is long) == (after, after is None)


def test_a_middling_proof_with_cases_is_shortened_with_no_network(monkeypatch):
    monkeypatch.setattr(shortening, "_network", lambda: pytest.fail("loaded"))
    function = "a -> b -> c -> d -> e"
    result = p2p.prove(f"Either ({function}) ({function}) -> d -> c -> b -> a -> e")
    assert (result.engine, result.size) == ("context-uniform", 17)


def test_nothing_is_loaded_when_time_is_short(monkeypatch):
    monkeypatch.setattr(shortening, "_network", lambda: pytest.fail("loaded"))
    search = Search(parse_term(r"\f x -> " + "f (" * 30 + "x" + ")" * 30), engine="decide")
    shorten(search, parse_prop("(a -> a) -> a -> a"), 0, time.monotonic() + 0.1)
    assert search.engine == "decide"
