"""Splitting a goal or a term into tokens. The three notations share one vocabulary."""

from __future__ import annotations

import re
from typing import NamedTuple, NoReturn

from p2p.errors import ParseError

_TOKEN = re.compile(r"(?:#|--).*|(?P<name>[^\W\d][\w']*)|(?P<symbol><->|->|=>|::|/\\|\\/|\S)")
_SPELLINGS = {"→": "->", "↔": "<->", "∧": "&", "×": "&", "/\\": "&", "∨": "|", "+": "|", "\\/": "|"}
#: Characters with no width, which copying from a web page or joining files leaves behind.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u2060"), " ")


class Token(NamedTuple):
    """`kind` is "name", "end", or the ASCII spelling of a symbol."""

    kind: str
    text: str
    offset: int


class Tokens:
    """A cursor over the tokens of `text`, without its comments."""

    def __init__(self, text: str, lambdas: bool = False) -> None:
        self.text = text
        plain = text.translate(_INVISIBLE)
        if lambdas:
            plain = plain.replace("λ", "\\")  # else it would be read as a letter of a name
        found = [
            Token("name" if m["name"] else _SPELLINGS.get(m[0], m[0]), m[0], m.start())
            for m in _TOKEN.finditer(plain)
            if m.lastgroup
        ]
        end = found[-1].offset + len(found[-1].text) if found else 0
        self._rest = [Token("end", "", end), *reversed(found)]

    def peek(self) -> Token:
        return self._rest[-1]

    def take(self) -> Token:
        return self._rest.pop() if len(self._rest) > 1 else self._rest[0]

    def skip(self, *wanted: str) -> bool:
        """Pass the next token if it is one of the `wanted` symbols or words."""
        token = self.peek()
        found = (token.text if token.kind == "name" else token.kind) in wanted
        if found:
            self.take()
        return found

    def expect(self, *wanted: str) -> None:
        if not self.skip(*wanted):
            self.unexpected(self.peek(), " or ".join(map(repr, wanted)))

    def unexpected(self, token: Token, wanted: str) -> NoReturn:
        if token.text == "\ufffd" or "\udc80" <= token.text <= "\udcff":
            self.fail(token, "this byte is not valid UTF-8: save the text as UTF-8")
        self.fail(
            token, f"expected {wanted}, found {repr(token.text) if token.text else 'the end'}"
        )

    def fail(self, token: Token, reason: str) -> NoReturn:
        raise ParseError(reason, self.text, token.offset)
