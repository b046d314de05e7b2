"""Reading a proposition in any of the notations, or a mixture of them.

Tightest first: application, `~`, `&`, `|`, `->`, `<->`. All group to the right. In Coq's text the
last two change places, as they do in Coq.

>>> parse_prop("(a, b) -> Either b Void") is parse_prop("if a ∧ b then b | false")
True
"""

from __future__ import annotations

from functools import cached_property, partial
from itertools import pairwise
from typing import Literal

from p2p.kernel.props import FALSE, TRUE, And, Atom, Data, Implies, Or, Prop, equivalence, negation
from p2p.logic.datatypes import plain
from p2p.syntax.read import compound, words
from p2p.syntax.read.compound import QUANTIFIERS, RELATIONS
from p2p.syntax.read.formulas import (
    BRACKET,
    CONSTRUCTOR,
    NEGATION,
    Grammar,
    Operator,
    formula,
    group,
)
from p2p.syntax.read.tokens import Tokens, is_name

#: Haskell is the dialect of a goal that begins with `name ::`.
Dialect = Literal["logic", "haskell", "coq", "lean"]


def _tuple(*parts: Prop) -> Prop:
    return (
        parts[0] if len(parts) == 1 else And(*parts) if len(parts) == 2 else Data("Tuple", *parts)
    )


CONNECTIVES = {
    "<->": Operator(1, equivalence),
    "->": Operator(2, Implies),
    "=>": Operator(2, Implies),
    "|": Operator(3, Or),
    "&": Operator(4, And),
}
_CONNECTIVES_IN = {
    "coq": CONNECTIVES
    | {"->": Operator(1, Implies), "<->": Operator(2, equivalence), "*": CONNECTIVES["&"]},
    "lean": CONNECTIVES | {"⊕": CONNECTIVES["|"]},
}
_PREFIXES = {
    "(": Operator(BRACKET, _tuple, None, ")"),
    "{": group("}"),
    "~": Operator(NEGATION, negation, 1),
    "Either": Operator(CONSTRUCTOR, Or),
    "Maybe": Operator(CONSTRUCTOR, partial(Data, "Maybe"), 1),
    words.IF: group("then")._replace(becomes=CONNECTIVES["->"]),
    words.AND: Operator(CONSTRUCTOR, And),
    words.OR: Operator(CONSTRUCTOR, Or),
    words.IFF: Operator(CONSTRUCTOR, equivalence),
}
_CONSTANTS = {
    **dict.fromkeys(["false", "False", "Void"], FALSE),
    **dict.fromkeys(["true", "True"], TRUE),
    "Bool": Data("Bool"),
}
#: No atom has one of these names.
RESERVED = frozenset([*_CONSTANTS, *QUANTIFIERS, "Either", "Maybe"])
_SIGNS_OF_LOGIC = frozenset("<-> | & ~ |- -||- false true".split()) | words.WORDS - {"v", "V"}
_RELATION = "<relation>"


class PropReader:
    """Reads the formulas of one goal.

    `is_ambiguous` is set once something could have been meant otherwise, and `arguments` has the
    tokens that stand inside compound atoms. `v` is no connective once it is `bound`.
    """

    def __init__(self, tokens: Tokens, dialect: Dialect = "logic") -> None:
        self.tokens, self.dialect, self.in_prover = tokens, dialect, dialect in ("coq", "lean")
        self.is_ambiguous, self.arguments, self.bound = False, set[str](), set[str]()
        present = set(tokens.words)
        self._has_words = not words.WORDS.isdisjoint(present)
        self._has_relations = not RELATIONS.isdisjoint(present)
        self._in_no_relation, self._relation = set[int](), list[int]()
        groups = "[" in present and self._brackets_group(present)
        self._grammar = Grammar(
            _CONNECTIVES_IN.get(dialect, CONNECTIVES),
            _PREFIXES | {"[": group("]")} if groups else _PREFIXES,
            self._leaf,
            self._before if self._has_words or self._has_relations else None,
            self._after if self._has_words and not self.in_prover else None,
        )
        self.is_ambiguous |= groups or (dialect == "coq" and {"->", "<->"} <= present)

    def read(self) -> Prop:
        """As far as the formula goes."""
        return formula(self.tokens, self._grammar)

    def _brackets_group(self, present: set[str]) -> bool:
        """Else they make a list. Haskell has `→` too, so there `[a]` settles it."""
        tokens = self.tokens
        if self.dialect != "logic":
            return False
        if not _SIGNS_OF_LOGIC.isdisjoint(present):
            return ("]", ":") not in pairwise(tokens.words)  # TPTP's ![X]: is no negation
        spelt = zip(tokens.raw, tokens.words, strict=True)
        arrows = {raw for raw, word in spelt if word == "->"} - {"->"}
        has_list = any(a + b == "[]" for a, b in zip(tokens.raw, tokens.raw[2:], strict=False))
        return bool(arrows - {"→"}) or (bool(arrows) and not has_list)

    def _before(self) -> None:
        tokens = self.tokens
        if self._has_words and words.settle_prefix(tokens, self.in_prover):
            self.is_ambiguous = True
        elif self._has_relations and tokens.at not in self._in_no_relation:
            stops = frozenset() if self.in_prover else words.WORDS - {"v", "V"} | {"then"}
            places = compound.run_of_terms(tokens, tokens.at, stops)
            run = [tokens.raw[at] for at in places[:-1]]
            if RELATIONS.isdisjoint(run[1:]) or run[0] in RELATIONS or self._may_be_logic(run):
                self._in_no_relation.update(places[:-1])
            else:
                tokens.words[tokens.at], self._relation = _RELATION, places

    def _may_be_logic(self, run: list[str]) -> bool:
        """A student's `p = q` or `p > q` may well be meant as a connective."""
        signs = [word for word in run if not is_name(word) and word not in ("(", "^", "+")]
        return not self.in_prover and set(signs) <= {"=", ">", "<", "<>", "<="} and (
            len(run) == 3 or not {"^", "+", "v"}.isdisjoint(run)
        )  # fmt: skip

    def _after(self) -> None:
        with_v = self.dialect == "logic" and self.tokens.peek() not in self.bound
        self.is_ambiguous |= words.settle_infix(self.tokens, with_v)

    @cached_property
    def _last_constraint(self) -> int:
        return max((at for at, word in enumerate(self.tokens.words) if word == "=>"), default=0)

    def _after_arguments(self, start: int) -> int:
        tokens = self.tokens
        while compound.is_term(word := tokens.words[end := tokens.at]):
            if not tokens.continues(start, end):
                break
            if self._grammar.after:
                self._after()
                if tokens.peek() != word or word.lower() in ("then", "not", "if"):
                    break
            if word == "[" and word in self._grammar.prefix:
                break
            tokens.at = compound.after_term(tokens, end)
        return end

    def _atom(self, is_argument: bool) -> Prop:
        tokens = self.tokens
        start = tokens.at
        is_qualified = self.dialect != "logic" or len(tokens.peek()) > 1
        tokens.at = compound.after_name(tokens, start) if is_qualified else start + 1
        end = tokens.at if is_argument else self._after_arguments(start)
        if end == start + 1:
            return Atom(tokens.raw[start])
        head = tokens.raw[start]
        is_class = head[0].isupper() and (len(head) > 1 or self.dialect == "haskell")
        if is_class and start < self._last_constraint:
            tokens.refuse(f"a class constraint ({head})", start)
        self.arguments.update(tokens.raw[start + 1 : end])
        self.is_ambiguous = True
        return compound.application(tokens, start, end)

    def _leaf(self, tokens: Tokens, is_argument: bool) -> Prop:
        word = tokens.words[tokens.at]
        if word not in RESERVED and is_name(word):
            if (following := tokens.words[tokens.at + 1]) in CONNECTIVES or following in "),":
                tokens.at += 1
                return Atom(word)
            return self._atom(is_argument)
        if word in _CONSTANTS:
            return _CONSTANTS[tokens.take()]
        if word == _RELATION:
            self.arguments.update(tokens.raw[tokens.at : self._relation[-1]])
            self.is_ambiguous, tokens.at = True, self._relation[-1]
            return compound.relation(tokens, self._relation)
        if tokens.skip("("):
            tokens.expect(")")
            return TRUE
        is_tptp = word == "[" and tokens.words[tokens.after(tokens.at)] == ":"
        if word in QUANTIFIERS or is_tptp or (word == "?" and tokens.peek(1) == "["):
            tokens.refuse("a quantifier (but for a forall around the whole goal)")
        if word == "[":
            tokens.refuse("a list type")
        if word in RESERVED:
            tokens.fail(f"here {word} and its arguments need parentheses")
        return tokens.unexpected("an atom or '('")


def parse_prop(text: str) -> Prop:
    """The proposition that a bare formula spells, in sums and pairs. Raises `ParseError`."""
    written = PropReader(tokens := Tokens(text)).read()
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    return plain(written)
