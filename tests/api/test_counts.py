"""Lists of proofs, against counts that share nothing with the search."""

import math
from itertools import product
from random import Random

import pytest
from helpers import sample_goals

import p2p
from p2p.kernel.props import FALSE, TRUE, And, Atom, Data, Implies, Or
from p2p.syntax.write.props import show_prop


def cardinality(prop, sizes):
    """As a set, where each atom has so many elements."""
    parts = [cardinality(each, sizes) for each in prop.operands]
    match prop:
        case Implies():
            return parts[1] ** parts[0] if parts[0] < 100 or parts[1] < 2 else math.inf
        case And() | Data("(,,)"):
            return math.prod(parts) if all(parts) else 0
        case Or():
            return sum(parts)
        case Data(name):
            return 2 if name == "Bool" else 1 + parts[0]
        case Atom(name):
            return sizes.count(name)
    return int(prop is TRUE)


def shapes(prop):
    """For a type with no function: the atoms that each form of its values holds."""
    parts = [shapes(each) for each in prop.operands]
    match prop:
        case And() | Data("(,,)"):
            return ["".join(each) for each in product(*parts)]
        case Or():
            return parts[0] + parts[1]
        case Data(name):
            return ["", ""] if name == "Bool" else ["", *parts[0]]
        case Atom(name):
            return [name]
    return [""] * (prop is TRUE)


def random_type(rng, depth, leaves, connectives):
    if not depth or rng.random() < 0.25:
        return rng.choice(leaves)
    parts = [random_type(rng, depth - 1, leaves, connectives) for _ in range(3)]
    built = [kind(*parts[:2]) for kind in connectives]
    return rng.choice([*built, *built, Data("Maybe", parts[0]), Data("(,,)", *parts)])


def finite_types(rng):
    """Without atoms, every function between the sets can be written."""
    leaves = [TRUE, FALSE, Data("Bool"), Data("Bool")]
    while True:
        goal = Implies(*(random_type(rng, 2, leaves, [And, Or, Implies]) for _ in "ab"))
        yield goal, cardinality(goal, "")


def polymorphic_types(rng):
    """For each form of its argument, a proof builds a result from the atoms that it holds."""
    leaves = [Atom("a"), Atom("a"), Atom("b"), TRUE, Data("Bool")]
    while True:
        first, second, result = (random_type(rng, n, leaves, [And, Or]) for n in (2, 1, 2))
        count = math.prod(cardinality(result, held) for held in shapes(And(first, second)))
        yield Implies(first, Implies(second, result)), count


@pytest.mark.slow
@pytest.mark.parametrize("family", [finite_types, polymorphic_types])
def test_a_list_has_every_proof_once(family):
    cases = {}
    for goal, count in family(Random(0)):
        if 0 < count <= 20 and goal.size < 16:
            cases[show_prop(goal)] = count
        if len(cases) == 150:
            break
    whole = 0
    for (goal, count), result in zip(
        cases.items(), p2p.prove_all(cases, proofs=20, timeout=120), strict=True
    ):
        assert len(result.proofs) == count, goal
        assert p2p.prove(goal, timeout=60).unique is (None if count == 1 else False), goal
        whole += result.exhaustive
    assert whole > 100
    assert len(set(cases.values())) > 8


@pytest.mark.parametrize(
    ("goal", "count"), [("Bool -> Maybe Bool", 9), ("Bool -> Bool -> a -> a -> a", 16)]
)
def test_a_list_is_whole_just_when_it_says_so(goal, count):
    whole, short = (p2p.prove(goal, proofs=n, timeout=60) for n in (20, count - 1))
    assert (len(whole.proofs), whole.exhaustive) == (count, True)
    assert (len(short.proofs), short.exhaustive) == (count - 1, False)


@pytest.mark.parametrize(
    "goal",
    [
        "Either e (a -> b) -> Either e a -> Either e b",
        "(s -> (a, s)) -> (s -> (b, s)) -> s -> (b, s)",
    ],
)
def test_a_second_proof_is_noticed(goal):
    assert p2p.prove(goal, timeout=60).unique is False


def test_a_second_proof_is_noticed_even_if_it_is_much_larger():
    goal = "(Maybe Void -> a, Either (Either Void Void) (Either b a)) -> Maybe () -> (a, a, a)"
    given = ["g0 :: a -> Bool", "g1 :: Maybe (b -> a)"]
    assert p2p.prove(goal, given=given, timeout=60).unique is False


def test_a_plain_answer_agrees_with_the_list_on_whether_there_are_others():
    goals = [show_prop(goal) for goal in sample_goals(9, 400, 8)]
    seen = set()
    for one, several in zip(
        p2p.prove_all(goals, timeout=60), p2p.prove_all(goals, proofs=2, timeout=60), strict=True
    ):
        if one.proof:
            assert (one.unique is False) == (len(several.proofs) == 2), one.goal
            seen.add(one.unique)
    assert seen == {None, False}
