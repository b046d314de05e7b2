"""From synthesis records to their tables. Goals that were not proved stay in every denominator."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import mean, median

from experiments.goals import SETS
from experiments.intervals import wilson
from experiments.paper import published
from experiments.records import Record, Row
from experiments.tables import Table

Cells = list[str | float | None]


#: These give each variable the whole of p(Var). A record of one that does not say so had it shared.
WHOLE = ("paper", "adapted", "uniform")


def was_shared(record: Record) -> bool:
    return record["engine"] in WHOLE and record.get("variables") != "whole"


def label(record: Record) -> str:
    return str(record["engine"]) + "-shared" * was_shared(record)


def tried(record: Record, goals: str) -> list[Row]:
    return [row for row in record["rows"] if row["set"] == goals]


def proved(record: Record, goals: str, within: float = float("inf")) -> list[Row]:
    return [r for r in tried(record, goals) if r["status"] == "proved" and r["seconds"] <= within]


def mean_seconds(record: Record, goals: str) -> float | None:
    return mean(row["seconds"] for row in rows) if (rows := proved(record, goals)) else None


def _median_expansions(record: Record, goals: str) -> float | None:
    rows = proved(record, goals) if record["engine"] != "djinn" else []
    return median(row["expansions"] for row in rows) if rows else None


def in_one_line(record: Record) -> str:
    counts = (f"{len(proved(record, goals))}/{len(tried(record, goals))} {goals}" for goals in SETS)
    return (
        f"{record['engine']} proved {' and '.join(counts)} goals, at {record['timeout']:g} s each"
    )


def brief(title: str, found: Sequence[Record]) -> Table:
    """Each engine under the published figure for it, with what it proved in the shortest limit."""
    early = min(1, *(record["timeout"] for record in found))
    rows: list[Cells] = []
    for goals in SETS:
        for engine in dict.fromkeys([*published.SYNTHESIS, *(r["engine"] for r in found)]):
            if engine in published.SYNTHESIS:
                count, seconds = published.SYNTHESIS[engine][goals]
                limit, score = published.SYNTHESIS_TIMEOUT, f"{count}/{published.SYNTHESIS_GOALS}"
                rows.append([goals, engine, "published", f"{limit} s", score, None, seconds, None])
            rows += (
                [goals, label(record), "ours", f"{record['timeout']:g} s"]
                + [f"{len(proved(record, goals))}/{len(tried(record, goals))}"]
                + [len(proved(record, goals, early)), mean_seconds(record, goals)]
                + [_median_expansions(record, goals)]
                for record in found
                if record["engine"] == engine
            )
    headers = ["Goals", "Engine", "Run", "Limit", "Proved", f"In {early:g} s", "Mean s"]
    formats = ["", "", "", "g", "g", "g", ".3f", "g"]
    return Table(title, [*headers, "Median expansions"], rows, formats)


def against_paper(found: Sequence[Record]) -> Table:
    """Low and High bound the count. The paper's count is scaled if we tried fewer goals."""
    rows: list[Cells] = []
    for goals in SETS:
        for record in found:
            count, total = len(proved(record, goals)), len(tried(record, goals))
            _, low, high = (x * total / 100 for x in wilson(count / total, total))
            seconds = mean_seconds(record, goals)
            paper = gap = their_seconds = slower = None
            if record["engine"] in published.SYNTHESIS:
                their_count, their_seconds = published.SYNTHESIS[record["engine"]][goals]
                paper = their_count * total / published.SYNTHESIS_GOALS
                gap, slower = count - paper, None if seconds is None else seconds - their_seconds
            setting: Cells = [goals, label(record), record["checker"], record["timeout"], total]
            rows.append([*setting, paper, count, low, high, gap, their_seconds, seconds, slower])
    headers = ["Goals", "Engine", "Checker", "Limit s", "Tried", "Paper", "Ours", "Low", "High"]
    headers += ["Difference", "Paper mean s", "Our mean s", "Difference s"]
    formats = ["", "", "", "g", "g", "g", "g", ".0f", ".0f", "+g", ".2f", ".3f", "+.2f"]
    return Table("", headers, rows, formats)


def at_equal_limits(found: Sequence[Record]) -> Table:
    """How many goals each engine had proved by each time, as far as its own limit."""
    limits = sorted({0.1, *(record["timeout"] for record in found)})
    rows: list[Cells] = [
        [goals, label(record), record["checker"], record["timeout"]]
        + [len(proved(record, goals, t)) if t <= record["timeout"] else None for t in limits]
        + [_median_expansions(record, goals), len(tried(record, goals))]
        for goals in SETS
        for record in found
    ]
    headers = ["Goals", "Engine", "Checker", "Limit s", *(f"In {t:g} s" for t in limits)]
    headers += ["Median expansions", "Tried"]
    return Table("", headers, rows, [""] * 3 + ["g"] * (len(headers) - 3))


def time_split(title: str, found: Sequence[Record]) -> Table:
    """Search is the rest: the queue, building terms, edit distances and the kernel."""
    rows: list[Cells] = []
    for record in found:
        total, guide, checker = (
            sum(row[key] for row in record["rows"])
            for key in ("seconds", "guide_seconds", "checker_seconds")
        )
        shares = [x / total if total else None for x in (guide, checker, total - guide - checker)]
        steps, seconds = (
            sum(row[key] for row in tried(record, "large")) for key in ("expansions", "seconds")
        )
        speed = steps / seconds if steps and seconds else None
        errors = sum(row["status"] == "error" for row in record["rows"])
        rows.append(
            [label(record), record["checker"], record["timeout"], total, *shares, errors, speed]
        )
    headers = ["Engine", "Checker", "Limit s", "Total s", "Network", "Checking", "Search", "Errors"]
    formats = ["", "", "g", ",.0f", ".1%", ".1%", ".1%", "g", ",.0f"]
    return Table(title, [*headers, "Expansions a second, large goals"], rows, formats)
