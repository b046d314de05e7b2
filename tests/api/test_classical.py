import re

import pytest
from helpers import PEIRCE, p2p_command, sample_goals

import p2p
from experiments.ours import families
from p2p.kernel import kripke
from p2p.kernel import proofs as kernel
from p2p.kernel.props import Atom, Or, negation
from p2p.kernel.terms import Em
from p2p.kernel.theory import Theory
from p2p.syntax.write.props import show_prop


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "decide", "context-uniform"])
def test_answers_agree_with_the_truth_table_and_use_em_only_where_it_is_needed(engine):
    goals, needing = sample_goals(11, 400, 9), 0
    texts = [show_prop(goal, "ascii") for goal in goals]
    plain = p2p.prove_all(texts, engine="decide", timeout=60)
    found = p2p.prove_all(texts, engine=engine, logic="classical", timeout=60)
    for goal, without, result in zip(goals, plain, found, strict=True):
        assert result.status == ("proved" if kripke.holds_classically(goal) else "refuted")
        if result.countermodel:
            assert len(result.countermodel["worlds"]) == 1
            continue
        needs = without.status == "refuted"
        assert len(re.findall(r"\bem\b", result.proof)) == len(result.excluded_middle) == needs
        assert result.intuitionistic is not needs
        assert p2p.check(result.goal, result.proof, logic="classical").status == "proved"
        needing += needs
    assert needing > 5


@pytest.mark.parametrize(
    ("goal", "instance"),
    [
        (PEIRCE, "a"),
        ("~(p & q) |- ~p | ~q", "p"),
        ("(p -> q) | (q -> r)", "q"),
        ("~~P n -> P n", "P n"),
    ],
)
def test_the_instance_is_small(goal, instance):
    assert p2p.prove(goal, logic="classical").excluded_middle == [instance]


@pytest.mark.slow
def test_a_goal_beyond_a_truth_table():
    goal = " & ".join(f"(p{n} | ~p{n})" for n in range(60))
    assert p2p.prove(goal, logic="classical", timeout=60).proof.count("em") == 1
    assert p2p.prove(families.pigeonhole(4), logic="classical", timeout=60).excluded_middle == []


def test_the_kernel_takes_em_only_in_classical_logic_and_at_its_own_type():
    a, b = Atom("a"), Atom("b")
    kernel.Theorem(middle := Or(a, negation(a)), Em(type=middle), theory=Theory(classical=True))
    for goal, classical in (middle, False), (Or(a, negation(b)), True), (a, True):
        with pytest.raises(kernel.InvalidProof):
            kernel.Theorem(goal, Em(type=goal), theory=Theory(classical=classical))
    assert "needs classical logic" in p2p.check("a | ~a", "em").message
    assert p2p.check("a | b", "em", logic="classical").status == "error"


def test_a_given_called_em_is_not_taken_for_the_axiom():
    assert p2p.prove("p", given=["em :: p"]).proof == "em"
    assert p2p.prove("p", given=["em :: p"], logic="classical").proof == "em'"


def test_no_list_of_classical_proofs_is_called_whole():
    assert p2p.prove("a -> a -> a", proofs=9, logic="classical").exhaustive is False


def test_the_papers_engine_does_what_it_can():
    goals = ["a -> a", "a -> b", PEIRCE]
    easy, false, hard = p2p.prove_all(goals, engine="paper", logic="classical")
    assert (easy.engine, easy.status, false.status) == ("paper", "proved", "refuted")
    assert "needs excluded middle, and engine paper has no negation" in hard.message


def test_the_command():
    goals = "((p -> q) -> p) -> p", "(p -> q) -> q -> p"
    done = p2p_command("prove", "--logic", "classical", "--jobs", "2", *goals)
    assert done.returncode == 1
    assert "It uses excluded middle (em) for p. No proof can do without it." in done.stdout
    assert "refuted: it is false when p is false and q is true" in done.stdout
    assert "The logic is classical." in p2p.render(p2p.prove("p", logic="classical"), "szs")
    with pytest.raises(p2p.P2PError, match="unknown logic"):
        p2p.prove("p", logic="modal")
