"""Reading a proposition in any of the notations, or a mixture of them.

Tightest first: application, `~`, `&`, `|`, `->`, `<->`. All group to the right. In Coq's text the
last two change places, as they do in Coq.

>>> parse_prop("(a, b) -> Either b Void") is parse_prop("if a ∧ b then b | false")
True
"""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import Literal

from p2p.kernel.props import FALSE, TRUE, And, Atom, Data, Implies, Or, Prop, equivalence, negation
from p2p.kernel.theory import LOGIC, tuple_name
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
from p2p.syntax.write.props import as_written

#: Haskell is the dialect of a goal that begins with `name ::`.
Dialect = Literal["logic", "haskell", "coq", "lean"]


def _tuple(*parts: Prop) -> Prop:
    return (
        parts[0]
        if len(parts) == 1
        else And(*parts)
        if len(parts) == 2
        else Data(tuple_name(len(parts)), *parts)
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
_HALF_EITHER = "<either>"
_PREFIXES = {
    "(": Operator(BRACKET, _tuple, None, ")"),
    "{": group("}"),
    "~": Operator(NEGATION, negation, 1),
    "Either": Operator(CONSTRUCTOR, Or),
    _HALF_EITHER: Operator(CONSTRUCTOR, partial(Data, "(|)"), 1),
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
_LIST = Operator(BRACKET, partial(Data, "[]"), 1, "]")
_IN_TYPES = frozenset("( ) [ ] , . ->".split())


class PropReader:
    """Reads the formulas of one goal.

    `is_ambiguous` is set once something could have been meant otherwise, and `arguments` has the
    tokens that stand inside compound atoms. `v` is no connective once it is `bound`.
    """

    def __init__(self, tokens: Tokens, dialect: Dialect = "logic", relations: bool = True) -> None:
        self.tokens, self.dialect, self.in_prover = tokens, dialect, dialect in ("coq", "lean")
        self.is_ambiguous, self.arguments, self.bound = False, set[str](), set[str]()
        present = set(tokens.words)
        self._has_words = not words.WORDS.isdisjoint(present)
        self._has_relations = relations and not RELATIONS.isdisjoint(present)
        self._in_no_relation, self._relation = set[int](), list[int]()
        #: The token after the last applied type that was begun. Before it, no word is a connective.
        self._end_of_type, prefixes = 0, _PREFIXES
        self._groups = groups = "[" in present and self._brackets_group(present)
        # TPTP's ![X]: is neither a negation nor a list.
        if "[" in present and not self.in_prover and ("]", ":") not in pairwise(tokens.words):
            prefixes = _PREFIXES | {"[": group("]") if groups else _LIST}
        self._grammar = Grammar(
            _CONNECTIVES_IN.get(dialect, CONNECTIVES),
            prefixes,
            self._leaf,
            self._before if self._has_words or self._has_relations or "Either" in present else None,
            self._after if self._has_words and not self.in_prover else None,
        )
        self.is_ambiguous |= groups or (dialect == "coq" and {"->", "<->"} <= present)

    def read(self) -> Prop:
        """As far as the formula goes."""
        return formula(self.tokens, self._grammar)

    def argument(self) -> Prop:
        """A name, or what stands in brackets."""
        self._end_of_type = compound.after_term(self.tokens, self.tokens.at)
        return formula(self.tokens, self._grammar, as_argument=True)

    def _brackets_group(self, present: set[str]) -> bool:
        """Else they make a list. Haskell has `→` too, so there `[a]` settles it."""
        tokens = self.tokens
        if self.dialect != "logic":
            return False
        if not _SIGNS_OF_LOGIC.isdisjoint(present):
            return True
        spelt = zip(tokens.raw, tokens.words, strict=True)
        arrows = {raw for raw, word in spelt if word == "->"} - {"->"}
        has_list = any(a + b == "[]" for a, b in zip(tokens.raw, tokens.raw[2:], strict=False))
        return bool(arrows - {"→"}) or (bool(arrows) and not has_list)

    def _before(self) -> None:
        tokens = self.tokens
        if tokens.at < self._end_of_type:
            if (
                tokens.peek() == "Either"
                and tokens.words[compound.after_term(tokens, tokens.at + 1)] == ")"
            ):
                tokens.words[tokens.at] = _HALF_EITHER
        elif self._has_words and words.settle_prefix(tokens, self.in_prover):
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
        if self.tokens.at < self._end_of_type:
            return
        with_v = self.dialect == "logic" and self.tokens.peek() not in self.bound
        self.is_ambiguous |= words.settle_infix(self.tokens, with_v)

    def _arguments(self, start: int) -> list[int]:
        """Where each argument of the name at `start` begins, and then where they end."""
        tokens, places = self.tokens, [self.tokens.at]
        while compound.is_term(word := tokens.words[at := tokens.at]):
            if not tokens.continues(start, at) or (word == "[" and self._groups):
                break
            if word in ("deriving", "where") and self.dialect == "haskell":
                break
            if self._grammar.after and at >= self._end_of_type:
                self._after()
                if tokens.peek() != word or word.lower() in ("then", "not", "if"):
                    break
            places.append(compound.after_term(tokens, at))
            tokens.at = places[-1]
        return places

    def _is_type(self, start: int, end: int) -> bool:
        """Whether an application has the form of a type, so that its parts are worth knowing."""
        if start < self._end_of_type or self.in_prover:
            return not self.in_prover
        return all(
            word in _IN_TYPES or (is_name(word) and word not in (*QUANTIFIERS, "true", "false"))
            for word in self.tokens.words[start:end]
        )

    def _atom(self, is_argument: bool) -> Prop | Operator:
        tokens = self.tokens
        start, after = tokens.at, compound.after_name(tokens, tokens.at)
        is_product = self.dialect == "logic" and (
            after - start == len("".join(tokens.raw[start:after]))
        )
        tokens.at = after = start + 1 if is_product else after  # as `p.q` may be
        head, places = (
            "".join(tokens.raw[start:after]),
            [after] if is_argument else self._arguments(start),
        )
        if len(places) == 1:
            return Atom(head)
        if start >= self._end_of_type:
            self.arguments.update(tokens.raw[after : places[-1]])
            self.is_ambiguous |= self.dialect != "haskell"
            if self.dialect != "haskell":
                compound.refuse_logic(tokens, [start, *places])
        if not self._is_type(start, places[-1]):
            return compound.application(tokens, start, places[-1])
        tokens.at, self._end_of_type = after, max(self._end_of_type, places[-1])
        return Operator(CONSTRUCTOR, partial(Data, head), len(places) - 1)

    def _leaf(self, tokens: Tokens, is_argument: bool) -> Prop | Operator:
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
        if tokens.at < self._end_of_type and word in ("Maybe", "Either", "["):
            tokens.at += 1 + (word == "[")  # it lacks its arguments, as in `ReaderT r Maybe a`
            return Atom({"Either": "(|)", "[": "[]"}.get(word, word))
        if word in RESERVED:
            tokens.fail(f"here {word} and its arguments need parentheses")
        return tokens.unexpected("an atom or '('")


def parse_prop(text: str) -> Prop:
    """The proposition that a bare formula spells, in sums and pairs. Raises `ParseError`."""
    written = PropReader(tokens := Tokens(text)).read()
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    return plain(written, LOGIC, as_written)[0]
