"""The parts of a Haskell signature around its type: a name, a `forall` and class constraints."""

from __future__ import annotations

from p2p.kernel.props import And, Atom, Data, Prop
from p2p.kernel.theory import Scheme
from p2p.syntax.base import CLASS_NAMES
from p2p.syntax.read.compound import is_term
from p2p.syntax.read.props import RESERVED, PropReader
from p2p.syntax.read.tokens import Tokens, is_name


def signature_name(tokens: Tokens) -> str | None:
    """Pass `name ::` or `(operator) ::`, if the text begins so."""
    if is_name(tokens.peek()) and tokens.peek(1) == "::":
        tokens.at = 2
        return tokens.words[0]
    if tokens.peek() == "(" and "::" in (opening := tokens.words[:12]):
        end = opening.index("::")
        if end > 2 and opening[end - 1] == ")" and not any(map(is_name, tokens.raw[:end])):
            tokens.at = end + 1
            return tokens.text[tokens.span(0)[0] : tokens.span(end - 1)[1]]
    return None


def _are_constraints(parts: tuple[Prop, ...], reader: PropReader, is_bare: bool) -> bool:
    """`Eq a => a -> a` is Haskell, though `P => Q` and `P x => Q x` are logic."""
    names = [part.name for part in parts if isinstance(part, (Atom, Data))]
    if len(names) < len(parts) or not all(x[0].isupper() and x not in RESERVED for x in names):
        return False
    is_haskell, has_arrow = reader.dialect == "haskell", "->" in reader.tokens.words
    if any(part.operands for part in parts):
        return is_haskell or has_arrow or not CLASS_NAMES.isdisjoint(names)
    return is_bare and has_arrow and (is_haskell or bool(reader.bound))


def constraints(reader: PropReader) -> tuple[Prop, ...]:
    """Pass each `C a =>` or `(C a, D b) =>` that comes next."""
    tokens, found = reader.tokens, list[Prop]()
    while not reader.in_prover:
        start = end = tokens.at
        while (is_term(tokens.words[end]) or tokens.words[end] == ".") and not tokens.is_unclosed(
            end
        ):
            end = tokens.after(end)
        if tokens.words[end] != "=>" or end == start:
            break
        tokens.words[end], was_ambiguous = "", reader.is_ambiguous
        whole, tokens.words[end] = reader.read(), "=>"
        is_tuple = isinstance(whole, And) or (isinstance(whole, Data) and whole.name[0] == "(")
        parts = whole.operands if is_tuple else (whole,)
        if tokens.at != end or not _are_constraints(parts, reader, end == start + 1):
            tokens.at = start
            break
        tokens.at, reader.is_ambiguous = end + 1, was_ambiguous
        reader.dialect = "haskell"
        found += parts
    return tuple(found)


def scheme(reader: PropReader) -> Scheme:
    """`forall a b. C a => type`, where all but the type may be left out."""
    tokens, variables = reader.tokens, list[Atom]()
    while tokens.skip("forall", "∀"):
        variables += parameters(tokens)
        tokens.expect(".")
    return Scheme(tuple(dict.fromkeys(variables)), constraints(reader), reader.read())


def parameters(tokens: Tokens) -> tuple[Atom, ...]:
    """Type variables, each perhaps in brackets with its kind."""
    found: list[Atom] = []
    while True:
        in_brackets = tokens.peek() in ("(", "{") and not tokens.is_unclosed(tokens.at)
        name = tokens.peek(in_brackets)
        if not is_name(name) or name[0].isupper() or name in ("where", "deriving"):
            return tuple(found)
        found.append(Atom(name))
        tokens.at = tokens.after(tokens.at)
