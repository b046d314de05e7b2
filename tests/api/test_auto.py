import pytest
from helpers import assert_proves, sample_goals

import p2p
from p2p.kernel.terms import subterms
from p2p.logic.reduction import beta_step
from p2p.paper.data.codes import decode_prop
from p2p.paper.data.small import small_proofs
from p2p.syntax.read.terms import parse_term
from p2p.syntax.write.props import show_prop


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("(b -> b) -> (a, b) -> (a, b)", r"\f p -> case p of (a, b) -> (a, f b)"),
        (
            "(s -> (a, s)) -> (a -> s -> (b, s)) -> s -> (b, s)",
            r"\m k s -> case m s of (a, t) -> k a t",
        ),
        ("(r -> a) -> (a -> r -> b) -> r -> b", r"\m k r -> k (m r) r"),
        ("((a -> r) -> r) -> (a -> (b -> r) -> r) -> (b -> r) -> r", r"\m f k -> m (\a -> f a k)"),
        ("((a -> (b -> r) -> r) -> (a -> r) -> r) -> (a -> r) -> r", r"\f k -> f (\a _ -> k a) k"),
        (
            "Maybe a -> (a -> Maybe b) -> Maybe b",
            r"\m f -> case m of { Nothing -> Nothing; Just a -> f a }",
        ),
        ("a -> a -> a", r"\x y -> x"),
        ("(a -> Bool) -> a -> Maybe a", r"\p x -> if p x then Just x else Nothing"),
        ("Maybe a -> Maybe a -> Maybe a", r"\x y -> case x of { Nothing -> y; Just z -> x }"),
        ("a -> a -> (a, a)", r"\x y -> (x, y)"),
        ("~~(p | ~p)", r"\k -> k (Right (\p -> k (Left p)))"),
    ],
)
def test_the_proof_is_the_one_a_programmer_would_write(goal, expected):
    assert parse_term(p2p.prove(goal, timeout=60).proof) == parse_term(expected)


def test_the_identity_comes_after_the_proof_that_uses_the_function():
    proofs = p2p.prove("(b -> b) -> (a, b) -> (a, b)", proofs=3, timeout=60).proofs
    assert proofs[:2] == [r"\x y -> case y of (z, u) -> (z, x u)", r"\x y -> y"]


@pytest.mark.parametrize(
    ("goal", "count"),
    [
        ("a -> a -> a", 2),
        ("(a, a) -> (a, a)", 4),
        ("(a -> b) -> a -> b", 1),
        ("(a, b) -> (a, b)", 1),
        ("Either a b -> Either a b", 1),
        ("Either a a -> Either a a", 4),
        ("Maybe a -> Maybe a", 2),
        ("Bool -> Bool", 4),
        ("Bool -> a -> a -> a", 4),
    ],
)
def test_proofs_are_counted_as_functions(goal, count):
    result = p2p.prove(goal, proofs=10, timeout=60)
    assert (len(set(result.proofs)), result.exhaustive) == (count, True)
    assert p2p.prove(goal, timeout=60).unique is (None if count == 1 else False)
    for proof in result.proofs:
        assert_proves(goal, proof)


@pytest.mark.parametrize(("goal", "wanted"), [("(a -> a) -> a -> a", 6), ("a -> a -> a", 1)])
def test_a_list_that_is_cut_short_says_so(goal, wanted):
    result = p2p.prove(goal, proofs=wanted, timeout=60)
    assert (len(set(result.proofs)), result.exhaustive) == (wanted, False)


@pytest.mark.parametrize("engine", ["auto", "decide", "adapted"])
def test_givens_are_free_variables_of_the_proof(engine):
    given = ["parse :: Text -> Tree", "score :: Tree -> Int"]
    result = p2p.prove("Text -> Int", given=given, engine=engine, timeout=60)
    assert (result.proof, result.size) == (r"\x -> score (parse x)", 6)
    assert p2p.prove("b", given=["x :: a -> b", "a"], engine=engine, timeout=60).proof == "x h2"


def test_bound_variables_avoid_the_names_of_givens():
    assert p2p.prove("b -> (a, b)", given=["x :: a"]).proof == r"\x' -> (x, x')"


@pytest.mark.parametrize("count", [12, 100, 1500])
def test_a_goal_among_doubly_negated_hypotheses_is_that_hypothesis(count):
    result = p2p.prove(" -> ".join(f"~~p{i}" for i in [*range(count), 7]), timeout=60)
    assert result.size == count + 1
    assert result.expansions <= 200 + 5 * count


def test_a_proof_whose_normal_form_is_huge_keeps_its_lemmas():
    steps = [f"(p{i} -> p{i} -> p{i + 1})" for i in range(40)]
    result = p2p.prove(" -> ".join([*steps, "p0", "p40"]), timeout=60)
    assert (result.engine, "let " in result.proof) == ("decide", True)
    assert result.size < 400


def test_proofs_are_normal():
    results = p2p.prove_all([show_prop(goal) for goal in sample_goals(3, 200, 9)], timeout=60)
    proofs = [result.term for result in results if result.term]
    assert len(proofs) > 40
    assert not any(beta_step(node) for proof in proofs for node in subterms(proof))


def test_a_proof_is_about_as_short_as_the_shortest_unless_it_is_another_function():
    for goal, shortest in small_proofs(6).items():
        result = p2p.prove(show_prop(decode_prop(goal)), timeout=60)
        assert result.size <= len(shortest) + 2 or result.unique is False, result
