"""The shapes that a whole goal may have.

    swap :: forall a b. (a, b) -> (b, a)              a formula, with or without its name and forall
    p -> q, p |- q                                    an argument, or a copy of a proof window
    Lemma swap : forall A B : Prop, A /\\ B -> B.      a statement of Coq's or Lean's

>>> [premise.text for premise in parse_statement("example (p : Prop) (h : p) : p := by").premises]
['p']
"""

from __future__ import annotations

import re
from typing import NamedTuple

from p2p.kernel.props import Prop, equivalence
from p2p.kernel.theory import Scheme
from p2p.support.limits import Tick, no_limit
from p2p.syntax.read import scripts
from p2p.syntax.read.binders import SORTS, Binders, Premise
from p2p.syntax.read.compound import QUANTIFIERS, after_name
from p2p.syntax.read.props import Dialect, PropReader
from p2p.syntax.read.signatures import scheme, signature_name
from p2p.syntax.read.tokens import BAR, Tokens, is_name
from p2p.syntax.read.words import begins_operand

#: What a proof window has above the hypotheses.
HEADER = re.compile(r"\s*(\d+ (focused )?(sub)?goals?\b.*|case [\w. ✝]+|Tactic state|Goals? \d+)$")
#: It has an extension or a folder, and no sign that only a goal would have.
_FILE_NAME = re.compile(
    r"(?!.*[-=]>|(forall|Goal)\b)([\w~./+ -]*[\w ]\.[a-z]\w{0,4}|[\w~.+-]*(/[\w.+-]+)+/?)"
)
_THEREFORE = ("therefore", "Therefore", "THEREFORE")


class Statement(NamedTuple):
    """`bound` has the variables of its `forall` and binders."""

    name: str | None
    bound: tuple[str, ...]
    premises: tuple[Premise, ...]
    conclusion: Prop
    is_ambiguous: bool = False
    constraints: tuple[Prop, ...] = ()
    is_haskell: bool = False


def _mark_bar(tokens: Tokens) -> bool:
    """Respell a bar as `|-`, and say whether there is one."""
    if found := "\n" in tokens.text and BAR.search(tokens.plain):
        tokens.words[tokens.first_from(found.start())] = "|-"
    return bool(found)


def _mark_therefore(tokens: Tokens) -> None:
    """The same for the word, outside brackets and before an operand."""
    words, at = tokens.words, 0
    if any(word in words for word in _THEREFORE) and not {"Either", *QUANTIFIERS} & {*words}:
        while words[at] and not tokens.is_unclosed(at):
            if words[at] in _THEREFORE and (words[at + 1] == "," or begins_operand(words[at + 1])):
                words[at] = "|-"
            at = tokens.after(at)


def _dialect(tokens: Tokens, has_bar: bool) -> Dialect:
    """That of a goal with no name and no command."""
    words = tokens.words
    if ":" not in words:
        return "logic"
    if SORTS.isdisjoint(words) and words[0] not in QUANTIFIERS:
        is_window = has_bar and HEADER.match(tokens.plain.lstrip().split("\n")[0])
        return "coq" if is_window or (has_bar and "====" in tokens.text) else "logic"
    return "coq" if has_bar or words[0] == "forall" else "lean"


def _skip_line(tokens: Tokens) -> None:
    tokens.take()
    while tokens.peek() and "\n" not in tokens.gap(tokens.at):
        tokens.take()


def _skip_number(tokens: Tokens) -> None:
    """`1.`, `1)` or `(1)`."""
    if tokens.peek().isdigit() and tokens.peek(1) in (".", ")", ":"):
        tokens.at += 2
    elif tokens.peek() == "(" and tokens.peek(1).isdigit() and tokens.peek(2) == ")":
        tokens.at += 3


def _has_names(tokens: Tokens, commas: bool) -> bool:
    at = tokens.at
    while is_name(tokens.words[at]) and tokens.words[at] not in QUANTIFIERS:
        if tokens.words[at + 1] == ":":
            return True
        at += 2 if commas and tokens.words[at + 1] == "," else 1
        if "\n" in tokens.gap(at):
            break
    return False


def _argument(binders: Binders, has_bar: bool) -> Prop:
    tokens, turnstiles = binders.tokens, ("|-", "-||-")
    for line in tokens.plain.strip().split("\n")[:-1]:
        if line.strip() and not HEADER.match(line):
            break
        if line.strip():
            _skip_line(tokens)
    braces = tokens.peek() == "{" and tokens.words[tokens.after(tokens.at)] in turnstiles
    tokens.at += braces
    _skip_number(tokens)
    while tokens.peek() not in ("}", *turnstiles):
        names = binders.names(has_bar) if _has_names(tokens, has_bar) else []
        tokens.at += bool(names)
        binders.premise(names)
        is_over = tokens.peek() in ("}", *turnstiles) or "\n" in tokens.gap(tokens.at)
        if not tokens.skip(",", ";", ".") and not is_over:
            tokens.unexpected("a connective, ',' or '|-'")
        _skip_number(tokens)
    if braces:
        tokens.expect("}")
    if tokens.peek() == "-||-":
        if len(binders.premises) != 1:
            tokens.fail("this sign needs one formula on each side")
        tokens.take()
        return equivalence(binders.premises.pop().type, binders.conclusion())
    if has_bar and tokens.raw[tokens.at][0] in "=─_":
        _skip_line(tokens)
        tokens.skip("|-")
    else:
        tokens.expect("|-")
        if tokens.raw[tokens.at - 1] in _THEREFORE:
            tokens.skip(",")
    conclusion = binders.conclusion()
    tokens.skip(".")
    if tokens.peek() in (",", ";"):
        tokens.fail("an argument has one conclusion: join several with a connective")
    return conclusion


def _script(binders: Binders) -> tuple[str | None, Prop]:
    """Declarations, and then one statement. Its proof is passed over."""
    tokens, name = binders.tokens, None
    while (command := tokens.peek()) not in scripts.STATEMENTS:
        if command in scripts.DECLARATIONS:
            tokens.take()
            _declaration(binders)
        elif command in scripts.IDLE | scripts.OPENERS:
            _skip_line(tokens)
        elif command in scripts.MODIFIERS:
            tokens.take()
        elif command == "@" and tokens.peek(1) == "[":
            tokens.at = tokens.after(tokens.at + 1)
        else:
            tokens.unexpected("a statement, such as Lemma or theorem")
    if tokens.take() != "Goal":
        if command != "example" and is_name(tokens.peek()):
            start, tokens.at = tokens.at, after_name(tokens, tokens.at)
            name = tokens.written(start, tokens.at)
        binders.several()
        tokens.expect(":")
    conclusion = binders.conclusion()
    if tokens.peek() and not tokens.skip(".", ":="):
        tokens.unexpected("a connective, '.' or ':='")
    while word := tokens.peek():
        begins = "\n" in tokens.gap(tokens.at) or tokens.peek(-1) == "."
        if begins and word in scripts.STATEMENTS:
            tokens.fail("this is a second statement: put several in a file, and use --file")
        tokens.take()
    return name, conclusion


def _declaration(binders: Binders) -> None:
    """Lean's has no full stop, and the next command must not be taken for a bare name."""
    tokens = binders.tokens
    if tokens.peek() not in ("(", "{", "["):
        names = binders.names(commas=True)
        tokens.expect(":")
        binders.premise(names)
    binders.groups()
    tokens.skip(".")


def parse_statement(text: str, tick: Tick = no_limit) -> Statement:
    """Raises `ParseError`."""
    tokens = Tokens(text, tick=tick)
    if len(text) < 500 and _FILE_NAME.fullmatch(text.strip()):
        tokens.fail("this looks like the name of a file: to read goals from one, use --file")
    name = signature_name(tokens)
    if not name and (prover := scripts.prover_of(tokens)):
        binders = Binders(PropReader(tokens, prover))
        name, conclusion = _script(binders)
    else:
        has_bar = _mark_bar(tokens)
        _mark_therefore(tokens)
        binders = Binders(PropReader(tokens, "haskell" if name else _dialect(tokens, has_bar)))
        if "|-" in (rest := tokens.words[tokens.at :]) or "-||-" in rest:
            conclusion = _argument(binders, has_bar)
        else:
            conclusion = binders.conclusion()
            if binders.reader.in_prover:
                tokens.skip(".")
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    premises, reader = binders.hypotheses(conclusion), binders.reader
    about = reader.is_ambiguous, binders.constraints, reader.dialect == "haskell"
    return Statement(name, tuple(binders.bound), premises, conclusion, *about)


def parse_premise(text: str) -> tuple[Premise, Scheme]:
    """`f :: forall a. a -> b`, `H : p` or a bare formula. Raises `ParseError`."""
    tokens = Tokens(text)
    name = signature_name(tokens)
    reader = PropReader(tokens, "haskell" if name else "logic")
    if not name and is_name(tokens.peek()) and tokens.peek(1) == ":":
        name, tokens.at = tokens.peek(), 2
    start = tokens.at
    if tokens.peek() in QUANTIFIERS and ("." not in tokens.words or tokens.peek(-1) == ":"):
        tokens.refuse("a quantifier in a hypothesis (but for `name :: forall a. …`)")
    found = scheme(reader)
    if tokens.peek():
        tokens.unexpected("a connective or the end")
    return Premise(name or "", tokens.written(start, tokens.at), found.type), found
