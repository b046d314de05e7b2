"""One text of a module, in its session: GHC gives its holes, and checks what the search finds."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from p2p.api.filling.checking import Checker
from p2p.api.filling.edits import Edit, Editor, drafted
from p2p.api.filling.holes import Answer, Filler, Terms
from p2p.api.filling.report import FilledHole, Filling, FillingStep
from p2p.api.filling.sites import Site
from p2p.api.filling.sketching import sketches
from p2p.api.meaning import Ranked, shipped
from p2p.ghc.messages import Loaded, Need
from p2p.ghc.session import TYPES_ONLY, Session
from p2p.ghc.sessions import dates
from p2p.support.errors import P2PError
from p2p.syntax.read.modules import Lines, Module


class Offer(NamedTuple):
    """One thing that could be done at a hole. `is_sure` says that `fill` would write it."""

    title: str
    edit: Edit
    is_filling: bool
    is_sure: bool = False


def _placed(lines: Lines, loaded: Loaded) -> dict[int, Need]:
    """Without the holes that a macro or a splice makes."""
    places = ((lines.offset(each.line, each.column), each) for each in loaded.needs)
    return {
        at: x for at, x in places if at is not None and lines.data.startswith(x.name.encode(), at)
    }


def _narrowed(
    ghci: Session, path: Path, lines: Lines, module: Module, needs: dict[int, Need]
) -> dict[int, Need]:
    """In `map f = go where go (x : xs) = _`, GHC would ask for a list of any type at all.

    So it is asked again, with each such hole made to mention the variables around it.
    """
    data, defined = lines.data, {name for each in module.definitions for name in each.names}
    for at, need in sorted(needs.items(), reverse=True):
        if need.is_generalised and module.enclosing(at)[1:]:
            mentions = "; ".join(f"_ = {x.name}" for x in need.bindings if x.name not in defined)
            start, end = (f"{{-# COLUMN {need.column + n} #-}}" for n in (0, len(need.name)))
            hole = f"(let {{ {mentions} }} in {start}{need.name}){end}"
            data = data[:at] + hole.encode() + data[at + len(need.name.encode()) :]
    if data == lines.data:
        return needs
    again = _placed(lines, loaded := ghci.load(data, path, "LANGUAGE MonoLocalBinds"))
    if not loaded.has_loaded:
        ghci.load(lines.data, path)
    return needs if loaded.faults else needs | again


def holes_of(
    ghci: Session, path: Path, lines: Lines, loaded: Loaded, given: Lines | None = None
) -> tuple[Module, dict[int, Need]]:
    module = Module(lines.data, needs := _placed(lines, loaded))
    return module, _narrowed(ghci, path, given or lines, module, needs)


def readable(prop: str) -> str:
    return prop.replace("[Char]", "String")


def _filling(site: Site, ranked: Ranked) -> Filling:
    steps = (FillingStep(name=x.head, probability=math.exp(x.log)) for x in ranked.steps)
    code = drafted(site, ranked.candidate.term).expression()
    return Filling(code=code, probability=ranked.probability, steps=tuple(steps))


class Buffer:
    """Raises `P2PError` if the text does not load. `needs` has the holes by their places.

    If it `is_hasty`, GHC is spared the bodies that no hole depends on, and `errors` lacks theirs.
    """

    def __init__(self, ghci: Session, path: Path, data: bytes, is_hasty: bool = False) -> None:
        self._ghci, self.path, self.lines = ghci, path, Lines(data)
        self._given = Lines(Module(data, ()).hollow()) if is_hasty else self.lines
        self._loaded = loaded = ghci.load(self._given.data, path)
        self.errors = tuple(each.text for each in loaded.faults)
        if not loaded.has_loaded:
            raise P2PError("\n".join([f"{path} does not load in {ghci.title}:", *self.errors]))
        self._dates, self._can_run = dates(ghci.imported()), True
        self._module, self.needs = holes_of(ghci, path, self.lines, loaded, self._given)
        self._editor = Editor(self.lines, self._module)

    def is_current(self, path: Path, data: bytes) -> bool:
        """Whether loading this would tell nothing new."""
        return (path, data, dates(self._dates)) == (self.path, self.lines.data, self._dates)

    @cached_property
    def _filler(self) -> Filler:
        return Filler(self._ghci, self.lines, self._module, self.needs)

    def _answers(self, terms: Terms, only: int | None) -> dict[int, Answer]:
        if not self._can_run:
            self._can_run = self._ghci.load(self._given.data, self.path).has_loaded
        return self._filler.answers(self.path, shipped(), terms, only)

    def _checker(self, will_run: bool) -> Checker:
        self._can_run, pragma = will_run, "" if will_run else TYPES_ONLY
        return Checker(self._ghci, self.path, self._given, self._loaded.faults, pragma)

    def hole_at(self, places: Iterable[int | None]) -> int | None:
        """The first that has one of these bytes, or ends just before it."""
        ends = {at: at + len(need.name.encode()) for at, need in self.needs.items()}
        return next((x for at in filter(None, places) for x in ends if x <= at <= ends[x]), None)

    def _reported(self, need: Need, **outcome: Any) -> FilledHole:
        place: dict[str, Any] = {"file": str(self.path), "line": need.line, "column": need.column}
        return FilledHole(name=need.name, type=readable(need.type), **place, **outcome)

    def filled(
        self, terms: Terms, guess: bool = False, only: int | None = None
    ) -> tuple[list[Edit], list[FilledHole]]:
        """Every hole, or the one at `only`."""
        placed = {(each.line, each.column) for each in self.needs.values()}
        made = [x for x in self._loaded.needs if (x.line, x.column) not in placed and only is None]
        holes = [self._reported(x, reason="a macro or a splice makes this hole") for x in made]
        if not self.needs:
            return [], holes
        answers = self._answers(terms, only)
        answers = answers if only is None else {only: answers[only]}
        ways = {
            at: self._editor.edits(drafted(site, ranking.best[0].candidate.term))
            for at, (site, ranking, doubt) in answers.items()
            if site and ranking and (guess or not doubt)
        }
        checker = self._checker(will_run=any(self._filler.examples.values()))
        edits = checker.tested(checker.typed(ways), self._filler.examples)
        for at, (site, ranking, reason) in answers.items():
            need, best = self.needs[at], ranking.best[: terms.shown] if ranking else []
            shown = tuple(_filling(site, each) for each in best if site)
            if at in checker.refusals:
                holes.append(self._reported(need, reason=checker.refusals[at]))
            elif at in edits:
                code = edits[at].code.replace("\n", self.lines.ending.decode())
                holes.append(self._reported(need, code=code, candidates=shown))
            else:
                holes.append(self._reported(need, reason=reason, candidates=shown))
        return list(edits.values()), sorted(holes, key=lambda each: (each.line, each.column))

    def offers(self, at: int, terms: Terms) -> tuple[list[Offer], str | None]:
        """The fillings that GHC accepts, best first, and the sketches. Also why none is sure."""
        site, ranking, doubt = self._answers(terms, at)[at]
        if not site:
            return [], doubt
        drafts = (
            [drafted(site, x.candidate.term) for x in ranking.best[: terms.shown]]
            if ranking
            else []
        )
        texts, found = [each.expression() for each in drafts], []
        ways = self._checker(will_run=False).each_typed(
            at, texts, list(map(self._editor.edits, drafts))
        )
        for number, (text, edit) in enumerate(zip(texts, ways, strict=True)):
            if edit:
                title = (
                    text if edit.start == at else "; ".join(map(str.strip, edit.text.split("\n")))
                )
                found.append(
                    Offer(title.replace("; where;", " where"), edit, True, not number and not doubt)
                )
        for title, draft in sketches(site, self.needs[at].name):
            found.append(Offer(title, self._editor.edits(draft)[0], False))
        return found, doubt
