"""Splitting a goal or a term into tokens. The notations share one vocabulary."""

from __future__ import annotations

import re
from itertools import islice
from typing import NoReturn

from p2p.support.errors import ParseError

#: Longer text is refused before it is read. The largest ILTP problem has about 34,000 tokens.
MAX_CHARACTERS, MAX_TOKENS = 2_000_000, 100_000
#: How deep parentheses and connectives may stand inside each other.
MAX_NESTING = 20_000

#: A comment, or else a token in group 1.
GOAL = re.compile(r"(?:#|--).*|([^\W\d][\w']*|<->|<=>|->|=>|::|/\\|\\/|&&|\|\||\S)")
_SPELLINGS = {
    spelling: usual
    for usual, spellings in {
        "->": "→ ⇒ ⟶ ⟹ ⊃",
        "<->": "↔ ⇔ ⟷ ⟺ <=>",
        "&": "∧ × /\\ &&",
        "|": "∨ + \\/ ||",
        "~": "¬",
        "::": "∷",
    }.items()
    for spelling in spellings.split()
}
#: Characters with no width, which copying from a web page or joining files leaves behind.
_INVISIBLE = re.compile("[\ufeff\u200b\u2060]")
_NAME = re.compile(r"[^\W\d]")


def is_name(word: str) -> bool:
    return _NAME.match(word) is not None


def is_blank(line: str) -> bool:
    return not _INVISIBLE.sub("", re.split("#|--", line, maxsplit=1)[0]).strip()


class Tokens:
    """A cursor over the tokens of `text`, in their ASCII spelling. At the end it gives ""."""

    def __init__(self, text: str, pattern: re.Pattern[str] = GOAL, lambdas: bool = False) -> None:
        if len(text) > MAX_CHARACTERS:
            raise ParseError(f"the limit is {MAX_CHARACTERS:,} characters", text, MAX_CHARACTERS)
        self.text, self._pattern, self.at = text, pattern, 0
        self._plain = _INVISIBLE.sub(" ", text)
        if lambdas:
            self._plain = self._plain.replace("λ", "\\")  # else it would be a letter of a name
        found = filter(None, (match[1] for match in pattern.finditer(self._plain)))
        self.words = [_SPELLINGS.get(word, word) for word in islice(found, MAX_TOKENS + 1)]
        if len(self.words) > MAX_TOKENS:
            self.fail(f"the limit is {MAX_TOKENS:,} atoms, connectives and brackets", MAX_TOKENS)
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

    def limit_nesting(self, depth: int) -> None:
        if depth > MAX_NESTING:
            self.fail(f"the limit is {MAX_NESTING:,} levels of nesting")

    def _span(self, at: int) -> tuple[int, int]:
        end, spans = 0, (match.span() for match in self._pattern.finditer(self._plain) if match[1])
        for place, span in enumerate(spans):
            if place == at:
                return span
            end = span[1]
        return end, end

    def unexpected(self, wanted: str) -> NoReturn:
        """Fail at the next token."""
        found = self.text[slice(*self._span(self.at))]
        if found == "\ufffd" or "\udc80" <= found <= "\udcff":
            self.fail("this byte is not valid UTF-8: save the text as UTF-8")
        self.fail(f"expected {wanted}, found {repr(found[:40]) if found else 'the end'}")

    def fail(self, reason: str, at: int | None = None) -> NoReturn:
        """Fail at the token with this number, or else at the next."""
        raise ParseError(reason, self.text, self._span(self.at if at is None else at)[0])
