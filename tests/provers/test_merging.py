import math

import pytest
from helpers import assert_proves, sample_goals

import p2p
from p2p.kernel.terms import size, subterms
from p2p.logic.formulas import Formulas
from p2p.logic.reduction import beta_step
from p2p.logic.variables import close
from p2p.provers.sequent import merging
from p2p.provers.sequent.procedure import first_proof, search_by_hand
from p2p.support.limits import no_limit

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
        search = search_by_hand(Formulas(goal), no_limit)
        moves, first = search.root.context.moves, first_proof(search)
        if first and (rebuilt := merging.merged(moves, first, math.inf)):
            assert_proves(goal, term := close(rebuilt.term))
            assert not any(map(beta_step, subterms(term)))
            assert size(term) == rebuilt.size
            count += 1
    assert count > 20
