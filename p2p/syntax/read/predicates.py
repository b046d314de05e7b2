"""The textbook's grammar with quantifiers, terms and equations.

`∀x A` reaches as far as `¬A` does. With a dot, a comma or a colon after its variables, it reaches
as far as it can. An atom is written `R(a, f(x))`, `R a (f x)` or, with single letters, `Rax`.

>>> Predicates("∀x Fx → Ga").expression().head
'->'
"""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import pairwise

from p2p.kernel.theory import INDIVIDUAL
from p2p.logic.surface import Node
from p2p.support.limits import Tick, no_limit
from p2p.syntax.read.grammar import LOOSEST, Operator, Waiting
from p2p.syntax.read.haskell import CONSTANTS, CONSTRUCTORS, Haskell
from p2p.syntax.read.textbook import WORDS, Textbook
from p2p.syntax.read.tokens import lexicon

_VARIABLE = r"[a-z](?:_?\d+|[₀-₉]+)?'*"
_GLUED = rf"([A-Z](?:_?\d+)?)((?:{_VARIABLE}){{1,4}})"
#: Carnap's `Ax` and `Ex`, and Copi's `(x)`, where a formula follows at once.
_IN_LETTERS = (
    r"(?<![\w'])(?:[AE][s-z])+(?=[(\[~¬-]|[A-Z][a-z(]|[a-z]!?=)"
    r"|(?<![\w'])(?<![\w'] )\([xyz]\)(?= ?[(\[~¬∼A-Z])"
)
_SIGNS = re.compile(
    rf"[∀∃≠]|\\(?:forall|exists|neq?)\b|\b(?:forall|exists)\b|(?<![-=<>|:])=(?![=>])|{_IN_LETTERS}"
)
_SPELLINGS = {"!=": "≠", "<>": "≠", "<=": "≤", ">=": "≥", "exists": "∃"}
_RELATIONS = "= ≠ < > ≤ ≥ ∈ ⊆ ⊂".split()
_OPERATIONS = {"+": 1, "-": 1, "∪": 1, "*": 2, "·": 2, "×": 2, "∘": 2, "∩": 2}


def may_be_first_order(text: str) -> bool:
    return _SIGNS.search(text) is not None


def in_signs(text: str) -> str:
    """Each piece keeps its length."""

    def signs(found: re.Match[str]) -> str:
        return f"∀{found[0][1]} " if found[0][0] == "(" else found[0].translate({65: "∀", 69: "∃"})

    text = re.sub(_IN_LETTERS, signs, text)
    text = re.sub(rf"\(( *[∀∃] *{_VARIABLE} *)\)", r" \1 ", text)
    text = re.sub(r"(?i)\bfor (?:all|every|each)(?= [a-z]\b)", lambda x: "∀".ljust(len(x[0])), text)
    some = r"(?i)\b(?:there (?:exists|is)(?: an?| some)?|for some) ([a-z])\b( such that)?"
    return re.sub(some, lambda x: f"∃ {x[1]}{',' * bool(x[2])}".ljust(len(x[0])), text)


class Predicates(Textbook):
    """If it `is_wide`, every quantifier reaches as far as it can.

    `variables` gains each name that is bound, and `opaque` each sign that has a fixed meaning.
    """

    LEXICON = lexicon(
        rf"(?<=[∀∃]){_VARIABLE}(?=[A-Z]|[a-z] *[=≠])|(?<=[∀∃] ){_VARIABLE}(?=[A-Z])|"
        + Haskell.LEXICON.token.pattern.rpartition("|")[0],
        {**Haskell.LEXICON.spellings, **_SPELLINGS},
        "",
        Haskell.LEXICON.comments,
    )._replace(has_latex=True)

    def __init__(
        self, text: str, tick: Tick = no_limit, plain: str = "", is_wide: bool = False
    ) -> None:
        super().__init__(text, tick, plain)
        self.has_plain_names, self._is_wide, self.is_logic = False, is_wide, True
        self.prefix = {**self.prefix, "[": self.prefix["{"]._replace(closer="]")}
        #: The words, by their first letter and their length.
        self._alike = defaultdict[tuple[str, int], set[str]](set)
        for word in self.tokens.words:
            self._alike[word[:1], len(word)].add(word)
        self.variables, self.opaque = set[str](), dict[str, None]()

    def is_argument(self, function: Node, level: int) -> bool:
        self._is_connective()
        return False

    def _is_word(self, ahead: int = 0) -> bool:
        word = self.tokens.peek(ahead)
        is_connective = word in WORDS and (word[1:] or word not in self.variables)
        return word.isdigit() or (
            self.is_leaf(word) and not is_connective and word not in CONSTANTS
        )

    def _run_together(self, word: str) -> list[str]:
        """`∀xy` binds x and y, unless `xy` is used as a name."""
        if not re.fullmatch(f"(?:{_VARIABLE}){{2,}}", word):
            return [word]
        uses = (before for before, each in pairwise(self.tokens.words) if each == word)
        letters = re.findall(_VARIABLE, word)
        are_variables = all(x[0] in "uvwxyz" or x in self.tokens.words for x in letters)
        return letters if are_variables and {*uses} <= {"forall", "∃"} else [word]

    def _quantifier(self, waiting: list[Waiting]) -> None:
        tokens, at = self.tokens, self.tokens.at
        head = "forall" if tokens.take() == "forall" else "exists"
        if tokens.raw[tokens.at] == "!":
            tokens.refuse("∃!, which can be written out with =,", at)
        if not self.is_leaf(tokens.peek()):
            tokens.unexpected("a variable")
        names, count = self._run_together(tokens.take()), 0
        while (
            re.fullmatch(r"[a-z_][\w']*|,", tokens.peek(count)) and tokens.peek(count) != "forall"
        ):
            count += 1
        ahead = [tokens.peek(n) for n in range(count)]
        if tokens.peek(count) in (".", ":") or (tokens.raw[at] not in ("∀", "∃") and "," in ahead):
            ahead = ahead[: ahead.index(",")] if tokens.peek(count) not in (".", ":") else ahead
        else:  # `∀x y, A` and `∀x, y A`, but `∀x, y = x` and `∀x p(x)`
            listed = re.match(
                rf"(?:{_VARIABLE} )+(?=,)|(?:, {_VARIABLE} )+(?=[(\[A-Z~f∃])",
                " ".join([*ahead, tokens.peek(count)]),
            )
            ahead = listed[0].split() if listed else []
            is_applied = (
                ahead[-1:]
                and tokens.span(tokens.at + len(ahead))[0]
                == tokens.span(tokens.at + len(ahead) - 1)[1]
            )
            ahead = [] if "," in ahead and is_applied and ahead[-1] not in "xyzuvw" else ahead
        names += (each for each in ahead if each != ",")
        tokens.at += len(ahead)
        if (
            tokens.peek() in ("∈", "<", ">", "≤", "≥", "≠")
            or tokens.peek() == ":"
            and tokens.peek(2) in (",", ".")
        ):
            tokens.refuse("a quantifier with a bound or a type, outside Coq and Lean,", at)
        reach = LOOSEST + 8 if tokens.skip(".", ",", ":") or self._is_wide else 50
        self.variables.update(names)
        for name in names:
            own = [Node(name, (), at), Node(INDIVIDUAL.name, (), at)]
            waiting.append((Operator(head, 50, right=reach), own, at))

    def _simple(self, is_argument: bool = False) -> Node:
        """A name with its arguments, or a term in parentheses."""
        tokens, at = self.tokens, self.tokens.at
        if tokens.skip("("):
            inner = self._term()
            tokens.expect(")")
            return inner
        if not self._is_word():
            tokens.unexpected("a term")
        name, parts = tokens.take(), list[Node]()
        is_glued = tokens.peek() == "(" and tokens.span(at)[1] == tokens.span(at + 1)[0]
        while (
            tokens.peek() == "("
            and (is_glued or not is_argument)
            or self._is_word()
            and not is_argument
        ):
            if tokens.begins_line(tokens.at) or self.is_apart(tokens.at):
                break
            if not tokens.skip("("):
                parts.append(self._simple(True))
                continue
            parts.append(self._term())
            while tokens.skip(","):
                parts.append(self._term())
            tokens.expect(")")
            if is_glued:
                break
        self.opaque.update({name: None} if name.isdigit() else {})
        return Node(name, tuple(parts), at)

    def _term(self, least: int = 1) -> Node:
        tokens, left = self.tokens, self._simple()
        while _OPERATIONS.get(sign := tokens.raw[tokens.at], 0) >= least and self._is_operation():
            tokens.take()
            self.opaque[sign] = None
            left = Node(sign, (left, self._term(_OPERATIONS[sign] + 1)), left.at)
        return left

    def _is_operation(self) -> bool:
        """`Fx · Gx` is a conjunction."""
        following = self.tokens.peek(1)
        is_sign = self.tokens.peek() in ("&", "|")
        return (
            not is_sign
            or following.isdigit()
            or (
                following[:1].islower()
                and len(following) < 3
                and any(x in self.tokens.words for x in _RELATIONS)
            )
        )

    def _letters(self, node: Node) -> Node:
        """`Rab` is R(a, b), but `Rain` is a proposition. No word may hide a bound variable."""
        word, found = node.head, re.fullmatch(_GLUED, node.head)
        if node.parts or not word[1:]:
            return node
        names, alike = (
            re.findall(_VARIABLE, found[2]) if found else [],
            self._alike[word[0], len(word)],
        )
        bound = self.variables.intersection(names)
        is_word = names[2:] and {*"aeiou"} & {*names[word[-1] != "y" :]} and bound != {*names}
        has_variable = {*"xz"} & bound.union(*(alike - {word}))
        if found and (has_variable or not is_word):
            return Node(found[1], tuple(Node(each, (), node.at) for each in names), node.at)
        has_twin = any(each[:-1] == word[:-1] for each in alike - {word})
        if bound or word[-1] in self.variables and (word[-1] in "xz" or has_twin or not word[2:]):
            other = f"{found[1]}({', '.join(names)})" if found else f"{word[:-1]}({word[-1]})"
            advice = "write the brackets, or bind another variable"
            self.tokens.fail(f"{word} may be a proposition, or {other}: {advice}", node.at)
        return node

    def operand(self, waiting: list[Waiting], is_argument: bool) -> Node | None:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        if word in ("forall", "∃"):
            self._quantifier(waiting)
            return None
        is_term = word == "(" and tokens.words[tokens.after(at)] in (*_RELATIONS, "*", "-")
        if word in CONSTRUCTORS and not (word == "Either" and self._is_prefix("either")):
            tokens.refuse("a Haskell type under a quantifier")
        if not (is_term or self._is_word()):
            return super().operand(waiting, False)
        left = self._term()
        if (sign := tokens.peek()) not in _RELATIONS:
            if left.head in _OPERATIONS or left.head.isdigit():
                tokens.unexpected("a relation such as =")
            return self._letters(left)
        tokens.take()
        self.opaque.update({} if sign in "=≠" else {sign: None})
        return Node(sign, (left, self._term()), at)
