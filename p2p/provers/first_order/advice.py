"""What the classical prover cvc5 can tell: the instances that it used, or a model.

Neither is trusted. It is given the goal's negation with Skolem functions. Each row of quantifiers
that it may instantiate is an axiom with a name. A Skolem term then stands for the name that
`Ground` gives to that instance of the quantifier.
"""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Data,
    Exists,
    Implies,
    Or,
    Prop,
    Quantified,
    instance,
)
from p2p.kernel.structures import Stage, Structure
from p2p.kernel.theory import Signature
from p2p.logic.formulas import equivalent_pair
from p2p.logic.individuals import loose_variables, symbol
from p2p.logic.library import name_of
from p2p.provers.first_order.grounding import Ground
from p2p.provers.first_order.proofs import block
from p2p.support.limits import Recursion, Tick, evaluate

#: A term of SMT-LIB: a name, or a list of a function and its arguments.
Tree = Any
_CONNECTIVES: dict[type, str] = {And: "and", Or: "or", Implies: "=>"}
#: The variable or Skolem term for each variable of a formula, the nearest last.
_Scope = tuple[Tree, ...]


class _Site(NamedTuple):
    """A quantified formula. Its `scope` has the `variables`, and a row's own come after those."""

    formula: Prop
    scope: _Scope
    variables: list[str]


def is_installed() -> bool:
    return find_spec("cvc5") is not None


def _text(tree: Tree) -> str:
    return (
        tree
        if isinstance(tree, str)
        else f"({' '.join(map(_text, tree))})"
        if tree[1:]
        else tree[0]
    )


def _leaves(tree: Tree) -> Iterator[str]:
    yield from [tree] if isinstance(tree, str) else (x for each in tree[1:] for x in _leaves(each))


def _parsed(text: str) -> Tree:
    stack: list[list[Tree]] = [[]]
    for word in re.findall(r"[()]|[^\s()]+", text):
        if word == "(":
            stack.append([])
        else:
            item = stack.pop() if word == ")" else word
            stack[-1].append(item)
    return stack[0]


class Problem:
    """`text` is in SMT-LIB."""

    def __init__(
        self, hypotheses: Sequence[Prop], goal: Prop, signature: Signature, tick: Tick
    ) -> None:
        self._signature, self._tick = signature, tick
        self._sorts = {x: f"S{n}" for n, x in enumerate(signature.sorts)}
        self._functions = {x: f"f{n}" for n, x in enumerate(signature.functions)}
        self._predicates = {x: f"p{n}" for n, x in enumerate(signature.predicates)}
        self._sites, self._variables = dict[str, _Site](), dict[str, Prop]()
        self._lines = [f"(declare-sort {each} 0)" for each in self._sorts.values()]
        self._loose, self._is_plain = loose_variables(*hypotheses, goal), dict[Prop, bool]()
        for node in self._loose:
            is_binder = isinstance(node, Quantified)
            self._is_plain[node] = not is_binder and all(self._is_plain[x] for x in node.operands)
        for each, name in self._functions.items():
            self._declare(
                name, signature.functions[each][:-1], self._sorts[signature.functions[each][-1]]
            )
        for each, name in self._predicates.items():
            self._declare(name, signature.predicates[each], "Bool")
        self._done = dict[object, str]()
        for formula in (*hypotheses, Implies(goal, FALSE)):
            self._lines.append(f"(assert {evaluate(self._formula(formula, True, ()))})")
        self.text = "\n".join(["(set-logic UF)", *self._lines])

    def _declare(self, name: str, sorts: Sequence[Prop], result: str) -> None:
        self._lines.append(
            f"(declare-fun {name} ({' '.join(self._sorts[x] for x in sorts)}) {result})"
        )

    def _term(self, term: Prop, scope: _Scope) -> str:
        if (name := name_of(term))[0] == "#":
            return _text(scope[-1 - int(name[1:])])
        return _text(
            [self._functions[symbol(term)], *(self._term(x, scope) for x in term.operands)]
        )

    def _quantified(self, formula: Quantified, is_true: bool, scope: _Scope) -> Recursion[str]:
        scope = tuple(
            x if len(scope) - 1 - n in self._loose[formula] else "_" for n, x in enumerate(scope)
        )
        if (key := (formula, is_true, _text(["", *scope]))) in self._done:
            return self._done[key]
        outer = [*dict.fromkeys(x for each in scope for x in _leaves(each) if x in self._variables)]
        name, sorts = f"q{len(self._sites)}", [self._variables[x] for x in outer]
        self._sites[name] = _Site(formula, scope, outer)
        if is_true == isinstance(formula, Exists):
            self._declare(name, sorts, self._sorts[formula.domain])
            self._done[key] = yield self._formula(formula.body, is_true, (*scope, [name, *outer]))
            return self._done[key]
        row, body = block(formula)
        own = [f"x{len(self._variables) + n}" for n in range(len(row))]
        self._variables |= dict(zip(own, row, strict=True))
        self._declare(name, sorts, "Bool")
        inside, atom = (yield self._formula(body, is_true, (*scope, *own))), _text([name, *outer])
        binders = " ".join(f"({x} {self._sorts[self._variables[x]]})" for x in (*outer, *own))
        rule = f"(=> {atom} {inside})" if is_true else f"(=> {inside} {atom})"
        self._lines.append(f"(assert (forall ({binders}) (! {rule} :qid {name})))")
        return self._done.setdefault(key, atom)

    def _formula(self, formula: Prop, is_true: bool, scope: _Scope) -> Recursion[str]:
        self._tick()
        if isinstance(formula, Quantified):
            return (yield self._quantified(formula, is_true, scope))
        if formula in (TRUE, FALSE):
            return "true" if formula is TRUE else "false"
        if (head := _CONNECTIVES.get(type(formula))) is None:
            parts = (self._term(each, scope) for each in formula.operands)
            return _text([self._predicates.get(symbol(formula), "="), *parts])
        first, second = formula.operands
        if (pair := equivalent_pair(formula)) and self._is_plain[formula]:
            head, (first, second) = "=", pair
        left = yield self._formula(first, is_true != (head == "=>"), scope)
        return f"({head} {left} {(yield self._formula(second, is_true, scope))})"

    def add_instances(self, ground: Ground, said: str, unnamed: str = "") -> list[str]:
        """Gives the Skolem terms. One of them may be `unnamed`: any constant then stands for it."""
        names, done = {name: x for (x, _), name in self._functions.items()}, dict[str, Prop]()
        constants = {
            own[0]: Atom(x)
            for (x, n), own in reversed([*self._signature.functions.items()])
            if not n
        }

        def closed(site: _Site, values: Mapping[str, Tree]) -> Prop:
            def put(tree: Tree) -> Tree:
                return (
                    values.get(tree, tree)
                    if isinstance(tree, str)
                    else [tree[0], *map(put, tree[1:])]
                )

            return instance(site.formula, *(TRUE if x == "_" else term(put(x)) for x in site.scope))

        def term(tree: Tree) -> Prop:
            (head, *parts), key = [tree] if isinstance(tree, str) else tree, _text(tree)
            if key not in done:
                ground.tick()
                if head in names:
                    done[key] = Data(names[head], *map(term, parts)) if parts else Atom(names[head])
                elif (site := self._sites.get(head)) and key != unnamed:
                    done[key] = ground.named(
                        closed(site, dict(zip(site.variables, parts, strict=True)))
                    )
                else:
                    done[key] = constants.get(site.formula.operands[0] if site else TRUE) or next(
                        iter(constants.values())
                    )
            return done[key]

        sorts = dict[str, Prop]()
        for _, name, *rows in (each for each in _parsed(said) if each[0] == "instantiations"):
            for row in rows if isinstance(name, str) and name in self._sites else ():
                ground.tick()
                site = self._sites[name]
                own = block(site.formula)[0]
                with suppress(StopIteration):
                    if len(row) == len(site.variables) + len(own):
                        terms = tuple(map(term, row[len(site.variables) :]))
                        formula = closed(site, dict(zip(site.variables, row, strict=False)))
                        sorts |= {
                            x.atom.name: x.sort for x in [*ground.names.values()][len(sorts) :]
                        }
                        if [self._signature.sort_of(each, sorts) for each in terms] == own:
                            ground.instantiate(formula, terms)
        return [key for key in done if key.lstrip("(")[0] == "q"]

    def structure(self, said: Mapping[str, Any]) -> Structure:
        sizes, tables = said["domains"], said["tables"]
        domains = {sort: frozenset(sizes[name]) for sort, name in self._sorts.items()}
        facts = {
            (x, tuple(row))
            for (x, _), name in self._predicates.items()
            for *row, holds in tables[name]
            if holds
        }
        functions = {
            x: {tuple(row): value for *row, value in tables[name]}
            for x, name in self._functions.items()
        }
        return Structure([Stage(domains, frozenset(facts), frozenset())], functions)

    def ask(self, options: Mapping[str, str], seconds: float) -> Mapping[str, Any]:
        """`instances` if it refutes the negation, `domains` and `tables` if that has a model."""
        script = Path(__file__).with_name("asking.py")
        question = json.dumps({"text": self.text, "options": options, "seconds": seconds})
        with suppress(subprocess.SubprocessError, OSError, ValueError):
            command = [sys.executable, "-P", str(script)]
            done = subprocess.run(
                command, input=question.encode(), capture_output=True, timeout=seconds
            )
            return dict(json.loads(done.stdout))
        return {}
