"""The kernel's rules for ∀, ∃ and =, and its check of first-order countermodels."""

from contextlib import nullcontext

import pytest

from p2p.kernel import structures
from p2p.kernel.kripke import InvalidModel
from p2p.kernel.proofs import InvalidProof, Theorem
from p2p.kernel.props import Atom, Data, Forall, Implies
from p2p.kernel.structures import Stage, Structure
from p2p.kernel.terms import Abs, Gen, Inst, Refl, Rewrite, Unpack, Var, Witness
from p2p.syntax.read.goal import read_goal

A, B, X = Atom("a"), Atom("b"), Atom("x")


def read(text):
    return (goal := read_goal(text)).first_order or goal


def F(term):
    return Data("F", term)


def implication(text, body):
    """Checks `body`, which is given the premise as a variable, the premise and the conclusion."""
    goal = read(text)
    left, right = goal.prop.operands
    return Theorem(goal.prop, Abs(body(Var(0, type=left), right), type=goal.prop), goal.theory)


def test_a_name_is_generalised_only_if_nothing_is_assumed_of_it():
    implication("∀x F(x) → ∀y F(y)", lambda h, t: Gen("x", Inst(X, h, type=F(X)), type=t))
    with pytest.raises(InvalidProof):
        implication("F(a) → ∀y F(y)", lambda h, t: Gen("a", h, type=t))


def test_the_name_of_a_witness_stays_inside():
    def again(h, wanted):
        return Unpack("x", h, Witness(X, Var(0, type=F(X)), type=wanted), type=wanted)

    implication("∃x F(x) → ∃y F(y)", again)
    with pytest.raises(InvalidProof):
        implication("∃x F(x) → F(a)", lambda h, t: Unpack("a", h, Var(0, type=t), type=t))


def test_a_type_that_may_be_empty_gives_no_individual():
    text = "example (T : Type) (F : T → Prop) {} : (∀ x, F x) → ∃ x, F x"

    def some(h, wanted):
        return Witness(A, Inst(A, h, type=F(A)), type=wanted)

    implication(text.format("(a : T)"), some)
    with pytest.raises(InvalidProof):
        implication(text.format(""), some)


def test_only_equal_terms_are_put_for_each_other():
    def rewritten(text):
        goal = read(text)
        equation, (before, after) = goal.prop.left, goal.prop.right.operands
        motive = Forall(goal.theory.signature.sorts[0], F(Atom("#0")))
        body = Rewrite(motive, Var(1, type=equation), Var(0, type=before), type=after)
        term = Abs(Abs(body, type=Implies(before, after)), type=goal.prop)
        return Theorem(goal.prop, term, goal.theory)

    rewritten("f(a) = b → F(b) → F(f(a))")
    with pytest.raises(InvalidProof):
        rewritten("f(a) = b → F(b) → F(a)")
    implication("∀x F(x) → a = a", lambda _, t: Refl(type=t))
    with pytest.raises(InvalidProof):
        implication("∀x F(x) → a = b", lambda _, t: Refl(type=t))


def refutes(text, *worlds, classical=False, value=0):
    """A world is its elements, those that F holds of, and the later worlds."""
    goal = read_goal(text, classical=classical)
    [sort] = goal.theory.signature.sorts
    stages = [
        Stage({sort: frozenset(own)}, frozenset(("F", (x,)) for x in facts), frozenset(above))
        for own, facts, above in worlds
    ]
    functions = {each: {(): value} for each in goal.theory.signature.functions}
    structures.check(goal.prop, Structure(stages, functions), goal.theory, lambda: None)


SHIFT = "¬∀x F(x) → ∃x ¬F(x)"


def test_domains_may_grow():
    refutes(SHIFT, ([0], [], [1]), ([0, 1], [0], []))
    refutes("∃x F(x) → ∀x F(x)", ([0, 1], [0], []), classical=True)


@pytest.mark.parametrize(
    ("text", "worlds", "options"),
    [
        (SHIFT, [([0], [], [1]), ([0], [0], [])], {}),
        (SHIFT, [([0], [], [1]), ([0, 1], [0], [])], {"classical": True}),
        ("∀x F(x) → ¬¬∀x F(x)", [([0], [0], [1]), ([0], [], [])], {}),
        ("∃x ¬F(x) → ∀x F(x)", [([0, 1], [], [1]), ([0], [], [])], {}),
        ("∀x F(x) → ∃x F(x)", [([], [], [])], {}),
        ("∀x F(x) → F(a)", [([0], [0], [])], {"value": 1}),
    ],
)
def test_a_false_countermodel_is_refused(text, worlds, options):
    with pytest.raises(InvalidModel):
        refutes(text, *worlds, **options)


BOTH_WAYS = [("=", (0, 1)), ("=", (1, 0))]


@pytest.mark.parametrize(
    ("facts", "values", "is_valid"),
    [
        (BOTH_WAYS, [2, 2, 2], True),
        ([*BOTH_WAYS, ("F", (0,)), ("F", (1,))], [1, 0, 2], True),
        (BOTH_WAYS[:1], [2, 2, 2], False),
        ([*BOTH_WAYS, ("F", (0,))], [2, 2, 2], False),
        (BOTH_WAYS, [0, 2, 2], False),
        ([*BOTH_WAYS, ("=", (1, 2)), ("=", (2, 1))], [2, 2, 2], False),
    ],
)
def test_elements_become_equal_only_if_nothing_tells_them_apart(facts, values, is_valid):
    goal = read_goal("∀x∀y(x = y ∨ x ≠ y) ∧ ∀x F(f(x))")
    domains = dict.fromkeys(goal.theory.signature.sorts, frozenset([0, 1, 2]))
    worlds = Stage(domains, frozenset(), frozenset([1])), Stage(domains, frozenset(facts), set())
    functions = {("a", 0): {(): 0}, ("f", 1): {(x,): y for x, y in enumerate(values)}}
    with nullcontext() if is_valid else pytest.raises(InvalidModel, match="tells them apart"):
        structures.check(goal.prop, Structure(worlds, functions), goal.theory, lambda: None)
