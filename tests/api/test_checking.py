import re
import subprocess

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
        ("a -> b", r"\x -> let y = y in y", "y may not end"),
        ("a -> b", "undefined", "undefined is not bound"),
        ("a -> b", r"\x -> (\f -> f f) (\f -> f f)", "this has type"),
        ("a -> b -> (a, b)", r"\x y -> (\i -> (i x, i y)) id", "this has type"),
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
    result = p2p.check("a -> b -> c", r"\x -> \x -> _ _", given=["f :: b -> c"])
    context = {"f": "b -> c", "x": "b"}
    assert (result.status, result.proof) == ("unknown", None)
    assert result.holes == [
        {"obligation": "?1 -> c", "context": context},
        {"obligation": "?1", "context": context},
    ]


DECLARED = """data Colour = Red | Blue
newtype Metres = Metres D
newtype Feet = Feet D
data T a b = E | T a (T b a)
"""
#: GHC accepts just the terms with True, and each of those is total.
AS_GHC = [
    ("Colour -> Bool", r"\Red -> True", False),
    ("Metres -> Feet", "id", False),
    ("Metres -> Feet", r"\(Metres d) -> Feet d", True),
    ("Maybe a", "Left ()", False),
    ("a -> Either () a", "Just", False),
    ("a -> a", r"\X -> X", False),
    ("a -> a", r"\() -> ()", False),
    ("a -> b -> b", r"\x x -> x", False),
    ("a -> a", r"\x -> let { y = x; y = x } in y", False),
    ("a -> (a, a)", r"\x -> let { z = y; y = x } in (y, z)", True),
    ("a -> b -> (a, b)", r"\x y -> let i z = z in (i x, i y)", True),
    ("(a, b) -> b", "\\p -> let (_, y) = q\n          q = p\n       in y", True),
    ("Monad m => m a -> (a -> m b) -> m b", r"\m k -> do { x <- m; k x }", True),
    ("Maybe a -> Maybe (a, a)", "\\m -> do\n  x <- m\n  let y = x\n  m\n  return (x, y)", True),
    ("Functor f => f a -> f a", r"\m -> do { x <- m; m }", False),
    ("Bool -> Bool", r"\b -> case b of { True -> b; False -> not b; _ -> b }", True),
    ("Bool -> Bool", r"\b -> case b of { True -> b; False -> not b; _ -> () }", False),
    ("Bool -> Bool", "go where\n  go b | b = False\n       | otherwise = True", True),
    (
        "(b -> a -> b) -> b -> [a] -> b",
        "go where { go _ z [] = z; go f z (x : r) = go f (f z x) r }",
        True,
    ),
    ("T a a -> [a]", "go where { go E = []; go (T x t) = x : go t }", True),
    ("T a b -> [a]", "go where { go E = []; go (T x t) = x : go t }", False),
    ("Bool -> Bool", r"\b -> b == b == b", False),
]


@pytest.mark.parametrize(("goal", "term", "is_right"), AS_GHC)
def test_terms_are_read_by_ghcs_rules(goal, term, is_right):
    result = p2p.check(DECLARED + goal, term)
    assert result.status == ("proved" if is_right else "error"), result.message


@pytest.mark.slow
def test_ghc_agrees_on_those(ghc, tmp_path):
    for number, (goal, term, _) in enumerate(AS_GHC):
        body = term.replace("\n", "\n ")
        text = f"module M{number} where\ndata D\n{DECLARED}f :: {goal}\nf =\n {body}\n"
        (tmp_path / f"M{number}.hs").write_text(text)
    flags = "-fno-code -fkeep-going -Werror=incomplete-patterns -Werror=incomplete-uni-patterns"
    command = [ghc, *flags.split(), *(path.name for path in tmp_path.iterdir())]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr
    rejected = {int(number) for number in re.findall(r"(?m)^M(\d+)\.hs:\S+ error", said)}
    assert rejected == {number for number, case in enumerate(AS_GHC) if not case[2]}


@pytest.mark.parametrize(
    "term", [r"\x -> let x = x in x", r"\x -> let (p, q) = (q, p) in p", "f where f x = f x"]
)
def test_what_ghc_accepts_but_never_ends_is_refused(term):
    assert "may not end" in p2p.check("a -> a", term).message


def test_a_type_cannot_be_applied_to_itself():
    opened = r"(\w -> case w of W g -> g w)"
    given = ["newtype W f x = W (f x x -> Void)"]
    result = p2p.check("(W p a -> W p a) -> Void", rf"\u -> {opened} (W {opened})", given=given)
    assert result.status == "error" and "too many or too few arguments" in result.message
