"""A goal as clauses (Claessen and Rosén, *SAT modulo intuitionistic implications*, 2015).

Each distinct subformula is one SAT variable, so nested equivalences stay linear. A flat clause says
that some subformulas together give one of some others. It is a rule of natural deduction, and holds
classically and intuitionistically alike. Only proving an implication is more than a flat clause.
"""

from __future__ import annotations

from enum import Enum, auto
from operator import neg
from typing import NamedTuple

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop
from p2p.support.limits import Tick


class Reason(Enum):
    HYPOTHESIS = auto()  # ⊢ A
    PAIR = auto()  # A, B ⊢ A ∧ B
    FIRST = auto()  # A ∧ B ⊢ A
    SECOND = auto()  # A ∧ B ⊢ B
    LEFT = auto()  # A ⊢ A ∨ B
    RIGHT = auto()  # B ⊢ A ∨ B
    CASES = auto()  # A ∨ B ⊢ A, B
    APPLY = auto()  # A → B, A ⊢ B
    CONSTANT = auto()  # B ⊢ A1 → … → An → B
    UNIT = auto()  # ⊢ ⊤
    ABSURD = auto()  # ⊥ ⊢
    LEMMA = auto()  # Γ ⊢ A1 → … → An → B, learnt because Γ, A1, …, An ⊢ B
    STEP = auto()  # what the SAT solver learnt on the way to one such entailment


class Clause(NamedTuple):
    premises: tuple[int, ...]
    conclusions: tuple[int, ...]
    reason: Reason

    def literals(self) -> list[int]:
        return [*dict.fromkeys((*self.conclusions, *map(neg, self.premises)))]


class Implication(NamedTuple):
    """`whole` holds if `conclusion` follows from `assumed`."""

    assumed: tuple[int, ...]
    conclusion: int
    whole: int


class Problem:
    """The goal is `hypotheses[0] → hypotheses[1] → … → target`."""

    def __init__(self, goal: Prop, tick: Tick) -> None:
        self.variables: dict[Prop, int] = {}
        self.clauses: list[Clause] = []
        self.implications: dict[int, Implication] = {}
        self._seen: set[tuple[Prop, bool]] = set()
        self._todo: list[tuple[Prop, bool]] = []
        self.hypotheses: list[int] = []
        while isinstance(goal, Implies) and (goal, False) not in self._seen:
            self.hypotheses.append(self._variable(goal.left, False))
            goal = goal.right
        self.target = self._variable(goal, True)
        self.clauses += [Clause((), (h,), Reason.HYPOTHESIS) for h in self.hypotheses]
        for formula, to_prove in self._todo:  # which grows meanwhile
            tick()
            (self._introduce if to_prove else self._eliminate)(formula, self.variables[formula])

    def _variable(self, formula: Prop, to_prove: bool) -> int:
        """A formula gets only the rules that its place calls for: to prove it, or to use it."""
        if (formula, to_prove) not in self._seen:
            self._seen.add((formula, to_prove))
            self._todo.append((formula, to_prove))
        return self.variables.setdefault(formula, len(self.variables) + 1)

    def _introduce(self, formula: Prop, x: int) -> None:
        if isinstance(formula, Implies):
            assumed = []
            while isinstance(formula, Implies):
                assumed.append(self._variable(formula.left, False))
                formula = formula.right
            conclusion = self._variable(formula, True)
            self.implications[x] = Implication(tuple(assumed), conclusion, x)
            self.clauses.append(Clause((conclusion,), (x,), Reason.CONSTANT))
        elif isinstance(formula, (And, Or)):
            a, b = self._variable(formula.left, True), self._variable(formula.right, True)
            if isinstance(formula, And):
                self.clauses.append(Clause((a, b), (x,), Reason.PAIR))
            else:
                self.clauses += Clause((a,), (x,), Reason.LEFT), Clause((b,), (x,), Reason.RIGHT)
        elif formula is TRUE:
            self.clauses.append(Clause((), (x,), Reason.UNIT))

    def _eliminate(self, formula: Prop, x: int) -> None:
        if isinstance(formula, Implies):
            a, b = self._variable(formula.left, True), self._variable(formula.right, False)
            if a != b:
                self.clauses.append(Clause((x, a), (b,), Reason.APPLY))
        elif isinstance(formula, (And, Or)):
            a, b = self._variable(formula.left, False), self._variable(formula.right, False)
            if isinstance(formula, And):
                self.clauses += Clause((x,), (a,), Reason.FIRST), Clause((x,), (b,), Reason.SECOND)
            else:
                self.clauses.append(Clause((x,), (a, b), Reason.CASES))
        elif formula is FALSE:
            self.clauses.append(Clause((x,), (), Reason.ABSURD))
