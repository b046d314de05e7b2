"""The grammar of terms: Haskell's expressions with their layout, and lambda notation.

A pattern is read as an expression. `_`, `_name` and `[]` are holes.

>>> parse_term(r"\\f x -> f x _") == parse_term("λg. λy. (g y) []")
True
>>> parse_term(r"\\(a, b) -> Just $ b") == parse_term(r"\\p -> case p of (a, b) -> Right b")
True
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import takewhile

from p2p.kernel.terms import Term
from p2p.kernel.theory import tuple_name
from p2p.logic.expressions import Expressions
from p2p.logic.surface import Node
from p2p.logic.variables import close
from p2p.logic.vocabulary import Vocabulary
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.base import FIXITIES
from p2p.syntax.read import comments
from p2p.syntax.read.tokens import Tokens, is_name, lexicon

_SIGN = r"[-!#$%&*+./<=>?@^|~:]"
_LEXICON = lexicon(
    rf"(?!λ)[^\W\d][\w'✝]*|\d+|{_SIGN}+",
    {"λ": "\\", "→": "->", "←": "<-", "∷": "::"},
    "",
    comments.ANY,
)
_KEYWORDS = frozenset("case of let in if then else do where".split())
_RESERVED = frozenset("-> <- = | :: @ .. ~ !".split())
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
    "not": r"\b -> if b then False else True",
    "(&&)": r"\a b -> if a then b else False",
    "(||)": r"\a b -> if a then True else b",
    "otherwise": "True",
}


def _apply(function: Node, *arguments: Node) -> Node:
    for each in arguments:
        function = Node("<apply>", (function, each), min(function.at, each.at))
    return function


class _Parser:
    def __init__(self, text: str) -> None:
        self.tokens = Tokens(text, _LEXICON)
        #: The column of the block that is being read, and the token at which its item began.
        self._block = -1, 0

    def peek(self) -> str:
        """The next token, unless layout puts it outside the present item."""
        tokens, (column, first) = self.tokens, self._block
        is_outside = tokens.at > first and tokens.begins_line(tokens.at)
        return "" if is_outside and tokens.column(tokens.at) <= column else tokens.peek()

    def block(self, item: Callable[[], Recursion[Node]]) -> Recursion[list[Node]]:
        tokens, outer, items = self.tokens, self._block, []
        is_braced = tokens.skip("{")
        column = -1 if is_braced else tokens.column(tokens.at)
        while self._begins_operand(tokens.peek(), or_open=True) and (
            is_braced or column > outer[0]
        ):
            self._block = column, tokens.at
            items.append((yield item()))
            is_next = tokens.begins_line(tokens.at) and tokens.column(tokens.at) == column
            if not is_next and self.peek() != ";":
                break
            while tokens.skip(";"):
                pass
        self._block = outer
        if is_braced:
            tokens.expect("}")
        elif not items:
            tokens.unexpected("a variable, a pattern or '{'")
        return items

    def _begins_operand(self, word: str, or_open: bool = False) -> bool:
        if word in _KEYWORDS or word == "\\":
            return or_open and word in ("\\", "case", "let", "if", "do")
        return word in ("(", "[") or is_name(word) or word.isdigit()

    def _right_side(self, sign: str) -> Recursion[Node]:
        """With its guards, of which the last must be `otherwise`, and its `where`."""
        tokens, guards = self.tokens, []
        while self.peek() == "|":
            tokens.take()
            condition = yield self.expression()
            tokens.expect(sign)
            guards.append((condition, (yield self.expression())))
        if not guards:
            if tokens.peek() == "::":
                tokens.refuse("a type signature in a term")
            tokens.expect(sign)
            return (yield self.with_where((yield self.expression())))
        last, body = guards.pop()
        if last.head not in ("otherwise", "True"):
            tokens.refuse("a last guard that is not otherwise", last.at)
        for condition, value in reversed([*guards, (last, body)]):
            body = Node("<if>", (condition, value, body), condition.at)
        return (yield self.with_where(body))

    def with_where(self, body: Node) -> Recursion[Node]:
        if self.peek() != "where":
            return body
        self.tokens.take()
        return Node("<let>", (*(yield self.block(self.equation)), body), body.at)

    def equation(self, sign: str = "=") -> Recursion[Node]:
        at, left = self.tokens.at, (yield self.expression())
        return Node(sign, (left, (yield self._right_side(sign))), at)

    def _branches(self, subject: Node, at: int) -> Recursion[Node]:
        return Node("<case>", (subject, *(yield self.block(lambda: self.equation("->")))), at)

    def _lambda(self, at: int) -> Recursion[Node]:
        """After `λ x.` any name is a variable, and each may hide the one before."""
        tokens, patterns = self.tokens, list[Node]()
        if tokens.skip("case"):
            x = Node("_ subject", (), at)
            return Node("<lambda>", (x, (yield self._branches(x, at))), at)
        while not patterns or self._begins_operand(tokens.peek()):
            patterns.append((yield self._operand()))
        is_dotted = tokens.peek() == "."
        if not tokens.skip("->", "."):
            tokens.unexpected("a variable, '->' or '.'")
        body = yield self.expression()
        if not is_dotted:
            return Node("<lambda>", (*patterns, body), at)
        for each in reversed(patterns):
            each = Node("<variable>", (each,), each.at) if is_name(each.head) else each
            body = Node("<lambda>", (each, body), each.at)
        return body

    def _statement(self) -> Recursion[Node]:
        tokens, at = self.tokens, self.tokens.at
        if tokens.skip("let"):
            equations = yield self.block(self.equation)
            if tokens.skip("in"):
                return Node("<let>", (*equations, (yield self.expression())), at)
            return Node("let", tuple(equations), at)
        left = yield self.expression()
        return Node("<-", (left, (yield self.expression())), at) if tokens.skip("<-") else left

    def _do(self, at: int) -> Recursion[Node]:
        *statements, rest = (yield self.block(self._statement)) or [Node("let", (), at)]
        if rest.head in ("let", "<-"):
            self.tokens.fail("a do block must end with an expression", rest.at)
        for head, parts, at in reversed(statements):
            if head == "let":
                rest = Node("<let>", (*parts, rest), at)
            elif head == "<-":
                rest = _apply(
                    Node("(>>=)", (), at), parts[1], Node("<lambda>", (parts[0], rest), at)
                )
            else:
                rest = _apply(Node("(>>)", (), at), Node(head, parts, at), rest)
        return rest

    def _open_ended(self) -> Recursion[Node]:
        """One that reaches as far to the right as it can, or else an application."""
        tokens, at = self.tokens, self.tokens.at
        if tokens.skip("\\"):
            return (yield self._lambda(at))
        if tokens.skip("do"):
            return (yield self._do(at))
        if tokens.skip("let"):
            equations = yield self.block(self.equation)
            tokens.expect("in")
            return Node("<let>", (*equations, (yield self.expression())), at)
        if tokens.skip("if"):
            parts = [(yield self.expression())]
            for word in ("then", "else"):
                tokens.expect(word)
                parts.append((yield self.expression()))
            return Node("<if>", tuple(parts), at)
        if tokens.skip("case"):
            subject = yield self.expression()
            tokens.expect("of")
            return (yield self._branches(subject, at))
        node = yield self._operand()
        while self._begins_operand(self.peek()):
            node = _apply(node, (yield self._operand()))
        return node

    def _operator(self) -> tuple[Node, int] | None:
        """The next one, if any, and the token after it."""
        tokens, word = self.tokens, self.peek()
        if word == "`" and tokens.peek(2) == "`":
            return Node(tokens.peek(1), (), tokens.at), tokens.at + 3
        is_sign = word and word[0] in _SIGN[1:-1] and word not in _RESERVED
        return (Node(f"({word})", (), tokens.at), tokens.at + 1) if is_sign else None

    def expression(self, least: int = 0) -> Recursion[Node]:
        tokens, node, tightest = self.tokens, (yield self._open_ended()), 10
        while found := self._operator():
            (operator, after), (level, left, right) = found, FIXITIES.get(found[0].head, (9, 9, 10))
            if level < least or tokens.words[after] == ")":
                break
            if tightest < left:
                tokens.fail("parentheses must say how this groups with what is before it")
            tokens.at, tightest = after, level
            node = _apply(operator, node, (yield self.expression(right)))
        return node

    def _operand(self) -> Recursion[Node]:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        if not self._begins_operand(word):
            tokens.unexpected("a variable, a hole or '('")
        tokens.take()
        if word not in ("(", "["):
            name = Node(word, (), at)
            return Node("<as>", (name, (yield self._operand())), at) if tokens.skip("@") else name
        outer, self._block = self._block, (-1, 0)
        node = (
            Node("<list>", (yield self._several()), at)
            if word == "["
            else (yield self._bracketed(at))
        )
        self._block = outer
        if tokens.peek() == "::":
            tokens.refuse("a type signature in a term")
        tokens.expect("]" if word == "[" else ")")
        return node

    def _several(self) -> Recursion[tuple[Node, ...]]:
        parts = [] if self.tokens.peek() in (")", "]") else [(yield self.expression())]
        while self.tokens.skip(","):
            parts.append((yield self.expression()))
        return tuple(parts)

    def _bracketed(self, at: int) -> Recursion[Node]:
        """A tuple, an operator by itself, or one with an operand on either side."""
        tokens = self.tokens
        if tokens.peek() == ",":
            while tokens.skip(","):
                pass
            return Node(tuple_name(tokens.at - at), (), at)
        if found := self._operator():
            operator, tokens.at = found
            if tokens.peek() == ")":
                return operator
            if operator.head == "(-)":
                tokens.refuse("a negative number", at + 1)
            return Node("<section>", (operator, (yield self.expression())), at)
        parts = yield self._several()
        if len(parts) == 1 and (found := self._operator()):
            operator, tokens.at = found
            return _apply(operator, parts[0])
        return parts[0] if len(parts) == 1 else Node("<tuple>", parts, at)

    def whole(self) -> Recursion[Node]:
        """An expression, or the equations of a function and of those that it needs."""
        before = takewhile(lambda word: word not in _KEYWORDS and word != "\\", self.tokens.words)
        if {"=", "::"}.isdisjoint(before):
            node = yield self.with_where((yield self.expression()))
        else:
            name = (equations := (yield self.block(self.equation)))[0].parts[0]
            while name.head == "<apply>":
                name = name.parts[0]
            node = Node("<let>", (*equations, name), 0)
        if self.tokens.peek():
            self.tokens.unexpected("the end")
        return node


def read_term(text: str) -> tuple[Node, Tokens]:
    """Raises `ParseError`."""
    return evaluate((parser := _Parser(text)).whole()), parser.tokens


def prelude(name: str) -> Node | None:
    return read_term(_PRELUDE[name])[0] if name in _PRELUDE else None


def parse_term(text: str, free: Sequence[str] = ()) -> Term:
    """The term that `text` spells, read as logic, under a binder for each of `free`."""
    node, tokens = read_term(text)
    return close(Expressions(tokens.fail, Vocabulary(), prelude).term(node, free))
