"""Having GHC check the fillings: all in one load, unless it blames none of them for an error."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from p2p.api.filling.edits import Edit, spliced
from p2p.ghc.messages import Fault
from p2p.ghc.session import Session
from p2p.ghc.trials import failing
from p2p.syntax.read.modules import Lines


def _flat(edit: Edit) -> str:
    return " ".join(edit.code.split())


class Checker:
    """`old` has the errors that the module had already. `refusals` says why a hole was dropped."""

    def __init__(
        self, ghci: Session, path: Path, lines: Lines, old: Sequence[Fault], pragma: str = ""
    ) -> None:
        self._ghci, self._path, self._lines, self._pragma = ghci, path, lines, pragma
        self._old, self.refusals = Counter(each.gist for each in old), dict[int, str]()

    def _new_faults(self, edits: Mapping[int, Edit]) -> list[Fault]:
        faults = self._ghci.load(
            spliced(self._lines, edits.values()), self._path, self._pragma
        ).faults
        new = Counter(each.gist for each in faults) - self._old
        return [each for each in faults if new[each.gist]]

    def _blamed(self, edits: Mapping[int, Edit], faults: Sequence[Fault]) -> dict[int, Fault]:
        added, found = 0, dict[int, Fault]()
        for at, edit in sorted(edits.items()):
            first, last = (bisect_right(self._lines.starts, x) + added for x in edit[:2])
            end = first + edit.text.count("\n")
            if own := [each for each in faults if first <= each.line <= end]:
                found[at] = own[0]
            added += end - last
        alone = ((at, self._new_faults({at: edit})) for at, edit in edits.items())
        return found or {at: own[0] for at, own in alone if own} or {max(edits): faults[0]}

    def typed(self, ways: Mapping[int, Sequence[Edit]]) -> dict[int, Edit]:
        """For each hole the first way that adds no error. GHCi is left with those in place."""
        while (edits := {at: each[0] for at, each in ways.items() if each}) and (
            faults := self._new_faults(edits)
        ):
            ways = dict(ways)
            for at, fault in self._blamed(edits, faults).items():
                ways[at] = [each for each in ways[at] if each.text != edits[at].text]
                if not ways[at]:
                    self.refusals[at] = f"GHC rejects {_flat(edits[at])}: {fault.gist}"
        return edits

    def each_typed(
        self, at: int, texts: Sequence[str], rivals: Sequence[Sequence[Edit]]
    ) -> list[Edit | None]:
        """The same for each of one hole's rivals. One load is enough if all their `texts` fit."""
        if not rivals:
            return []
        together = f"(case () of {{ {'; '.join(f'_ -> ({each})' for each in texts)} }})"
        if not self._new_faults({at: rivals[0][-1]._replace(text=together)}):
            return [ways[0] for ways in rivals]
        return [self.typed({at: ways}).get(at) for ways in rivals]

    def tested(
        self, edits: Mapping[int, Edit], examples: Mapping[int, Sequence[str]]
    ) -> dict[int, Edit]:
        """Without those whose function, if it has no hole left, fails an example."""
        for tests in dict.fromkeys(map(tuple, filter(None, examples.values()))):
            holes = [at for at, each in examples.items() if tuple(each) == tests]
            if edits.keys() >= {*holes} and (number := failing(self._ghci, tests)):
                self.refusals |= {
                    x: f"with {_flat(edits[x])}, example {number} fails" for x in holes
                }
        return {at: edit for at, edit in edits.items() if at not in self.refusals}
