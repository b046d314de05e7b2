"""The commands of Coq and Lean, and which lines of a file each statement needs.

Coq's commands begin with a capital and Lean's do not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Literal

from p2p.syntax.read.tokens import Tokens, is_name

STATEMENTS = frozenset(
    "Lemma Theorem Example Fact Remark Corollary Proposition Definition Goal "
    "theorem lemma example def".split()
)
DECLARATIONS = frozenset(
    "Variable Variables Hypothesis Hypotheses Parameter Parameters Axiom Context "
    "variable variables axiom".split()
)
MODIFIERS = frozenset("Local Global private protected noncomputable".split())
OPENERS = frozenset("Section Module section namespace".split())
_CLOSERS = frozenset(["End", "end"])
#: These make no difference to a propositional goal. They do not choose the logic.
IDLE = frozenset(
    "Require From Import Export Open Set Unset import open universe set_option".split()
)
_COMMANDS = STATEMENTS | DECLARATIONS | MODIFIERS | OPENERS | IDLE | {"@"}

_STATEMENT = re.compile(
    rf"\s*(?:@\[.*?\]\s*)?(?:(?:{'|'.join(sorted(MODIFIERS))})\s+)*"
    rf"({'|'.join(sorted(STATEMENTS))})(?=\s*$|\s*[({{]|\s*:(?!:)|\s+[\w~¬∀])"
)
_END_OF_PROOF = re.compile(r"\b(Qed|Defined|Admitted|Abort)\s*\.$")


def prover_of(tokens: Tokens) -> Literal["coq", "lean"] | None:
    """Whose statement this is. `Fact n -> Goal` is none, as it has no colon."""
    words = tokens.words
    if words[0] not in _COMMANDS:
        return None
    if words[0] in STATEMENTS and not is_name(words[1]) and words[1] not in "({[:~∀":
        return None
    command = next(filter(STATEMENTS.__contains__, words), "")
    if command and (":" in words or (command == "Goal" and "." in words)):
        return "coq" if command[0].isupper() else "lean"
    return None


def indent(line: str) -> int:
    return len(line.expandtabs()) - len(line.expandtabs().lstrip())


def _end(lines: list[str], start: int, is_coq: bool) -> int:
    """The line after a command. Coq's ends at a full stop, and Lean's with its indented lines."""
    end = start + 1
    for number in range(end, len(lines)):
        line = lines[number]
        if is_coq and (re.search(r"\.(\s|$)", lines[end - 1]) or _STATEMENT.match(line)):
            break
        if line and not is_coq and indent(line) <= indent(lines[start]):
            is_awaited = lines[end - 1].endswith((":", ":=", ",", "→", "->"))
            if _STATEMENT.match(line) or not (is_awaited or line.lstrip()[0] in ":|·"):
                break
        end = number + 1 if line else end
    return end


def _end_of_proof(lines: list[str], start: int, is_coq: bool) -> int:
    """The line after a proof that follows a statement as a block of its own, if one does."""
    for number in range(start, len(lines)):
        if _STATEMENT.match(lines[number]):
            break
        if _END_OF_PROOF.search(lines[number]) if is_coq else lines[number] == "end":
            return number + 1 if is_coq or lines[start - 1].endswith("begin") else start
        if not is_coq and lines[number] and not indent(lines[number]):
            break
    return start


def statements(lines: list[str]) -> Iterator[tuple[range, list[int]]]:
    """The lines that each command takes up, and for a statement all the lines that make its goal.

    Those are the declarations in force, and its own. A file with no statement has no commands.
    """
    if not any(_STATEMENT.match(line) and line.strip() not in STATEMENTS for line in lines):
        return
    sections: list[list[int]] = [[]]
    number = 0
    while number < len(lines):
        start, number = number, number + 1
        command, *rest = re.findall(r"\w+|\S", lines[start][:200]) or [""]
        if rest and not is_name(rest[0]) and rest[0] not in "({[:~¬∀":
            continue  # a goal with such a word as an atom
        if found := _STATEMENT.match(lines[start]):
            own = range(start, _end(lines, start, is_coq := found[1][0].isupper()))
            if prover_of(Tokens("\n".join(lines[start : own.stop])[:10_000])):
                number = _end_of_proof(lines, own.stop, is_coq)
                yield range(start, number), [*(n for each in sections for n in each), *own]
        elif rest[:2] == [":", ":"]:
            continue
        elif command in DECLARATIONS and ":" in lines[start]:
            number = _end(lines, start, command[0].isupper())
            sections[-1] += range(start, number)
            yield range(start, number), []
        elif command in IDLE | OPENERS | _CLOSERS and re.fullmatch(r"[\w\s.]*", lines[start]):
            if command in OPENERS:
                sections.append([])
            elif command in _CLOSERS and len(sections) > 1:
                sections.pop()
            yield range(start, number), []
