"""A theorem as a definition of Coq's or Lean's. Types are written where they would have to guess.

A goal that was stated in the same language keeps its own binders and types, if that language would
take it alone. In any other goal, each atom becomes a proposition.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from p2p.kernel.proofs import Theorem
from p2p.kernel.props import And, Atom, Data, Or, Prop, atoms, implying, instance, rebuilt
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Construct,
    Em,
    Gen,
    Inst,
    Let,
    Match,
    Refl,
    Rewrite,
    Right,
    Term,
    Unpack,
    Var,
    Witness,
    binds,
    children,
    subterms,
)
from p2p.kernel.theory import INDIVIDUAL, TYPES, names_in
from p2p.logic.datatypes import type_of
from p2p.logic.goal import Entry
from p2p.logic.library import name_of
from p2p.logic.surface import INFERRED
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.names import distinct, in_ascii, variable
from p2p.syntax.write.props import show_prop


class Target(NamedTuple):
    """`constructors` has those of each type in order, and `data` the forms of ∧ and ∨ for data."""

    notation: Literal["coq", "lean"]
    reserved: frozenset[str]
    constructors: Mapping[str, Sequence[str]]
    data: Mapping[type, str]
    excluded_middle: str


def _table(rows: Mapping[str, str]) -> dict[str, list[str]]:
    return {name: text.split() for names, text in rows.items() for name in names.split()}


COQ = Target(
    "coq",
    frozenset(
        "_ Axiom CoFixpoint Definition Fixpoint Hypothesis Parameter Prop SProp Set Theorem Type "
        "Variable as at by cofix else end exists exists2 fix for forall fun if in let match return "
        "then using where with IF I True False conj or_introl or_intror False_ind mod classic "
        "O S tt nil cons pair left right inl inr inleft inright None Some Eq Lt Gt xH xI xO true "
        "false Eval Inline".split()
    ),
    _table(
        {"And": "conj", "Or": "or_introl or_intror", "Prop": "I", "*": "pair", "+": "inl inr"}
        | {"sumbool": "left right", "sumor": "inleft inright", "unit": "tt"}
        | {"option": "None Some", "bool": "false true"}
    ),
    {And: "*", Or: "+"},
    "classic",
)
LEAN = Target(
    "lean",
    frozenset(
        "_ Prop Type Sort True False Classical abbrev at attribute axiom by calc class def "
        "deriving do else end example exists export extends forall from fun have if import in "
        "include "
        "inductive infix infixl infixr instance let local macro match matches meta mut mutual "
        "namespace nofun nomatch noncomputable notation obtain omit opaque open partial postfix "
        "prefix private protected public renaming return scoped section set_option show sorry "
        "structure suffices syntax then theorem this universe unless unsafe until using variable "
        "where while with for try catch finally break continue repeat hiding nonrec elab".split()
    ),
    _table(
        {"And ↔ Prop": ".intro", "× ×'": ".mk", "Or ⊕ ⊕'": ".inl .inr", "Unit PUnit": ".unit"}
        | {"Option": ".none .some", "Bool": ".false .true"}
    ),
    {And: "×'", Or: "⊕'"},
    "Classical.em",
)
#: Coq 8 and Rocq 9 name their library differently, so the axiom is stated and not imported.
CLASSICAL_COQ = "Axiom classic : forall P : Prop, P \\/ ~ P."
LEAN_OPENING = "set_option linter.unusedVariables false\nnamespace Proofs"
_NEUTRAL = (Var, App, Em, Inst)
_NEED_A_TYPE = (Abs, Let, CasePair, CaseSum, Absurd, Match, Gen, Unpack)


class _Writer:
    def __init__(self, target: Target, theorem: Theorem, names: Mapping[str, str]) -> None:
        self.target, self.theory, self.names = target, theorem.theory, names
        self.is_coq, self.is_stated = target.notation == "coq", self.theory.propositions is not None
        self.out, self.scope, self.taken = list[str](), list[str](), {*names.values()}
        self.taken |= names_in(theorem.statement)
        self.taken |= {x.name for x in subterms(theorem.body) if isinstance(x, (Gen, Unpack))}

    def _sorted(self, prop: Prop) -> Prop:
        """A pair or a sum that only the proof has may be of data."""
        is_data = type(prop) in self.target.data and not self.theory.is_proposition(prop)
        return Data(self.target.data[type(prop)], *prop.operands) if is_data else prop

    def formula(self, prop: Prop) -> str:
        def name(atom: Atom) -> str:
            unknown = "_" if self.theory.signature else "True"
            return self.names.get(atom.name) or (unknown if atom.name[0] == "?" else atom.name)

        prop = rebuilt(prop, self._sorted) if self.is_stated else prop
        finds_iff = self.is_coq or not self.is_stated  # Lean's is a type of its own
        return show_prop(prop, self.target.notation, name, finds_iff=finds_iff)

    def _constructors(self, term: Term) -> Sequence[str]:
        prop = self._sorted(type_of(term))
        return self.target.constructors.get(getattr(prop, "name", type(prop).__name__), ())

    def _fresh(self, count: int) -> list[str]:
        return [variable(len(self.scope) + n, self.taken) for n in range(count)]

    def _under(self, bound: list[str], body: Term) -> Recursion[None]:
        self.scope += bound
        yield self.write(body)
        del self.scope[len(self.scope) - len(bound) :]

    def _operand(self, term: Term, is_known: bool) -> Recursion[None]:
        """`is_known` says whether the language has the expected type when it comes to `term`."""
        needs_type = (
            isinstance(term, _NEED_A_TYPE) if self.is_coq else not isinstance(term, _NEUTRAL)
        )
        if needs_type and not is_known:
            yield self._head(term)
        elif children(term) or isinstance(term, Em):
            self.out.append("(")
            yield self.write(term)
            self.out.append(")")
        else:
            yield self.write(term)

    def _head(self, term: Term) -> Recursion[None]:
        """A term whose type must be found from the term alone."""
        if isinstance(term, _NEUTRAL):
            yield self.write(term)
        else:
            self.out.append("((")
            yield self.write(term)
            self.out.append(f") : {self.formula(type_of(term))})")

    def _match(self, term: Term) -> Recursion[None]:
        (subject, *bodies), out = children(term), self.out
        out.append("match " if self.is_coq else "(match " if bodies else "(nomatch ")
        yield self._head(subject)
        out.append(" with" * bool(self.is_coq or bodies))
        cases = zip(self._constructors(subject), binds(term)[1:], bodies, strict=False)
        for place, (constructor, count, body) in enumerate(cases):
            bar = " |" * bool(place or not self.is_coq)
            out.append(f"{bar} {' '.join([constructor, *(bound := self._fresh(count))])} => ")
            yield self._under(bound, body)
        out.append(" end" if self.is_coq else ")")

    def _individual(self, term: Prop) -> str:
        return f"({self.formula(term)})" if term.operands else self.formula(term)

    def _predicate(self, formula: Prop) -> str:
        """A quantifier's body, as a function."""
        sort, x = formula.operands[0], variable(len(self.scope), self.taken | names_in(formula))
        body = instance(formula.operands[1], Atom(x))
        return f"(fun {x} : {self.formula(sort)} => {self.formula(body)})"

    def _first_order(self, term: Term) -> Recursion[None]:
        out, is_coq = self.out, self.is_coq
        match term:
            case Gen(name, body):
                out.append(f"fun {name} : {self.formula(type_of(term).operands[0])} => ")
                yield self.write(body)
            case Inst(individual, function):
                yield self._head(function)
                out.append(f" {self._individual(individual)}")
            case Witness(individual, body):
                rule = "ex_intro" if is_coq else "@Exists.intro _"
                out.append(
                    f"{rule} {self._predicate(type_of(term))} {self._individual(individual)} "
                )
                yield self._operand(body, is_known=True)
            case Unpack(name, subject, body):
                out.append("match " if is_coq else "Exists.elim (")
                yield self._head(subject)
                [x] = self._fresh(1)
                out.append(
                    f" with ex_intro _ {name} {x} => " if is_coq else f") (fun {name} {x} => "
                )
                yield self._under([x], body)
                out.append(" end" if is_coq else ")")
            case Rewrite(motive, equation, body):
                old, new = type_of(equation).operands
                is_turned = (
                    instance(motive.operands[1], new) is not term.type
                    or instance(motive.operands[1], old) is not body.type
                )
                old, new = map(self._individual, (new, old) if is_turned else (old, new))  # type: ignore[assignment]
                predicate = self._predicate(motive)
                out.append(
                    f"@eq_ind _ {old} {predicate} "
                    if is_coq
                    else f"@Eq.subst _ {predicate} {old} {new} "
                )
                for each in (body, equation) if is_coq else (equation, body):
                    turn = ("eq_sym " if is_coq else "Eq.symm ") * (is_turned and each is equation)
                    out.append(f" {new} " * (is_coq and each is equation) + f"({turn}")
                    yield self._operand(each, is_known=not turn)
                    out.append(") ")
            case _:
                out.append("eq_refl" if is_coq else "rfl")

    def write(self, term: Term) -> Recursion[None]:
        out = self.out
        match term:
            case Var(index):
                out.append(self.scope[-1 - index])
            case Abs():
                count = 0
                while isinstance(term, Abs):
                    term, count = term.body, count + 1
                out.append(f"fun {' '.join(bound := self._fresh(count))} => ")
                yield self._under(bound, term)
            case App(function, argument):
                yield self._head(function)
                out.append(" ")
                yield self._operand(argument, is_known=True)
            case Let(value, body):
                [x] = self._fresh(1)
                out.append(f"let {x} : {self.formula(type_of(value))} := ")
                yield self.write(value)
                out.append(" in " if self.is_coq else "; ")
                yield self._under([x], body)
            case Absurd() | CasePair() | CaseSum() | Match():
                yield self._match(term)
            case Gen() | Inst() | Witness() | Unpack() | Rewrite() | Refl():
                yield self._first_order(term)
            case Em():
                formula = self.formula(type_of(term).operands[0])
                out.append(f"{self.target.excluded_middle} ({formula})")
            case _:
                place = int(isinstance(term, Right))
                if isinstance(term, Construct):
                    place = [*(self.theory.constructors(term.type) or ())].index(term.constructor)
                out.append(self._constructors(term)[place])
                for field in children(term):
                    out.append(" ")
                    yield self._operand(field, is_known=not self.is_coq)


def _symbols(theorem: Theorem) -> list[Entry]:
    """The binders for a goal that was stated in another way."""
    if not (signature := theorem.theory.signature):
        return [Entry(atom.name, Atom("Prop")) for atom in atoms(theorem.statement)]
    individuals = (x.individual for x in subterms(theorem.body) if isinstance(x, (Inst, Witness)))
    used, entries = names_in(theorem.statement, *individuals), list[Entry]()
    if TYPES in signature.sorts:
        return [
            Entry(x.name, Atom("Prop")) for x in atoms(theorem.statement) if x.name[0] not in "#<"
        ]
    entries += (Entry(name_of(each), Atom("Type")) for each in signature.sorts)
    for (name, _), sorts in signature.predicates.items():
        entries.append(Entry(name, implying(sorts, Atom("Prop"))))
    for (name, _), (*arguments, result) in signature.functions.items():
        entries += [Entry(name, implying(arguments, result))] * (name in used)
    return entries


def definition(target: Target, name: str, theorem: Theorem, entries: Sequence[Entry] | None) -> str:
    """`entries` are the binders of a theorem that is as it was stated."""
    hypotheses, conclusion = list[Prop](), theorem.statement
    for _ in theorem.givens:
        first, conclusion = conclusion.operands
        hypotheses.append(first)
    if entries is None:
        entries = _symbols(theorem)
        entries += (Entry("", each, is_given=True) for each in hypotheses)
    # Atoms and hypotheses share one scope, so the keys of those with no name of their own differ.
    givens = iter(theorem.givens)
    own_names = [next(givens) if each.is_given else f"n{n}" for n, each in enumerate(entries)]
    keys = [each.name or f" {own}" for each, own in zip(entries, own_names, strict=True)]
    spell = in_ascii if target is COQ else _in_lean
    own = {x.name for x in subterms(theorem.body) if isinstance(x, (Gen, Unpack))} - {*keys}
    nameless = {x for x in keys if x == INDIVIDUAL.name or x[0] == "?"}  # sorts
    names = distinct(
        keys, lambda x: "U" if x in nameless else spell(x.strip()), target.reserved | own
    )
    names[TYPES.name] = "Prop"
    writer, binders = _Writer(target, theorem, names), list[tuple[list[str], str]]()
    for key, entry in zip(keys, entries, strict=True):
        writer.scope += [names[key]] * entry.is_given
        is_prop = entry.type is Atom(INFERRED) and writer.theory.is_proposition(Atom(key))
        is_prop &= not writer.theory.signature
        text = "Prop" if is_prop or entry.type is Atom("Prop") else writer.formula(entry.type)
        if not binders or binders[-1][1] != text or entry.is_given or text == "_":
            binders.append(([], text))
        binders[-1][0].append(names[key])
    evaluate(writer.write(theorem.body))
    head = "".join(f" ({' '.join(own)} : {text})" for own, text in binders)
    head += f" : {writer.formula(conclusion)} :=\n  {''.join(writer.out)}"
    if target is COQ:
        return f"Definition {name}{head}."
    is_proposition = theorem.theory.is_proposition(conclusion)
    return f"{'theorem' if is_proposition else 'def'} {name}{head}"


def _in_lean(name: str) -> str:
    """It takes subscripts, and most Greek letters."""
    return name if re.fullmatch(r"[A-Za-z_α-κμ-ω][A-Za-z0-9_'₀-₉α-κμ-ω]*", name) else in_ascii(name)
