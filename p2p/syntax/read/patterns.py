"""Reading patterns, and turning rows of them into a `case` for one constructor at a time.

A variable is named by where it stands: "the first field of `Just` in variable 3" is one number in
every row. So a row's body is read once, and can stand in several branches.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from p2p.kernel.terms import Ref, Term
from p2p.support.limits import Recursion
from p2p.syntax.read.tokens import Tokens, is_name
from p2p.syntax.read.vocabulary import Vocabulary

KEYWORDS = frozenset(["case", "of", "let", "in", "if", "then", "else"])
#: The names in scope, nearest first, each with its number.
Scope = tuple[tuple[str, int], ...]
#: For each variable that must match a constructor: that constructor, and the token where it is.
Tests = dict[int, tuple[str, int]]
_MOST_BRANCHES = 100_000


class Written(NamedTuple):
    """With no constructor it matches anything. It may give what it matches a name."""

    at: int
    name: str = ""
    constructor: str = ""
    parts: tuple[Written, ...] = ()


class Row(NamedTuple):
    at: int
    tests: Tests
    body: Term


class Patterns:
    def __init__(self, tokens: Tokens, vocabulary: Vocabulary) -> None:
        self.tokens, self.vocabulary, self.fresh = tokens, vocabulary, count().__next__
        #: The number of each field, by its variable, constructor and place.
        self.fields = defaultdict[tuple[int, str, int], int](self.fresh)
        self.named: set[int] = set()
        #: What the last `compiled` found: a constructor with no row, and the rows that it used.
        self.missing, self.reached, self._branches = "", set[int](), 0

    def _made(self, at: int, constructor: str, parts: Sequence[Written]) -> Written:
        if not (family := self.vocabulary.family(constructor)):
            self.tokens.fail(f"no type of this goal has the constructor {constructor}", at)
        if (number := family[constructor]) != len(parts):
            self.tokens.fail(f"{constructor} has {number} field{'s' * (number != 1)}", at)
        return Written(at, "", constructor, tuple(parts))

    def begins_simple(self) -> bool:
        word = self.tokens.peek()
        return word in ("(", "[") or (is_name(word) and word not in KEYWORDS)

    def simple(self) -> Recursion[Written]:
        """One that needs no parentheses."""
        tokens, at = self.tokens, self.tokens.at
        if not self.begins_simple():
            tokens.unexpected("a variable")
        if is_name(word := tokens.take()):
            if self.vocabulary.family(word):
                return self._made(at, word, ())
            inner = (yield self.simple()) if tokens.skip("@") else Written(at)
            return inner._replace(name="" if word == "_" else word)
        parts = [] if tokens.peek() in (")", "]") else [(yield self.whole())]
        while tokens.skip(","):
            parts.append((yield self.whole()))
        tokens.expect(")" if word == "(" else "]")
        if word == "[":
            parts.append(self._made(at, "[]", ()))
        while len(parts) > 1:
            name = "(:)" if word == "[" else self.vocabulary.tuple_name(len(parts))
            start = -2 if word == "[" else 1 - len(name)
            parts[start:] = [self._made(at, name, parts[start:])]
        return parts[0] if parts else Written(at)

    def whole(self) -> Recursion[Written]:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        is_applied = word[:1].isupper() and (is_name(tokens.peek(1)) or tokens.peek(1) == "(")
        if self.vocabulary.family(word) or is_applied:
            tokens.take()
            parts = []
            while self.begins_simple():
                parts.append((yield self.simple()))
            left = self._made(at, word, parts)
        else:
            left = yield self.simple()
        if tokens.operator()[:1] != ":" or tokens.operator() == "::":
            return left
        return self._made(tokens.at, tokens.take_operator(), [left, (yield self.whole())])

    def bind(self, pattern: Written, variable: int, scope: Scope, tests: Tests) -> Scope:
        """The scope under a pattern for this variable. Adds to `tests`."""
        todo = [(pattern, variable)]
        for (at, name, constructor, parts), x in todo:  # which grows meanwhile
            if name:
                scope = (name, x), *scope
                self.named.add(x)
            if constructor:
                tests[x] = constructor, at
            todo += ((part, self.fields[x, constructor, n]) for n, part in enumerate(parts))
        return scope

    def compiled(self, rows: Sequence[Row]) -> Recursion[Term | None]:
        """None if a case is missing."""
        self._branches += 1
        if not rows or not rows[0].tests:
            self.reached.update(row.at for row in rows[:1])
            return rows[0].body if rows else None
        if self._branches > _MOST_BRANCHES:
            self.tokens.fail("these patterns have too many cases", rows[0].at, "too large")
        x, (first, _) = next(iter(rows[0].tests.items()))
        family, arms = self.vocabulary.family(first) or {}, {}
        for constructor, at in (row.tests[x] for row in rows if x in row.tests):
            if constructor not in family:
                self.tokens.fail(
                    f"expected {' or '.join(map(repr, family))}, found {constructor!r}", at
                )
        for name, number in family.items():
            fitting = (row for row in rows if row.tests.get(x, (name,))[0] == name)
            rest = [
                Row(at, {y: t for y, t in tests.items() if y != x}, body)
                for at, tests, body in fitting
            ]
            self.missing = name
            if (body := (yield self.compiled(rest))) is None:
                return None
            arms[name] = [self.fields[x, name, place] for place in range(number)], body
        return self.vocabulary.opened(Ref(x), arms)

    def all_of(self, rows: Sequence[Row]) -> Recursion[Term]:
        """Raises `ParseError` unless there is a row for every case, and a case for every row."""
        self.reached = set()
        if (term := (yield self.compiled(rows))) is None:
            self.tokens.fail(f"there is no case for {self.missing}", rows[0].at)
        for row in rows:
            if row.at not in self.reached:
                self.tokens.fail("this pattern is never reached", row.at)
        return term
