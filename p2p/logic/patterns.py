"""Turning rows of patterns into a `case` for one constructor at a time.

A variable is named by where it stands: "the first field of `Just` in variable 3" is one number in
every row. So a row's body is elaborated once, and can stand in several branches.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from p2p.kernel.terms import Absurd, CaseSum, Left, Let, Ref, Term, Unit
from p2p.kernel.theory import is_tuple
from p2p.logic.declarations import is_variable
from p2p.logic.surface import Fail, Node
from p2p.logic.vocabulary import Vocabulary
from p2p.support.limits import Recursion

#: The names in scope, nearest first, each with its number.
Scope = tuple[tuple[str, int], ...]
#: For each variable that must match a constructor: that constructor, and the token where it is.
Tests = dict[int, tuple[str, int]]
_MOST_BRANCHES = 100_000


class Row(NamedTuple):
    at: int
    tests: Tests
    body: Term


def unapplied(node: Node) -> tuple[Node, list[Node]]:
    """The function of an application, and its arguments."""
    arguments = []
    while node.head == "<apply>":
        node, last = node.parts
        arguments.append(last)
    return node, arguments[::-1]


def is_constructor(name: str) -> bool:
    return name[0].isupper() or name[:2] in ("(:", "(,", "()", "[]")


def _beside(term: Term, dead: Term, void: int) -> Term:
    """`term`, with a branch that is never taken but must have its type. That one may use `void`."""
    return CaseSum(Left(Unit()), term, dead, names=(void, void))


class Patterns:
    def __init__(self, fail: Fail, vocabulary: Vocabulary) -> None:
        self.fail, self.vocabulary, self.fresh = fail, vocabulary, count().__next__
        #: The number of each field, by its variable, constructor and place.
        self.fields = defaultdict[tuple[int, str, int], int](self.fresh)
        #: The variable of each field that a pattern has, by the field's number.
        self.wholes: dict[int, int] = {}
        self._reached, self._branches = set[int](), 0

    def _split(self, pattern: Node) -> tuple[str, Sequence[Node]]:
        """Its constructor and fields."""
        (head, parts, at), arguments = unapplied(pattern)
        if head == "<list>" and not arguments:
            head, arguments = (
                ("(:)", [parts[0], Node(head, parts[1:], at)]) if parts else ("[]", [])
            )
        elif head == "<tuple>" and not arguments:
            head, arguments = self.vocabulary.tuple_name(len(parts)) if parts else "()", [*parts]
            if len(head) - 1 < len(parts):  # as logic, a longer one is a pair with the rest
                arguments[1:] = [Node("<tuple>", parts[1:], at)]
        if not is_constructor(head):
            self.fail("expected a pattern", at, "unsupported" if head.isdigit() else "unreadable")
        if head != "()" and not (family := self.vocabulary.family(head)):
            self.fail(f"no type of this goal has the constructor {head}", at)
        if (number := 0 if head == "()" else (family or {})[head]) != len(arguments):
            self.fail(f"{head} has {number} field{'s' * (number != 1)}", at)
        return head, arguments

    def bind(self, patterns: Sequence[Node], variables: Sequence[int], tests: Tests) -> Scope:
        """The names that patterns for these variables bring into scope. Adds to `tests`."""
        todo, names = list(zip(patterns, variables, strict=True)), dict[str, int]()
        for pattern, x in todo:  # which grows meanwhile
            head, parts, at = pattern
            if head == "<as>":
                todo += ((part, x) for part in parts)
            elif head == "<variable>" or is_variable(head):
                if (name := parts[0].head if parts else head) in names:
                    self.fail(f"{name} is bound twice here", at)
                names |= {name: x} if name != "_" else {}
            else:
                constructor, fields = self._split(pattern)
                tests[x] = constructor, at
                numbers = [self.fields[x, constructor, n] for n in range(len(fields))]
                self.wholes |= dict.fromkeys(numbers, x)
                todo += zip(fields, numbers, strict=True)
        return tuple(reversed(names.items()))

    def _compiled(self, rows: Sequence[Row], at: int, missing: str | Term = "") -> Recursion[Term]:
        """`missing` is the constructor that led here, or else a term for the cases with no row."""
        self._branches += 1
        if not rows:
            return (
                missing
                if isinstance(missing, Term)
                else self.fail(f"there is no case for {missing}", at)
            )
        if not rows[0].tests:
            self._reached.add(rows[0].at)
            return rows[0].body
        if self._branches > _MOST_BRANCHES:
            self.fail("these patterns have too many cases", at, "too large")
        x, (first, _) = next(iter(rows[0].tests.items()))
        family, arms = self.vocabulary.family(first) or {first: 0}, {}
        for constructor, place in (row.tests[x] for row in rows if x in row.tests):
            if constructor not in family:
                self.fail(
                    f"expected {' or '.join(map(repr, family))}, found {constructor!r}", place
                )
        for name, number in family.items():
            fitting = (row for row in rows if row.tests.get(x, (name,))[0] == name)
            rest = [
                row._replace(tests={y: t for y, t in row.tests.items() if y != x})
                for row in fitting
            ]
            inner = missing if isinstance(missing, Term) or is_tuple(name) else name
            fields = [self.fields[x, name, place] for place in range(number)]
            arms[name] = fields, (yield self._compiled(rest, at, inner))
        if first == "()":  # all that it says is that the variable has the type of `()`
            return Let(_beside(Unit(), Ref(x), self.fresh()), arms[first][1], names=(self.fresh(),))
        return self.vocabulary.opened(Ref(x), arms)

    def all_of(self, rows: Sequence[Row]) -> Recursion[Term]:
        """There must be a row for every case. One that is never reached is typed all the same."""
        self._reached = set()
        term = yield self._compiled(rows, rows[0].at)
        for row in [row for row in rows if row.at not in self._reached]:
            dead = yield self._compiled([row], row.at, Absurd(Ref(void := self.fresh())))
            term = _beside(term, dead, void)
        return term
