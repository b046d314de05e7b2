"""A local function that calls itself, as the kernel's recursion: a `case` with results.

It must take its first argument apart before all else, and call itself only on fields of that.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NoReturn

from p2p.kernel.props import Data
from p2p.kernel.terms import Abs, Construct, Let, Match, Pattern, Ref, Term, subterms
from p2p.logic.inference import owner
from p2p.logic.variables import abstracted
from p2p.syntax.read.patterns import Patterns


@dataclass
class Loop:
    """`parameter` is the number of its first one. It `is_open` once a `case` is on that."""

    patterns: Patterns
    name: str
    at: int
    parameter: int
    is_open: bool = False
    #: The variable for each result, by constructor, place and whether the field is mapped over.
    results: dict[tuple[str, int, bool], int] = field(default_factory=dict)

    def refuse(self, at: int) -> NoReturn:
        reason = (
            f"{self.name} must take its first argument apart, and call itself only on its parts"
        )
        self.patterns.tokens.fail(reason, at, "unsupported")

    def result(self, argument: Term, is_mapped: bool, at: int) -> Term:
        theory = self.patterns.vocabulary.theory
        for (whole, constructor, place), x in self.patterns.fields.items():
            declared = theory.types.get(name := owner(theory, constructor))
            if whole == self.parameter and argument == Ref(x) and declared:
                own = Data(name, *declared.parameters)
                part = declared.constructors[constructor][place]
                if theory.recursion_on(own, part, own) and is_mapped != (part is own):
                    key = constructor, place, is_mapped
                    return Ref(self.results.setdefault(key, self.patterns.fresh()))
        return self.refuse(at)

    def function(self, body: Term) -> Term:
        """Its other parameters move into the branches, so that each call can give them anew."""
        others: list[int] = []
        while self.results and isinstance(body, Abs):
            others, body = [*others, *body.names], body.body
        if not self.results:
            return Abs(body, names=(self.parameter,))
        if not isinstance(body, Match) or body.subject != Ref(self.parameter):
            self.refuse(self.at)
        patterns, names, bodies = [], list[int](), []
        for (constructor, number, _), inner in zip(body.patterns, body.bodies, strict=True):
            fields = [self.patterns.fields[self.parameter, constructor, n] for n in range(number)]
            own = {key[1:]: x for key, x in self.results.items() if key[0] == constructor}
            if Ref(self.parameter) in subterms(inner):
                whole = Construct(constructor, tuple(map(Ref, fields)))
                inner = Let(whole, inner, names=(self.parameter,))
            patterns.append(Pattern(constructor, number, tuple(own)))
            names += *fields, *own.values()
            bodies.append(abstracted(others, inner))
        match = Match(tuple(patterns), body.subject, tuple(bodies), names=tuple(names))
        return Abs(match, names=(self.parameter,))
