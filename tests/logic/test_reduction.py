from random import Random

import pytest
from helpers import assert_proves, random_term

from p2p.logic.inference import principal_type
from p2p.logic.reduction import is_normal, normalize
from p2p.syntax.read.terms import parse_term


@pytest.mark.parametrize(
    ("term", "normal"),
    [
        (r"\a -> (\x y -> (x, y)) a", r"\a y -> (a, y)"),
        (r"\a b -> case (a, b) of (x, y) -> (y, x)", r"\a b -> (b, a)"),
        (r"\a b -> case Left a of { Left x -> (x, b); Right y -> y }", r"\a b -> (a, b)"),
        (r"\a b -> case Right a of { Left x -> x; Right y -> (b, y) }", r"\a b -> (b, a)"),
        (r"\f x -> f x", r"\f -> f"),
        (r"\p -> (case p of (x, y) -> x, case p of (x, y) -> y)", r"\p -> p"),
        (r"\e f -> case e of { Left x -> f (Left x); Right y -> f (Right y) }", r"\e f -> f e"),
        (r"\e a -> case e of { Left x -> a; Right y -> a }", r"\e a -> a"),
    ],
)
def test_each_rule_of_the_figure(term, normal):
    assert not is_normal(parse_term(term))
    assert normalize(parse_term(term)) == parse_term(normal)


@pytest.mark.parametrize(
    "term",
    [
        r"\f x -> f x x",
        r"\e -> case e of { Left x -> x; Right y -> y }",
        r"\e -> case e of { Left x -> Right x; Right y -> Left y }",
        r"\p q -> (case p of (x, y) -> x, case q of (x, y) -> y)",
        r"\x -> _ x",
        r"\e -> case e of { Left x -> _; Right y -> _ }",
    ],
)
def test_terms_that_only_look_like_redexes(term):
    assert is_normal(parse_term(term), "extensional")


@pytest.mark.parametrize(
    ("term", "normal"),
    [
        (r"\p -> case p of (x, y) -> \z -> Left (x, y)", r"\p z -> Left p"),
        (r"\p a -> case p of (x, y) -> a", r"\p a -> a"),
    ],
)
def test_the_extensional_rule(term, normal):
    assert is_normal(parse_term(term), "figure")
    assert normalize(parse_term(term), "extensional") == parse_term(normal)


@pytest.mark.parametrize("eta", ["figure", "extensional"])
def test_normalizing_keeps_the_type(eta):
    rng, reduced = Random(0), 0
    while reduced < 200:
        term = random_term(rng, 4, holes=False)
        if (goal := principal_type(term)) and not is_normal(term, eta):
            normal = normalize(term, eta)
            assert is_normal(normal, eta)
            assert_proves(goal, normal)
            reduced += 1
