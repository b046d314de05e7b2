"""Reading a term in Haskell or lambda notation. `_` and `[]` are holes.

Patterns, longer tuples, `Maybe` and `Bool` are read as the pairs and sums that they stand for.

>>> parse_term(r"\\f x -> f x _") == parse_term("λg. λy. (g y) []")
True
>>> parse_term(r"\\(a, b) -> Just b") == parse_term(r"\\p -> case p of (a, b) -> Right b")
True
"""

from __future__ import annotations

from collections.abc import Sequence

from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Em,
    Hole,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.read.tokens import Tokens, is_name

#: Each constructor of a sum: its side, whether it has a value, and the other one of its type.
_CONSTRUCTORS: dict[str, tuple[type[Left] | type[Right], bool, str]] = {
    "Left": (Left, True, "Right"),
    "Right": (Right, True, "Left"),
    "Nothing": (Left, False, "Just"),
    "Just": (Right, True, "Nothing"),
    "False": (Left, False, "True"),
    "True": (Right, False, "False"),
}
KEYWORDS = frozenset(["case", "of", "let", "in", "if", "then", "else", *_CONSTRUCTORS])
_ENDINGS = ("of", "in", "then", "else")

#: Names that stand for these terms unless they are bound.
_PRELUDE = {
    "id": r"\x -> x",
    "const": r"\x y -> x",
    "fst": r"\(x, y) -> x",
    "snd": r"\(x, y) -> y",
    "either": r"\f g e -> case e of { Left x -> f x; Right y -> g y }",
}

_WRAPPERS: dict[str, type[Absurd | Left | Right]] = {
    "absurd": Absurd,
    "Left": Left,
    "Right": Right,
    "Just": Right,
}

#: The names in scope, nearest binder first. A variable that the text does not name is "".
Names = tuple[str, ...]
#: A name, or a pair of patterns.
_Pattern = str | tuple["_Pattern", "_Pattern"]


def _bind(patterns: Sequence[_Pattern], names: Names) -> tuple[Names, list[int]]:
    """The scope under a binder, and the variables that are taken apart on the way, in order."""
    subjects: list[int] = []
    todo: list[tuple[Sequence[_Pattern], int | None]] = [(patterns, None)]
    for parts, level in todo:  # which grows meanwhile
        if level is not None:
            subjects.append(len(names) - 1 - level)
        for part in parts:
            if not isinstance(part, str):
                todo.append((part, len(names)))
            names = part if isinstance(part, str) else "", *names
    return names, subjects


def _unpacked(subjects: list[int], body: Term) -> Term:
    for index in reversed(subjects):
        body = CasePair(Var(index), body)
    return body


class TermReader:
    """`places` has the first token and the scope of most nodes, by their `id`."""

    def __init__(self, text: str, classical: bool = False) -> None:
        self.tokens, self.classical = Tokens(text, lambdas=True), classical
        self.places: dict[int, tuple[int, Names, Term]] = {}

    def read(self, free: Sequence[str] = ()) -> Term:
        """The term, under one binder for each of `free`. Raises `ParseError`."""
        term = evaluate(self._term(tuple(reversed(free))))
        if self.tokens.peek():
            self.tokens.unexpected("the end")
        for _ in free:
            term = Abs(term)
        return term

    def _placed(self, term: Term, at: int, names: Names) -> Term:
        self.places.setdefault(id(term), (at, names, term))
        return term

    def _pattern(self) -> Recursion[_Pattern]:
        tokens = self.tokens
        if not tokens.skip("("):
            if not is_name(tokens.peek()) or tokens.peek() in KEYWORDS:
                tokens.unexpected("a variable")
            return "" if (name := tokens.take()) == "_" else name
        parts = [] if tokens.peek() == ")" else [(yield self._pattern())]
        while tokens.skip(","):
            parts.append((yield self._pattern()))
        tokens.expect(")")
        pattern = parts.pop() if parts else ""
        for part in reversed(parts):
            pattern = part, pattern
        return pattern

    def _under(self, pattern: _Pattern, names: Names) -> Recursion[Term]:
        names, subjects = _bind([pattern], names)
        return _unpacked(subjects, (yield self._term(names)))

    def _lambda(self, names: Names) -> Recursion[Term]:
        at, (inner, subjects) = self.tokens.at, _bind([(yield self._pattern())], names)
        if self.tokens.skip("->", "."):
            body = yield self._term(inner)
        elif self.tokens.peek() == "(" or is_name(self.tokens.peek()):
            body = yield self._lambda(inner)
        else:
            self.tokens.unexpected("a variable, '->' or '.'")
        return self._placed(Abs(_unpacked(subjects, body)), at, names)

    def _term(self, names: Names) -> Recursion[Term]:
        tokens, at = self.tokens, self.tokens.at
        term: Term
        if tokens.skip("\\"):
            term = yield self._lambda(names)
        elif tokens.skip("let"):
            pattern = yield self._pattern()
            tokens.expect("=")
            value = yield self._term(names)
            tokens.expect("in")
            term = Let(value, (yield self._under(pattern, names)))
        elif tokens.skip("if"):
            subject = yield self._term(names)
            tokens.expect("then")
            right = yield self._under("", names)
            tokens.expect("else")
            term = CaseSum(subject, (yield self._under("", names)), right)
        elif tokens.skip("case"):
            subject = yield self._term(names)
            tokens.expect("of")
            braced = tokens.skip("{")
            term = yield self._branches(subject, names)
            if braced:
                tokens.expect("}")
        else:
            term = yield self._application(names)
        return self._placed(term, at, names)

    def _branches(self, subject: Term, names: Names) -> Recursion[Term]:
        tokens = self.tokens
        if tokens.peek() == "}":
            return Absurd(subject)
        if tokens.peek() not in _CONSTRUCTORS:
            pattern = yield self._pattern()
            tokens.expect("->")
            if isinstance(pattern, str):
                return Let(subject, (yield self._under(pattern, names)))
            inner, subjects = _bind(pattern, names)
            return CasePair(subject, _unpacked(subjects, (yield self._term(inner))))
        bodies: dict[type, Term] = {}
        for word in (tokens.peek(), _CONSTRUCTORS[tokens.peek()][2]):
            if bodies:
                tokens.skip(";")
            tokens.expect(word)
            side, has_value, _ = _CONSTRUCTORS[word]
            pattern = (yield self._pattern()) if has_value else ""
            tokens.expect("->")
            bodies[side] = yield self._under(pattern, names)
        return CaseSum(subject, bodies[Left], bodies[Right])

    def _more_operands(self) -> bool:
        """A constructor that begins the next branch is not one."""
        word, tokens = self.tokens.peek(), self.tokens
        if word in _CONSTRUCTORS:
            end, depth = 1, 0
            while _CONSTRUCTORS[word][1] and tokens.peek(end) and (end == 1 or depth > 0):
                end, depth = end + 1, depth + {"(": 1, ")": -1}.get(tokens.peek(end), 0)
            return tokens.peek(end) != "->"
        return word in ("(", "[") or (is_name(word) and word not in _ENDINGS)

    def _application(self, names: Names) -> Recursion[Term]:
        at, word = self.tokens.at, self.tokens.peek()
        term = yield self._operand(names)
        if word in _WRAPPERS and word not in names and self._more_operands():
            term = self._placed(_WRAPPERS[word]((yield self._operand(names))), at, names)
        while self._more_operands():
            term = self._placed(App(term, (yield self._operand(names))), at, names)
        return term

    def _operand(self, names: Names) -> Recursion[Term]:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        term: Term
        if tokens.skip("("):
            parts = [Unit() if tokens.peek() == ")" else (yield self._term(names))]
            while tokens.skip(","):
                parts.append((yield self._term(names)))
            tokens.expect(")")
            term = parts.pop()
            for part in reversed(parts):
                term = Pair(part, term)
        elif tokens.skip("_", "["):
            if word == "[":
                tokens.expect("]")
            term = Hole()
        elif word and word in names:
            term = Var(names.index(tokens.take()))
        elif word == "em":
            if not self.classical:
                tokens.fail("the variable em is not bound: excluded middle needs classical logic")
            tokens.take()
            term = Em()
        elif word in _PRELUDE:
            term = parse_term(_PRELUDE[tokens.take()])
        elif word in _WRAPPERS:
            term = Abs(_WRAPPERS[tokens.take()](Var(0)))
        elif word in _CONSTRUCTORS:
            term = _CONSTRUCTORS[tokens.take()][0](Unit())
        elif is_name(word) and word not in KEYWORDS:
            tokens.fail(f"the variable {word} is not bound")
        else:
            tokens.unexpected("a variable, a hole or '('")
        return self._placed(term, at, names)


def parse_term(text: str) -> Term:
    """The closed term that `text` spells. Raises `ParseError`."""
    return TermReader(text).read()
