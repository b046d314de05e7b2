"""Printing tables, as Markdown so that they can be pasted."""

from __future__ import annotations

from collections.abc import Sequence

from tabulate import tabulate


def print_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    align = ["left"] + ["right"] * (len(headers) - 1)
    table = tabulate(rows, headers, "pipe", disable_numparse=True, colalign=align)
    print(f"\n{title}\n\n{table}", flush=True)
