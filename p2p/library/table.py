"""Candidates as text of one letter a node, which is cheap to build, to compare and to send.

It is in prefix notation. `@` is application, a capital is an argument of the goal, and a later
letter is an entry of the table. With `map` for `Ā`, `\\f xs -> map f xs` is `@@ĀAB`.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from p2p.kernel.terms import Abs, App, Constant, Construct, Pair, Term, Var

APPLY = "@"
FIRST_ENTRY, _LAST_ENTRY = 0x100, 0xD7FF


def argument(place: int) -> str:
    return chr(ord("A") + place)


def reading_order(code: str) -> tuple[list[str], str]:
    """A key that puts `f x y` before `f y x`."""
    return [letter for letter in code if APPLY < letter < chr(FIRST_ENTRY)], code


class Entry(NamedTuple):
    """`source` is Haskell for an `Entry` of haskell/P2PTrial.hs. `otherwise` is, if that fails."""

    source: str
    term: Term | None = None
    otherwise: str = "P2P.broken"


def _applied(function: Term, value: Term) -> Term:
    match function:
        case App(Constant("(,)"), first):
            return Pair(first, value)
        case App(App(Constant("(,,)"), first), second):
            return Construct("(,,)", (first, second, value))
    return App(function, value)


class Table:
    def __init__(self) -> None:
        self.entries: dict[str, Entry] = {}
        self.letters: dict[Hashable, str] = {}

    def add(self, key: Hashable, entry: Entry) -> str:
        if key not in self.letters:
            if FIRST_ENTRY + len(self.entries) > _LAST_ENTRY:
                raise TimeoutError
            self.letters[key] = letter = chr(FIRST_ENTRY + len(self.entries))
            self.entries[letter] = entry
        return self.letters[key]

    def term(self, code: str, arguments: int) -> Term:
        """With a lambda for each of the goal's arguments."""
        stack: list[Term] = []
        for letter in reversed(code):
            if letter == APPLY:
                stack.append(_applied(stack.pop(), stack.pop()))
            elif letter in self.entries:
                found = self.entries[letter].term
                assert found
                stack.append(found)
            else:
                stack.append(Var(arguments - 1 - (ord(letter) - ord("A"))))
        [term] = stack
        for _ in range(arguments):
            term = Abs(term)
        return term
