import math
from collections import Counter
from dataclasses import replace
from itertools import product
from random import Random

import pytest
from helpers import assert_proves, damaged

import p2p
from p2p.kernel import proofs as kernel
from p2p.kernel.props import Atom, Data, Implies
from p2p.kernel.terms import Abs, App, Construct, Match, Ref, Right, Var, assemble, subterms
from p2p.logic.inference import obligations, principal_type
from p2p.paper.paths import HOLE
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop


def accepts(goal, term):
    try:
        assert_proves(goal, term)
    except kernel.InvalidProof:
        return False
    return True


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        (r"\f g x -> f x (g x)", "(?1 -> ?2 -> ?3) -> (?1 -> ?2) -> ?1 -> ?3"),
        (r"\p -> case p of (x, y) -> (y, _)", "?1 & ?2 -> ?2 & ?3"),
        (r"\e -> case e of { Left x -> Right x; Right y -> _ }", "?1 | ?2 -> ?3 | ?1"),
        ("_ _", "?1"),
        (r"\x -> x x", None),
    ],
)
def test_principal_types(term, expected):
    found = principal_type(parse_term(term))
    assert (found and show_prop(found, "ascii")) == expected


def test_obligations_keep_the_goals_atoms_rigid():
    goal = parse_prop("a -> b & c")
    found = obligations(goal, parse_term(r"\x -> (_ x _, _)"))
    assert [show_prop(q, "ascii") for q in found] == ["a -> ?1 -> b", "?1", "c"]
    assert obligations(goal, parse_term(r"\x -> (x, _)")) is None


def test_an_open_type_never_takes_the_name_of_one_of_the_goals_atoms():
    taken = Atom("?1")
    assert obligations(taken, App(HOLE, HOLE)) == (Implies(Atom("?2"), taken), Atom("?2"))


@pytest.mark.parametrize(
    ("goal", "term"),
    [
        ("a -> b", r"\x -> x"),
        ("a -> a", r"\x -> _"),
        ("a | b -> a", r"\x -> case x of (y, z) -> y"),
        ("a -> a | b", r"\x -> Right x"),
        ("a & b -> a", r"\x -> case x of (y, z) -> z"),
        ("a", r"(\x -> x x) (\x -> x x)"),
        ("a -> a", r"\x -> (\y -> x) (\z -> z z)"),
    ],
)
def test_the_kernel_rejects(goal, term):
    assert not accepts(goal, term)


@pytest.mark.parametrize("variable", [Var(1), Var(-1), Ref(0)])
def test_the_kernel_rejects_an_unbound_variable(variable):
    goal, a = parse_prop("a -> a"), Atom("a")
    kernel.Theorem(goal, Abs(Var(0, type=a), type=goal))
    with pytest.raises(kernel.InvalidProof):
        kernel.Theorem(goal, Abs(replace(variable, type=a), type=goal, names=(0,)))


def test_the_kernel_takes_no_stated_type_on_trust():
    """Each node of a good proof is given each other type that occurs in it."""
    text = "(Maybe a, b, Bool) -> (a -> Void) -> Either (b, b) (Maybe b) -> (Maybe c, b, (), Bool)"
    proofs = [p2p.prove(text, engine=engine).term for engine in ("auto", "decide")]
    for proof in proofs:
        nodes = list(subterms(proof))
        types = [node.type for node in nodes]
        kernel.Theorem(proof.type, assemble(nodes, types))
        for place, other in product(range(len(nodes)), {None, *types}):
            if other is not types[place]:
                forged = assemble(nodes, [*types[:place], other, *types[place + 1 :]])
                with pytest.raises(kernel.InvalidProof):
                    kernel.Theorem(proof.type, forged)


def test_the_kernel_knows_each_data_types_own_constructors():
    a = Atom("a")
    maybe, x = Data("Maybe", a), Var(0, type=a)
    just = Construct("Just", (x,), type=maybe)
    kernel.Theorem(goal := Implies(a, maybe), Abs(just, type=goal))
    for wrong in (
        Right(x),
        Construct("Just", ()),
        Construct("True", ()),
        Construct("Nothing", (x,)),
    ):
        with pytest.raises(kernel.InvalidProof):
            kernel.Theorem(goal, Abs(replace(wrong, type=maybe), type=goal))
    for patterns in ((("Just", 1),), (("Nothing", 0), ("Just", 1))):
        partial = Match(patterns, Var(0, type=maybe), (x,), type=a)
        with pytest.raises(kernel.InvalidProof):
            kernel.Theorem(goal := Implies(maybe, a), Abs(partial, type=goal))


def test_the_kernel_agrees_with_ghc(data, ghci):
    rng, verdicts = Random(0), Counter()
    for _ in range(1500):
        index = rng.randrange(len(data.training))
        goal, term = data.training.goal(index), data.training.proof(index)
        if rng.random() < 0.8:
            term = damaged(rng, term, holes=False)
        verdict = ghci.obligations(goal, term, math.inf) is not None
        assert accepts(goal, term) == verdict, (goal, term)
        verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > 300
