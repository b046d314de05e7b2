"""Splitting a goal or a term into tokens. The notations share one vocabulary."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import NoReturn

from p2p.support.errors import Cause, ParseError
from p2p.support.limits import Tick, no_limit
from p2p.syntax.read.latex import may_have_latex, without_latex
from p2p.syntax.signs import SIGNS

#: Longer text is refused before it is read. The largest published problem has 2,800,000.
MAX_CHARACTERS = 8_000_000
#: How deep parentheses and connectives may stand inside each other.
MAX_NESTING = 500_000
#: So many tokens are read between looks at the clock.
_PIECE = 20_000

# A sign that is glued to a name or to other signs opens no comment, so `p --> q` and `Int#` are
# never cut short.
_COMMENT = r"""
    (?: ^[^\S\n]* (?: \# | --(?!-*>) )            # any line that opens with a sign, but for -->
      | (?<=\s) (?: \#+ | --+ ) (?![^\s\w("'])    # after a space, and before a space or a word
      | (?<=[\w')]) --+ (?!\S) | (?<=\)) \#(?!\S)  # after a goal, and before a space
    ) [^\n\r\v\f\x85\u2028\u2029]*
    | \{- (?s:.*?) -\}
    | COQ (?s:.*?) \*\) | /- (?=[\s!-]) (?s:.*?) -/      # Coq's and Lean's
"""
_COQ = r"\(\* (?=\**[\s\w]) (?!\W{0,30}?\)\s*(?:::|∷))"  # but not `(*>) ::` or `(* ) ::`
#: `=>` keeps its own spelling, since it may follow a class constraint.
_SPELLINGS = {"∷": "::"} | {
    spelling: sign.usual
    for sign in SIGNS
    for spelling in f"{sign.ascii} {sign.unicode}".split()
    if spelling != "=>" and not spelling.isalpha()
}
_UNICODE_CONNECTIVES = {s: to for s, to in _SPELLINGS.items() if not (s.isascii() or to.isalpha())}
_OTHER_SPELLINGS = {"<=>": "<->", "+": "|"} | _UNICODE_CONNECTIVES
_LONG_SIGNS = {*(s for s in _SPELLINGS if len(s) > 1), *"=> :: := <= >= <> != ++".split()}
_WORD = rf"""
    [^\W\d][\w'✝]* | [),] | \d+ | ={{4,}} | ─{{3,}}
    | {"|".join(map(re.escape, sorted(_LONG_SIGNS, key=lambda sign: (-len(sign), sign))))}
    | (?: \{{- | {_COQ} | /-(?=[\s!-]) ) (?s:.*) | \S
"""
#: A comment, or else a token in group 1.
GOAL = re.compile(
    rf"(?=[\s#{{-]|\(\*|/-)(?:{_COMMENT.replace('COQ', _COQ)}) | ({_WORD})",
    re.VERBOSE | re.MULTILINE,
)
#: A line with the premises above it and the conclusion below. Bare underscores are an atom.
BAR = re.compile(r"(?m)^[^\S\n]*(={4,}|─{3,}|_{4,}\(\d+/\d+\))[^\S\n]*$")
CLOSERS = {"(": ")", "[": "]", "{": "}", "⦃": "⦄"}
#: Characters with no width, which copying from a web page or joining files leaves behind.
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
_MAY_OPEN = re.compile(r"#|--|[{/]-|\(\*")
_NAME = re.compile(r"[^\W\d]")
_OPERATOR = re.compile(r"[-!#$%&*+./<=>?@\\^|~:]+")
_HINTS = {
    "#": "a comment needs spaces around its # or --",
    "-": "negation is ~, and a comment needs spaces around its # or --",
    "=": "equivalence is <->",
    ">": "implication is ->",
    ",": "premises need |- and a conclusion after them",
}


def is_name(word: str) -> bool:
    return _NAME.match(word) is not None


def only(text: str, start: int, end: int) -> str:
    """A part of a text, at its own line and column."""
    return re.sub(r"[^\n\t]", " ", text[:start]) + text[start:end]


def check_length(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        reason = f"the limit is {MAX_CHARACTERS:,} characters"
        raise ParseError(reason, text, MAX_CHARACTERS, "too large")


def _visible(text: str) -> str:
    return text if text.isascii() else _INVISIBLE.sub(" ", text)


def _pieces(pattern: re.Pattern[str], text: str, tick: Tick) -> Iterator[list[str]]:
    """The tokens, with "" for each comment."""
    if len(text) < 10 * _PIECE:
        yield pattern.findall(text)
        return
    found = map(itemgetter(1), pattern.finditer(text))
    while piece := list(islice(found, _PIECE)):
        tick()
        yield piece


def without_comments(text: str) -> str:
    """Spaces take their place, so that all else keeps its line and column."""
    if not _MAY_OPEN.search(plain := _visible(text)):
        return plain
    return GOAL.sub(lambda found: found[1] or re.sub(".", " ", found[0]), plain)


class Tokens:
    """A cursor over the tokens of `text`. At the end it gives "".

    `words` has them in their ASCII spelling, and `raw` as they were written, but for LaTeX.
    """

    def __init__(
        self,
        text: str,
        pattern: re.Pattern[str] = GOAL,
        lambdas: bool = False,
        latex: bool = True,
        tick: Tick = no_limit,
    ) -> None:
        check_length(text)
        self.text, self._pattern, self.at, self._tick = text, pattern, 0, tick
        #: A reader of formulas calls `check_limits` when it gets to this token.
        self.next_check = 0
        self.plain = _visible(text)
        if lambdas:
            self.plain = self.plain.replace("λ", "\\")  # else it would be a letter of a name
        elif pattern is GOAL and latex and may_have_latex(text):
            self.plain = without_latex(without_comments(text))
            self._pattern = re.compile(f"({_WORD})", re.VERBOSE)  # a new space opens no comment
        spellings = _SPELLINGS if pattern is GOAL else _OTHER_SPELLINGS
        self._spans: list[tuple[int, int]] = []
        self.raw: list[str] = []
        self.words: list[str] = []
        for piece in _pieces(self._pattern, self.plain, tick):
            self.raw += (raw := list(filter(None, piece)))
            self.words += map(spellings.get, raw, raw)
        self.raw += "", "", ""
        self.words += "", "", ""

    def peek(self, ahead: int = 0) -> str:
        return self.words[self.at + ahead]

    def take(self) -> str:
        word = self.words[self.at]
        self.at += bool(word)
        return word

    def skip(self, *wanted: str) -> bool:
        """Pass the next token if it is one of the `wanted` symbols or words."""
        found = self.words[self.at] in wanted
        self.at += found
        return found

    def expect(self, *wanted: str) -> None:
        if not self.skip(*wanted):
            self.unexpected(" or ".join(map(repr, wanted)))

    def check_limits(self, depth: int) -> None:
        """Each token adds one level at most, which says how soon to check again."""
        self._tick()
        self.next_check = self.at + min(_PIECE // 10, MAX_NESTING - depth + 1)
        if depth > MAX_NESTING:
            self.fail(f"the limit is {MAX_NESTING:,} levels of nesting", cause="too large")

    @cached_property
    def _unplaced(self) -> Iterator[tuple[int, int]]:
        return (match.span() for match in self._pattern.finditer(self.plain) if match[1])

    def _placed(self, count: int | None = None) -> list[tuple[int, int]]:
        """The places of at least so many tokens, or of all. An error needs none after its own."""
        self._spans += islice(self._unplaced, count and max(count - len(self._spans), 0))
        return self._spans

    def span(self, at: int) -> tuple[int, int]:
        """Where the token with this number stands in the text."""
        if at < len(spans := self._placed(at + 1 if at >= 0 else None)):
            return spans[at]
        end = spans[-1][1] if spans else 0
        return end, end

    def first_from(self, offset: int) -> int:
        """The number of the first token that begins at this place in the text, or after it."""
        return bisect_left(self._placed(), (offset, 0))

    def written(self, start: int, end: int) -> str:
        """The text from one token up to another, on one line and with no comment."""
        text = self.plain[self.span(start)[0] : self.span(end - 1)[1]]
        return " ".join((without_comments(text) if self._pattern is GOAL else text).split())

    def gap(self, at: int) -> str:
        """What stands between this token and the one before."""
        return self.plain[self.span(at - 1)[1] if at else 0 : self.span(at)[0]]

    @cached_property
    def _indents(self) -> list[int]:
        """That of each token's line."""
        found: list[int] = []
        for at, (start, _) in enumerate(self._placed()):
            if at and "\n" not in self.gap(at):
                found.append(found[-1])
            else:
                line = self.text[self.text.rfind("\n", 0, start) + 1 : start].expandtabs()
                found.append(len(line) - len(line.lstrip()))
        return found

    def continues(self, first: int, at: int) -> bool:
        """Whether a token is on the line of the one before, or is indented further than `first`."""
        if not self.raw[at] or "\n" not in self.text or "\n" not in self.gap(at):
            return bool(self.raw[at])
        return self._indents[at] > self._indents[first]

    @cached_property
    def _partners(self) -> dict[int, int]:
        found, opened = {}, list[int]()
        for at, word in enumerate(self.raw):
            if word in CLOSERS:
                opened.append(at)
            elif opened and word == CLOSERS[self.raw[opened[-1]]]:
                found[opened.pop()] = at
        return found

    def after(self, at: int) -> int:
        """The token that follows this one, or its partner if it is a bracket that is closed."""
        return (self._partners.get(at, at) if self.raw[at] in CLOSERS else at) + 1

    def is_unclosed(self, at: int) -> bool:
        return self.raw[at] in CLOSERS and at not in self._partners

    def operator(self) -> str:
        """The signs that are glued together from the next token on, as Haskell would read them."""
        found = _OPERATOR.match(self.plain, self.span(self.at)[0]) if self.peek() else None
        return found[0] if found else ""

    def take_operator(self) -> str:
        """Its name, which is in parentheses."""
        operator = self.operator()
        self.at = self.first_from(self.span(self.at)[0] + len(operator))
        return f"({operator})"

    def column(self, at: int) -> int:
        start = self.span(at)[0]
        return len(self.text[self.text.rfind("\n", 0, start) + 1 : start].expandtabs())

    def unexpected(self, wanted: str) -> NoReturn:
        """Fail at the next token."""
        start, end = self.span(self.at)
        command = re.compile(r"\\[A-Za-z]+").match(self.text, start) if start < end else None
        found = command[0] if command else self.text[start:end]
        if found == "\ufffd" or "\udc80" <= found <= "\udcff":
            self.fail("this byte is not valid UTF-8: save the text as UTF-8")
        if found.startswith(("{-", "/*", "(*", "/-")):
            self.fail("this comment is never closed")
        hint = f" ({_HINTS[found]})" if found in _HINTS else ""
        self.fail(f"expected {wanted}, found {repr(found[:40]) if found else 'the end'}{hint}")

    def refuse(self, what: str, at: int | None = None) -> NoReturn:
        """Fail at something that is well formed, but beyond propositional logic."""
        self.fail(f"{what} is not supported", at, "unsupported")

    def fail(self, reason: str, at: int | None = None, cause: Cause = "unreadable") -> NoReturn:
        """Fail at the token with this number, or else at the next."""
        raise ParseError(reason, self.text, self.span(self.at if at is None else at)[0], cause)
