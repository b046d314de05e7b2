import numpy as np
import pytest

import p2p
from p2p import And, Atom, Implies, Rule, Step
from p2p.api.models import SHIPPED, load_guide
from p2p.learned.counts import CountsGuide, count_rules, load_table, save_table
from p2p.support.errors import FormatError


def test_each_training_hole_is_counted_once_and_stored_whole(data, tmp_path):
    table = count_rules(data.training)
    assert table[()] == np.bincount(data.training.rules).tolist()
    save_table(tmp_path / "counts.npz", table, {})
    assert load_table(tmp_path / "counts.npz") == table
    goal = data.validation.goal(0)
    [row] = CountsGuide(table).for_goal(goal)([((), goal)])
    assert sum(row) == pytest.approx(1) and min(row) > 0


def test_it_reads_the_hypotheses_off_the_path():
    a, b = Atom("a"), Atom("b")
    score = load_guide("counts", None).for_goal(Implies(And(a, b), b))
    rows = score([((Step.AbsBody,), b), ((Step.AbsBody, Step.CasePairBody), b)])
    assert np.argmax(rows, axis=1).tolist() == [Rule.CasePair, Rule.Var]


def test_the_engine_proves_and_refuses_a_network():
    assert p2p.prove("(a -> b) -> (b -> c) -> a -> c", engine="counts", timeout=60).size == 8
    with pytest.raises(FormatError, match="not a table of counts"):
        p2p.prove("a -> a", engine="counts", model=SHIPPED["paper"])
