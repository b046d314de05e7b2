"""The Γ of a sequent. A context says which moves are worth trying, and writes their terms.

There are two kinds. To find some proof or a small one, two variables of one type are as good as
one, so `Facts` is a set of formulas. To find the proof that was meant, `a -> a -> a` must have two
answers, so `Variables` is a list.

A pair is taken apart where it is bound, and the `case` is written only if a part is used.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property, reduce
from operator import or_
from typing import Any, NamedTuple

from p2p.kernel.terms import Abs, Absurd, App, CasePair, Left, Pair, Ref, Right, Rule, Term, Unit
from p2p.logic.formulas import ALWAYS, AND, FALSITY, IMPLIES, TRUTH, members
from p2p.logic.variables import abstracted
from p2p.provers.sequent.calculus import ABSURD, Derivation, Move, Moves, term_of

#: The name of a variable that nothing refers to.
_UNUSED = -1
_UNIT = Derivation(1, 0, 0, 0, Unit())


class Split(NamedTuple):
    """The variables of a pair and of its two parts."""

    pair: int
    first: int
    second: int


#: The names of some new variables, and the pairs among them and their parts, outermost first.
_Binding = tuple[tuple[int, ...], list[Split]]


class Context(ABC):
    """`formulas` is the set of its types, and `variables` the set of their names."""

    #: The set of the variables that ought to be used.
    arguments = 0

    def __init__(self, moves: Moves, formulas: int, variables: int, truth: int) -> None:
        self.moves, self.table = moves, moves.formulas
        self.formulas, self.variables = formulas, variables
        #: The valuations that make its formulas true. A goal that is false in one has no proof.
        self.truth = truth

    @abstractmethod
    def axioms(self, goal: int) -> list[Derivation]:
        """The proofs that need no move."""

    @abstractmethod
    def moves_to(self, goal: int) -> list[Move]:
        """If the goal has a proof of the kind that is sought, one of these leads to it."""

    @abstractmethod
    def enter(self, move: Move, place: int) -> Context:
        """The context of the move's premise with this number."""

    @abstractmethod
    def _binding(self, inner: Any, assumed: tuple[int, ...]) -> _Binding:
        """What a premise binds."""

    def leave(
        self, inner: Context, assumed: tuple[int, ...], proofs: list[Derivation]
    ) -> tuple[tuple[int, ...], list[Derivation]]:
        """The names that a premise binds, and its proofs as they are seen from outside."""
        names, splits = self._binding(inner, assumed)
        arguments, left = inner.arguments & ~self.arguments, []
        for proof in proofs:
            proof = _unpacked(proof, splits) if splits else proof
            if idle := (arguments & ~proof.covers).bit_count():
                proof = Derivation(proof.size, proof.unused + idle, *proof[2:])
            left.append(proof)
        return names, left

    def may_allow(self, move: Move) -> bool:
        """False if a premise in this same context fails the truth table."""
        for goal, assumed, _ in move.premises:
            if goal is not None and not assumed and self.truth & ~self.table.truth[goal]:
                return False
        return True

    def _covered(self, variable: int) -> int:
        return 0

    def begin(self, move: Move) -> Derivation:
        """A derivation by `move` that has none of its premises yet."""
        covers = 0 if move.variable is None else self._covered(move.variable)
        return Derivation(move.size, 0, 0, covers, _UNIT.term, move)

    def is_redundant(self, move: Move, premises: Sequence[Derivation]) -> bool:
        """Whether another move gives the same proof in fewer nodes."""
        return False

    def conclude(
        self, move: Move, premises: tuple[Derivation, ...], names: tuple[int, ...]
    ) -> Derivation:
        size, unused, uses, covers, parts = move.size, 0, 0, 0, []
        if move.variable is not None:
            uses, covers = 1 << move.variable, self._covered(move.variable)
        for premise in premises:
            size, unused = size + premise.size, unused + premise.unused
            uses, covers = uses | premise.uses, covers | premise.covers
            parts.append(premise.term)
        uses, covers = uses & self.variables, covers & self.arguments
        return Derivation(size, unused, uses, covers, term_of(move, parts, names), move, premises)


def _unpacked(proof: Derivation, splits: list[Split]) -> Derivation:
    """With a `case` for each pair of which it uses a part."""
    size, unused, uses, covers, term, move, premises = proof
    lambdas: list[int] = []
    for pair, first, second in reversed(splits):
        if first != _UNUSED and uses >> first & 1 or second != _UNUSED and uses >> second & 1:
            while isinstance(term, Abs):  # lambdas read better in one row
                lambdas += term.names
                term = term.body
            term = CasePair(Ref(pair), term, names=(first, second))
            size, uses = size + 2, uses | 1 << pair
    return Derivation(size, unused, uses, covers, abstracted(lambdas, term), move, premises)


def _passes_on(body: Derivation, outer: int) -> bool:
    """Whether a lambda over `body` only passes its variable on, as the last argument of a call."""
    term, move, parts = body.term, body.move, body.premises
    if not (
        type(term) is App and type(term.argument) is Ref and move and move.variable is not None
    ):
        return False
    earlier = reduce(or_, (part.uses for part in parts[:-1]), 1 << move.variable)
    return not earlier & ~outer and not outer >> term.argument.name & 1


class Facts(Context):
    """A set of formulas, each of which is its own variable. Equal sets are one object."""

    def __init__(self, moves: Moves, formulas: int = 0, truth: int = ALWAYS) -> None:
        super().__init__(moves, formulas, formulas, truth)
        self._family: dict[int, Facts] = {formulas: self}

    def axioms(self, goal: int) -> list[Derivation]:
        if self.table.kinds[goal] == TRUTH:
            return [_UNIT]
        if self.formulas >> goal & 1:
            return [Derivation(1, 0, 1 << goal, 0, Ref(goal))]
        if falsity := self.formulas & self.table.falsity:
            return [Derivation(2, 0, falsity, 0, Absurd(Ref(falsity.bit_length() - 1)))]
        return []

    @cached_property
    def _cases(self) -> list[Move]:
        """Those in which every branch learns something, and whose subject is not at hand."""
        return [
            move
            for move in self.moves.cases(self.formulas)
            if all(gain & ~self.formulas for goal, _, gain in move.premises if goal is None)
            and (move.target == move.hypothesis or not self.formulas >> move.target & 1)
        ]

    def moves_to(self, goal: int) -> list[Move]:
        found = self.moves.applications(self.formulas, goal) + self.moves.introductions(goal)
        if self.table.kinds[goal] != IMPLIES:
            return found + [move for move in self._cases if move.target != goal]
        # Cases can wait until after the lambda, unless they give the function itself.
        results = self.table.results
        if any(results[each] >> goal & 1 for each in members(self.formulas & self.moves.subjects)):
            found += [move for move in self._cases if results[move.target] >> goal & 1]
        return found

    def enter(self, move: Move, place: int) -> Facts:
        _, assumed, gain = move.premises[place]
        if (inner := self._family.get(self.formulas | gain)) is None:
            truth = self.truth
            for formula in assumed:
                truth &= self.table.truth[formula]
            inner = Facts(self.moves, self.formulas | gain, truth)
            inner._family, self._family[inner.formulas] = self._family, inner
        return inner

    def _binding(self, inner: Context, assumed: tuple[int, ...]) -> _Binding:
        new, table, splits = inner.formulas & ~self.formulas, self.table, []
        named: list[int] = []

        def name(formula: int) -> int:
            nonlocal new
            if not new >> formula & 1:
                return _UNUSED
            new ^= 1 << formula
            named.append(formula)
            return formula

        names = tuple(map(name, assumed))
        for pair in named:  # which grows meanwhile
            if table.kinds[pair] == AND:
                splits.append(Split(pair, name(table.lefts[pair]), name(table.rights[pair])))
        return names, splits

    def conclude(
        self, move: Move, premises: tuple[Derivation, ...], names: tuple[int, ...]
    ) -> Derivation:
        """`\\x -> f x` becomes `f`."""
        if move.rule == Rule.Abs and _passes_on(body := premises[0], self.variables):
            assert body.move and isinstance(body.term, App)
            call = self.moves.elimination(body.move.hypothesis, move.target)
            uses = body.uses & self.variables
            return Derivation(
                body.size - 2, 0, uses, 0, body.term.function, call, body.premises[:-1]
            )
        return super().conclude(move, premises, names)


class Variables(Context):
    """A list of variables, each named by its place. The first `given` lambdas bind no arguments."""

    def __init__(self, moves: Moves, given: int = 0) -> None:
        super().__init__(moves, 0, 0, ALWAYS)
        self.given = given
        self.types: list[int] = []
        #: For each variable, the arguments that it is or contains.
        self.covers: list[int] = []
        #: What is known of the variables that were taken apart, such as x = Left y.
        self.known: dict[int, Term] = {}
        self._bound: _Binding = (), []
        self._inner: dict[tuple[tuple[int, ...], int | None, int], Variables] = {}

    def axioms(self, goal: int) -> list[Derivation]:
        if self.table.kinds[goal] == TRUTH:
            return [_UNIT]
        if self.given or not self.formulas >> goal & 1:
            return []
        fitting = enumerate(self.types)
        return [Derivation(1, 0, 1 << x, self.covers[x], Ref(x)) for x, a in fitting if a == goal]

    def _eliminations(self, among: int, goal: int | None) -> list[Move]:
        if not among & self.formulas:
            return []
        return [
            Move(*self.moves.elimination(formula, goal)[:-1], x)
            for x, formula in enumerate(self.types)
            if among >> formula & 1 and x not in self.known
        ]

    @cached_property
    def _cases(self) -> list[Move]:
        return self._eliminations(self.moves.subjects, None)

    def moves_to(self, goal: int) -> list[Move]:
        found, kind = self.moves.introductions(goal), self.table.kinds[goal]
        if self.given or kind == TRUTH:
            return found
        found = self._eliminations(self.moves.givers[goal], goal) + found
        if kind == IMPLIES:
            return found
        return found + [move for move in self._cases if kind != FALSITY or move.rule != ABSURD]

    def enter(self, move: Move, place: int) -> Variables:
        if not (assumed := move.premises[place].assumed):
            return self
        opened = move.variable if move.hypothesis == move.target else None
        key = assumed, opened, 0 if opened is None else place
        if (inner := self._inner.get(key)) is None:
            inner = self._inner[key] = Variables(self.moves, max(self.given - 1, 0))
            inner.formulas = self.formulas | move.premises[place].gain
            inner.truth, inner.arguments = self.truth, self.arguments
            inner.types, inner.covers, inner.known = self.types[:], self.covers[:], dict(self.known)
            splits: list[Split] = []
            names = tuple([inner._add(formula, not self.given, splits) for formula in assumed])
            inner._bound, inner.variables = (names, splits[::-1]), (1 << len(inner.types)) - 1
            if opened is not None:
                inner.known[opened] = (Left, Right)[place](Ref(names[0]))
                inner.covers[opened] |= inner.covers[names[0]]
        return inner

    def _add(self, formula: int, is_argument: bool, splits: list[Split]) -> int:
        """Each part of a pair counts as an argument, and `()` does not."""
        x, table = len(self.types), self.table
        self.truth &= table.truth[formula]
        self.types.append(formula)
        self.covers.append(
            1 << x if is_argument and table.kinds[formula] not in (AND, TRUTH) else 0
        )
        self.arguments |= self.covers[x]
        if table.kinds[formula] == AND:
            first = self._add(table.lefts[formula], is_argument, splits)
            second = self._add(table.rights[formula], is_argument, splits)
            splits.append(Split(x, first, second))
            self.covers[x] = self.covers[first] | self.covers[second]
            self.known[x] = Pair(Ref(first), Ref(second))
        return x

    def _binding(self, inner: Variables, assumed: tuple[int, ...]) -> _Binding:
        return inner._bound

    def _covered(self, variable: int) -> int:
        return self.covers[variable]

    def is_redundant(self, move: Move, premises: Sequence[Derivation]) -> bool:
        """An η-expansion would crowd out other proofs, and could pass for using an argument."""
        if move.rule == Rule.Abs:
            return not self.given and _passes_on(premises[0], self.variables)
        if move.rule == Rule.Pair:
            first, second = premises
            return (
                first.size == second.size == 1
                and Pair(first.term, second.term) in self.known.values()
            )
        if move.rule == Rule.CasePair:
            return not premises[-1].uses & ~self.variables
        if move.rule != Rule.CaseSum:
            return False
        left, right = premises[-2:]
        if left.size != right.size:
            return False
        if left.uses == right.uses and not left.uses & ~self.variables and left.term == right.term:
            return True
        rebuilt = [
            (side.move.rule, side.move.target)
            for side in (left, right)
            if side.move and side.size == 2 and not side.uses & self.variables
        ]
        return rebuilt == [(Rule.Left, move.target), (Rule.Right, move.target)]
