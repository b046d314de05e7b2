"""A goal is read whole or refused, as an argument and in a file."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import p2p
from p2p.syntax.read.files import read_goals


@pytest.fixture(params=["argument", "file"])
def status(request, tmp_path):
    def of(text):
        (path := tmp_path / "goals.txt").write_text(text, "utf-8")
        [result] = p2p.prove_all(read_goals(str(path)) if request.param == "file" else [text])
        return result.status

    return of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("p --> p", "proved"),
        ("p-->p", "proved"),
        ("(a -> a) --> false", "refuted"),
        ("p <--> p", "proved"),
        ("(a -> a) ---> false", "error"),
        ("(a -> a) --| false", "error"),
        ("Int# -> Int#", "error"),
        ("a -> a#b", "error"),
        ("a -> a--b", "error"),
        ("a -> a {- never closed", "error"),
        ("a -> a -- > false", "proved"),
        ("a -> a --comment", "proved"),
        ("a -> a # -> false", "proved"),
        ("a {- & b -} -> a", "proved"),
        ("-- | Documented.\nf :: a -> a", "proved"),
        ("compose :: (b -> c)\n  -> (a -> b)\n  -> a -> c\n", "proved"),
        ("compose ::\n  (b -> c) -> -- ^ outer\n\n  (a -> b) ->\n  a ->\n  c", "proved"),
        ("f\n  :: forall a\n   . a\n  -> a", "proved"),
        ("(a -> a)\n  --> false", "refuted"),
    ],
)
def test_nothing_is_cut_short(status, text, expected):
    assert status(text) == expected


def test_indented_goals_that_are_complete_stay_apart(tmp_path):
    (path := tmp_path / "goals.txt").write_text("a -> a\n  b -> b\nc ->\nd -> d\n")
    assert [goal.line for goal in read_goals(str(path))] == [1, 2, 3, 4]


def test_an_error_in_a_later_line_of_a_goal_is_placed_there(tmp_path):
    (path := tmp_path / "goals.txt").write_text("a -> a\nf :: a\n  -> $\n")
    _, result = p2p.prove_all(read_goals(str(path)))
    assert result.message.startswith(f"{path}:3: column 6")


@given(st.text("-#<>|", min_size=1, max_size=4))
def test_a_sign_that_is_glued_between_two_goals_never_hides_the_second(sign):
    result = p2p.prove(f"(a -> a){sign}hidden", engine="decide")
    assert result.status == "error" or "hidden" in p2p.render(result, "lambda")
