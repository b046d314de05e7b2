"""A search for the best normal proofs: fewest unused arguments first, and then fewest nodes.

It works backwards from the goal, and deepens by how many eliminations may stand inside each other.
Truth tables rule out most subgoals that have no proof. Each subgoal keeps a few proofs that use
different variables, since which is best depends on what the rest of the term uses.

Invariant: the effort is counted in steps, so the answer does not depend on the machine's speed.
"""

from __future__ import annotations

from operator import itemgetter
from random import Random

from p2p.kernel.props import FALSE, TRUE, And, Implies, Or, Prop, subformulas
from p2p.kernel.terms import Abs, Absurd, App, CasePair, CaseSum, Left, Pair, Right, Unit
from p2p.logic.named import Named, passes_on
from p2p.provers.sequent.scopes import Head, Role, Scope
from p2p.support.limits import Tick

#: (unused arguments among its own binders, nodes, uses of the scope, the term)
Proof = tuple[int, int, int, Named]

_VALUATIONS = 768
_ALWAYS = (1 << _VALUATIONS) - 1
_PAIRS = 256
#: A subproof is found once and written at each use, so few steps can make a huge term. The search
#: gives up beyond this size, and leaves the goal to `decide`, which shares such subproofs.
_LARGEST_PROOF = 1000


class OutOfSteps(Exception):
    pass


def truth_tables(goal: Prop) -> dict[Prop, int]:
    """Each subformula's value in some fixed random valuations, as bits."""
    rng, tables, third = Random(0), {FALSE: 0, TRUE: _ALWAYS}, _VALUATIONS // 3
    for formula in subformulas(goal):
        if isinstance(formula, Implies):
            tables[formula] = _ALWAYS ^ tables[formula.left] | tables[formula.right]
        elif isinstance(formula, And):
            tables[formula] = tables[formula.left] & tables[formula.right]
        elif isinstance(formula, Or):
            tables[formula] = tables[formula.left] | tables[formula.right]
        elif formula not in tables:  # atoms are mostly true in some, or hypotheses would rarely be
            bits = rng.getrandbits
            tables[formula] = bits(_VALUATIONS) | bits(2 * third) | bits(third)
    return tables


class RankedSearch:
    """With a `width` of 1 it is in a hurry: it takes cases only when nothing else works.

    Otherwise a subgoal keeps up to `width` proofs, and drops one if `copies` others are no worse in
    any way. The first `given` hypotheses need not be used.
    """

    def __init__(
        self, tables: dict[Prop, int], given: int, width: int, copies: int, steps: int, tick: Tick
    ) -> None:
        self.tables, self.given, self.width, self.copies = tables, given, width, copies
        self.steps, self.tick, self.root = steps, tick, Scope(_ALWAYS)
        self.expansions = 0
        self.cuts = 0  # how often the depth was too small
        self.dropped = False  # whether a proof was found and not kept

    def proofs(self, goal: Prop, depth: int) -> list[Proof]:
        self.cuts = 0
        return sorted(self._solve(self.root, goal, depth, self.given), key=itemgetter(0, 1))

    def _spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfSteps

    def _enter(self, scope: Scope, formula: Prop, role: Role, split: Head | None = None) -> Scope:
        """`scope` with one more variable, and without the variable that was `split` for it."""
        inner = scope.inner.get(key := (formula, role, split))
        if inner is None:
            inner = scope.inner[key] = Scope(scope.truth & self.tables[formula], scope)
            if split:
                inner.subjects = [subject for subject in inner.subjects if subject[0] != split]
            inner.add(formula, role)
            self._spend(2 + inner.size // 8 + inner.size - scope.size)
        return inner

    def _best(self, found: list[Proof], scope: Scope) -> list[Proof]:
        if len(found) < 2:
            return found
        if self.width == 1:
            return [min(found, key=itemgetter(1))]
        found.sort(key=itemgetter(1, 0))
        kept: list[Proof] = []
        for proof in found:
            self.tick()
            unused, covers, rivals = proof[0], proof[2] & scope.arguments, 0
            for other in kept:
                rivals += other[0] <= unused and not covers & ~other[2]
            if rivals < self.copies:
                kept.append(proof)
        self._spend(len(found) * len(kept) // 12)
        if len(kept) > self.width:  # the smallest, and those that leave least unused
            small, rest = kept[: self.width // 2], kept[self.width // 2 :]
            rest.sort(key=lambda proof: proof[0] - (proof[2] & scope.arguments).bit_count())
            kept = small + rest[: self.width - len(small)]
        self.dropped |= len(kept) < len(found)
        return kept

    def _pairs(self, firsts: list[Proof], seconds: list[Proof]) -> list[tuple[Proof, Proof]]:
        """Every combination, or of very many, those that are early in at least one list."""
        room = max(_PAIRS, 2 * self.width)
        pairs = [(a, b) for i, a in enumerate(firsts, 1) for b in seconds[: room // i]]
        self.dropped |= len(pairs) < len(firsts) * len(seconds)
        self._spend(len(pairs) // 2)
        return pairs

    def _joined(self, kind: type, firsts: list[Proof], seconds: list[Proof]) -> list[Proof]:
        return [
            (a[0] + b[0], a[1] + b[1] + 1, a[2] | b[2], (kind, a[3], b[3]))
            for a, b in self._pairs(firsts, seconds)
        ]

    def _solve(self, scope: Scope, goal: Prop, depth: int, given: int = 0) -> list[Proof]:
        if scope.truth & ~self.tables[goal]:
            return []
        if goal is TRUE:
            return [(0, 1, 0, (Unit,))]
        if (known := scope.solved.get(goal)) is not None:
            return list(known)
        if (known := scope.solved.get((goal, depth))) is not None:
            self.cuts += 1
            return list(known)
        self.tick()
        self._spend(2)
        self.expansions += 1
        cuts, found = self.cuts, []
        for head in () if given else scope.heads.get(goal, ()):
            found += self._apply(scope, head, depth)
        if not (self.width == 1 and found and min(proof[1] for proof in found) <= 3):
            found += self._introduce(scope, goal, depth, given)
        if self.width > 1 and not isinstance(goal, Implies):
            for head, formula in scope.subjects:
                found += self._eliminate(scope, head, formula, goal, depth)
        elif not found and not isinstance(goal, (Implies, And)):
            found = self._eliminate_once(scope, goal, depth)
        found = self._best(found, scope)
        if any(proof[1] > _LARGEST_PROOF for proof in found):
            raise OutOfSteps
        is_final = self.cuts == cuts or (found and self.width == 1)
        scope.solved[goal if is_final else (goal, depth)] = found
        return list(found)

    def _apply(self, scope: Scope, head: Head, depth: int) -> list[Proof]:
        variable, uses, needs = head
        found: list[Proof] = [(0, 1, uses, variable)]
        for need in needs:
            if scope.truth & ~self.tables[need]:
                return []
        if needs and not depth:
            self.cuts += 1
            return []
        for need in needs:
            self._spend(1)
            if not (arguments := self._solve(scope, need, depth - 1)):
                return []
            found = self._best(self._joined(App, found, arguments), scope)
        return found

    def _bound(self, inner: Scope, goal: Prop, depth: int, given: int = 0) -> list[Proof]:
        """Proofs in `inner`, as seen from outside it. Their uses keep a bit for its variable."""
        found = []
        for unused, size, uses, term in self._solve(inner, goal, depth, given):
            idle, added, outer, body = inner.close(uses, term)
            own = (uses != outer) << 2 * inner.variable
            found.append((unused + idle, size + added, outer | own, body))
        return found

    def _introduce(self, scope: Scope, goal: Prop, depth: int, given: int) -> list[Proof]:
        """η-expansions are left out, as the variable itself is also found."""
        if isinstance(goal, Implies):
            inner, x = self._enter(scope, goal.left, "given" if given else "argument"), scope.size
            bodies = self._bound(inner, goal.right, depth, max(given - 1, 0))
            return [
                (unused, size + 1, uses & ~(1 << 2 * x), (Abs, x, body))
                for unused, size, uses, body in bodies
                if given or self.width == 1 or not passes_on(x, body)
            ]
        if isinstance(goal, And):
            firsts = self._solve(scope, goal.left, depth)
            pairs = self._joined(Pair, firsts, firsts and self._solve(scope, goal.right, depth))
            return [pair for pair in pairs if pair[1] > 3 or pair[3][1:] not in scope.siblings]
        if isinstance(goal, Or):
            return [
                (unused, size + 1, uses, (side, term))
                for side, part in ((Left, goal.left), (Right, goal.right))
                for unused, size, uses, term in self._solve(scope, part, depth)
            ]
        return []

    def _eliminate_once(self, scope: Scope, goal: Prop, depth: int) -> list[Proof]:
        """Taking cases on a variable loses no proof, so the first such is the only one tried."""
        for head, formula in scope.subjects:
            if formula is FALSE and (found := self._eliminate(scope, head, formula, goal, depth)):
                return found
        for head, formula in scope.subjects:
            if isinstance(formula, Or) and not head[2]:
                return self._eliminate(scope, head, formula, goal, depth + 1)
        for head, formula in scope.subjects:
            if formula is not FALSE and (
                found := self._eliminate(scope, head, formula, goal, depth)
            ):
                return found
        return []

    def _eliminate(
        self, scope: Scope, head: Head, formula: Prop, goal: Prop, depth: int
    ) -> list[Proof]:
        self._spend(1)
        if goal is FALSE and formula is FALSE or not (subjects := self._apply(scope, head, depth)):
            return []
        if formula is FALSE:
            return [(unused, size + 1, uses, (Absurd, t)) for unused, size, uses, t in subjects]
        if not depth:
            self.cuts += 1
            return []
        x = scope.size
        if isinstance(formula, Or):
            branches = self._branches(scope, None if head[2] else head, formula, goal, depth - 1)
            if branches and branches[0][3][0] is None:
                return [(*branches[0][:3], branches[0][3][1])]
            return [
                (a + b, m + n + 1, u | v, (CaseSum, subject, x, left, x, right))
                for (a, m, u, subject), (b, n, v, (left, right)) in self._pairs(subjects, branches)
            ]
        bodies = self._bound(self._enter(scope, formula, "parts"), goal, depth - 1)
        return [
            (a + b, m + n - 1, u | v & ~(1 << 2 * x), (CasePair, subject, *body[2:]))
            for (a, m, u, subject), (b, n, v, body) in self._pairs(subjects, bodies)
            if v >> 2 * x
        ]

    def _branches(
        self, scope: Scope, split: Head | None, formula: Or, goal: Prop, depth: int
    ) -> list[Proof]:
        """Pairs of branches. In a hurry, one that ignores its variable is given as (None, it)."""
        x, own, sides = scope.size, 1 << 2 * scope.size, []
        for part in (formula.left, formula.right):
            inner = self._enter(scope, part, "argument", split)
            if not (found := self._bound(inner, goal, depth)):
                return []
            unused, size, uses, term = found[0]
            if self.width == 1 and not uses & own:  # its binder goes, and so is not unused
                gone = (inner.arguments & ~scope.arguments).bit_count()
                return [(unused - gone, size, uses, (None, term))]
            sides.append(found)
        same = [(Left, x), (Left, (Unit,))], [(Right, x), (Right, (Unit,))]
        both = [
            (a + b, m + n, (u | v) & ~own, (left, right))
            for (a, m, u, left), (b, n, v, right) in self._pairs(*sides)
            if ((u | v) & own or left != right)
            and not (goal is formula and self.width > 1 and left in same[0] and right in same[1])
        ]
        return self._best(both, scope)
