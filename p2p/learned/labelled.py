"""The paper's quadruples as sequents: the same nodes, in the same order, with the same rules.

Γ has the types of the variables in scope. Like Q, they are those of the finished proof.

Invariant: an example is made from P, Γ, Q, and the last step and length of the path. Nothing else
of the proof reaches the network, but for the label.
"""

from __future__ import annotations

from collections.abc import Iterator

from p2p.kernel.props import Binary, Prop
from p2p.kernel.terms import App, Rule, Term, Var, children, subterms
from p2p.learned.graphs import ROOT
from p2p.learned.sequents import Example, Sequents
from p2p.logic.formulas import Formulas
from p2p.logic.inference import subterm_types
from p2p.paper.data.dataset import Proofs
from p2p.paper.paths import STEPS, Step
from p2p.provers.sequent.calculus import Moves

#: A subject or a function may be a `case`, and then no hypothesis is at its head.
_ELIMINATIONS = (Rule.App, Rule.CasePair, Rule.CaseSum)


def _options(moves: Moves, context: int, goal: int) -> list[tuple[int, ...]]:
    found = moves.applications(context, goal) + moves.introductions(goal) + moves.cases(context)
    plain = [*[Rule.Var] * (context >> goal & 1), *_ELIMINATIONS]
    return [*((rule, goal, goal) for rule in plain), *(move[:3] for move in found)]


def _head(node: Term, scope: tuple[Prop, ...]) -> Prop | None:
    """The hypothesis that an elimination uses."""
    head = children(node)[0]
    while isinstance(head, App):
        head = head.function
    return scope[head.index] if isinstance(head, Var) else None


def examples(goal: Prop, proof: Term) -> Iterator[tuple[Formulas, list[Example]]]:
    """One for each of `subterms(proof)`, in runs that share a table."""
    types = subterm_types(proof, goal) or []
    own = Moves(Formulas(goal))
    shared, run = own, list[Example]()
    todo: list[tuple[tuple[Prop, ...], int, int]] = [((), ROOT, 0)]
    for place, (node, wanted) in enumerate(zip(subterms(proof), types, strict=True)):
        scope, step, depth = todo.pop()
        moves = own
        if not all(prop in own.formulas.numbers for prop in (wanted, *scope)):
            moves = Moves(Formulas(goal, wanted, *scope))
        if moves is not shared:
            yield shared.formulas, run
            shared, run = moves, []
        numbers, rule = moves.formulas.numbers, getattr(node, "rule")  # noqa: B009
        context, number = sum({1 << numbers[prop] for prop in scope}), numbers[wanted]
        options = _options(moves, context, number)
        head = _head(node, scope) if rule in _ELIMINATIONS else None
        used = numbers[head] if head else None
        fitting = [i for i, option in enumerate(options) if option[0] == rule]
        label = max(i for i in fitting if i == fitting[0] or options[i][1] == used)
        run.append(Example(context, number, options, label, (step, depth)))

        first = wanted if rule is Rule.Abs else types[place + 1] if rule else None
        left, right = (first.left, first.right) if isinstance(first, Binary) else (goal, goal)
        bound: dict[int, tuple[Prop, ...]] = {
            Step.AbsBody: (left,),
            Step.CasePairBody: (right, left),
            Step.CaseSumLeft: (left,),
            Step.CaseSumRight: (right,),
        }
        todo += [(bound.get(s, ()) + scope, s, depth + 1) for s in reversed(STEPS[type(node)])]
    yield shared.formulas, run


def as_sequents(proofs: Proofs) -> Sequents:
    pairs = ((proofs.goal(index), proofs.proof(index)) for index in range(len(proofs)))
    return Sequents.of(run for goal, proof in pairs for run in examples(goal, proof))
