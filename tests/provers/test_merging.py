import math

import pytest
from helpers import sample_goals

import p2p
from p2p.kernel import proofs as kernel
from p2p.kernel.terms import size, subterms
from p2p.logic.formulas import Formulas
from p2p.logic.reduction import beta_step
from p2p.provers.sequent import merging
from p2p.provers.sequent.moves import Moves
from p2p.provers.sequent.search import SequentSearch, uniform_costs

TWICE = "Either (a -> b -> c) (a -> b -> c) -> a -> b -> (c, d) | c"


@pytest.mark.parametrize("engine", ["context", "context-uniform"])
def test_what_follows_a_case_is_written_once(engine):
    goal = "Either (a -> b -> c) (a -> b -> c) -> b -> a -> c"
    result = p2p.prove(goal, engine=engine)
    assert result.proof == r"\x y z -> (case x of { Left u -> u; Right u -> u }) z y"


def test_a_tower_of_cases_grows_linearly():
    subject = "(a, b)"
    for _ in range(5):
        subject = f"Either ({subject}) ({subject})"
    assert p2p.prove(f"{subject} -> b", engine="context").size == 4 + 3 * 5


def test_the_search_s_proof_stands_when_the_effort_runs_out(monkeypatch):
    merged = p2p.prove(TWICE, engine="context-uniform")
    monkeypatch.setattr(merging, "_STEPS", 2)
    assert p2p.prove(TWICE, engine="context-uniform").size > merged.size


def test_rebuilt_proofs_are_right_and_have_no_beta_redex():
    count = 0
    for goal in sample_goals(8, 1500):
        search = SequentSearch(Moves(Formulas(goal)), uniform_costs)
        if search.prove() and (
            term := merging.merged(search.formulas, search.root.proof, math.inf)
        ):
            kernel.check(goal, term)
            assert not any(map(beta_step, subterms(term)))
            assert merging.merged(search.formulas, search.root.proof, size(term) - 1) is None
            count += 1
    assert count > 20
