"""What a goal declares and assumes: `forall a b.`, `(p q : Prop)`, `(h : p ∧ q)` and `H : p`."""

from __future__ import annotations

from typing import NamedTuple

from p2p.kernel.props import FALSE, Data, Prop, subformulas
from p2p.syntax.read.compound import QUANTIFIERS
from p2p.syntax.read.props import PropReader
from p2p.syntax.read.signatures import constraints
from p2p.syntax.read.tokens import CLOSERS, is_name

SORTS = frozenset("Prop SProp Set Type Sort".split())
_ENDS_OF_A_TYPE = frozenset(["", ",", ";", ".", ":=", "|-", *CLOSERS.values()])


class Premise(NamedTuple):
    """`name` is "" if it has none, and `text` is its type as it was written."""

    name: str
    text: str
    type: Prop


class Binders:
    """Gathers the premises of one goal, and the names that are `bound` to no proof."""

    def __init__(self, reader: PropReader) -> None:
        self.reader, self.tokens = reader, reader.tokens
        self.premises: list[Premise] = []
        self.bound: list[str] = []
        self.constraints: tuple[Prop, ...] = ()
        self._used: set[str] = set()

    def names(self, commas: bool = False) -> list[str]:
        tokens, found = self.tokens, []
        while is_name(name := tokens.peek()) and name not in QUANTIFIERS:
            if name in self._used:  # it would be a new proposition under an old name
                tokens.refuse(f"binding {name} again, after a hypothesis has used it,")
            found.append(tokens.take())
            if commas:
                tokens.skip(",")
        self.reader.bound.update(found)
        return found

    def _skip_sort(self) -> bool:
        """Pass a type such as `Prop`, `Type u` or `nat -> Prop`, if one is next."""
        tokens = self.tokens
        at = result = tokens.at
        while tokens.words[at] not in _ENDS_OF_A_TYPE:
            if at > result and not tokens.continues(tokens.at, at):
                break
            at = tokens.after(at)
            result = at if tokens.words[at - 1] == "->" else result
        is_sort = tokens.words[result] in SORTS and self.reader.in_prover
        tokens.at = at if is_sort else tokens.at
        return is_sort

    def premise(self, names: list[str]) -> None:
        """Read the type of these names, or a premise that has none."""
        tokens, start = self.tokens, self.tokens.at
        if names and self._skip_sort():
            self.bound += names
            return
        if tokens.peek() in QUANTIFIERS:
            tokens.refuse("a quantifier in a hypothesis")
        written = self.reader.read()
        self._used.update(tokens.raw[start : tokens.at])
        text = tokens.written(start, tokens.at)
        self.premises += [Premise(name, text, written) for name in names or [""]]

    def groups(self) -> bool:
        """Binders in brackets. Says whether there were any."""
        tokens, start = self.tokens, self.tokens.at
        while (opener := tokens.peek()) in CLOSERS:
            if opener == "[":
                tokens.refuse("an instance argument")
            tokens.take()
            names = self.names()
            if opener != "(" and tokens.peek() == CLOSERS[opener]:
                self.bound += names
            else:
                tokens.expect(":")
                self.premise(names)
            tokens.expect(CLOSERS[opener])
        return tokens.at > start

    def several(self) -> None:
        """The same, with bare names among them."""
        self.bound += self.names()
        while self.groups():
            self.bound += self.names()

    def typed(self) -> None:
        """The same, or `a b : T` with no brackets."""
        names = self.names()
        if names and self.tokens.skip(":"):
            self.premise(names)
        else:
            self.bound += names
            self.several()

    def conclusion(self) -> Prop:
        """A formula, after any `forall` around the whole of it."""
        tokens, reader, start, known = self.tokens, self.reader, self.tokens.at, len(self.bound)
        while tokens.skip("forall", "∀"):
            if reader.in_prover:
                self.typed()
            else:
                self.bound += self.names()
            if not tokens.skip(".", ","):
                tokens.refuse("a quantifier (but for `forall names,` around the whole goal)", start)
        if "=>" in tokens.words:
            self.constraints = constraints(reader)
        written, new = reader.read(), self.bound[known:]
        # Textbooks differ on how far ∀x reaches. `forall m a. m a` binds its head too: a type.
        if reader.dialect == "logic" and not reader.arguments.isdisjoint(new):
            heads = {node.name for node in subformulas(written) if isinstance(node, Data)}
            if tokens.words[start] == "∀" or heads.isdisjoint(new):
                tokens.refuse("a quantifier over individuals", start)
        return written

    def hypotheses(self, conclusion: Prop) -> tuple[Premise, ...]:
        """The premises, but for individuals such as `n : nat`, which no proof could use."""
        individuals = [each for each in self.premises if each.name in self.reader.arguments]
        if not individuals:
            return tuple(self.premises)
        others = [each for each in self.premises if each.name not in self.reader.arguments]
        needed = {FALSE, *subformulas(conclusion, *(each.type for each in others))}
        is_idle = needed.isdisjoint(subformulas(*(each.type for each in individuals)))
        return tuple(others if is_idle else self.premises)
