"""The context for goals with data types and constants: a list of variables, named by place.

As in `Variables`, a pair or a record is taken apart where it is bound. It also prices what a
programmer would not write. docs/haskell.md gives those principles.

Each variable has two bits in a set of arguments: that it is used, and that it is kept. Only an
element that the result could hold has to be kept, and testing it does not keep it. Otherwise
`(a -> Bool) -> [a] -> [a]` could test each element, return `[]`, and have used everything.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import reduce
from typing import NamedTuple

from p2p.kernel.props import TRUE, Atom, Implies, Prop, subformulas
from p2p.kernel.terms import Pattern, Ref
from p2p.kernel.theory import Theory
from p2p.logic.declarations import variables_in
from p2p.logic.formulas import members
from p2p.provers.programs.padding import is_pointless, passes_on
from p2p.provers.programs.plans import (
    CASE,
    Arm,
    Branch,
    Head,
    Plan,
    Plans,
    taken_apart,
)
from p2p.provers.sequent.calculus import SURPRISE, Derivation, Move
from p2p.provers.sequent.contexts import UNIT, Context, has_else_first

_USED, _KEPT = 1, 2


class _Split(NamedTuple):
    whole: int
    constructor: str
    parts: tuple[int, ...]


def _useless(goal: Prop, theory: Theory) -> set[Prop]:
    """The types whose values nothing could take: `()`, and a variable that occurs just once."""
    counts = Counter([goal, *theory.facts])
    for node in reversed(subformulas(*counts)):
        for operand in node.operands:
            counts[operand] += counts[node]
    return {TRUE, *(a for a in variables_in(goal) if counts[a] == 1)}


class Scope(Context):
    """The first `given` lambdas bind no arguments."""

    def __init__(self, plans: Plans, goal: Prop, given: int) -> None:
        self.plans, self._goal, self.given, self.rest = plans, goal, given, goal
        self.types: list[Prop] = []
        self.covers: list[int] = []
        #: Sets of variables: those that a `case` has opened, and the fields of recursive types.
        self.hidden = self.fields = 0
        #: The fields that are smaller parts of a whole, the results for those, and own arguments.
        self.smaller = self.results = self.own = 0
        #: Those that a lambda binds inside a loop. They seldom have to be taken apart.
        self.passed = 0
        self._useless = _useless(goal, plans.theory)
        #: The first variable that the innermost `case` on a recursive type bound.
        self.loop = 0
        #: The variable of the innermost lambda.
        self.latest = 0
        self._begin()

    def _begin(self) -> None:
        """Forget what belongs to one binder alone."""
        self.whole, self.names, self.splits = 0, tuple[int, ...](), list[_Split]()
        self._inner: dict[object, Scope] = {}
        self._heads: dict[Prop, list[Head]] | None = None

    @property
    def goal(self) -> int:
        return self.plans.number(self._goal, frozenset())

    @property
    def heads(self) -> dict[Prop, list[Head]]:
        """What the variables give, by its type."""
        if self._heads is None:
            self._heads = {}
            for x, prop in enumerate(self.types):
                for spine in self.plans.spines(prop) if not self.hidden >> x & 1 else ():
                    if not spine.steps or isinstance(prop, Implies):
                        self._heads.setdefault(spine.result, []).append(Head(Ref(x), spine))
        return self._heads

    def _variables(self, prop: Prop) -> list[int]:
        found = (head.term for head in self.heads.get(prop, ()) if not head.spine.steps)
        return [term.name for term in found if isinstance(term, Ref)]

    def axioms(self, goal: int) -> list[Derivation]:
        """The nearest result of a recursion comes first, so that ties go on to the end."""
        if (prop := self.plans.goals[goal][0]) is TRUE:
            return [UNIT]
        found = [] if self.given else self._variables(prop)
        found.sort(key=lambda x: not self.fields >> x & 1)
        return [Derivation(1, 0, 1 << x, self.covers[x], Ref(x)) for x in found]

    def moves_to(self, goal: int) -> list[Move]:
        plans, (prop, needless) = self.plans, self.plans.goals[goal]
        if self.given or prop is TRUE:
            return plans.introductions(goal)
        heads = [head for head in self.heads.get(prop, ()) if head.spine.steps]
        if not isinstance(prop, Implies):
            heads += plans.constants(prop, tuple(self.heads))
        found = [plans.call(head, needless) for head in heads if head.term.name not in needless]
        found += plans.introductions(goal)
        if isinstance(prop, Implies) or plans.wrapped(prop):  # cases can wait
            return found
        return found + [move for move in self._cases(goal) if move]

    def _cases(self, goal: int) -> Iterator[Move | None]:
        plans, (prop, needless) = self.plans, self.plans.goals[goal]
        heads = [head for each in self.heads.values() for head in each]
        for head in heads + plans.constants(None, tuple(self.heads)):
            cases, x = plans.constructors(whole := head.spine.result), head.variable
            is_recursive = plans.is_recursive(whole)
            is_split = x and len(cases or ()) == 1 and not is_recursive
            if cases is None or is_split or plans.wrapped(whole):
                continue
            cost = 2 if is_recursive and x & (self.results | self.passed) else 1
            if cases and CASE in needless:
                if plans.is_recursive(prop) and not x & (self.smaller | self.results):
                    yield plans.cases(head, goal, True, None, cost)
                continue
            yield plans.cases(head, goal, not x & self.smaller, None, cost)
            for other in self.heads if is_recursive and x and not self.loop else ():
                is_state = isinstance(other, Atom) and other in plans.parts(prop)
                if other is prop or is_state or plans.is_recursive(other):
                    carried = [y for y in self._variables(other) if 1 << y != x]
                    yield from (plans.cases(head, goal, True, (y, other), cost) for y in carried)

    def _plan(self, move: Move) -> Plan:
        return self.plans.of(move)

    def enter(self, move: Move, place: int) -> Scope:
        if not move.premises[place].assumed:
            return self
        plan = self._plan(move)
        is_own = not plan.head and plan.goal in (s.result for s in self.plans.spines(self.rest))
        key = (
            (move.hypothesis, place) if plan.head else (plan.goal.operands[0], is_own and plan.goal)
        )
        if (inner := self._inner.get(key)) is None:
            inner = self._inner[key] = copy(self)
            inner._begin()
            inner.types, inner.covers, inner.given = self.types[:], self.covers[:], 0
            if plan.branches:
                inner._open(plan, plan.branches[place - len(move.premises)])
            else:
                inner.names = (x := inner._add(plan.goal.operands[0], not self.given),)
                inner.passed, inner.latest = self.passed | bool(self.loop) << x, x
                inner.given = max(self.given - 1, 0)
                if is_own:
                    inner.own |= 1 << x
                    inner.whole, inner.rest = inner.covers[x], plan.goal.operands[1]
            inner.variables = (1 << len(inner.types)) - 1
        return inner

    def _add(self, prop: Prop, is_argument: bool, result: Prop = TRUE) -> int:
        """A new variable, and then its parts. It has to be kept if `result` could hold it."""
        x, cases = len(self.types), self.plans.constructors(prop) or {}
        self.types.append(prop)
        self.covers.append(0)
        if len(cases) == 1 and not self.plans.is_recursive(prop):
            [(constructor, fields)] = cases.items()
            parts = tuple(self._add(each, is_argument, result) for each in fields)
            self.splits.append(_Split(x, constructor, parts))
            self.covers[x] = sum(self.covers[part] for part in parts)
        elif is_argument and prop not in self._useless:
            held = self.plans.parts(prop) & self.plans.parts(result)
            self.covers[x] = (_USED | _KEPT * any(isinstance(a, Atom) for a in held)) << 2 * x
            self.arguments |= self.covers[x]
        return x

    def _open(self, plan: Plan, branch: Branch) -> None:
        """Bind the fields, the results for them, and what is carried, in that order in `names`."""
        assert plan.head
        plans, start, fields, results = self.plans, len(self.types), [], []
        self.hidden |= plan.head.variable
        for prop, result in zip(branch.fields, branch.results, strict=True):
            if result is None:
                fields.append(self._add(prop, True, plan.goal))
                continue
            results.append(x := self._add(result, True))
            fields.append(x_part := len(self.types))
            self.smaller, self.results = self.smaller | 1 << x_part, self.results | 1 << x
            self.types.append(prop)
            self.covers.append(self.covers[x])
        if plans.is_recursive(plan.head.spine.result):
            self.fields, self.loop = self.fields | (1 << len(self.types)) - (1 << start), start
        self.names = (*fields, *results)
        if plan.carried:
            self.hidden |= 1 << plan.carried[0]
            self.names += (self._add(plan.carried[1], bool(branch.fields)),)

    def _judge(
        self, inner: Scope, plan: Plan, place: int
    ) -> Callable[[Derivation], tuple[Derivation, bool, int]]:
        """For a branch, from the end: a proof, whether it flips a tag, and its surprises."""
        assert plan.head and plan.branches
        plans, is_first = self.plans, place == -len(plan.branches)
        tags, holds_many = list(plans.constructors(plan.goal) or ()), plans.holds_many(plan.goal)
        opposite = tags[is_first] if len(tags) == len(plan.branches) == 2 else None
        has_failed = is_first and plans.can_fail(plan.subject) and plans.can_fail(self.rest)
        is_base = plans.is_recursive(plan.subject) and not plan.branches[place].fields
        is_nested = self.loop and plan.head.variable & ~self.fields
        earlier = (x for x in members(self.results & ~inner.hidden) if x >= inner.loop)
        rests = sum(self.covers[x] for x in earlier) if holds_many else 0
        spared = 0 if holds_many else sum(inner.covers[x] for x in members(inner.results))

        def judge(proof: Derivation) -> tuple[Derivation, bool, int]:
            tag = self._plan(proof.move).constructor if proof.move else ""
            fails, is_bare = tag in tags[:1], not proof.move
            if proof.premises and tag in tags[1:]:  # a `Just` holds one, and needs no others
                proof = proof._replace(covers=proof.covers | spared)
            goes_on = is_bare and not holds_many
            is_swallowed = has_failed and not (plan.goal is self.rest and (fails or goes_on))
            drops_the_rest = not fails and bool(rests & ~proof.covers)
            always_fails = is_base and fails and holds_many and plans.can_fail(plan.goal)
            stops_early = is_bare and bool(proof.uses & inner.smaller & ~self.smaller)
            repeats = is_nested or proof.uses & self.fields & ~self.results & ~self.smaller
            loops_again = bool(repeats and proof.uses & inner.results & ~self.results)
            surprises = 2 * (is_swallowed + drops_the_rest) + always_fails + stops_early
            return proof, tag == opposite, surprises + loops_again

        return judge

    def leave(
        self, inner: Scope, move: Move, place: int, proofs: list[Derivation]
    ) -> tuple[tuple[int, ...], list[Derivation]]:
        plan, left = self._plan(move), []
        judge = self._judge(inner, plan, place - len(move.premises)) if plan.head else None
        for proof in proofs:
            proof, flips, surprises = judge(proof) if judge else (proof, 0, 0)
            for x, constructor, parts in inner.splits:
                if any(proof.uses >> part & 1 for part in parts):
                    arm = Pattern(constructor, len(parts)), parts, proof.term
                    term = taken_apart(Ref(x), inner.types[x], [arm])
                    proof = proof._replace(uses=proof.uses | 1 << x, term=term)
            left.append(self.charged(inner, proof, flips, surprises))
        return inner.names, left

    def begin(self, move: Move) -> Derivation:
        plan, uses, covers = self._plan(move), 0, 0
        used = [plan.head.term.name] if plan.head and isinstance(plan.head.term, Ref) else []
        for x in used + ([plan.carried[0]] if plan.carried else []):
            uses, covers = uses | 1 << x, covers | self.covers[x]
        # It is a surprise to open a result, or to open a value only under a later lambda.
        x = plan.head.variable if plan.head and plan.branches else 0
        surprises = bool(x & self.results) + (0 < x & ~self.own < 1 << self.latest)
        return Derivation(move.size, SURPRISE * surprises, uses, covers, UNIT.term, move)

    def join(self, begun: Derivation, premise: Derivation) -> Derivation:
        """Passing fields on in another order than their own costs a little."""
        assert begun.move
        plan, whole = self._plan(begun.move), begun.joined(premise)
        if len(whole.premises) + len(plan.branches or ()) > len(begun.move.premises):
            return whole
        if plan.branches and not any(branch.fields for branch in plan.branches):  # a test
            kept = int("10" * len(self.types) or "0", 2)
            return whole._replace(covers=begun.covers | premise.covers & ~kept)
        earlier, later = begun.premises[-1].uses if begun.premises else 0, premise.uses
        earlier, later = earlier & self.fields, later & self.fields
        if later and (
            earlier & -earlier > later & -later or earlier.bit_length() > later.bit_length()
        ):
            return whole._replace(unused=whole.unused + SURPRISE)
        return whole

    def _arms(self, move: Move, premises: Sequence[Derivation]) -> list[Arm]:
        """Their patterns bind only the results that are used."""
        plan, arms = self._plan(move), []
        for place, branch in enumerate(branches := plan.branches or (), -len(branches)):
            names, body = self.enter(move, place + len(premises)).names, premises[place]
            own, calls = list(names[: len(branch.fields)]), []
            recursive = [at for at, result in enumerate(branch.results) if result]
            for at, x in zip(recursive, names[len(own) :], strict=False):
                if body.uses >> x & 1:
                    own.append(x)
                    calls.append((at, branch.fields[at] is not plan.subject))
            pattern = Pattern(branch.constructor, len(branch.fields), tuple(calls))
            arms.append((pattern, (*own, *names[-1:] * bool(plan.carried)), body.term))
        return arms

    def is_redundant(self, move: Move, premises: Sequence[Derivation]) -> bool:
        plan = self._plan(move)
        if not plan.head:
            is_lambda = not plan.constructor and not self.given
            return is_lambda and passes_on(self.plans, premises[0], len(self.types))
        return is_pointless(self.plans, plan, premises, self._arms(move, premises), self.variables)

    def conclude(
        self, move: Move, premises: tuple[Derivation, ...], names: tuple[int, ...]
    ) -> Derivation:
        plan, parts = self._plan(move), [premise.term for premise in premises]
        whole = reduce(self.join, premises, begun := self.begin(move))
        arms, unused, flips = self._arms(move, premises), whole.unused, whole.flips
        if [pattern.constructor for pattern, _, _ in arms] == ["False", "True"]:
            flips += has_else_first(begun.uses & self.own, *premises[-2:])
        uses, covers = whole.uses & self.variables, whole.covers & self.arguments
        term = plan.term(parts, arms, names)
        return Derivation(whole.size, unused, uses, covers, term, move, premises, flips)
