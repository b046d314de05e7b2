import pytest

import p2p


@pytest.mark.parametrize(
    ("goal", "term"),
    [
        ("a -> b -> a", "const"),
        ("false -> a", "absurd"),
        ("(a, b, c) -> Maybe c", r"\(_, _, c) -> Just c"),
        ("a -> (a, a)", r"\x -> let y = x in (y, y)"),
        ("~(a & ~a)", "λp. snd p (fst p)"),
    ],
)
def test_proofs_are_accepted(goal, term):
    assert p2p.check(goal, term).status == "proved"


@pytest.mark.parametrize(
    ("goal", "term", "words"),
    [
        ("a -> a", r"\x y -> x", "column 4: this is a function, but a is needed"),
        ("a -> b", r"\x -> absurd x", "column 14: this has type a, but false is needed"),
        ("a -> b", r"\x -> let y = y in y", "y is not bound"),
        ("a -> b", "undefined", "undefined is not bound"),
        ("a -> b", r"\x -> (\f -> f f) (\f -> f f)", "this has type"),
        ("a -> b -> (a, b)", r"\x y -> let i = \z -> z in (i x, i y)", "this has type"),
        ("a -> a", r"\(x, y) -> x", "has type a, but"),
        ("a -> b", "id", "a part of this"),
        ("a", "()", "this is (), but a is needed"),
    ],
)
def test_other_terms_are_refused_at_a_place(goal, term, words):
    result = p2p.check(goal, term)
    assert (result.status, result.proof) == ("error", None)
    assert words in result.message


def test_holes_share_their_open_types_and_see_only_the_nearest_of_a_name():
    result = p2p.check("a -> b -> c", r"\x x -> _ _", given=["f :: b -> c"])
    context = {"f": "b -> c", "x": "b"}
    assert (result.status, result.proof) == ("unknown", None)
    assert result.holes == [
        {"obligation": "?1 -> c", "context": context},
        {"obligation": "?1", "context": context},
    ]
