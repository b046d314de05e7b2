import ast
import math
from collections import Counter
from pathlib import Path
from random import Random

import pytest
from helpers import damaged

from p2p.kernel import proofs as kernel
from p2p.kernel.props import Atom, Implies
from p2p.kernel.terms import HOLE, Abs, App, Var
from p2p.logic.inference import obligations, principal_type
from p2p.syntax.read.props import parse_prop
from p2p.syntax.read.terms import parse_term
from p2p.syntax.write.props import show_prop


def accepts(goal, term):
    try:
        kernel.check(goal, term)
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
    ("goal", "term", "reason"),
    [
        ("a -> b", r"\x -> x", "Var"),
        ("a -> a", r"\x -> _", "hole"),
        ("a | b -> a", r"\x -> case x of (y, z) -> y", "Var"),
        ("a -> a | b", r"\x -> Right x", "Var"),
        ("a & b -> a", r"\x -> case x of (y, z) -> z", "Var"),
        ("a", r"(\x -> x x) (\x -> x x)", "contains itself"),
        ("a -> a", r"\x -> (\y -> x) (\z -> z z)", "contains itself"),
    ],
)
def test_the_kernel_rejects(goal, term, reason):
    with pytest.raises(kernel.InvalidProof, match=reason):
        kernel.check(parse_prop(goal), parse_term(term))


@pytest.mark.parametrize("index", [1, -1])
def test_the_kernel_rejects_an_unbound_variable(index):
    with pytest.raises(kernel.InvalidProof, match="not bound"):
        kernel.check(parse_prop("a -> a"), Abs(Var(index)))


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


def test_the_kernel_imports_only_terms_and_propositions():
    nodes = ast.walk(ast.parse(Path(kernel.__file__).read_text("utf-8")))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert {m for m in modules if m.startswith("p2p")} == {"p2p.kernel.props", "p2p.kernel.terms"}
