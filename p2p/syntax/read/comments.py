"""The comments of each dialect. Spaces take their place, so all else keeps its line and column."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from p2p.support.errors import ParseError


class Comments(NamedTuple):
    """`start` finds a whole comment, or has the group `opener` for one that nests, or `string`."""

    start: re.Pattern[str]
    #: A text in which this finds nothing has no comment.
    sign: re.Pattern[str]


def _comments(start: str, sign: str) -> Comments:
    return Comments(re.compile(start, re.VERBOSE | re.MULTILINE), re.compile(sign))


COQ = _comments(r'(?P<opener>\(\*) | (?P<string>"[^"]*")', r"\(\*")
LEAN = _comments(r'--.* | (?P<opener>/-) | (?P<string>"(?:[^"\\\n]|\\.)*")', "[-/]-")
QUOTED = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+" """.strip()
TPTP = _comments(rf"%.* | /\*(?s:.*?)\*/ | (?P<opener>/\*) | (?P<string>{QUOTED})", r"%|/\*")
#: Those of all, for Haskell, the textbook and goal files. A sign that is glued to a name or to
#: other signs opens none, so `p --> q`, `Int#` and `(*>) ::` are never cut short.
ANY = _comments(
    r"""
    (?: ^[^\S\n]* (?: \#(?!\[) | --(?!-*>) )       # any line that opens with a sign, but for -->
      | (?<=\s) (?: \#+ | --+ ) (?![^\s\w("'])     # after a space, and before a space or a word
      | (?<=[\w')]) --+ (?!\S) | (?<=\)) \#(?!\S)  # after a goal, and before a space
    ) [^\n\r\v\f\x85\u2028\u2029]*
    | (?P<opener> \{- | /-(?=[\s!-]) | \(\* (?=\**[\s\w]|\*+\)) (?!\W{0,30}?\)\s*(?:::|∷)) )
    """,
    r"#|--|[{/]-|\(\*",
)
#: Inside a comment: one that begins, in group 1, and the end, in group 2.
_INSIDE = {
    "(*": re.compile(r"(\(\*)|(\*\))"),
    "{-": re.compile(r"(\{-)|(-\})"),
    "/-": re.compile(r"(/-)|(-/)"),
    "/*": re.compile(r"(?!)"),
}
#: Characters with no width, which copying from a web page or joining files leaves behind.
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")


def end_of(found: re.Match[str]) -> int:
    """Where the comment or string ends that `Comments.start` has found. Raises `ParseError`."""
    if found.lastgroup != "opener":
        return found.end()
    depth = 1
    for mark in _INSIDE[found[0]].finditer(found.string, found.end()):
        if not (depth := depth + (1 if mark[1] else -1)):
            return mark.end()
    raise ParseError("this comment is never closed", found.string, found.start())


def visible(text: str) -> str:
    return text if text.isascii() else _INVISIBLE.sub(" ", text)


def blank(text: str) -> str:
    return re.sub(r"[^\n\t]", " ", text)


def _pieces(text: str, comments: Comments) -> Iterator[str]:
    at = 0
    while found := comments.start.search(text, at):
        yield text[at : found.start()]
        inside = text[found.start() : (at := end_of(found))]
        yield inside if found.lastgroup == "string" else blank(inside)
    yield text[at:]


def without_comments(text: str, comments: Comments = ANY) -> str:
    """Raises `ParseError`."""
    text = visible(text)
    return "".join(_pieces(text, comments)) if comments.sign.search(text) else text
