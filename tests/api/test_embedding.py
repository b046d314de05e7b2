"""The API inside someone else's program."""

import copy
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from helpers import sample_goals

import p2p
from experiments.ours.families import chain
from p2p.api.formats import FORMATS
from p2p.kernel import proofs as kernel
from p2p.syntax.read.goal import read_goal
from p2p.syntax.write.props import show_prop


@pytest.mark.slow
def test_threads_get_the_answers_that_one_thread_would():
    goals = [f"X{n // 4} -> X{n // 4}" for n in range(2000)]
    goals += [show_prop(goal) for goal in sample_goals(7, 60, 8) for _ in range(4)]

    def answer(goal):
        result = p2p.prove(goal, timeout=120)
        return result.status, result.proof

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            together = list(pool.map(answer, goals))
    finally:
        sys.setswitchinterval(interval)
    assert together == list(map(answer, goals))


DEEP = " -> ".join(["a"] * 3000) + " -> Maybe a"


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "decide", "context-uniform"])
def test_the_recursion_limit_is_never_touched(monkeypatch, engine):
    monkeypatch.setattr(sys, "setrecursionlimit", lambda limit: pytest.fail("it was set"))
    result = p2p.prove(chain(1200), engine=engine, timeout=120)
    assert p2p.check(result.goal, result.proof).status == "proved"
    for style in FORMATS:
        assert p2p.render(result, style)


def test_a_deep_result_can_be_compared_hashed_shown_and_copied():
    one, other = (replace(p2p.prove(DEEP, timeout=120), seconds=0) for _ in "ab")
    assert one.size > 3000
    assert one == other == copy.deepcopy(one)
    assert len({one, other}) == len({one.term, other.term}) == 1
    assert one.term != one.term.body
    assert repr(one).startswith("Result(") and repr(one.term).startswith("Abs(")
    assert repr(one.term.type).count("Implies") == 3000


@pytest.mark.slow
def test_a_deep_result_comes_back_from_a_worker():
    first, _ = p2p.prove_all([DEEP, "a -> a"], jobs=2, timeout=120)
    kernel.Theorem(read_goal(DEEP).written, first.term)
    assert first.proof in p2p.render(first, "haskell")
