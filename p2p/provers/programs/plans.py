"""The moves for goals with data types and constants. Each has a plan, which writes its term.

They are those of `sequent/calculus.py`, with three additions. A constant may stand in place of a
hypothesis. A declared type is built and taken apart by its constructors. And a `case` on a
recursive type also binds the result for each smaller part, so all recursion is structural.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from p2p.kernel.props import And, Data, Implies, Or, Prop, subformulas
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Constant,
    Construct,
    Left,
    Match,
    Pair,
    Pattern,
    Ref,
    Right,
    Term,
)
from p2p.kernel.theory import Theory
from p2p.logic.datatypes import constructors, wrapped
from p2p.provers.programs.instances import NEEDLESS, Instances
from p2p.provers.programs.spines import Spine, spines
from p2p.provers.sequent.calculus import Move, Premise
from p2p.provers.sequent.costs import Choice
from p2p.support.limits import Tick

#: Stands among the names of constants for a `case` with no recursion. As an argument, such a `case`
#: is never needed, since it could stand outside the call.
CASE = "case"
_ARGUMENT = frozenset([CASE])


class Head(NamedTuple):
    """A variable or a constant, with what it is applied to."""

    term: Ref | Constant
    spine: Spine

    @property
    def variable(self) -> int:
        """As a set of one, which is empty unless the head is a bare variable."""
        return 1 << self.term.name if isinstance(self.term, Ref) and not self.spine.steps else 0


class Branch(NamedTuple):
    """`results` has the type that recursion gives for each field, where it gives any."""

    constructor: str
    fields: tuple[Prop, ...]
    results: tuple[Prop | None, ...] = ()


#: A branch's pattern, the names that it binds, and its body.
Arm = tuple[Pattern, tuple[int, ...], Term]


def taken_apart(subject: Term, whole: Prop, arms: Sequence[Arm]) -> Term:
    names, bodies = tuple(x for _, own, _ in arms for x in own), tuple(arm[2] for arm in arms)
    if isinstance(whole, Data):
        return Match(tuple(arm[0] for arm in arms), subject, bodies, names=names)
    kind: Callable[..., Term] = CasePair if isinstance(whole, And) else CaseSum if arms else Absurd
    return kind(subject, *bodies, names=names)


class Plan(NamedTuple):
    """A `head` is called, or is taken apart if there are `branches`. Else something is built."""

    goal: Prop
    cost: int = 0
    head: Head | None = None
    branches: tuple[Branch, ...] | None = None
    #: The variable whose value each recursive call chooses anew, and its type.
    carried: tuple[int, Prop] | None = None
    #: With none, it is a lambda.
    constructor: str = ""
    must_recur: bool = False

    @property
    def subject(self) -> Prop:
        assert self.head
        return self.head.spine.result

    def term(self, parts: Sequence[Term], arms: Sequence[Arm], names: tuple[int, ...]) -> Term:
        if self.head:
            call = self.head.spine.term(self.head.term, parts)
            if not self.carried:
                return call if self.branches is None else taken_apart(call, self.subject, arms)
            arms = [(pattern, own[:-1], Abs(body, names=own[-1:])) for pattern, own, body in arms]
            return App(taken_apart(call, self.subject, arms), Ref(self.carried[0]))
        if isinstance(self.goal, Implies):
            return Abs(parts[0], names=names)
        if isinstance(self.goal, Or):
            return (Left if self.constructor == "Left" else Right)(*parts)
        return (
            Pair(*parts) if isinstance(self.goal, And) else Construct(self.constructor, (*parts,))
        )


class Plans:
    """A move's `hypothesis` is the number of its plan.

    A goal's number stands for a type, and for what its proof need not begin with.
    """

    def __init__(self, theory: Theory, names: Sequence[str], tick: Tick) -> None:
        self.theory, self._instances = theory, Instances(theory, names, tick)
        self.goals: list[tuple[Prop, frozenset[str]]] = []
        self.plans: list[Plan] = []
        self.spines = cache(partial(spines, theory=theory))
        self.wrapped = cache(partial(wrapped, theory=theory))
        self.constructors = cache(partial(constructors, theory=theory))
        self.parts = cache(lambda prop: frozenset(subformulas(prop)))
        self.number, self.constants = cache(self._number), cache(self._constants)
        self.introductions, self.call = cache(self._introductions), cache(self._call)
        self.cases = cache(self._cases)

    def of(self, move: Move) -> Plan:
        return self.plans[move.hypothesis]

    def costs(self, choices: Sequence[Choice]) -> list[list[float]]:
        return [[self.of(move).cost for move in moves] for _, _, moves in choices]

    def is_recursive(self, prop: Prop) -> bool:
        return isinstance(prop, Data) and self.theory.is_recursive(prop.name)

    def holds_many(self, prop: Prop) -> bool:
        return any(map(self.is_recursive, self.parts(prop)))

    def can_fail(self, prop: Prop) -> bool:
        """Whether it is like `Maybe a`."""
        fields = [bool(each) for each in (self.constructors(prop) or {}).values()]
        return fields == [False, True] and not self.is_recursive(prop)

    def _number(self, prop: Prop, needless: frozenset[str]) -> int:
        self.goals.append((prop, needless))
        return len(self.goals) - 1

    def _move(self, plan: Plan, premises: Sequence[Premise], size: int) -> Move:
        """The search takes a lone move for free if it has no variable, so a costly one gets one."""
        self.plans.append(plan)
        return Move(0, len(self.plans) - 1, 0, tuple(premises), size, 0 if plan.cost else None)

    def _binding(self, prop: Prop) -> Premise:
        return Premise(self.number(prop, frozenset()), assumed=(0,))

    def _arguments(self, head: Head) -> list[Premise]:
        laws = NEEDLESS.get(head.term.name, ()) if isinstance(head.term, Constant) else ()
        return [
            Premise(self.number(prop, _ARGUMENT.union(*laws[place : place + 1])))
            for place, prop in enumerate(head.spine.arguments)
        ]

    def _introductions(self, goal: int) -> list[Move]:
        prop, needless = self.goals[goal]
        if isinstance(prop, Implies):
            return [self._move(Plan(prop), [self._binding(prop.right)], 1)]
        inner = needless & _ARGUMENT if self.wrapped(prop) else _ARGUMENT
        return [
            self._move(
                Plan(prop, bool(fields) and self.is_recursive(prop), constructor=name),
                [Premise(self.number(each, inner)) for each in fields],
                1,
            )
            for name, fields in (self.constructors(prop) or {}).items()
        ]

    def _constants(self, want: Prop | None, offers: tuple[Prop, ...]) -> list[Head]:
        """Those that give `want`, or without one, something to take apart."""
        found = []
        for use in self._instances.uses:
            if want or self.constructors(use.spine.result) is not None:
                for types in self._instances.of(use, want, offers):
                    instance = self.theory.instance(use.name, types)
                    assert instance
                    spine = self.spines(instance)[len(use.spine.steps)]
                    found.append(Head(Constant(use.name, types), spine))
        return found

    def _call(self, head: Head, needless: frozenset[str]) -> Move:
        """The `fmap` that begins a chain of `<*>` is free."""
        arguments = self._arguments(head)
        is_free = head.term.name == "fmap" and "pure" in needless
        return self._move(Plan(head.spine.result, 1 - is_free, head), arguments, 1 + len(arguments))

    def _branches(self, whole: Prop, result: Prop, recurs: bool) -> tuple[Branch, ...]:
        """Recursion on a type whose values never end, such as a stream, would not end either."""
        cases = self.constructors(whole) or {}
        ends = recurs and any(whole not in fields for fields in cases.values())
        on = partial(self.theory.recursion_on, whole, result=result)
        return tuple(
            Branch(k, fs, tuple(on(f) if ends else None for f in fs)) for k, fs in cases.items()
        )

    def _cases(
        self, head: Head, goal: int, recurs: bool, carried: tuple[int, Prop] | None, cost: int
    ) -> Move | None:
        (prop, needless), whole = self.goals[goal], head.spine.result
        branches = self._branches(whole, Implies(carried[1], prop) if carried else prop, recurs)
        must_recur = bool(branches) and (carried is not None or CASE in needless)
        if must_recur and not any(any(branch.results) for branch in branches):
            return None
        if isinstance(whole, Data) and not self.theory.can_open(whole.name):
            return None
        plan = Plan(prop, cost, head, branches, carried, must_recur=must_recur)
        arguments = self._arguments(head)
        premises = [*arguments, *[self._binding(prop)] * len(branches)]
        return self._move(plan, premises, 2 + len(arguments) + bool(carried))
