"""From a question of the page's to all that the page shows. This runs in a worker process."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, get_args

from p2p.api.checking import check
from p2p.api.engines import ENGINES, PROCEDURE_1, beyond_the_paper
from p2p.api.explanation import shown
from p2p.api.formats import FORMATS, pictures, render
from p2p.api.models import load_guide
from p2p.api.prover import prove
from p2p.api.result import Result, goal_of
from p2p.ghc.checker import BuiltinChecker
from p2p.kernel.props import TRUE
from p2p.kernel.terms import Rule
from p2p.logic.goal import Goal, Logic
from p2p.paper.procedure.search import Expansion, synthesize
from p2p.support.errors import P2PError
from p2p.syntax.read.fitch import read_sheet
from p2p.syntax.write.terms import show_term

#: Seconds for a goal, and then for going through its search again.
TIMEOUT, _REPLAY_SECONDS = 5, 2
_MOST_STEPS, MOST_CHARACTERS = 200, 100_000
#: Advice for the command line, and the same for the page.
_ADVICE = {
    r": --all N lists more": "",
    r"choose it with --logic classical": "choose it under Logic",
    r"add one, as in --given \S*x :: (\w+)\S*?(?=<|$)": r"give the goal an argument of type \1",
    r"put several in a file, and use --file": "give one at a time",
    r"to read goals from one, use --file": "paste its goal here",
    r"use engine auto(?: or decide)?": "choose auto under Engine",
}

Answer = dict[str, Any]


class Question(NamedTuple):
    """All that the page may choose. None of it names a file, a module or a program."""

    goal: str
    logic: Logic = "intuitionistic"
    engine: str = "auto"
    explain: bool = False
    #: The student's own proof. With one, only that is checked.
    fitch: str | None = None


def question_from(value: object) -> Question:
    """Raises `P2PError`."""
    if not isinstance(value, dict) or "goal" not in value or value.keys() - Question._fields:
        raise P2PError(f"send an object with a goal, and no keys but {', '.join(Question._fields)}")
    goal, logic, engine, explain, fitch = question = Question(**value)
    if not all(map(isinstance, (goal, explain, fitch), (str, bool, str | None))):
        raise P2PError("goal and fitch must be text, and explain true or false")
    if len(goal) + len(fitch or "") > MOST_CHARACTERS:
        raise P2PError(f"this page takes up to {MOST_CHARACTERS:,} characters")
    if logic not in get_args(Logic) or engine not in list(ENGINES):
        raise P2PError("there is no such logic or engine")
    return question


def _step(expansion: Expansion) -> Answer:
    term = show_term(expansion.term, hole=lambda n: "\0" if n == expansion.hole else "_")
    return {
        "term": term.split("\0"),
        "likelihood": expansion.likelihood,
        "obligation": shown(expansion.obligation),
        "probabilities": {rule.name: float(expansion.probabilities[rule]) for rule in Rule},
    }


def _search(result: Result) -> Answer | None:
    """The first steps of Procedure 1. It has no randomness, so a second run takes the same ones."""
    if result.engine not in PROCEDURE_1 or result.status == "error":
        return None
    if beyond_the_paper(goal := goal_of(result).prop):
        return None
    guide, steps = load_guide(result.engine, None), list[Expansion]()
    deadline, shared = time.monotonic() + _REPLAY_SECONDS, result.engine == "paper-shared"
    outcome = synthesize(goal, guide, BuiltinChecker(), deadline, shared, _MOST_STEPS, steps.append)
    return {
        "steps": list(map(_step, steps)),
        "expansions": max(result.expansions, len(steps)),
        "proof": show_term(outcome.proof) if outcome.proof else None,
    }


def _for_the_page(text: str) -> str:
    for pattern, advice in _ADVICE.items():
        text = re.sub(pattern, advice, text)
    return text


def _marked(goal: str, logic: Logic, fitch: str) -> Answer:
    """Each line up to the first wrong one, with whether it is right."""
    result = check(goal, fitch=fitch, hint=True, logic=logic)
    is_read = result.status != "error" or result.line
    texts = read_sheet(fitch, lambda _: TRUE).texts.items() if is_read else ()
    last = result.line or max(dict(texts), default=0)
    return {
        "status": result.status,
        "lines": [
            [number, text, number != result.line] for number, text in texts if number <= last
        ],
        "message": _for_the_page(result.message or "the proof is complete, and checked"),
        "hint": result.hint,
    }


def _is_haskell(goal: Goal) -> bool:
    is_typed = goal.written is not goal.prop or "::" in goal.text or "Either" in goal.text
    is_logic = goal.in_prover or (goal.has_individuals)
    return not is_logic and (is_typed and not goal.premises or not goal.is_propositional)


def answer(question: Question) -> Answer:
    goal, logic, engine, explain, fitch = question
    if fitch is not None:
        return _marked(goal, logic, fitch)
    result = prove(goal, logic=logic, engine=engine, explain=explain, timeout=TIMEOUT)
    exports = {} if result.status == "error" else {name: render(result, name) for name in FORMATS}
    return {
        "status": result.status,
        "html": _for_the_page(pictures.section(result, live=True)),
        "exports": exports,
        "view": "haskell" if exports and _is_haskell(goal_of(result)) else "fitch",
        "search": _search(result),
    }


@contextmanager
def answering() -> Iterator[Callable[[Question], Answer]]:
    answer(Question("p | ~p"))  # so that the first real question waits for no import
    yield answer
