"""Atoms of several tokens: applications such as `P (f n)`, and relations such as `n + 1 = m`.

Such an atom is named by its tokens, evenly spaced and with no idle brackets, so `P(x)` is `P x`. A
relation's name is in brackets.
"""

from __future__ import annotations

from p2p.kernel.props import Atom, Prop, negation
from p2p.syntax.read.tokens import CLOSERS, Tokens, is_name

RELATIONS = frozenset("= < > <= >= ≤ ≥ <> ≠ != ∈ ∉ ⊆ ⊂ ∣".split())
_DENIALS = {"<>": "=", "≠": "=", "!=": "=", "∉": "∈"}
_SAME = {"≤": "<=", "≥": ">="}
_OPERATIONS = frozenset("+ - * / ^ % ++ :: × · ∪ ∩".split())
QUANTIFIERS = frozenset(["forall", "∀", "∃"])
#: With one of these a phrase says more than an atom can, so it is refused and not misread.
_LOGICAL = frozenset("xor nand nor neither unless but because when whenever implied".split())
_QUANTIFYING = frozenset("exists exist all some every each any".split())


def is_term(word: str) -> bool:
    """Whether this token can begin an argument."""
    return word in ("(", "[") or word.isdigit() or (is_name(word) and word not in QUANTIFIERS)


def after_name(tokens: Tokens, at: int) -> int:
    """The token that follows a qualified name, such as `Nat.even`."""
    while (
        tokens.raw[at + 1] == "."
        and (is_name(tokens.raw[at + 2]) or tokens.raw[at + 2].isdigit())
        and not tokens.gap(at + 1) + tokens.gap(at + 2)
    ):
        at += 2
    return at + 1


def after_term(tokens: Tokens, at: int) -> int:
    if tokens.raw[at] not in CLOSERS:
        return after_name(tokens, at)
    if tokens.is_unclosed(at):
        tokens.at = len(tokens.words) - 3
        tokens.unexpected(repr(CLOSERS[tokens.raw[at]]))
    return tokens.after(at)


def _name(tokens: Tokens, start: int, end: int, respelt: dict[int, str]) -> str:
    pieces, idle, raw = list[str](), set[int](), tokens.raw
    for at in range(start, end):
        word = respelt.get(at, _SAME.get(raw[at], raw[at]))
        if (
            not word.isprintable()
            or word in ('"', "\\", "\ufffd")
            or word[:2] in ("{-", "(*", "/-")
        ):
            tokens.at = at
            tokens.unexpected("an argument")
        if word == "(" and is_term(raw[at + 1]):
            closer = tokens.after(at) - 1
            if after_term(tokens, at + 1) == closer:
                idle |= {at, closer}
        if at not in idle:
            is_glued = not pieces or pieces[-1][-1] in "([{." or word in ")]},."
            pieces.append(word if is_glued else f" {word}")
    return "".join(pieces)


def refuse_logic(tokens: Tokens, places: list[int]) -> None:
    """`places` has the head of an application, its arguments and its end."""
    for at in places[:-2]:
        if tokens.raw[at].lower() in _QUANTIFYING:
            tokens.refuse("a quantifier", at)
        if tokens.raw[at].lower() in _LOGICAL and at != places[0]:
            tokens.refuse(f"the connective {tokens.raw[at]}", at)


def application(tokens: Tokens, start: int, end: int) -> Atom:
    if quantifiers := QUANTIFIERS.intersection(tokens.raw[start:end]):
        tokens.refuse("a quantifier", tokens.raw.index(min(quantifiers), start))
    return Atom(_name(tokens, start, end, {}))


def run_of_terms(tokens: Tokens, start: int, stops: frozenset[str]) -> list[int]:
    """Where each term, operation and relation from `start` on begins, and then where they end."""
    places = [start]
    while True:
        word = tokens.raw[at := places[-1]]
        if word in RELATIONS or word in _OPERATIONS:
            places.append(at + 1)
        elif not is_term(word) or word in stops or tokens.is_unclosed(at):
            return places
        elif at == start or not is_term(tokens.raw[places[-2]]) or tokens.continues(start, at):
            places.append(after_term(tokens, at))
        else:
            return places


def relation(tokens: Tokens, places: list[int]) -> Prop:
    """`a ≠ b` is the negation of `a = b`."""
    signs = [at for at in places[:-1] if tokens.raw[at] in RELATIONS]
    if not is_term(tokens.raw[places[-2]]):
        tokens.at = places[-1]
        tokens.unexpected(f"a term after {tokens.raw[places[-2]]!r} (equivalence is <->)")
    denied = _DENIALS.get(tokens.raw[signs[0]]) if len(signs) == 1 else None
    atom = Atom(f"({_name(tokens, places[0], places[-1], {signs[0]: denied} if denied else {})})")
    return negation(atom) if denied else atom
