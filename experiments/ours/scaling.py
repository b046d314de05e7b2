"""How the time and memory of engine `auto` grow with a goal's size. Part of `make bench`."""

from __future__ import annotations

import json
import re
import sys
from pathlib import Path
from statistics import median

import p2p
from experiments.ours import families
from experiments.ours.processes import timed
from experiments.records import Record, Row
from experiments.tables import Table
from p2p.support.errors import P2PError

SHAPES = {
    shape.__name__: shape
    for shape in (families.chain, families.conjunction, families.disjunction, families.nesting)
}
SIZES, REPEATS = (800, 8000, 80_000), 3


def _peak_bytes() -> int:
    """Unlike `getrusage`, this leaves out the process that started us."""
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _cost(goal: str) -> Row:
    p2p.prove(families.chain(400))  # loads all that a large goal needs
    before, result = _peak_bytes(), p2p.prove(goal, timeout=120)
    return {"status": result.status, "seconds": result.seconds, "bytes": _peak_bytes() - before}


def measure(shape: str, size: int) -> Row:
    """The medians of several new processes."""
    runs = [timed([sys.executable, "-m", __name__, shape, str(size)]) for _ in range(REPEATS)]
    costs = [json.loads(done.output) for done in runs if not done.status]
    if [cost["status"] for cost in costs] != ["proved"] * REPEATS:
        raise P2PError(f"engine auto did not prove the {shape} of {size:,}")
    medians = {key: median(cost[key] for cost in costs) for key in ("seconds", "bytes")}
    return {"shape": shape, "size": size, **medians}


def measure_all() -> list[Row]:
    return [measure(shape, size) for shape in SHAPES for size in SIZES]


def table(record: Record, title: str = "") -> Table:
    rows, last = [], dict[str, Row]()
    for row in record["scaling"]:
        smaller, last[row["shape"]] = last.get(row["shape"], {}), row
        slower, larger = (
            row[x] / smaller[x] if smaller.get(x) else None for x in ("seconds", "bytes")
        )
        rows.append([row["shape"], row["size"], row["seconds"], slower, row["bytes"] / 1e6, larger])
    headers = ["Shape", "Size", "Seconds", "Times the last", "MB added", "Times the last's"]
    return Table(title, headers, rows, ["", ",", ".3f", ".1f", ".1f", ".1f"])


if __name__ == "__main__":
    print(json.dumps(_cost(SHAPES[sys.argv[1]](int(sys.argv[2])))))
