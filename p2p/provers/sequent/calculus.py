"""The calculus of the backward search: natural deduction, restricted to normal proofs.

A sequent Γ ⊢ C is a context and a goal. It is an axiom if C is in Γ or is truth. Otherwise a move
turns it into the premises on the right. Write h ⇒ T for a hypothesis h : A1 → … → An → T of Γ,
together with the n premises Γ ⊢ Ai for its arguments.

    Abs        Γ ⊢ A → B      Γ, A ⊢ B                                `Moves.introductions`
    Pair       Γ ⊢ A ∧ B      Γ ⊢ A  and  Γ ⊢ B
    Left       Γ ⊢ A ∨ B      Γ ⊢ A  (and Right: Γ ⊢ B)
    App        Γ ⊢ C          h ⇒ C                                   `Moves.applications`
    CasePair   Γ ⊢ C          h ⇒ A ∧ B  and  Γ, A, B ⊢ C             `Moves.cases`
    CaseSum    Γ ⊢ C          h ⇒ A ∨ B,  Γ, A ⊢ C  and  Γ, B ⊢ C
    absurd     Γ ⊢ C          h ⇒ ⊥

Only hypotheses are eliminated, so no β redex can arise (Prawitz, *Natural Deduction*, 1965). For
example, f : a → b, x : a ⊢ b has one move, App on f, whose one premise is an axiom.

Invariant: a context holds the parts of each conjunction in it, so taking those apart is no move.

The search reads only a move's `premises`, and leaves its term to `term_of`. So a new kind of type,
or a hypothesis with several instances, means new moves here and no change there.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Left, Pair, Ref, Right, Rule, Term
from p2p.logic.formulas import AND, FALSITY, IMPLIES, OR, Formulas, members

#: What a network chooses among: the paper's rules, then `absurd`, and then giving a sequent up.
ABSURD, GIVE_UP = len(Rule), len(Rule) + 1
RULES = GIVE_UP + 1

#: Looking one up in the enum takes several times as long as comparing it.
ABS, PAIR, CASE_PAIR, CASE_SUM = Rule.Abs, Rule.Pair, Rule.CasePair, Rule.CaseSum
CASES = {AND: CASE_PAIR, OR: CASE_SUM, FALSITY: ABSURD}

#: Ignoring one of the goal's own arguments altogether is far worse than ignoring anything else.
#: A surprise, such as a failure that is swallowed, is less bad than either.
SURPRISE, PART, WHOLE = 1, 16, 256


class Premise(NamedTuple):
    """Formulas are their numbers in a `Formulas` table."""

    #: None in a branch of a `case`, whose goal is that of the whole.
    goal: int | None
    #: The types of the variables that it binds, and the set of those with their parts.
    assumed: tuple[int, ...] = ()
    gain: int = 0


class Move(NamedTuple):
    """`target` is what `hypothesis` gives. An introduction has its goal as both."""

    rule: int
    hypothesis: int
    target: int
    premises: tuple[Premise, ...]
    #: The nodes that it adds to those of the premises' proofs.
    size: int = 1
    #: The variable that stands for the hypothesis. Without one, nothing of the context is used.
    variable: int | None = None


class Derivation(NamedTuple):
    """A proof of a sequent, with what objectives judge it by. An axiom has no move."""

    size: int
    #: What it leaves unused of the arguments that it binds, and its surprises, by their weights.
    unused: int
    #: Sets of variables: those that occur in it, and the arguments that those are or contain.
    uses: int
    covers: int
    term: Term
    move: Move | None = None
    premises: tuple[Derivation, ...] = ()
    #: How often it turns a tag round, as in `True -> Nothing`. This only breaks ties.
    flips: int = 0

    def joined(self, premise: Derivation) -> Derivation:
        """With one more premise, and as yet no term."""
        size, unused, uses, covers, term, move, premises, flips = self
        size, unused = size + premise.size, unused + premise.unused
        uses, covers = uses | premise.uses, covers | premise.covers
        premises, flips = (*premises, premise), flips + premise.flips
        return Derivation(size, unused, uses, covers, term, move, premises, flips)


def term_of(move: Move, parts: Sequence[Term], names: tuple[int, ...]) -> Term:
    """The move's term, from those of its premises and the names that they bind."""
    if move.rule == ABS:
        return Abs(parts[0], names=names)
    if move.rule in _INTRODUCTIONS:
        return _INTRODUCTIONS[move.rule](*parts)
    spine = parts if move.variable is None else [Ref(move.variable), *parts]
    if move.rule == CASE_PAIR:
        return CasePair(reduce(App, spine[:-1]), spine[-1], names=names)
    if move.rule == CASE_SUM:
        return CaseSum(reduce(App, spine[:-2]), spine[-2], spine[-1], names=names)
    return Absurd(reduce(App, spine)) if move.rule == ABSURD else reduce(App, spine)


_INTRODUCTIONS: dict[int, Callable[..., Term]] = {
    PAIR: Pair,
    Rule.Left: Left,
    Rule.Right: Right,
}


class Moves:
    """The moves over one table. A context is a set of formulas, each its own variable."""

    def __init__(self, formulas: Formulas) -> None:
        self.formulas, kinds, rights = formulas, formulas.kinds, formulas.rights
        #: For each formula, the implications that give it.
        self.givers, ends = [0] * len(formulas), list(range(len(formulas)))
        implications = [number for number, kind in enumerate(kinds) if kind == IMPLIES]
        for number in reversed(implications):
            self.givers[rights[number]] |= self.givers[number] | 1 << number
        for number in implications:
            ends[number] = ends[rights[number]]
        #: The formulas that in the end give something to take apart.
        self.subjects = sum(1 << n for n, end in enumerate(ends) if kinds[end] in CASES)
        self._eliminations: dict[tuple[int, int | None], Move] = {}
        self._introductions: dict[int, list[Move]] = {}

    def branches(self, subject: int) -> list[Premise]:
        """The premises of a `case` on this formula."""
        table = self.formulas
        left, right, parts = table.lefts[subject], table.rights[subject], table.parts
        if table.kinds[subject] == AND:
            return [Premise(None, (left, right), parts[left] | parts[right])]
        sides = (left, right) if table.kinds[subject] == OR else ()
        return [Premise(None, (side,), parts[side]) for side in sides]

    def elimination(self, hypothesis: int, goal: int | None) -> Move:
        """The move that applies `hypothesis` until it gives `goal`, or without one, takes cases."""
        if move := self._eliminations.get((hypothesis, goal)):
            return move
        table, target, premises = self.formulas, hypothesis, []
        while target != goal and table.kinds[target] == IMPLIES:
            premises.append(Premise(table.lefts[target]))
            target = table.rights[target]
        rule, size = int(Rule.App), 1 + len(premises)
        if goal is None:
            rule, size = CASES[table.kinds[target]], size + 1
            premises += self.branches(target)
        move = Move(rule, hypothesis, target, tuple(premises), size, hypothesis)
        return self._eliminations.setdefault((hypothesis, goal), move)

    def applications(self, context: int, goal: int) -> list[Move]:
        return [self.elimination(each, goal) for each in members(context & self.givers[goal])]

    def cases(self, context: int) -> list[Move]:
        return [self.elimination(each, None) for each in members(context & self.subjects)]

    def introductions(self, goal: int) -> list[Move]:
        if (moves := self._introductions.get(goal)) is not None:
            return moves
        table = self.formulas
        kind, left, right = table[goal]
        if kind == IMPLIES:
            moves = [Move(ABS, goal, goal, (Premise(right, (left,), table.parts[left]),))]
        elif kind == AND:
            moves = [Move(PAIR, goal, goal, (Premise(left), Premise(right)))]
        else:
            sides = ((Rule.Left, left), (Rule.Right, right)) if kind == OR else ()
            moves = [Move(rule, goal, goal, (Premise(side),)) for rule, side in sides]
        return self._introductions.setdefault(goal, moves)
