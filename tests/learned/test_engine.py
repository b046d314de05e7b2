"""Engine `context` with its shipped weights."""

import subprocess
import sys
from random import Random

import pytest
from helpers import ENV, PEIRCE, sample_goals

import p2p
from experiments.ours.puzzles import puzzle
from p2p.api.models import SHIPPED
from p2p.syntax.write.props import show_prop


def test_it_proves_just_the_theorems():
    goals = [show_prop(goal) for goal in sample_goals(8, 150, 8)]
    truths = [result.status == "proved" for result in p2p.prove_all(goals, engine="decide")]
    results = p2p.prove_all(goals, engine="context", timeout=60)
    assert [r.status for r in results] == ["proved" if t else "unknown" for t in truths]
    assert sum(truths) > 20


def test_the_network_saves_expansions_and_nodes():
    goals = [show_prop(puzzle(Random(f"test/{seed}"), 20, 8)) for seed in range(10)]
    guided, blind = (
        list(p2p.prove_all(goals, engine=engine, timeout=60))
        for engine in ("context", "context-uniform")
    )
    assert sum(r.expansions for r in guided) < sum(r.expansions for r in blind)
    assert sum(r.size for r in guided) < sum(r.size for r in blind)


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
