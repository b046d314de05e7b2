"""Classical entailment by SAT. What does not follow classically has no proof."""

from __future__ import annotations

from collections.abc import Iterable

from pysat.solvers import Minisat22

from p2p.kernel.props import FALSE, TRUE, And, Binary, Implies, Prop


class Classical:
    def __init__(self) -> None:
        self._solver, self._literals = Minisat22([[1]]), {TRUE: 1, FALSE: -1}

    def literal(self, prop: Prop) -> int:
        """One that is true just where `prop` is."""
        if prop not in self._literals:
            operands = (prop.left, prop.right) if isinstance(prop, Binary) else ()
            sides = [self.literal(operand) for operand in operands]
            own = self._literals[prop] = len(self._literals)
            if sides:  # as a disjunction: a & b is ~(~a | ~b)
                sign = -1 if isinstance(prop, And) else 1
                left = -sides[0] if isinstance(prop, Implies) else sign * sides[0]
                whole, right = sign * own, sign * sides[1]
                self._solver.append_formula(
                    [[-whole, left, right], [whole, -left], [whole, -right]]
                )
        return self._literals[prop]

    def entails(self, hypotheses: Iterable[int], goal: int) -> bool:
        """Takes literals."""
        return not self._solver.solve([*hypotheses, -goal])
