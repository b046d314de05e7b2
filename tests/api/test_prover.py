import math
import subprocess
import sys

import pytest
from helpers import ENV, PEIRCE, assert_proves

import p2p
from p2p.kernel.terms import Hole, subterms
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop

THEOREMS = [
    "(a, b) -> (b, a)",
    "Either a b -> Either b a",
    "(b -> c) -> (a -> b) -> a -> c",
    "((a, b) -> c) -> a -> b -> c",
    "a & b -> b | c",
]


@pytest.mark.parametrize("goal", THEOREMS)
@pytest.mark.parametrize("engine", ["paper", "adapted", "seq2seq"])
def test_the_shipped_networks_prove(goal, engine):
    result = p2p.prove(goal, engine=engine, timeout=60)
    assert (result.status, result.engine, result.goal) == ("proved", engine, goal)
    assert parse_term(result.proof) == result.term
    assert_proves(parse_prop(goal), result.term)


def test_the_network_needs_far_fewer_expansions_than_no_guide():
    guided, blind = (
        p2p.prove("a & b -> a | c", engine=e, timeout=60) for e in ("paper", "uniform")
    )
    assert guided.status == blind.status == "proved"
    assert 5 * guided.expansions < blind.expansions


@pytest.mark.parametrize("engine", ["auto", "decide", "paper", "seq2seq", "context"])
def test_names_and_notation_do_not_matter(engine):
    one, other = p2p.prove_all(["(a, b) -> (b, a)", "where ∧ Z → Z ∧ where"], engine=engine)
    assert (one.proof, one.expansions) == (other.proof, other.expansions)


def test_a_goal_with_no_proof_is_unknown():
    result = p2p.prove(PEIRCE, engine="paper", timeout=0.3)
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
names = {"numpy", "chainer", "pexpect", "pysat", "tqdm", "experiments"}
heavy = lambda: sorted(names & set(sys.modules))
p2p.prove("a -> a", engine="uniform"); p2p.prove("a -> a"); print(heavy())
p2p.prove("a -> b"); print(heavy())
p2p.prove("a -> a", engine="paper"); print(heavy())
"""
    output = subprocess.check_output([sys.executable, "-c", script], env=ENV, text=True)
    assert output.splitlines() == ["[]", "['pysat']", "['numpy', 'pysat']"]


def test_the_explanation_multiplies_out_to_the_likelihood():
    result = p2p.prove("a -> b -> a", model=Fixed(), explain=True)
    assert [(s["depth"], s["rule"], s["obligation"]) for s in result.steps] == [
        (0, "Abs", "a -> b -> a"),
        (1, "Abs", "b -> a"),
        (2, "Var", "a"),
    ]
    assert result.likelihood == pytest.approx(0.2 * 0.2 * 0.5 / 2)
    result = p2p.prove("~a -> ~a", explain=True)
    assert (result.status, result.steps) == ("proved", None)
    assert "no negation" in result.message


def test_a_chosen_checker_is_asked_about_the_proofs_of_auto(ghci):
    class Contrary:
        def obligations(self, goal, term, deadline):
            return None

    assert p2p.prove("~~(p | ~p) & ()", checker=ghci).checker_seconds > 0
    assert p2p.prove("a -> a", checker=Contrary()).status == "error"


def test_the_obligation_free_model_ignores_the_obligation():
    from p2p.api.models import SHIPPED, load_guide

    holes = [((p2p.Step.AbsBody,), parse_prop(text)) for text in ("a", "a & a")]
    for model, same in (("obligation-free", True), ("paper", False)):
        first, second = load_guide("paper", SHIPPED[model]).for_goal(parse_prop("a -> a"))(holes)
        assert (first == pytest.approx(second)) == same
