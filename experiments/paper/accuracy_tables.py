"""From an accuracy record to its tables."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from statistics import fmean

from experiments.intervals import Share, grouped
from experiments.paper import published
from experiments.records import Record
from experiments.tables import Table
from p2p.kernel.terms import Rule

COLUMNS = ("All", *(rule.name for rule in Rule))

_ANY = 10**6
#: The rows of the paper's tables, and one for anything deeper.
DEPTHS = {str(depth): (depth, depth) for depth in range(1, 16)} | {
    "16-20": (16, 20),
    "21-26": (21, 26),
    "27+": (27, _ANY),
    "all": (1, _ANY),
}
#: The claims about depth compare these two.
SHALLOW, DEEP = "2-5", "10-15"
BANDS = DEPTHS | {SHALLOW: (2, 5), DEEP: (10, 15)}


def theirs(record: Record) -> dict[str, tuple[float | None, ...]]:
    """The paper's table for this record's model. A user's guide is set beside the main one."""
    return published.ACCURACIES.get(record.get("model", "paper"), published.ACCURACY)


def _counts(record: Record) -> tuple[Counter[tuple[str, str]], Counter[tuple[str, str]]]:
    nodes: Counter[tuple[str, str]] = Counter()
    right: Counter[tuple[str, str]] = Counter()
    for row in record["rows"]:
        for band, (low, high) in BANDS.items():
            for column in ("All", row["rule"]) if low <= row["depth"] <= high else ():
                nodes[band, column] += row["count"]
                right[band, column] += row["count"] * (row["rule"] == row["answer"])
    return nodes, right


def cells(record: Record) -> dict[tuple[str, str], Share]:
    """By band and column, where there are nodes. Without `groups`, the intervals are unknown."""
    nodes, right = _counts(record)
    found = {key: Share(100 * right[key] / nodes[key], math.nan, math.nan) for key in nodes}
    return found | {(g["depth"], g["rule"]): grouped(g["proofs"]) for g in record.get("groups", ())}


def listed(record: Record) -> Table:
    """A row for each cell."""
    ours, paper, nodes = cells(record), theirs(record), _counts(record)[0]
    rows = []
    for depth in DEPTHS:
        for place, column in enumerate(COLUMNS, 1):
            share = ours.get((depth, column))
            other = paper[depth][place] if depth in paper else None
            gap = share.value - other if share and other is not None else None
            figures = [None if math.isnan(x) else x for x in share or [math.nan] * 3]
            rows.append([depth, column, nodes[depth, column], other, *figures, gap])
    headers = ["Depth", "Rule", "Count", "Paper", "Ours", "Low", "High", "Difference"]
    return Table("", headers, rows, ["", "", ",", ".2f", ".2f", ".2f", ".2f", "+.2f"])


def weighted(record: Record) -> dict[str, float]:
    """By column: our accuracy if each cell of depth and rule had the published count."""
    ours, found = cells(record), {}
    for column in COLUMNS:
        pairs = [
            (ours[depth, rule.name].value, counts[rule])
            for depth, counts in published.CELL_COUNTS.items()
            for rule in Rule
            if column in ("All", rule.name) and counts[rule] and (depth, rule.name) in ours
        ]
        if pairs:
            found[column] = fmean(*zip(*pairs, strict=True))
    return found


def overall(record: Record) -> Table:
    whole, mixed = listed(record), weighted(record)
    rows = [[*row[1:], mixed.get(str(row[1]))] for row in whole.rows if row[0] == "all"]
    return Table("", [*whole.headers[1:], "Ours, weighted"], rows, [*whole.formats[1:], ".2f"])


def by_rule(title: str, found: Mapping[str, Record]) -> Table:
    """For each model the published row, if there is one, and ours plain and weighted."""
    rows: list[list[str | float | None]] = []
    for model, record in found.items():
        ours = {key[1]: share.value for key, share in cells(record).items() if key[0] == "all"}
        lines = {"ours": ours, "ours, weighted": weighted(record)}
        block: list[list[str | float | None]] = [
            ["", name, *map(figures.get, COLUMNS)] for name, figures in lines.items()
        ]
        if model in published.ACCURACIES:
            block.insert(0, ["", "published", *theirs(record)["all"][1:]])
        block[0][0] = model
        rows += block if model in published.ACCURACIES else block[:1]
    return Table(title, ["Guide", "", *COLUMNS], rows, ["", "", *[".2f"] * len(COLUMNS)])


def side_by_side(title: str, record: Record) -> Table:
    """The paper's layout, with ours and then the published figure in each cell."""

    def short(percent: float | None) -> str:
        return "-" if percent is None else f"{percent:.1f}".replace("100.0", "100")

    ours, rows = {key: share.value for key, share in cells(record).items()}, []
    for depth in published.CELL_COUNTS:
        pairs = zip(COLUMNS, theirs(record)[depth][1:], strict=True)
        rows.append([depth, *(f"{short(ours.get((depth, c)))}/{short(x)}" for c, x in pairs)])
    return Table(title, ["Depth", *COLUMNS], rows)


def by_depth(record: Record) -> Table:
    """The same at length, with counts, intervals and differences."""
    whole, paper = listed(record), theirs(record)
    rows: list[list[str | float | None]] = []
    for depth in DEPTHS:
        _, _, counts, other, ours, lows, highs, gaps = zip(
            *(row for row in whole.rows if row[0] == depth), strict=True
        )
        if counts[0]:
            ranges = zip(lows, highs, strict=True)
            spans = [None if a is None else f"{a:.1f}–{b:.1f}" for a, b in ranges]
            rows += [depth, "ours", counts[0], *ours], ["", "interval", "", *spans]
        if depth in paper:
            rows.append(["" if counts[0] else depth, "published", paper[depth][0], *other])
            if counts[0]:
                signed = [None if gap is None else f"{gap:+.2f}" for gap in gaps]
                rows.append(["", "difference", f"{counts[0] - paper[depth][0]:+,}", *signed])
    return Table("", ["Depth", "", "Count", *COLUMNS], rows, ["", "", ","] + [".2f"] * 9)


def confusion(record: Record) -> Table:
    """A row for each true rule, with how often it got each answer."""
    counts: Counter[tuple[str, str]] = Counter()
    for row in record["rows"]:
        counts[row["rule"], row["answer"]] += row["count"]
    names = COLUMNS[1:]
    rows: list[list[str | float | None]] = [[a, *(counts[a, b] for b in names)] for a in names]
    return Table("", ["Rule", *names], rows, [""] + [","] * len(names))
