"""Programs to learn from: the control's, for random types, each with three examples."""

from __future__ import annotations

import re
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from itertools import permutations
from random import Random

from experiments.ours import cases
from experiments.ours.library import IMPORTS
from experiments.records import Row
from p2p.kernel.props import Atom, Prop, implying, spine, substitute
from p2p.kernel.terms import Constant, Term, subterms
from p2p.library import spelling
from p2p.library.catalogue import Catalogue, import_of
from p2p.library.grammar import Grammar
from p2p.library.query import Query, query_of
from p2p.library.runner import Runner
from p2p.library.search import OutOfSteps, Search
from p2p.library.session import Session, complaint, session
from p2p.library.table import APPLY
from p2p.logic.declarations import variables_in
from p2p.oracle.process import GhciLost
from p2p.support.errors import P2PError
from p2p.syntax.read.goal import read_goal
from p2p.syntax.write.props import show_prop

_DATA = ["[{}]"] * 6 + ["{}"] * 2 + ["[[{}]]", "Maybe {}", "[({}, {})]", "[Maybe {}]", "({}, {})"]
_DATA += ["Either {} {}", "[Either {} {}]", "Int"]
_OTHERS = ["Int"] * 3 + ["({} -> {})", "({} -> Bool)"] * 2 + ["({} -> {} -> {})"]
_OTHERS += ["({} -> Maybe {})", "({} -> [{}])", "{}", "{}", "[{}]", "[{}]"]
_STEPS, _PER_GOAL = 25_000, 48


def _signature(rng: Random) -> str:
    items = rng.choice([["a"]] * 4 + [["a", "a", "b"]] * 3 + [["Int"], ["a", "Int"], ["Char"]])

    def drawn(forms: Sequence[str]) -> str:
        return rng.choice(forms).format(*rng.choices(items, k=3))

    others = [drawn(_OTHERS) for _ in range(rng.choice([0, 0, 1, 1, 1, 2]))]
    text = " -> ".join([*others, drawn(_DATA), drawn([*_DATA, "Bool", "Int"])])
    needs = rng.choice(["", "", "Eq a => ", "Ord a => "]) if re.search(r"\ba\b", text) else ""
    return needs + text


def shapes(prop: Prop) -> set[Prop]:
    """Two types share one just if they are equal up to renaming and the order of arguments."""
    arguments, result = spine(substitute(prop, {Atom("String"): read_goal("[Char]").written}))
    wholes = (implying(order, result) for order in permutations(arguments))
    return {
        substitute(each, {x: Atom(f"t{n}") for n, x in enumerate(variables_in(each))})
        for each in wholes
    }


def _uses(grammar_types: dict[str, set[Prop]], runner: Runner, code: str) -> list[list[str]]:
    """Each function of the program, with the type that it was chosen for."""
    found = []

    def walk(start: int) -> int:
        head = start
        while code[head] == APPLY:
            head += 1
        end = head + 1
        for _ in range(head - start):
            end = walk(end)
        entry, types = runner.table.entries.get(code[head]), grammar_types[code[start:end]]
        if entry and isinstance(entry.term, Constant) and types:
            found.append([entry.term.name, min(map(show_prop, types), key=lambda x: (len(x), x))])
        return end

    walk(0)
    return found


def _outputs(
    opened: Session, query: Query, terms: Sequence[Term], calls: Sequence[str]
) -> list[str]:
    prop = substitute(query.goal.written, dict.fromkeys(query.variables, Atom("Int")))
    programs = ", ".join(spelling.program(query, term) for term in terms)
    shown = ", ".join(f"take 400 (show ({call}))" for call in calls)
    line = (
        "mapM_ (\\t -> Control.Exception.handle (\\(Control.Exception.SomeException _) -> "
        'putStrLn "!") (Control.Exception.finally (System.Mem.setAllocationCounter 3000000 >> '
        "System.Mem.enableAllocationLimit >> Control.Exception.evaluate (length t)) "
        "System.Mem.disableAllocationLimit >> putStrLn t)) "
        f"(concat [[{shown}] | f <- [{programs}] :: [{show_prop(prop)}]])"
    )
    said = opened.ask(line, time.monotonic() + 2)
    if not complaint(said):
        return said.strip().split("\n")
    if len(terms) == 1:  # its text leaves a type open
        return ["!"] * len(calls)
    halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
    return [shown for half in halves for shown in _outputs(opened, query, half, calls)]


def _is_fed(prop: Prop) -> bool:
    """Whether the data give each function its arguments, and each type variable its values."""
    arguments, result = spine(prop)
    known, waiting = set[Atom](), list(map(spine, arguments))
    while ready := [(x, y) for x, y in waiting if all(set(variables_in(p)) <= known for p in x)]:
        known.update(*(variables_in(made) for _, made in ready))
        waiting = [each for each in waiting if each not in ready]
    return not waiting and set(variables_in(result)) <= known


def _programs(opened: Session, catalogue: Catalogue, text: str, rng: Random) -> Iterator[Row]:
    query, deadline = query_of(read_goal(text), catalogue), time.monotonic() + 20
    with closing(Runner(opened, query, ())) as runner:
        runner.prepare(deadline)
        grammar, levels = Grammar(query, runner.table), list[list[str]]()
        search = Search(grammar, runner, deadline)
        search.most_steps = _STEPS
        with suppress(OutOfSteps):
            for price in range(1, 18):
                groups = search.programs(query.result, price, grammar.needed)
                codes = [code for group in groups for code in group.codes]
                codes = rng.sample(codes, min(len(codes), 24))
                faults = runner.faults(codes, deadline)
                levels.append([code for code, n in zip(codes, faults, strict=True) if not n][:10])
        codes = [code for level in levels for code in level]
        if not (codes := rng.sample(codes, min(len(codes), _PER_GOAL))):
            return
        types = defaultdict[str, set[Prop]](set)
        for prop, known in search.behaviours.items():
            for code in known:
                types[code].add(prop)
        terms = [runner.table.term(code, len(query.arguments)) for code in codes]
        calls = cases.calls(query.goal.written, rng, [4] * 3)
        if len(outputs := _outputs(opened, query, terms, calls)) != 3 * len(codes):
            return
        for place, (code, term) in enumerate(zip(codes, terms, strict=True)):
            pairs = zip(calls, outputs[3 * place :], strict=False)
            if any(isinstance(each, Constant) for each in subterms(term)):
                yield {
                    "type": text,
                    "program": spelling.program(query, term),
                    "uses": _uses(types, runner, code),
                    "examples": [f"{call} == ({shown})" for call, shown in pairs if shown != "!"],
                }


def generate(seed: int, goals: int, held_out: Sequence[Prop]) -> Iterator[Row]:
    """No type is that of a held-out query, whatever its constraints."""
    rng, taken, seen = Random(seed), set().union(*map(shapes, held_out)), set[str]()
    with session(list(map(import_of, IMPORTS))) as (opened, catalogue):
        while len(seen) < goals:
            text = _signature(rng)
            prop = read_goal(text).written
            if text in seen or not _is_fed(prop) or not taken.isdisjoint(shapes(prop)):
                continue
            seen.add(text)
            try:
                yield from _programs(opened, catalogue, text, rng)
            except (GhciLost, TimeoutError, P2PError):
                opened.restart()
