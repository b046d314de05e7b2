"""Engine `context` with its shipped weights."""

import subprocess
import sys
from random import Random

import pytest
from helpers import ENV, PEIRCE, sample_goals

import p2p
from experiments.ours.puzzles import puzzle
from p2p.api.models import SHIPPED
from p2p.learned import turns
from p2p.syntax.write.props import show_prop

PUZZLES = [show_prop(puzzle(Random(f"test/{seed}"), 20, 8)) for seed in range(10)]


def answers(engine, goals=PUZZLES):
    return list(p2p.prove_all(goals, engine=engine, timeout=60))


def test_it_proves_just_the_theorems():
    goals = [show_prop(goal) for goal in sample_goals(8, 150, 8)]
    truths = [result.status == "proved" for result in p2p.prove_all(goals, engine="decide")]
    results = p2p.prove_all(goals, engine="context", timeout=60)
    assert [r.status for r in results] == ["proved" if t else "unknown" for t in truths]
    assert sum(truths) > 20


@pytest.mark.slow
def test_an_easy_goal_is_proved_as_the_control_proves_it():
    guided, blind = answers("context"), answers("context-uniform")
    assert [(r.proof, r.expansions) for r in guided] == [(r.proof, r.expansions) for r in blind]
    assert all(r.proof and not r.guide_seconds for r in guided)


@pytest.mark.slow
def test_the_network_saves_nodes_when_its_turn_comes(monkeypatch):
    monkeypatch.setattr(turns, "_EASY", 1)
    monkeypatch.setattr(turns, "_SHARE", 0.001)
    guided, blind = answers("context"), answers("context-uniform")
    assert all(r.guide_seconds for r in guided)
    assert sum(r.expansions for r in guided) < sum(r.expansions for r in blind)
    assert sum(r.size for r in guided) < sum(r.size for r in blind)


def test_turns_that_find_nothing_leave_the_search_by_hand_as_it_was(monkeypatch):
    monkeypatch.setattr(turns, "_EASY", 1)
    monkeypatch.setattr(turns, "_SHARE", 32)
    guided, blind = answers("context"), answers("context-uniform")
    assert [r.proof for r in guided] == [r.proof for r in blind]
    assert sum(r.expansions for r in guided) > sum(r.expansions for r in blind)


def test_the_network_is_asked_if_the_proof_by_hand_is_too_large(monkeypatch):
    blind = max(answers("context-uniform"), key=lambda result: result.size)
    monkeypatch.setattr(turns, "MOST_NODES", blind.size - 1)
    [guided] = answers("context", [blind.goal])
    assert guided.guide_seconds and guided.size < blind.size


def test_it_needs_neither_a_solver_nor_chainer():
    script = f"""
import sys, p2p
print([r.status for r in p2p.prove_all(["~(p <-> ~p) & true", {PEIRCE!r}], engine="context")])
print([name for name in sys.modules if name.startswith(("p2p.provers.sat", "pysat", "chainer"))])
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=ENV, text=True)
    assert output.splitlines() == ["['proved', 'unknown']", "[]"]


def test_weights_of_another_network_are_refused():
    with pytest.raises(p2p.P2PError, match="holds a paper network, not a context one"):
        p2p.prove("a -> a", engine="context", model=SHIPPED["paper"])
