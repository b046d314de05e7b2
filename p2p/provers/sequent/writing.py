"""From the search's proof to a term. A pair is taken apart where it is bound, if a part is used."""

from __future__ import annotations

from itertools import count

from p2p.kernel.terms import Abs, Absurd, CasePair, CaseSum, Left, Pair, Right, Rule, Term, Unit
from p2p.logic.formulas import AND, FALSITY, TRUTH, Formulas
from p2p.logic.named import Named, abstracted, applied, passes_on, to_term
from p2p.provers.sequent.moves import ABSURD
from p2p.provers.sequent.search import Proof
from p2p.support.limits import Tick, deep_recursion, no_limit

#: A pair's variable and those of its two parts.
_Split = tuple[int, int, int]


class _Writer:
    def __init__(self, formulas: Formulas, tick: Tick) -> None:
        self.formulas, self.tick, self.fresh = formulas, tick, count()
        self.scope: dict[int, int] = {}  # a formula's first variable serves for it
        self.used: set[int] = set()

    def variable(self, formula: int) -> int:
        self.used.add(self.scope[formula])
        return self.scope[formula]

    def under(self, assumed: list[int], proof: Proof) -> tuple[list[int], Named]:
        """Variables for the formulas, and the proof's term in their scope."""
        table, outer, splits = self.formulas, len(self.scope), list[_Split]()
        binders = [(formula, next(self.fresh)) for formula in assumed]
        for formula, variable in binders:  # which grows meanwhile
            if self.scope.setdefault(formula, variable) == variable and table.kinds[formula] == AND:
                splits.append(split := (variable, next(self.fresh), next(self.fresh)))
                binders += (table.lefts[formula], split[1]), (table.rights[formula], split[2])
        body, lambdas = self.term(proof), []
        while len(self.scope) > outer:
            self.scope.popitem()
        while splits and type(body) is tuple and body[0] is Abs:  # lambdas read better in one row
            lambdas.append(body[1])
            body = body[2]
        for pair, first, second in reversed(splits):
            if first in self.used or second in self.used:
                self.used.add(pair)
                body = CasePair, pair, first, second, body
        return [variable for _, variable in binders[: len(assumed)]], abstracted(lambdas, body)

    def term(self, proof: Proof) -> Named:
        self.tick()
        table, move, goal = self.formulas, proof.move, proof.goal
        if table.kinds[goal] == TRUTH:
            return (Unit,)
        if goal in self.scope:
            return self.variable(goal)
        if move is None:
            return Absurd, self.variable(table.kinds.index(FALSITY))
        left, right, last = table.lefts[move.target], table.rights[move.target], proof.premises[-1]
        if move.rule == Rule.Abs:
            [x], body = self.under([left], last)
            return body[1] if passes_on(x, body) else (Abs, x, body)
        if move.rule == Rule.Pair:
            return Pair, self.term(proof.premises[0]), self.term(last)
        if move.rule in (Rule.Left, Rule.Right):
            return Left if move.rule == Rule.Left else Right, self.term(last)
        arguments = []
        for (_, wanted), premise in zip(move.premises, proof.premises, strict=True):
            if wanted is not None:
                arguments.append(self.term(premise))
        subject = applied(self.variable(move.hypothesis), arguments)
        if move.rule == Rule.CasePair:
            [x, y], body = self.under([left, right], last)
            return CasePair, subject, x, y, body
        if move.rule == Rule.CaseSum:
            [x], first = self.under([left], proof.premises[-2])
            [y], second = self.under([right], last)
            return CaseSum, subject, x, first, y, second
        return (Absurd, subject) if move.rule == ABSURD else subject


@deep_recursion()
def write(formulas: Formulas, proof: Proof, tick: Tick = no_limit) -> Term:
    return to_term(_Writer(formulas, tick).term(proof), tick)
