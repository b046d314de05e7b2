"""Splitting a goal or a term into tokens. The notations share one vocabulary."""

from __future__ import annotations

import re
from typing import NoReturn

from p2p.support.errors import Cause, ParseError

#: Longer text is refused before it is read. The largest ILTP problem has about 34,000 tokens.
MAX_CHARACTERS, MAX_TOKENS = 2_000_000, 100_000
#: How deep parentheses and connectives may stand inside each other.
MAX_NESTING = 20_000

# A sign that is glued to a name or to other signs opens no comment, so `p --> q` and `Int#` are
# never cut short.
_COMMENT = r"""
    (?: ^[^\S\n]* (?: \# | --(?!-*>) )            # any line that opens with a sign, but for -->
      | (?<=\s) (?: \#+ | --+ ) (?![^\s\w("'])    # after a space, and before a space or a word
      | (?<=[\w')]) --+ (?!\S) | (?<=\)) \#(?!\S)  # after a goal, and before a space
    ) [^\n\r\v\f\x85\u2028\u2029]*
    | \{- (?s:.*?) -\}
"""
_WORD = r"[^\W\d][\w']* | <--?> | <=> | --?> | => | :: | /\\ | \\/ | && | \|\| | \{-(?s:.*) | \S"
#: A comment, or else a token in group 1.
GOAL = re.compile(f"(?=[\\s#{{-])(?:{_COMMENT}) | ({_WORD})", re.VERBOSE | re.MULTILINE)
_SPELLINGS = {
    spelling: usual
    for usual, spellings in {
        "->": "→ ⇒ ⟶ ⟹ ⊃ -->",
        "<->": "↔ ⇔ ⟷ ⟺ <=> <-->",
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


def usual(word: str) -> str:
    """The ASCII spelling of a sign."""
    return _SPELLINGS.get(word, word)


def first_word(line: str) -> str:
    """For a line with no comment."""
    return usual(found[0]) if (found := GOAL.search(line)) else ""


def without_comments(text: str) -> str:
    """Spaces take their place, so that all else keeps its line and column."""
    plain = _INVISIBLE.sub(" ", text)
    return GOAL.sub(lambda found: found[1] or re.sub(".", " ", found[0]), plain)


class Tokens:
    """A cursor over the tokens of `text`, in their ASCII spelling. At the end it gives ""."""

    def __init__(self, text: str, pattern: re.Pattern[str] = GOAL, lambdas: bool = False) -> None:
        if len(text) > MAX_CHARACTERS:
            reason = f"the limit is {MAX_CHARACTERS:,} characters"
            raise ParseError(reason, text, MAX_CHARACTERS, "too large")
        self.text, self._pattern, self.at = text, pattern, 0
        self._plain = _INVISIBLE.sub(" ", text)
        if lambdas:
            self._plain = self._plain.replace("λ", "\\")  # else it would be a letter of a name
        self.words = [_SPELLINGS.get(word, word) for word in pattern.findall(self._plain) if word]
        if len(self.words) > MAX_TOKENS:
            reason = f"the limit is {MAX_TOKENS:,} atoms, connectives and brackets"
            self.fail(reason, MAX_TOKENS, "too large")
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
            self.fail(f"the limit is {MAX_NESTING:,} levels of nesting", cause="too large")

    def span(self, at: int) -> tuple[int, int]:
        """Where the token with this number stands in the text."""
        end, spans = 0, (match.span() for match in self._pattern.finditer(self._plain) if match[1])
        for place, span in enumerate(spans):
            if place == at:
                return span
            end = span[1]
        return end, end

    def unexpected(self, wanted: str) -> NoReturn:
        """Fail at the next token."""
        found = self.text[slice(*self.span(self.at))]
        if found == "\ufffd" or "\udc80" <= found <= "\udcff":
            self.fail("this byte is not valid UTF-8: save the text as UTF-8")
        if found.startswith(("{-", "/*")):
            self.fail("this comment is never closed")
        hint = " (a comment needs spaces around its # or --)" if found in ("#", "-") else ""
        self.fail(f"expected {wanted}, found {repr(found[:40]) if found else 'the end'}{hint}")

    def refuse(self, what: str, at: int | None = None) -> NoReturn:
        """Fail at something that is well formed, but beyond propositional logic."""
        self.fail(f"{what} is not supported", at, "unsupported")

    def fail(self, reason: str, at: int | None = None, cause: Cause = "unreadable") -> NoReturn:
        """Fail at the token with this number, or else at the next."""
        raise ParseError(reason, self.text, self.span(self.at if at is None else at)[0], cause)
