"""What a theorem is and rests on, and what a countermodel is checked against."""

import copy
import pickle

import pytest

import p2p
from p2p.api.result import theorems
from p2p.kernel import kripke
from p2p.kernel.kinds import IllKinded, Kinds
from p2p.kernel.proofs import InvalidProof, Theorem
from p2p.kernel.props import Atom, Data, Forall, Implies
from p2p.kernel.terms import Abs, Var
from p2p.kernel.theory import PRELUDE, DataType, Theory
from p2p.syntax.read.goal import read_goal

a, f = Atom("a"), Atom("f")


def rests_on(goal, **settings):
    [theorem] = theorems(p2p.prove(goal, timeout=60, **settings))
    return theorem.rests_on


def test_a_theorem_lists_what_it_rests_on():
    assert rests_on("a -> a") == ((), (), (), ())
    assert rests_on("q, ~~p |- p", logic="classical")[:2] == ((Atom("p"),), ("h2",))
    assert rests_on("Monoid m => [m] -> m")[2:] == (("mempty", "(<>)"), ("[]",))


def test_a_theorem_cannot_be_changed_and_a_copy_is_checked_anew():
    theorem = Theorem(goal := Implies(a, a), Abs(variable := Var(0, type=a), type=goal))
    assert pickle.loads(pickle.dumps(theorem)).statement is goal
    with pytest.raises(AttributeError):
        theorem.statement = a
    variable.index = 1
    with pytest.raises(InvalidProof):
        copy.copy(theorem)


def test_no_format_prints_a_term_that_the_kernel_has_not_passed():
    forged = p2p.Result(goal="a -> b", status="proved", engine="", term=p2p.prove("a -> a").term)
    for style in ("haskell", "coq", "lean", "fitch", "tree", "latex", "lambda", "html"):
        with pytest.raises(p2p.P2PError, match="kernel rejected"):
            p2p.render(forged, style)


@pytest.mark.parametrize(
    "declared",
    [
        DataType((f,), {"W": (Data("f", f),)}),
        DataType((a,), {"W": (Data("W"),)}),
        DataType((a, a), {"W": (a,)}),
    ],
)
def test_an_ill_kinded_declaration_gives_no_theorem(declared):
    theory, goal = Theory(PRELUDE | {"W": declared}), Implies(a, a)
    with pytest.raises(InvalidProof):
        Theorem(goal, Abs(Var(0, type=a), type=goal), theory)


def test_a_name_has_one_kind():
    (kinds := Kinds()).check(Data("f", a))
    with pytest.raises(IllKinded):
        kinds.check(Data("Maybe", f))


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("Maybe a", "forces the goal"),
        ("[a]", "forces the goal"),
        ("data Box a = Box (a -> a)\nBox a", "forces the goal"),
        ("data Stream a = More a (Stream a)\nStream a", "recursive type"),
        ("Int", "a constant"),
        ("Monoid a => a", "a class"),
    ],
)
def test_a_model_is_checked_against_the_goal_as_it_was_stated(goal, words):
    read, model = read_goal(goal), [kripke.World(frozenset(), frozenset())]
    with pytest.raises(kripke.InvalidModel, match=words):
        kripke.check(read.written, model, theory=read.theory)


def test_no_model_speaks_for_a_quantifier():
    with pytest.raises(kripke.InvalidModel, match="quantifier"):
        kripke.check(Forall(a, Atom("#0")), [kripke.World(frozenset(), frozenset())])
