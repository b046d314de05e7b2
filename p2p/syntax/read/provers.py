"""The grammars of Coq and Lean 4, with their own levels. Coq's are turned round, from 200 down.

>>> Coq("~ A * B -> B").expression().parts[0].head
'~'
"""

from __future__ import annotations

from typing import ClassVar

from p2p.logic.surface import INFERRED, Binder, Node
from p2p.syntax.read import comments
from p2p.syntax.read.grammar import LOOSEST, Grammar, Operator, Waiting, bracket, infix
from p2p.syntax.read.tokens import CLOSERS, is_name, lexicon

_SPELLINGS = {"→": "->", "↔": "<->", "∧": "&", "/\\": "&", "∨": "|", "\\/": "|", "¬": "~"}
_SPELLINGS |= {"∀": "forall", "∃": "exists", "<=": "≤", ">=": "≥", "⊢": "|-"}
#: These would pass for connectives, which they are not.
_SPELLINGS |= {"&": "<and>", "|": "<bar>"}
_NAME = r"(?!λ)[^\W\d][\w'✝]*(?:\.[\w][\w'✝]*)*|\d+|={4,}|─{3,}"
#: Subscripts and superscripts, which make another sign of `→ₗ`.
_SMALL_LETTERS = r"\u02b0-\u02ff\u1d2c-\u1dbf\u2070-\u209f"
_BINDERS = "fun λ match if let fix exists2 by do have show Σ Π".split()


class Prover(Grammar):
    """What the two have in common."""

    KEYWORDS = frozenset([*_BINDERS, *"forall exists _ with where at in sorry".split()])
    #: In a proof window, a line that is not indented begins the next hypothesis.
    has_layout = False
    BRACKETS: ClassVar[dict[str, Operator]] = {"(": bracket("<tuple>", ")", ",")}

    def is_leaf(self, word: str) -> bool:
        return word[:1].isdigit() or word in ("⊤", "⊥") or super().is_leaf(word)

    def is_argument(self, function: Node, level: int) -> bool:
        tokens, word = self.tokens, self.tokens.peek()
        if not is_name(function.head) or function.head in ("forall", "exists"):
            return False
        begins = word in ("(", "[", "_", "fun", "λ") or self.is_leaf(word)
        return begins and (not self.has_layout or tokens.continues(function.at, tokens.at))

    def operand(self, waiting: list[Waiting], is_argument: bool) -> Node | None:
        tokens, at, word = self.tokens, self.tokens.at, self.tokens.peek()
        if word in _BINDERS or word in ("_", "@"):
            tokens.refuse(f"`{word}` in a statement")
        if not tokens.skip("forall", "exists"):
            return super().operand(waiting, is_argument)
        binders = self.binders(is_open=True)
        if not binders or tokens.peek() != ",":
            tokens.refuse("this form of a quantifier", at)
        tokens.take()
        self._quantify(word, binders, waiting, at)
        return None

    def _quantify(self, head: str, binders: list[Binder], waiting: list[Waiting], at: int) -> None:
        for name, domain in binders:
            waiting.append((Operator(head, LOOSEST), [Node(name or "_", (), at), domain], at))

    def names(self) -> list[str]:
        found = []
        while super().is_leaf(self.tokens.peek()) or self.tokens.peek() == "_":
            found.append(self.tokens.take())
        return found

    def group(self) -> list[Binder]:
        """`(a b : T)`, `{a}` or Lean's `[C a]`."""
        tokens, start = self.tokens, self.tokens.at
        closer, names = CLOSERS[tokens.take()], self.names()
        domain = Node(INFERRED, (), start)
        if tokens.skip(":"):
            domain = self.expression()
        elif closer == "]" and self.DIALECT == "lean":
            tokens.at, names = start + 1, [""]
            domain = self.expression()
        tokens.expect(closer)
        return [Binder(name, domain) for name in names]

    def binders(self, is_open: bool = False) -> list[Binder]:
        """Groups and bare names. If it `is_open`, also `a b : T` with no brackets."""
        tokens, found = self.tokens, list[Binder]()
        while True:
            start, names = tokens.at, self.names()
            if names and is_open and not found and tokens.skip(":"):
                domain = self.expression()
                return [Binder(name, domain) for name in names]
            found += (Binder(name, Node(INFERRED, (), start)) for name in names)
            if tokens.peek() not in CLOSERS:
                return found
            found += self.group()


class Coq(Prover):
    DIALECT = "coq"
    LEXICON = lexicon(
        rf"\d+%\w+|{_NAME}",
        _SPELLINGS | {"<>": "≠"},
        "-> <-> |- := :: || && ++ => =? <? <=?",
        comments.COQ,
    )
    infix = infix(
        (":", 100, "neither"),
        ("->", 101, "right"),
        ("<->", 105, "neither"),
        ("|", 115, "right"),
        ("&", 120, "right"),
        ("= ≠ > ≥ =? <? <=?", 130, "neither"),
        ("< ≤", 130, "left"),
        (":: ++", 140, "right"),
        ("+ - ||", 150, "left"),
        ("* / && mod", 160, "left"),
        ("^", 170, "right"),
    )
    prefix = Prover.BRACKETS | {
        "[": bracket("<list>", "]", ";", is_kept=True),
        "{": bracket("{}", "}", is_kept=True),
        "~": Operator("~", 125, right=125),
        "-": Operator("-", 165, right=165),
    }

    def close(self, operator: Operator) -> None:
        if self.tokens.peek() in ("<bar>", "<and>"):
            self.tokens.refuse("a subset type")
        super().close(operator)


class Lean(Prover):
    DIALECT = "lean"
    LEXICON = lexicon(
        rf"(?:Type|Sort)(?:\*| _(?!\w))|[→↔×⊕][{_SMALL_LETTERS}]+|{_NAME}",
        _SPELLINGS | {"~": "<tilde>", "Type*": "Type", "Type _": "Type"} | {"Sort*": "Sort _"},
        "-> <-> |- := :: || && ++ => == != ×' ⊕'",
        comments.LEAN,
    )
    infix = infix(
        (":", 1, "neither"),
        ("<->", 20, "neither"),
        ("->", 25, "right"),
        ("| ⊕ ⊕'", 30, "right"),
        ("||", 30, "left"),
        ("& × ×'", 35, "right"),
        ("&&", 35, "left"),
        ("= ≠ < > ≤ ≥ == != ∈ ∉ ⊆ ⊂ ∣", 50, "neither"),
        ("+ - ++ ∪", 65, "left"),
        ("::", 67, "right"),
        ("* / % ∩", 70, "left"),
        ("^", 75, "right"),
    )
    prefix = Prover.BRACKETS | {
        "[": bracket("<list>", "]", ",", is_kept=True),
        "~": Operator("~", 999, right=40),
        "!": Operator("!", 999, right=40),
        "-": Operator("-", 75, right=75),
    }

    def operand(self, waiting: list[Waiting], is_argument: bool) -> Node | None:
        """`(h : p) → q` is a `∀`."""
        tokens, at = self.tokens, self.tokens.at
        if not is_argument and tokens.peek() in CLOSERS and tokens.words[tokens.after(at)] == "->":
            tokens.at += 1
            is_binder = tokens.peek(-1) == "[" or (self.names() and tokens.peek() == ":")
            tokens.at = at
            if is_binder and waiting and waiting[-1][0].right > self.infix["->"].level:
                tokens.fail("here a binder and its arrow need parentheses around them")
            if is_binder:
                self._quantify("forall", self.group(), waiting, at)
                tokens.expect("->")
                return None
        return super().operand(waiting, is_argument)
