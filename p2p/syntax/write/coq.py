"""A proof as a Coq definition. Types are written wherever Coq would have to guess them."""

from __future__ import annotations

from p2p.kernel.props import Implies, Prop, atoms
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Em,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
)
from p2p.logic.datatypes import type_of
from p2p.logic.goal import Goal
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.names import distinct, in_ascii, variable
from p2p.syntax.write.props import show_prop

RESERVED = frozenset(
    "_ Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type "
    "Variable as at by cofix else end exists exists2 fix for forall fun if in let match return "
    "then using where with IF I True False conj or_introl or_intror False_ind "
    "O S tt nil cons pair left right inl inr None Some Eq Lt Gt xH xI xO true false "
    "Eval Inline".split()
)
CLASSICAL = "Require Classical_Prop."
_NEED_A_TYPE = (Abs, Let, CasePair, CaseSum, Absurd)


def definition(name: str, goal: Goal, proof: Term) -> str:
    # Atoms and hypotheses share one scope in Coq, so the keys of the latter are marked.
    keys = [*(atom.name for atom in atoms(goal.prop)), *(f" {given}" for given in goal.given_names)]
    names = distinct(keys, lambda key: in_ascii(key.strip()), RESERVED)
    out: list[str] = []
    scope, taken = list[str](), set(names.values())

    def formula(prop: Prop) -> str:
        return show_prop(prop, "coq", lambda atom: names.get(atom.name, "True"))  # else it is open

    def under(bound: list[str], body: Term) -> Recursion[None]:
        scope.extend(bound)
        yield write(body, known=True)
        del scope[-len(bound) :]

    def operand(term: Term, known: bool) -> Recursion[None]:
        bare = isinstance(term, (Var, Unit)) or (not known and isinstance(term, _NEED_A_TYPE))
        out.append(" " if bare else " (")
        yield write(term, known)
        out.append("" if bare else ")")

    def write(term: Term, known: bool) -> Recursion[None]:
        """`known` says whether Coq has the expected type when it comes to `term`."""
        x, y = (variable(len(scope) + n, taken) for n in range(2))
        if not known and isinstance(term, _NEED_A_TYPE):
            yield cast(term)
            return
        match term:
            case Var(index):
                out.append(scope[-1 - index])
            case Abs():
                bound: list[str] = []
                while isinstance(term, Abs):
                    bound.append(variable(len(scope) + len(bound), taken))
                    term = term.body
                out.append(f"fun {' '.join(bound)} => ")
                yield under(bound, term)
            case App(function, argument):
                yield head(function)
                yield operand(argument, known=True)
            case Pair(first, second):
                out.append("conj")
                yield operand(first, known=False)
                yield operand(second, known=False)
            case Left(value) | Right(value):
                out.append("or_introl" if isinstance(term, Left) else "or_intror")
                yield operand(value, known=False)
            case Let(value, body):
                out.append(f"let {x} : {formula(type_of(value))} := ")
                yield write(value, known=True)
                out.append(" in ")
                yield under([x], body)
            case Absurd(value):
                out.append("match ")
                yield head(value)
                out.append(" with end")
            case CasePair(subject, body):
                out.append("match ")
                yield head(subject)
                out.append(f" with conj {x} {y} => ")
                yield under([x, y], body)
                out.append(" end")
            case CaseSum(subject, left, right):
                out.append("match ")
                yield head(subject)
                out.append(f" with or_introl {x} => ")
                yield under([x], left)
                out.append(f" | or_intror {x} => ")
                yield under([x], right)
                out.append(" end")
            case Em():
                out.append(f"Classical_Prop.classic ({formula(type_of(term).operands[0])})")
            case _:
                out.append("I")

    def head(term: Term) -> Recursion[None]:
        """A term whose type Coq must find from the term alone."""
        if isinstance(term, (Var, App, Em)):
            yield write(term, known=False)
        else:
            yield cast(term)

    def cast(term: Term) -> Recursion[None]:
        out.append("((")
        yield write(term, known=True)
        out.append(f") : {formula(type_of(term))})")

    parameters, rest = [], goal.prop
    if letters := [names[atom.name] for atom in atoms(goal.prop)]:
        parameters.append(f" ({' '.join(letters)} : Prop)")
    for given in goal.given_names:
        assert isinstance(proof, Abs) and isinstance(rest, Implies)
        scope.append(names[f" {given}"])
        parameters.append(f" ({scope[-1]} : {formula(rest.left)})")
        proof, rest = proof.body, rest.right
    evaluate(write(proof, known=True))
    return f"Definition {name}{''.join(parameters)} : {formula(rest)} :=\n  {''.join(out)}."
