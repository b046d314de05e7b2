import math
import subprocess
import sys

import pytest
from support import ENV, PEIRCE

import p2p
from p2p.logic import kernel
from p2p.logic.terms import Hole, subterms
from p2p.syntax.read_prop import parse_prop
from p2p.syntax.read_term import parse_term

THEOREMS = [
    "(a, b) -> (b, a)",
    "Either a b -> Either b a",
    "(b -> c) -> (a -> b) -> a -> c",
    "((a, b) -> c) -> a -> b -> c",
    "a & b -> b | c",
]


@pytest.mark.parametrize("goal", THEOREMS)
@pytest.mark.parametrize("engine", ["paper", "adapted"])
def test_the_shipped_networks_prove(goal, engine):
    result = p2p.prove(goal, engine=engine, timeout=60)
    assert (result.status, result.engine, result.goal) == ("proved", engine, goal)
    assert parse_term(result.proof) == result.term
    kernel.check(parse_prop(goal), result.term)


def test_the_network_needs_far_fewer_expansions_than_no_guide():
    guided, blind = (
        p2p.prove("a & b -> a | c", engine=e, timeout=60) for e in ("paper", "uniform")
    )
    assert guided.status == blind.status == "proved"
    assert 5 * guided.expansions < blind.expansions


def test_names_and_notation_do_not_matter():
    one, other = p2p.prove("(a, b) -> (b, a)"), p2p.prove("where ∧ Z → Z ∧ where")
    assert (one.proof, one.expansions) == (other.proof, other.expansions)


def test_a_goal_with_no_proof_is_unknown():
    result = p2p.prove(PEIRCE, timeout=0.3)
    assert (result.status, result.proof, result.size) == ("unknown", None, None)


def test_bad_goals_are_results():
    exploding = "(" * 60 + "a" + " <-> a)" * 60
    bad, huge, good = p2p.prove_all(["a ->", exploding, "a -> a"], engine="uniform")
    assert (bad.status, huge.status, good.status) == ("error", "error", "proved")
    assert "column 5" in bad.message
    assert "20,000 nodes" in huge.message


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ({"engine": "magic"}, "unknown engine"),
        ({"checker": "coq"}, "unknown checker"),
        ({"timeout": 0}, "timeout"),
        ({"timeout": math.nan}, "timeout"),
        ({"model": "absent.npz"}, "absent.npz"),
        ({"model": "x.npz", "engine": "uniform"}, "no model"),
    ],
)
def test_bad_settings_raise(setting, words):
    with pytest.raises(p2p.P2PError, match=words):
        p2p.prove("a -> a", **setting)


def test_the_kernel_overrules_a_checker_that_passes_everything():
    class Careless:
        def obligations(self, goal, term, deadline):
            return tuple(goal for node in subterms(term) if isinstance(node, Hole))

    result = p2p.prove("a -> b", engine="uniform", checker=Careless())
    assert (result.status, result.proof) == ("error", None)


class Fixed:
    def for_goal(self, goal):
        return lambda holes: [[0.5, 0.2, 0.05, 0.05, 0.05, 0.05, 0.05, 0.05]] * len(holes)


def test_a_guide_of_ones_own():
    assert p2p.prove("a -> b -> a", model=Fixed()).proof == r"\x y -> x"


def test_likelihood_is_the_product_over_the_proof():
    found = p2p.likelihood("a -> b -> a", r"\x y -> x", model=Fixed())
    assert found == pytest.approx(0.2 * 0.2 * 0.5 / 2)
    assert p2p.likelihood("a -> a", r"\x -> x") > 100 * p2p.likelihood(
        "a -> a", r"(\f -> f) (\x -> x)"
    )
    with pytest.raises(p2p.P2PError, match="does not prove"):
        p2p.likelihood("a -> b -> a", r"\x y -> y")


def test_heavy_libraries_load_only_when_needed():
    script = """
import sys, p2p.cli.main
heavy = lambda: sorted({"numpy", "chainer", "pexpect", "tqdm", "experiments"} & set(sys.modules))
p2p.prove("a -> a", engine="uniform"); print(heavy())
p2p.prove("a -> a"); print(heavy())
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=ENV, text=True)
    assert output.splitlines() == ["[]", "['numpy']"]
