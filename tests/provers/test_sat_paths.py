"""Each way in which `decide` can come to an answer, forced on small goals before a judge."""

import gc
import math
from itertools import count

import pytest
from helpers import assert_proves, sample_goals

import p2p
from experiments.ours import families
from experiments.ours.dyckhoff import provable
from p2p.api import prover
from p2p.kernel import kripke
from p2p.kernel import proofs as kernel
from p2p.provers.sat import entailment, facts, forward, procedure, resolution, simplify, worlds
from p2p.provers.sat import solver as sat
from p2p.support import limits
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.terms import show_term

NO_FORWARD = (procedure, "_FORWARD", 0)
#: The settings, and a function that they must lead to.
PATHS = {
    "forward": ([(procedure, "_FIRST_CALLS", 0)], (forward.Forward, "_introduce")),
    "cut short": (
        [(procedure, "_FIRST_CALLS", 0), (procedure, "_FORWARD", 1)],
        (facts.Facts, "rewind"),
    ),
    "promised lemmas": ([NO_FORWARD], (facts.Facts, "rewind")),
    "wide lemmas": (
        [(procedure, "_FIRST_CALLS", 0), (facts, "_MOST_PREMISES", 0)],
        (forward.Forward, "_joined"),
    ),
    "resolution": (
        [NO_FORWARD, (forward.Forward, "by_cases", lambda *_: 0)],
        (resolution.Resolution, "_derive"),
    ),
    "splitting before the solver": ([NO_FORWARD, (worlds, "_EASY", 0)], (entailment, "by_cases")),
}


@pytest.mark.slow
@pytest.mark.parametrize("path", PATHS)
def test_each_path_gives_the_judges_verdict_with_a_certificate(path, monkeypatch):
    settings, (owner, name) = PATHS[path]
    calls, function = count(), getattr(owner, name)
    for setting in (*settings, (simplify, "_SMALL", 0)):
        monkeypatch.setattr(*setting)
    monkeypatch.setattr(owner, name, lambda *a: (next(calls), function(*a))[1])
    large = [families.pigeonhole(4), families.mirrored_equivalences(6)]
    goals = [(goal, provable(goal)) for goal in sample_goals(5, 400)]
    for goal, is_theorem in goals + [(parse_prop(text), True) for text in large]:
        outcome = procedure.decide(goal, math.inf)
        if is_theorem:
            kernel.Theorem(goal, outcome.proof)
            assert_proves(goal, show_term(outcome.proof))
        else:
            kripke.check(goal, outcome.countermodel)
    assert next(calls) > 10


def test_the_solvers_steps_are_about_the_variables_that_it_was_given():
    clauses = [[a, b, c] for a in (5, -5) for b in (8, -8) for c in (9, -9)]
    steps = sat.refutation(clauses, lambda: None, math.inf)
    assert steps
    assert {abs(literal) for step in steps for literal in step} <= {5, 8, 9}


@pytest.mark.slow
@pytest.mark.parametrize(
    "shape", [families.chain, families.conjunction, families.disjunction, families.nesting]
)
def test_the_proof_of_a_large_goal_grows_as_the_goal_does(shape):
    small, large = (p2p.prove(shape(size), timeout=120) for size in (300, 3000))
    assert large.size <= 11 * small.size
    assert_proves(shape(3000), large.proof)


def test_remembered_cases_make_the_pigeonhole_proof_single_exponential():
    six, seven = (p2p.prove(families.pigeonhole(holes), timeout=120).size for holes in (6, 7))
    assert seven < 3.5 * six


@pytest.mark.slow
def test_goals_beyond_a_million_characters_and_20_000_levels_are_read_whole():
    name = "p" * 600_000
    assert p2p.prove(f"{name} -> {name}x", timeout=120).status == "refuted"
    assert p2p.prove("p -> " + "~" * 50_000 + "p", timeout=120).status == "proved"


def test_the_time_limit_stops_the_reader_too():
    result = p2p.prove(families.chain(200_000), timeout=1e-9)
    assert (result.status, result.cause, result.expansions) == ("unknown", "timeout", 0)


def test_a_search_that_stops_early_to_free_its_memory_has_timed_out(monkeypatch):
    monkeypatch.setattr(limits, "time_to_free", lambda: 1000 * (not gc.isenabled()))
    monkeypatch.setattr(prover, "until", lambda deadline: limits.no_limit)
    result = p2p.prove("a -> a", engine="decide", timeout=100)
    assert (result.status, result.cause) == ("unknown", "timeout")
    assert gc.isenabled()
