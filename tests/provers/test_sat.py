import math
import sys
from itertools import product

import pytest
from helpers import PEIRCE, assert_proves, formulas, sample_goals
from hypothesis import given, settings

import p2p
from experiments.ours import families
from experiments.ours.dyckhoff import provable
from p2p.kernel import kripke
from p2p.kernel.kripke import World
from p2p.kernel.props import FALSE, TRUE, And, Atom, Implies, Or, atoms, negation
from p2p.logic.outcome import Outcome
from p2p.provers.sat import procedure, simplify
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop


def forces(worlds, w, formula):
    """Kripke's definition, on the JSON form."""
    match formula:
        case Implies(a, b):
            upward = [w, *worlds[w]["above"]]
            return all(forces(worlds, v, b) for v in upward if forces(worlds, v, a))
        case And(a, b):
            return forces(worlds, w, a) and forces(worlds, w, b)
        case Or(a, b):
            return forces(worlds, w, a) or forces(worlds, w, b)
        case Atom(name):
            return name in worlds[w]["atoms"]
    return formula is TRUE


def holds_classically(goal):
    choices = product(*([None, atom.name] for atom in atoms(goal)))
    return all(forces([{"atoms": held, "above": []}], 0, goal) for held in choices)


def assert_one_right_certificate(goal, engine):
    result = p2p.prove(show_prop(goal, "ascii"), engine=engine, timeout=60)
    assert result.status == ("proved" if provable(goal) else "refuted"), result
    assert (result.proof is None) != (result.countermodel is None)
    if result.proof:
        assert_proves(goal, parse_term(result.proof))
    else:
        worlds = result.countermodel["worlds"]
        assert not forces(worlds, 0, goal)
        assert all(set(w["atoms"]) <= set(worlds[v]["atoms"]) for w in worlds for v in w["above"])
        assert result.classical == holds_classically(goal) == (len(worlds) > 1)
    return result


@pytest.mark.slow
@settings(max_examples=200)
@given(formulas)
def test_exactly_one_certificate_exists_and_checks(goal):
    for engine in ("decide", "auto"):
        assert_one_right_certificate(goal, engine)


@pytest.mark.slow
@pytest.mark.parametrize(("engine", "count"), [("decide", 1200), ("auto", 300)])
def test_random_goals_get_the_judges_verdict(engine, count):
    results = [assert_one_right_certificate(goal, engine) for goal in sample_goals(0, count, 10)]
    assert {(r.status, r.classical) for r in results} == {
        ("proved", None),
        ("refuted", True),
        ("refuted", False),
    }


def test_proofs_that_keep_their_lemmas_check_too(monkeypatch):
    monkeypatch.setattr(simplify, "_SMALL", 0)
    results = [assert_one_right_certificate(g, "decide") for g in sample_goals(1, 500, 12)]
    assert any("let " in (result.proof or "") for result in results)


@pytest.mark.slow
def test_no_engine_contradicts_another():
    goals = [show_prop(goal) for goal in sample_goals(2, 25, 5, constants=False)]
    truths = [result.status for result in p2p.prove_all(goals, engine="decide")]
    assert {"proved", "refuted"} == set(truths)
    for engine in ("auto", "paper", "adapted", "seq2seq", "uniform"):
        results = p2p.prove_all(goals, engine=engine, timeout=0.03)
        assert all(r.status in (truth, "unknown") for r, truth in zip(results, truths, strict=True))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("goal", "largest"),
    [
        (families.chain(2000), 6002),
        (families.pigeonhole(4), 5000),
        (families.mirrored_equivalences(25), 5000),  # as a tree, over 100 million nodes
    ],
    ids=["chain", "pigeonhole", "equivalences"],
)
def test_large_theorems_get_small_proofs(goal, largest):
    limit = sys.getrecursionlimit()
    result = p2p.prove(goal, timeout=120)
    assert result.status == "proved"
    assert result.size <= largest
    assert_proves(goal, result.proof)
    assert sys.getrecursionlimit() == limit


def test_the_sat_solver_is_stopped_at_the_limit():
    assert p2p.prove(families.pigeonhole(14), engine="decide", timeout=0.3).status == "unknown"


@pytest.mark.parametrize(
    ("goal", "worlds"),
    [(PEIRCE, 2), ("p | ~p", 2), ("~p | ~~p", 3), ("p | (p -> q | ~q)", 3), ("a -> b", 1)],
)
def test_countermodels_are_as_small_as_can_be(goal, worlds):
    assert len(p2p.prove(goal).countermodel["worlds"]) == worlds


def world(names, *above):
    return World(frozenset(map(Atom, names)), frozenset(above))


@pytest.mark.parametrize(
    ("goal", "model", "words"),
    [
        ("p", [], "no world"),
        ("p", [world("", 1)], "no world 1"),
        ("p", [world("", -1)], "no world -1"),
        ("p -> ~~p", [world("p", 1), world("")], "loses an atom"),
        ("p", [world("", 1), world("", 2), world("")], "not all above"),
        ("~false", [World(frozenset([FALSE]), frozenset())], "not an atom"),
        ("p | ~p", [world("")], "forces the goal"),
    ],
)
def test_the_model_checker_refuses(goal, model, words):
    with pytest.raises(kripke.InvalidModel, match=words):
        kripke.check(parse_prop(goal), model)


@pytest.mark.parametrize(
    "lie", [Outcome(countermodel=[world("")]), Outcome((parse_term(r"\x -> ()"),))]
)
def test_a_wrong_certificate_never_reaches_the_user(monkeypatch, lie):
    monkeypatch.setattr(procedure, "decide", lambda goal, deadline: lie)
    result = p2p.prove("a -> a", engine="decide")
    assert (result.status, result.proof, result.countermodel) == ("error", None, None)


@pytest.mark.parametrize("witness", [None, parse_term(r"\k -> k k")])
def test_a_goal_is_not_called_classical_on_an_engines_word(monkeypatch, witness):
    model = [world("", 1), world("p")]
    outcome = Outcome(countermodel=model, double_negation=witness)
    monkeypatch.setattr(procedure, "decide", lambda goal, deadline: outcome)
    assert not p2p.prove("p", engine="decide").classical


@pytest.mark.slow
def test_a_goal_with_too_many_atoms_for_a_table_is_classical_by_a_proof():
    goal = parse_prop(" & ".join(f"(p{n} | ~p{n})" for n in range(40)))
    assert kripke.holds_classically(goal) is None
    assert_proves(negation(negation(goal)), procedure.decide(goal, math.inf).double_negation)
    assert p2p.prove(show_prop(goal), timeout=60).classical is True


def test_the_truth_table_is_the_judges():
    for goal in sample_goals(4, 300):
        assert kripke.holds_classically(goal) is holds_classically(goal)
