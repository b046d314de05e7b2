"""Proofs and finite countermodels for a first-order goal. The kernel checks whatever this gives.

1. Small countermodels and our own instances take turns, which settles most exercises at once.
2. cvc5, if it is installed, is asked for a classical proof's instances, or for a classical model.
3. The first step goes on, with larger models and more instances, until the time is up.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import count

from p2p.kernel.props import Prop, spine
from p2p.kernel.structures import Structure
from p2p.kernel.terms import Term
from p2p.kernel.theory import Signature, Theory, names_in
from p2p.logic.outcome import Outcome
from p2p.logic.variables import close
from p2p.provers.first_order import advice, models
from p2p.provers.first_order.derivations import Writer
from p2p.provers.first_order.grounding import Ground
from p2p.provers.first_order.instances import add_instances
from p2p.provers.first_order.proofs import assuming
from p2p.provers.first_order.worlds import Search
from p2p.provers.sat import solver as sat
from p2p.support.limits import at_most, until

#: The seconds of the first step.
_FIRST = 0.4
#: Beyond so many formulas, and steps towards a model, memory would run out.
_MOST_FORMULAS, _MOST_STEPS = 400_000, 1_500_000
_PROVING = {"enum-inst": "true"}
_MODELLING = {"produce-proofs": "false"}
#: What cvc5 is asked, each with its share of the time that is left. Most answers come at once.
_QUESTIONS = [
    (_PROVING, 0.1),
    (_MODELLING | {"mbqi": "true"}, 0.07),
    (_MODELLING | {"finite-model-find": "true"}, 0.38),
    (_PROVING | {"multi-trigger-when-single": "true", "multi-trigger-priority": "true"}, 0.17),
    ({"finite-model-find": "true", "e-matching": "true"}, 0.17),
    (_PROVING | {"e-matching": "false", "enum-inst-sum": "true"}, 0.22),
    (_PROVING | {"trigger-sel": "all"}, 0.25),
    (_PROVING | {"cbqi": "false"}, 0.5),
]


class _Attempt:
    """One set of instances. Its methods raise `TimeoutError`, and may then be called again."""

    def __init__(
        self, goal: Prop, signature: Signature, is_classical: bool, stack: ExitStack
    ) -> None:
        self.deadline, self._rounds = 0.0, count()
        taken = names_in(goal) | {name for name, _ in signature.functions}
        self.ground = ground = Ground(signature, is_classical, taken, self._tick)
        hypotheses, target = spine(goal)
        self._given, self._target = (
            [ground.variable(x, -1) for x in hypotheses],
            ground.variable(target, 1),
        )
        solver = stack.enter_context(sat.incremental((), self._tick))
        self.search = Search(ground, solver, dict.fromkeys(self._given))

    def _tick(self) -> None:
        if time.monotonic() > self.deadline or len(self.ground.formulas) > _MOST_FORMULAS:
            raise TimeoutError

    def has_proof(self, deepest: int) -> bool:
        for depth in (x for x in (1, 2, 4, 8, 16, 40) if x <= deepest):
            self.search.worlds, self.search.is_cut = [], False
            if self.search.prove((), self._target, depth) is not None:
                return True
            if not self.search.is_cut:
                break
        return False

    def goes_on(self) -> bool:
        """With more instances of our own, until there is a proof or no new one."""
        for number in self._rounds:
            if self.has_proof(2 + number):
                return True
            before = len(self.ground.clauses)
            for is_wide in (number % 3 == 2, True):
                for world in self.search.worlds if len(self.ground.clauses) == before else ():
                    add_instances(self.ground, world, 4 + 2 * number * number, is_wide)
            if len(self.ground.clauses) == before and not (self.search.is_cut and number < 40):
                return False
        raise AssertionError

    def proof(self) -> Term:
        term = Writer(self.ground, self.search.lemmas, self._given).written(self._target)
        for x in reversed(self._given):
            term = assuming(x, self.ground.formulas[x], term)
        return close(term, self._tick)


class _Procedure:
    def __init__(self, goal: Prop, theory: Theory, deadline: float, stack: ExitStack) -> None:
        assert theory.signature
        self._goal, self._theory, self._signature = goal, theory, theory.signature
        self._deadline, self._stack, self.attempts = deadline, stack, list[_Attempt]()
        frames = models.FRAMES[: 1 if theory.classical else None]
        shapes = [(size, frame) for size in range(1, 9) for frame in frames if not theory.opaque]
        self._shapes = sorted(shapes, key=lambda x: (len(x[1]) > 1 or x[0] > 3, x[0] + len(x[1])))
        self._own = self._attempt()

    def _attempt(self) -> _Attempt:
        self.attempts.append(
            _Attempt(self._goal, self._signature, self._theory.classical, self._stack)
        )
        return self.attempts[-1]

    def _share(self, share: float) -> float:
        return (now := time.monotonic()) + share * (self._deadline - now)

    def _model(self, deadline: float) -> Structure | None:
        """A shape that takes too long is tried again in the next turn."""
        with suppress(TimeoutError):
            while self._shapes:
                size, frame = self._shapes[0]
                tick = at_most(_MOST_STEPS, until(deadline))
                if found := models.countermodel(self._goal, self._signature, frame, size, tick):
                    return found
                del self._shapes[0]
        return None

    def _proved(self, attempt: _Attempt, deadline: float) -> Term | None:
        attempt.deadline = deadline
        with suppress(TimeoutError):
            if attempt.goes_on():
                attempt.deadline = self._deadline
                return attempt.proof()
        return None

    def _advised(self, problem: advice.Problem, said: str) -> Term | None:
        """Where a name is out of scope, the classical proof may have needed any individual."""
        attempt = self._attempt()
        attempt.deadline = self._share(0.6)
        with suppress(TimeoutError):
            names = problem.add_instances(attempt.ground, said)
            if not (is_proved := attempt.has_proof(40)):
                for each in names[:20]:
                    problem.add_instances(attempt.ground, said, each)
            if is_proved or attempt.has_proof(40):
                attempt.deadline = self._deadline
                return attempt.proof()
        return self._proved(attempt, self._share(0.15))

    def answers(self) -> Iterator[Term | Structure | None]:
        first = min(_FIRST, (self._deadline - time.monotonic()) / 4)
        for share in (0.05, 0.45):
            yield self._model(time.monotonic() + share * first)
            yield self._proved(self._own, time.monotonic() + share * first)
        if advice.is_installed():
            problem = advice.Problem(*spine(self._goal), self._signature, until(self._deadline))
            tried = set[str]()
            for options, share in _QUESTIONS:
                if _MODELLING.items() <= options.items():
                    if tried or self._theory.opaque:
                        continue
                    yield self._model(self._share(0.04))
                said = problem.ask(options, self._share(share) - time.monotonic())
                if "tables" in said and not self._theory.opaque:
                    yield problem.structure(said)
                elif "instances" in said and said["instances"] not in tried:
                    tried.add(said["instances"])
                    self._shapes = [x for x in self._shapes if x[1][1:]]
                    yield self._advised(problem, said["instances"])
                    yield self._model(self._share(0.1))
        for share in (0.2, 0.5, 0.5, 1):
            yield self._model(self._share(share / 2))
            yield self._proved(self._own, self._share(share))
        yield self._model(self._deadline)


def settle(goal: Prop, theory: Theory, deadline: float) -> Outcome:
    """`expansions` counts the calls to the SAT solver in the search for a proof."""
    with ExitStack() as stack:
        procedure, found = _Procedure(goal, theory, deadline, stack), None
        with suppress(TimeoutError):
            found = next(filter(None, procedure.answers()), None)
    return Outcome(
        (found,) if isinstance(found, Term) else (),
        structure=found if isinstance(found, Structure) else None,
        ran_out=not found and time.monotonic() > deadline - 0.1,
        expansions=sum(each.search.calls for each in procedure.attempts),
        engine="first-order",
    )
