"""Tables, as Markdown to read or paste and as CSV to compute with."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from tabulate import tabulate

#: CSV keeps the names that programs know. A reader could take "paper" for three things.
_SHOWN = {"paper": "Procedure 1", "paper-shared": "Procedure 1, shared"}


def shown(name: str) -> str:
    """What a table calls an engine, or its network."""
    return _SHOWN.get(name, name)


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or None. `formats` has each column's format for its numbers."""

    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    formats: Sequence[str] = ()

    def markdown(self, padded: bool = True) -> str:
        formats = self.formats or [""] * len(self.headers)
        cells = [
            [
                "-" if x is None else shown(x) if isinstance(x, str) else format(x, spec)
                for x, spec in zip(row, formats, strict=True)
            ]
            for row in self.rows
        ]
        if self.formats:
            align = ["right" if spec else "left" for spec in formats]
        else:
            align = ["left"] + ["right"] * (len(formats) - 1)
        headers = [re.sub("^Paper", "Published", header) for header in self.headers]
        text = tabulate(cells, headers, "pipe", disable_numparse=True, colalign=align)
        return text if padded else re.sub("-{3,}", "--", re.sub("  +", " ", text))

    def csv(self) -> str:
        out = io.StringIO()
        rows = [[round(x, 6) if isinstance(x, float) else x for x in row] for row in self.rows]
        csv.writer(out, lineterminator="\n").writerows([self.headers, *rows])
        return out.getvalue()

    def show(self) -> None:
        print(f"\n{self.title}\n\n{self.markdown()}", flush=True)
