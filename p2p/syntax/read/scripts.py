"""Coq and Lean files: where each command begins and ends.

Coq's commands begin with a capital and end at a full stop. Lean's do not, and end with their
indented lines. A file may have both, and other goals between them.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from p2p.support.errors import ParseError
from p2p.syntax.read import comments

_WORDS = {
    "statement": "Lemma Theorem Fact Remark Corollary Proposition Property Example Goal "
    "theorem lemma example",
    "definition": "Definition Let def abbrev",
    "variables": "Variable Variables Hypothesis Hypotheses Context variable variables",
    "axioms": "Parameter Parameters Axiom Axioms Conjecture axiom constant constants",
    "constants": (
        "Inductive CoInductive Variant Record Structure Class Fixpoint CoFixpoint Instance "
        "Function Scheme Canonical Coercion inductive structure opaque"
    ),
    "signs": "Notation Infix Abbreviation notation infix infixl infixr prefix postfix macro syntax",
    "include": "include",
    "opener": "Section Module section namespace mutual",
    "closer": "End end",
    "idle": (
        "Require From Import Export Open Close Set Unset Check Print About Search Locate Compute "
        "Eval Ltac Tactic Hint Create Arguments Implicit Reserved Declare Bind Delimit Opaque "
        "Transparent Fail Show Existing Extraction Recursive Generalizable Universe Universes Add "
        "SearchPattern Proof Qed Defined Admitted Abort import open export universe universes "
        "set_option attribute instance class deriving omit macro_rules elab #check #eval #print "
        "#reduce #guard #guard_msgs #check_failure #synth #exit"
    ),
}
ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_MODIFIERS = "Local Global Program Polymorphic Time private protected noncomputable partial local"
_ATTRIBUTES = rf"(?:[#@]\[[^]]*\]\s*|(?:{_MODIFIERS.replace(' ', '|')})\s+)*"
#: No goal goes on so after an atom, unless it applies that.
_COMMAND = re.compile(
    rf"{_ATTRIBUTES}({'|'.join(sorted(ROLES, reverse=True))})"
    r"(?=\s*$|\s*\.(?!\S)|\s*[({\[⦃\"]|\s*:(?!:)|\s+[\w~¬∀∃`@])",
    re.MULTILINE,
)
#: `Fact n -> Goal` is none, as it has no colon.
_STATEMENT = (
    rf"{_ATTRIBUTES}(?:(?P<goal>Goal)\s[^.]*\.(?!\S)|(?P<word>"
    rf"{_WORDS['statement'].replace(' ', '|')}|Definition|def)(?:[\s({{][^:]{{0,999}})?:(?!:))"
)
_STATEMENTS = re.compile(rf"(?:^|\.\s)[^\S\n]*{_STATEMENT}", re.MULTILINE)
_IN_COQ = re.compile(
    rf"{comments.COQ.start.pattern} | (?P<stop>(?<!\.)\.(?!\S) | \n(?=\s*(?-x:{_STATEMENT})))",
    re.VERBOSE,
)
_IN_LEAN = re.compile(rf"{comments.LEAN.start.pattern} | (?P<stop>\n)", re.VERBOSE)
_IN_A_LINE = re.compile(rf"{comments.ANY.start.pattern} | (?P<stop>\n)", re.VERBOSE | re.MULTILINE)
_BETWEEN = re.compile(r"(?:--(?!-*>)|#(?![\[a-z])).*|(?P<opener>\(\*|/-|\{-)")
_SPACES = re.compile(r"\s*")
_END_OF_PROOF = re.compile(r"[-+*{}\s]*(?:Qed|Defined|Admitted|Abort|Save|Proof\s+(?!using|with))")


class Span(NamedTuple):
    """A command's keyword and place. It takes up all until `after`, with its proof."""

    word: str
    start: int
    #: Where its keyword ends.
    rest: int
    end: int
    after: int


def language_of(word: str) -> str:
    return "coq" if word[0].isupper() else "lean"


def has_statement(text: str) -> bool:
    return (":" in text or "Goal" in text) and _STATEMENTS.search(text) is not None


def _stops(pattern: re.Pattern[str], text: str, at: int) -> Iterator[int]:
    """The place after each stop that is in no comment or string, and then the end."""
    with suppress(ParseError):  # whoever reads that part will tell of the open comment
        while found := pattern.search(text, at):
            at = comments.end_of(found)
            if found.lastgroup == "stop":
                yield at
    yield len(text)


def _next_code(text: str, at: int) -> int:
    with suppress(ParseError):
        while found := _BETWEEN.match(text, at := next(_SPACES.finditer(text, at)).end()):
            at = comments.end_of(found)
    return at


def _begins_command(text: str, at: int, is_coq: bool) -> bool:
    """One that no proof has."""
    found = _COMMAND.match(text, at)
    return bool(found and ROLES[found[1]] != "idle" and found[1][0].isupper() == is_coq)


def _after_proof(text: str, start: int) -> int:
    """One that is never closed ends at the next command, or where the full stops do."""
    at, last, is_whole = start, start, True
    while (at := _next_code(text, at)) < len(text) and not _begins_command(text, at, True):
        end = next(_stops(_IN_COQ, text, at))
        if _END_OF_PROOF.match(text, at):
            return end
        is_whole = is_whole and text[end - 1] == "." and "\n\n" not in text[at:end]
        at, last = end, end if is_whole else last
    return last


def _end_in_lean(text: str, start: int, role: str) -> int:
    def column(at: int) -> int:
        return at - text.rfind("\n", 0, at)

    for end in _stops(_IN_LEAN, text, start):
        at, so_far = _next_code(text, end), text[start:end].rstrip()
        if so_far.endswith("]") and not _COMMAND.match(so_far):
            continue  # only attributes so far
        if role == "idle" and (within := re.search(r"\sin\s", so_far)):
            return start + within.end()
        if re.search(r"\bbegin\b(?!(?s:.*)\nend)", so_far):  # Lean 3's
            continue
        is_awaited = so_far.endswith((":", ":=", ",", "→", "->"))
        goes_on = is_awaited or column(at) > column(start) or text.startswith((*":|·", "begin"), at)
        if not goes_on or _begins_command(text, at, False):
            break
    return end


def spans(text: str, language: str = "") -> Iterator[Span]:
    """If the whole file is in one `language`, coq or lean, what is unknown is a command too."""
    words = (found["goal"] or found["word"] for found in _STATEMENTS.finditer(text))
    languages, at = {language, *map(language_of, words)} - {""}, 0
    while languages and (at := _next_code(text, at)) < len(text):
        found = _COMMAND.match(text, at)
        word, rest = (found[1], found.end()) if found else ("", at)
        own = language_of(word) if word else language
        role, end = ROLES.get(word, "idle"), at
        if own == "lean" and own in languages:
            end = _end_in_lean(text, at, role)
        elif own in languages:
            end = next(_stops(_IN_COQ, text, rest))
            if text[end - 1] != "." and role not in ("statement", "definition") and not language:
                end = at
        if end == at or (not word and text.startswith(("(*", "/-"), at)):
            at = next(_stops(_IN_A_LINE, text, at))
            continue
        has_proof = own == "coq" and role in ("statement", "definition") and text[end - 1] == "."
        yield Span(word, at, rest, end, at := _after_proof(text, end) if has_proof else end)
