"""The kernel's rules for constants, constructors and recursion, on terms built by hand."""

import pytest

from p2p.kernel import proofs as kernel
from p2p.kernel.props import FALSE, Atom, Data, Implies
from p2p.kernel.terms import Abs, App, Constant, Construct, Match, Pattern, Var
from p2p.kernel.theory import PRELUDE, DataType, Scheme, Theory
from p2p.syntax.read.goal import read_goal

a, b, m = map(Atom, "abm")
LIST = Data("[]", a)


def accepts(term, theory=None):
    try:
        kernel.Theorem(term.type, term, theory=theory or Theory())
    except kernel.InvalidProof:
        return False
    return True


def function(parameter, body):
    return Abs(body, type=Implies(parameter, body.type))


def test_a_constant_has_only_its_instances_whose_constraints_hold():
    constants = {"mempty": Scheme((m,), (Data("Monoid", m),), m)}
    theory = Theory(constants=constants, facts=frozenset([Data("Monoid", a)]))
    assert accepts(Constant("mempty", (a,), type=a), theory)
    for name, types, claimed in [
        ("mempty", (b,), b),
        ("mempty", (a,), b),
        ("mempty", (), a),
        ("mempty", (a, a), a),
        ("other", (a,), a),
    ]:
        assert not accepts(Constant(name, types, type=claimed), theory)


def test_a_constructor_needs_its_own_type_and_all_its_fields():
    x, empty = Var(0, type=a), Construct("[]", (), type=LIST)
    assert accepts(function(a, Construct("(:)", (x, empty), type=LIST)))
    for name, fields, whole in [
        ("(:)", (x,), LIST),
        ("(:)", (empty, x), LIST),
        ("(:)", (x, empty), Data("[]", b)),
        ("Just", (x,), LIST),
        ("Nothing", (), a),
    ]:
        assert not accepts(function(a, Construct(name, fields, type=whole)))


def fold(patterns, bodies):
    """Of type b -> [a] -> b."""
    return function(b, function(LIST, Match(patterns, Var(0, type=LIST), bodies, type=b)))


def test_recursion_is_only_on_smaller_parts_and_every_case_is_there():
    start, result, nil = Var(1, type=b), Var(0, type=b), Pattern("[]", 0)
    assert accepts(fold((nil, cons := Pattern("(:)", 2, ((1, False),))), (start, result)))
    for call in (0, False), (2, False), (-1, False), (1, True):
        assert not accepts(fold((nil, Pattern("(:)", 2, (call,))), (start, result)))
    assert not accepts(fold((Pattern("[]", 0, ((0, False),)), cons), (result, result)))
    assert not accepts(fold((cons,), (result,)))
    assert not accepts(fold((nil, cons), (start,)))
    assert not accepts(fold((cons, cons), (result, result)))


def test_currys_paradox_is_refused():
    bad = Data("Bad")
    no = Implies(bad, FALSE)
    theory = Theory(PRELUDE | {"Bad": DataType((), {"Bad": (no,)})})
    body = App(Var(0, type=no), Var(1, type=bad), type=FALSE)
    omega = function(bad, Match((Pattern("Bad", 1),), Var(0, type=bad), (body,), type=FALSE))
    paradox = App(omega, Construct("Bad", (omega,), type=bad), type=FALSE)
    assert not accepts(paradox, theory)
    with pytest.MonkeyPatch.context() as patch:  # nothing else is wrong with it
        patch.setattr(Theory, "can_open", lambda *_: True)
        assert accepts(paradox, theory)


@pytest.mark.parametrize(
    ("declarations", "is_positive"),
    [
        ("data T = T [T] | U (Int -> T)", True),
        ("data T = T (Maybe U)\ndata U = U (T, T)", True),
        ("newtype Pred a = Pred (a -> Bool)\ndata T = T (Pred Int) T", True),
        ("data T = T (T -> Void)", False),
        ("data T = T ((T -> Void) -> Void)", False),
        ("data T = T U\ndata U = U (T -> Void)", False),
        ("newtype Pred a = Pred (a -> Void)\ndata T = T (Pred T)", False),
        ("newtype Pred a = Pred (a -> Void)\ndata Box a = Box [Pred a]\ndata T = T (Box T)", False),
        ("type Not a = a -> Void\ndata T = T (Not T)", False),
        ("data T = T (Unknown T)", False),
        ("newtype Pred a = P (a -> Void)\ndata Ap f a = Ap (f a)\ndata T = T (Ap Pred T)", False),
    ],
)
def test_only_a_strictly_positive_type_opens(declarations, is_positive):
    assert read_goal(f"{declarations}\nT -> Void").theory.can_open("T") == is_positive


def test_a_constraint_may_follow_from_instances():
    def eq(prop):
        return Data("Eq", prop)

    lists = Scheme((m,), (eq(m),), eq(Data("[]", m)))
    circle = Scheme((m,), (eq(Data("Loop", m)),), eq(Data("Loop", m)))
    twins = Scheme((m,), (), eq(Data("Twins", m, m)))
    theory = Theory(facts=frozenset([eq(a)]), instances={"Eq": [lists, circle, twins]})
    assert theory.holds(eq(Data("[]", LIST))) and theory.holds(eq(Data("Twins", b, b)))
    for prop in (Data("[]", b), Data("Maybe", a), Data("Loop", a), Data("Twins", a, b), m):
        assert not theory.holds(eq(prop))
    assert not theory.holds(Data("Ord", LIST))
