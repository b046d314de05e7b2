"""Reading a term in Haskell or lambda notation. `_`, `_name` and `[]` are holes.

>>> parse_term(r"\\f x -> f x _") == parse_term("λg. λy. (g y) []")
True
>>> parse_term(r"\\(a, b) -> Just $ b") == parse_term(r"\\p -> case p of (a, b) -> Right b")
True
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    Constant,
    Em,
    Hole,
    Let,
    Ref,
    Term,
    Unit,
    children,
    subterms,
    with_children,
)
from p2p.kernel.theory import tuple_name
from p2p.logic.variables import abstracted, close
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.base import FIXITIES
from p2p.syntax.read.loops import Loop
from p2p.syntax.read.patterns import KEYWORDS, Patterns, Row, Scope, Tests
from p2p.syntax.read.tokens import Tokens, is_name
from p2p.syntax.read.vocabulary import Vocabulary

#: Names that stand for these terms unless they are bound.
_PRELUDE = {
    "id": r"\x -> x",
    "const": r"\x y -> x",
    "flip": r"\f x y -> f y x",
    "fst": r"\(x, y) -> x",
    "snd": r"\(x, y) -> y",
    "curry": r"\f x y -> f (x, y)",
    "uncurry": r"\f (x, y) -> f x y",
    "maybe": r"\d f m -> case m of { Nothing -> d; Just x -> f x }",
    "either": r"\f g e -> case e of { Left x -> f x; Right y -> g y }",
}
_NOT_OPERATORS = ("", "->", "=", "|", "::", "@")


class Place(NamedTuple):
    """A node's first token and its scope. The node is here so that its `id` stays its own."""

    at: int
    scope: Scope
    node: Term


class _Waiting(NamedTuple):
    """A constructor or the like that lacks so many arguments."""

    build: Callable[..., Term]
    missing: int
    arguments: tuple[Term, ...] = ()


class TermReader:
    """It gives a term with names. `places` has most nodes, by their `id`."""

    def __init__(self, text: str, vocabulary: Vocabulary | None = None) -> None:
        self.tokens, self.vocabulary = Tokens(text, lambdas=True), vocabulary or Vocabulary()
        self.patterns = Patterns(self.tokens, self.vocabulary)
        self.places: dict[int, Place] = {}
        self._waiting: dict[int, tuple[_Waiting, Term]] = {}
        self._loops: dict[int, Loop] = {}

    def read(self, free: Sequence[str] = ()) -> Term:
        """The term, under one binder for each of `free`. Raises `ParseError`."""
        scope = [(name, self.patterns.fresh()) for name in free]
        term = evaluate(self._term(tuple(reversed(scope))))
        if self.tokens.peek():
            self.tokens.unexpected("the end")
        return abstracted([x for _, x in scope], term)

    def _placed(self, term: Term, at: int, scope: Scope) -> Term:
        self.places.setdefault(id(term), Place(at, scope, term))
        return term

    def _function(self, waiting: _Waiting) -> Term:
        names = [self.patterns.fresh() for _ in range(waiting.missing)]
        term = abstracted(names, waiting.build(*waiting.arguments, *map(Ref, names)))
        if names:
            self._waiting[id(term)] = waiting, term
        return term

    def _apply(self, function: Term, argument: Term) -> Term:
        if id(function) in self._waiting:
            (build, missing, arguments), _ = self._waiting[id(function)]
            return self._function(_Waiting(build, missing - 1, (*arguments, argument)))
        is_mapped = isinstance(function, App) and function.function == Constant("fmap")
        head = function.argument if is_mapped and isinstance(function, App) else function
        if isinstance(head, Ref) and head.name in self._loops:
            return self._loops[head.name].result(argument, is_mapped, self.places[id(head)].at)
        return App(function, argument)

    def _row(self, variables: Sequence[int], scope: Scope, *arrows: str) -> Recursion[Row]:
        """Patterns for these variables, and a body. An equation or a lambda has simple ones."""
        at, tests = self.tokens.at, Tests()
        for x in variables:
            pattern = yield self.patterns.simple() if "=" in arrows else self.patterns.whole()
            scope = self.patterns.bind(pattern, x, scope, tests)
        self.tokens.expect(*arrows)
        return Row(at, tests, (yield self._term(scope)))

    def _lambda(self, scope: Scope) -> Recursion[Term]:
        tokens, at, x, tests = self.tokens, self.tokens.at, self.patterns.fresh(), Tests()
        if tokens.skip("case"):
            return self._placed(Abs((yield self._branches(Ref(x), scope)), names=(x,)), at, scope)
        inner = self.patterns.bind((yield self.patterns.simple()), x, scope, tests)
        if tokens.skip("->", "."):
            body = yield self._term(inner)
        elif self.patterns.begins_simple():
            body = yield self._lambda(inner)
        else:
            tokens.unexpected("a variable, '->' or '.'")
        body = yield self.patterns.all_of([Row(at, tests, body)])
        return self._placed(Abs(body, names=(x,)), at, scope)

    def _parameters(self) -> int:
        """How many stand between the next token and `=`, if that begins an equation."""
        tokens, at, number = self.tokens, self.tokens.at + 1, 0
        while tokens.words[at] in ("(", "[", "@") or is_name(tokens.words[at]):
            at, number = tokens.after(at), number + (-1 if tokens.words[at] == "@" else 1)
        is_variable = is_name(tokens.peek()) and not tokens.peek()[0].isupper()
        return number if is_variable and tokens.words[at] == "=" else 0

    def _equations(self, x: int, scope: Scope) -> Recursion[Term]:
        tokens, name, rows = self.tokens, self.tokens.peek(), []
        first, *others = variables = [self.patterns.fresh() for _ in range(self._parameters())]
        loop = self._loops[x] = Loop(self.patterns, name, tokens.at, first)
        while tokens.peek() == name and self._parameters() == len(variables):
            tokens.take()
            rows.append((yield self._row(variables, scope, "=")))
            tokens.skip(";")
        del self._loops[x]
        body = abstracted(others, (yield self.patterns.all_of(rows)))
        for node in subterms(body):
            if node == Ref(x):
                loop.refuse(self.places[id(node)].at)
        return loop.function(body)

    def _let(self, scope: Scope) -> Recursion[Term]:
        tokens, x, tests = self.tokens, self.patterns.fresh(), Tests()
        is_braced, at = tokens.skip("{"), tokens.at
        if self._parameters():
            inner = ((tokens.peek(), x), *scope)
            value = self._placed((yield self._equations(x, inner)), at, scope)
        else:
            inner = self.patterns.bind((yield self.patterns.whole()), x, scope, tests)
            tokens.expect("=")
            value = yield self._term(scope)
        for word in ["}"] * is_braced + ["in"]:
            tokens.expect(word)
        body = yield self.patterns.all_of([Row(at, tests, (yield self._term(inner)))])
        return Let(value, body, names=(x,))

    def _branches(self, subject: Term, scope: Scope) -> Recursion[Term]:
        """Without braces, a `case` ends once it has every constructor."""
        tokens, is_braced, rows = self.tokens, self.tokens.skip("{"), list[Row]()
        if tokens.peek() == "}" and is_braced:
            tokens.take()
            return self.vocabulary.empty_case(subject)
        loops = (loop for loop in self._loops.values() if not loop.is_open)
        x = self.patterns.fresh()
        if loop := next((each for each in loops if subject == Ref(each.parameter)), None):
            x, loop.is_open = loop.parameter, True
        while True:
            rows.append((yield self._row([x], scope, "->")))
            is_whole = (yield self.patterns.compiled(rows)) is not None
            if is_whole and not (is_braced and tokens.peek() == ";" and tokens.peek(1) != "}"):
                break
            tokens.skip(";")
            if not is_whole and not self.patterns.begins_simple():
                tokens.unexpected(repr(self.patterns.missing))
        if is_braced:
            tokens.skip(";")
            tokens.expect("}")
        term = yield self.patterns.all_of(rows)
        if (x in self.patterns.named and subject != Ref(x)) or not rows[0].tests:
            return Let(subject, term, names=(x,))
        return replace(with_children(term, [subject, *children(term)[1:]]), names=term.names)

    def _open_ended(self, scope: Scope) -> Recursion[Term]:
        """One that reaches as far to the right as it can, or else an application."""
        tokens, at = self.tokens, self.tokens.at
        term: Term
        if tokens.skip("\\"):
            term = yield self._lambda(scope)
        elif tokens.skip("let"):
            term = yield self._let(scope)
        elif tokens.skip("if"):
            subject = yield self._term(scope)
            tokens.expect("then")
            if_so = yield self._term(scope)
            tokens.expect("else")
            arms = {"False": ((), (yield self._term(scope))), "True": ((), if_so)}
            term = self.vocabulary.opened(subject, arms)
        elif tokens.skip("case"):
            subject = yield self._term(scope)
            tokens.expect("of")
            term = yield self._branches(subject, scope)
        else:
            term = yield self._operand(scope)
            while self._more_operands():
                term = self._placed(self._apply(term, (yield self._operand(scope))), at, scope)
        return self._placed(term, at, scope)

    def _operator(self) -> tuple[str, int]:
        """The name of the next one, if any, and the token after it."""
        tokens = self.tokens
        if tokens.peek() == "`" and tokens.peek(2) == "`":
            return tokens.peek(1), tokens.at + 3
        if (signs := tokens.operator().partition("\\")[0]) in _NOT_OPERATORS:
            return "", tokens.at
        return f"({signs})", tokens.first_from(tokens.span(tokens.at)[0] + len(signs))

    def _term(self, scope: Scope, least: int = 0) -> Recursion[Term]:
        tokens, start = self.tokens, self.tokens.at
        term = yield self._open_ended(scope)
        while (found := self._operator())[0]:
            (name, after), at = found, tokens.at
            level, _, right = FIXITIES.get(name, (9, 9, 10))
            if level < least or tokens.words[after] == ")":
                break
            tokens.at = after
            function = self._apply(self._named(name, at, scope), term)
            term = self._placed(
                self._apply(function, (yield self._term(scope, right))), start, scope
            )
        return term

    def _more_operands(self) -> bool:
        """What begins the next branch or equation is not one."""
        tokens, word, at = self.tokens, self.tokens.peek(), self.tokens.at
        if not (self.patterns.begins_simple() or word.isdigit()):
            return False
        if "\n" in tokens.text and "\n" in tokens.gap(at):
            while tokens.words[at] in ("(", "[", "@", ":", "|") or is_name(tokens.words[at]):
                if tokens.words[at] in KEYWORDS or (at > tokens.at and "\n" in tokens.gap(at)):
                    return True
                at = tokens.after(at)
            return tokens.words[at] not in ("->", "=")
        for _ in range(1 + family[word]) if (family := self.vocabulary.family(word)) else ():
            at = tokens.after(at) if tokens.words[at] else at
        return tokens.words[at] != "->"

    def _named(self, name: str, at: int, scope: Scope) -> Term:
        term = next((Ref(x) for text, x in scope if text == name), None) or self._global(name, at)
        return self._placed(term, at, scope)

    def _global(self, name: str, at: int) -> Term:
        vocabulary, theory = self.vocabulary, self.vocabulary.theory
        if family := vocabulary.family(name):
            return self._function(_Waiting(lambda *x: vocabulary.built(name, x), family[name]))
        if vocabulary.is_haskell and (name in theory.constants or (name == "fmap" and self._loops)):
            return Constant(name)
        if selector := vocabulary.selector(name):
            return self._function(_Waiting(selector, 1))
        if name == "absurd":
            return self._function(_Waiting(Absurd, 1))
        if name == "($)":
            return self._function(_Waiting(self._apply, 2))
        if name == "(.)":
            return self._function(_Waiting(lambda f, g, x: self._apply(f, self._apply(g, x)), 3))
        if name in _PRELUDE:
            return close(TermReader(_PRELUDE[name], vocabulary).read())
        if name[0] == "_":
            return Hole()
        if name == "em" and theory.classical:
            return Em()
        hint = ": excluded middle needs classical logic" * (name == "em")
        return self.tokens.fail(f"the variable {name} is not bound{hint}", at)

    def _operand(self, scope: Scope) -> Recursion[Term]:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        if word not in ("(", "["):
            if not (self.patterns.begins_simple() or word.isdigit()):
                tokens.unexpected("a variable, a hole or '('")
            return self._named(tokens.take(), at, scope)
        tokens.take()
        if word == "[" and not self.vocabulary.has_lists:
            tokens.expect("]")
            return self._placed(Hole(), at, scope)
        term = yield self._list(scope) if word == "[" else self._in_parentheses(scope)
        tokens.expect("]" if word == "[" else ")")
        return self._placed(term, at, scope)

    def _several(self, scope: Scope) -> Recursion[list[Term]]:
        parts = [] if self.tokens.peek() in (")", "]") else [(yield self._term(scope))]
        while self.tokens.skip(","):
            parts.append((yield self._term(scope)))
        return parts

    def _list(self, scope: Scope) -> Recursion[Term]:
        built, parts = self.vocabulary.built, (yield self._several(scope))
        return reduce(lambda rest, first: built("(:)", [first, rest]), parts[::-1], built("[]", []))

    def _in_parentheses(self, scope: Scope) -> Recursion[Term]:
        """A tuple, an operator by itself, or one with an operand on either side."""
        tokens, at, (name, after) = self.tokens, self.tokens.at, self._operator()
        while tokens.skip(","):
            name, after = tuple_name(tokens.at - at + 1), tokens.at
        if name:
            tokens.at, function = after, self._named(name, at, scope)
            if tokens.peek() == ")":
                return function
            right = yield self._term(scope)
            return self._function(
                _Waiting(lambda x: self._apply(self._apply(function, x), right), 1)
            )
        parts = yield self._several(scope)
        if len(parts) == 1 and (found := self._operator())[0]:
            function, tokens.at = self._named(found[0], tokens.at, scope), found[1]
            return self._apply(function, parts[0])
        if len(parts) > 1:
            return self.vocabulary.built(tuple_name(len(parts)), parts)
        return parts[0] if parts else Unit()


def parse_term(text: str) -> Term:
    """The closed term that `text` spells, read as logic. Raises `ParseError`."""
    return close(TermReader(text).read())
