"""A goal as clauses (Claessen and Rosén, *SAT modulo intuitionistic implications*, 2015).

Each distinct subformula is one SAT variable, so nested equivalences stay linear. A flat clause says
that some subformulas together give one of some others. It is a rule of natural deduction, and holds
classically and intuitionistically alike. Only proving an implication is more than a flat clause.

>>> from p2p.kernel.props import Atom
>>> problem = Problem(Implies(And(Atom("a"), Atom("b")), Atom("b")), lambda: None)
>>> list(problem.literals())  # 1 is falsity, 2 is a ∧ b, 3 is b and 4 is a
[[-1], [2], [4, -2], [3, -2]]
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from operator import neg
from typing import NamedTuple

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop
from p2p.support.limits import Tick, ticking

#: The variable of falsity, in every problem.
FALSITY = 1

# Why a step holds. These are no `Enum`, whose members are slow to look up.
APPLY = "A1 → … → An → B, A1, …, An ⊢ B"
PAIR = "A, B ⊢ A ∧ B"
PART = "A ∧ B ⊢ A, or B"
LEFT = "A ⊢ A ∨ B"
RIGHT = "B ⊢ A ∨ B"
CONSTANT = "B ⊢ A1 → … → An → B"
UNIT = "⊢ ⊤"
DERIVED = "by the branches of a `Lemma`"


@dataclass(slots=True, eq=False)
class Step:
    """A clause with one conclusion."""

    premises: Collection[int]
    conclusion: int
    reason: str

    def literals(self) -> list[int]:
        return [self.conclusion, *map(neg, self.premises)]


class Implication(NamedTuple):
    """`whole` holds if `conclusion` follows from `assumed`."""

    assumed: tuple[int, ...]
    conclusion: int
    whole: int


class Problem:
    """The goal is `hypotheses[0] → hypotheses[1] → … → target`."""

    def __init__(self, goal: Prop, tick: Tick) -> None:
        self.goal = goal
        self.variables: dict[Prop, int] = {FALSE: FALSITY}
        #: By variable. There is no variable 0.
        self.formulas: list[Prop] = [FALSE, FALSE]
        self.steps: list[Step] = []
        #: The disjunctions that may be used, with their sides.
        self.cases: dict[int, tuple[int, int]] = {}
        #: The implications that may be used, with their sides.
        self.functions: dict[int, tuple[int, int]] = {}
        #: The implications that may have to be proved.
        self.implications: dict[int, Implication] = {}
        self._seen: set[int] = set()
        self._todo: list[int] = []  # x to prove x, and -x to use it
        self.hypotheses: list[int] = []
        while type(goal) is Implies and -self.variables.get(goal, 0) not in self._seen:
            tick()
            self.hypotheses.append(self._variable(goal.left, -1))
            goal = goal.right
        self.target = self._variable(goal, 1)
        for x in ticking(self._todo, tick):  # which grows meanwhile
            if (formula := self.formulas[abs(x)]).operands or formula is TRUE:
                (self._introduce if x > 0 else self._eliminate)(formula, abs(x))

    def literals(self) -> Iterator[list[int]]:
        """Each flat clause, as a SAT solver takes it."""
        yield from ([x] for x in (-FALSITY, *self.hypotheses))
        yield from map(Step.literals, self.steps)
        yield from ([a, b, -x] for x, (a, b) in self.cases.items())

    def fresh(self, formula: Prop) -> int:
        """A variable that is in no clause, for a formula that only a proof speaks of."""
        self.formulas.append(formula)
        return len(self.formulas) - 1

    def _variable(self, formula: Prop, sign: int) -> int:
        """A formula gets only the rules that its place calls for: to prove it, or to use it."""
        if (x := self.variables.get(formula)) is None:
            x = self.variables[formula] = len(self.formulas)
            self.formulas.append(formula)
        if sign * x not in self._seen:
            self._seen.add(sign * x)
            self._todo.append(sign * x)
        return x

    def _introduce(self, formula: Prop, x: int) -> None:
        if type(formula) is Implies:
            assumed = []
            while type(formula) is Implies:
                assumed.append(self._variable(formula.left, -1))
                formula = formula.right
            conclusion = self._variable(formula, 1)
            self.implications[x] = Implication(tuple(assumed), conclusion, x)
            if conclusion != FALSITY:
                self.steps.append(Step((conclusion,), x, CONSTANT))
        elif isinstance(formula, (And, Or)):
            a, b = self._variable(formula.left, 1), self._variable(formula.right, 1)
            if type(formula) is And:
                self.steps.append(Step((a, b), x, PAIR))
            else:
                self.steps += Step((a,), x, LEFT), Step((b,), x, RIGHT)
        elif formula is TRUE:
            self.steps.append(Step((), x, UNIT))

    def _eliminate(self, formula: Prop, x: int) -> None:
        if type(formula) is Implies:
            a, b = self._variable(formula.left, 1), self._variable(formula.right, -1)
            self.functions[x] = a, b
            if a != b:
                self.steps.append(Step((x, a), b, APPLY))
        elif isinstance(formula, (And, Or)):
            a, b = self._variable(formula.left, -1), self._variable(formula.right, -1)
            if type(formula) is And:
                self.steps += Step((x,), a, PART), Step((x,), b, PART)
            else:
                self.cases[x] = a, b
