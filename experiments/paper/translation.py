"""`make seq2seq-eval`: the baseline's guess before any search, on all validation goals."""

from __future__ import annotations

from collections import Counter

from experiments import records
from experiments.intervals import wilson
from experiments.records import Record
from experiments.run import Run
from experiments.tables import Table
from p2p.kernel.props import Prop
from p2p.logic.inference import checked
from p2p.nn.store import load_as
from p2p.paper.seq2seq.model import Seq2Seq
from p2p.paper.seq2seq.repair import repair
from p2p.paper.seq2seq.tokens import from_tokens, subtree_end
from p2p.support.errors import CheckerError


def _proves(goal: Prop, tokens: bytes) -> bool:
    if (term := from_tokens(tokens)) is None:
        return False
    try:
        checked(goal, term)
    except CheckerError:
        return False
    return True


def outcome(goal: Prop, written: bytes) -> str:
    if subtree_end(written) == len(written):
        return "proof" if _proves(goal, written) else "term"
    return "repaired proof" if _proves(goal, repair(written)) else "repaired term"


def record(run: Run) -> Record:
    inputs = {"model": "seq2seq", "weights": run.digest("seq2seq")}
    if found := run.recorded("translation.json", inputs):
        return found
    header, network = run.header() | inputs, load_as(Seq2Seq, run.weights("seq2seq"))[0]
    proofs = run.data.validation
    codes = [goal for goal, _ in proofs.codes()]
    written = [
        t for at in range(0, len(codes), 500) for t in network.translate(codes[at : at + 500])
    ]
    counts = Counter(
        (size, outcome(proofs.goal(index), written[index]))
        for index, size in enumerate(proofs.proof_sizes.tolist())
    )
    small = run.profile.recipe.small_size
    rows = [
        {"set": "small" if size <= small else "large", "size": size, "outcome": what, "count": n}
        for (size, what), n in sorted(counts.items())
    ]
    return records.write_record(run.folder / "translation.json", header, rows)


def table(found: Record, title: str = "") -> Table:
    rows: list[list[str | float | None]] = []
    for name in ("small", "large", "all"):
        counts: Counter[str] = Counter()
        for row in found["rows"]:
            counts[row["outcome"]] += row["count"] * (name in ("all", row["set"]))
        if goals := counts.total():
            parses, repaired = (
                100 * (counts["proof"] + counts[more]) / goals
                for more in ("term", "repaired proof")
            )
            rows.append([name, goals, parses, *wilson(counts["proof"] / goals, goals), repaired])
    headers = ["Goals", "Count", "Parses", "Is a proof", "Low", "High", "A proof once repaired"]
    return Table(title, headers, rows, ["", ","] + [".2f"] * 5)


def show(run: Run) -> None:
    setting = f"{run.describe()}, {run.describe_weights('seq2seq')}"
    table(record(run), f"The seq2seq network's raw output, in percent of goals ({setting})").show()
