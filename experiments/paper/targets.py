"""`make reproduce`, `make table-acc` and `make synth-eval`. Each answers in one screen.

Standard output has the paper's tables beside ours, a verdict and the report's path. Progress goes
to standard error. A profile whose weights are not published gets its recorded tables.
"""

from __future__ import annotations

import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

from experiments import records, report
from experiments.paper import accuracy, synthesis
from experiments.paper.own_guide import OwnGuide
from experiments.profiles import size_of
from experiments.records import Record
from experiments.report import headlines
from experiments.report.claims import AGAINST_COUNTS, CLAIMS, ON_ACCURACY, ON_SYNTHESIS
from experiments.report.evidence import Evidence
from experiments.run import Run

STAGES = ("data", "train", "table-acc", "seq2seq-eval", "synth-eval")


def table_acc(run: Run, guide: OwnGuide | None = None) -> None:
    accuracy.show(run, guide)
    report.conclude(*report.of_run(run), ON_ACCURACY, {})


def synth_eval(run: Run, measure: Callable[[], Sequence[Record]]) -> None:
    """The verdict is on what `measure` gives, whatever else the run has on record."""
    if (published := _published(run)) and published.synthesis:
        print(f"Earlier results are in {_published_report(run)}", file=sys.stderr)
    found = list(measure())
    evidence, path = report.of_run(run)
    report.conclude(replace(evidence, synthesis=found), path, ON_SYNTHESIS, AGAINST_COUNTS)


def reproduce(run: Run, actions: Mapping[str, Callable[[], object]]) -> None:
    """Each stage finds out for itself what is left to do. Its tables go into the report."""
    print(
        f"Reproducing the paper ({run.describe()}) in {run.folder}.\n"
        f"From nothing, with the profile's settings, this takes {run.profile.duration} on two "
        "cores.\nYou may stop it at any time: the same command goes on from there.",
        flush=True,
    )
    from_nothing, started = not any(run.folder.glob("[!.]*")), records.provenance()
    rows: list[records.Row] = []
    for number, stage in enumerate(STAGES, 1):
        print(f"\n[{number}/{len(STAGES)}] {stage}", file=sys.stderr, flush=True)
        began = time.monotonic()
        with redirect_stdout(io.StringIO()):
            actions[stage]()
        rows.append({"stage": stage, "seconds": round(time.monotonic() - began, 1)})
    if from_nothing:  # only an unbroken run tells how long one takes
        records.write_record(run.folder / "reproduce.json", run.header() | started, rows)
    evidence, path = report.of_run(run)
    table = headlines.reproduction({f"Ours, {size_of(run.profile.name)}": evidence})
    replace(table, title=f"The paper's results ({run.describe()}; {evidence.machines})").show()
    report.conclude(evidence, path, CLAIMS, AGAINST_COUNTS)


def _published_report(run: Run) -> Path:
    return Path(os.path.relpath(records.RESULTS / run.profile.name / "report.md"))


def _published(run: Run) -> Evidence | None:
    folder = records.RESULTS / run.profile.name
    evidence = Evidence.load(folder) if (folder / "models.json").exists() else None
    return evidence if evidence and evidence.data["seed"] == run.seed else None


def _recorded(run: Run) -> Evidence | None:
    """What is published for this run's setting, unless the run has a model of its own."""
    places = run.shipped("paper"), run.folder / "paper" / "weights.npz"
    has_model = any(path and path.exists() for path in places)
    return None if has_model or run.again else _published(run)


def _explain(run: Run, reading: str, found: Iterable[Record], missing: Iterable[str]) -> None:
    setting = run.setting.removesuffix(" SEED=0")
    setting += f" READING={reading}" * (reading != run.profile.reading)
    print(
        f"These figures are recorded (by {max(record['date'] for record in found)}), and were not "
        f"computed now. To recompute them, first `make train {setting}`."
    )
    if names := ", ".join(missing):
        print(f"Not run with this profile: {names}.")


def recorded_accuracy(run: Run) -> bool:
    """Print the recorded tables if they are all that there is, and say whether they were."""
    if not (evidence := _recorded(run)) or "paper" not in evidence.accuracy:
        return False
    models = ("paper", "obligation-free", "counts")
    found = {model: evidence.accuracy[model] for model in models if model in evidence.accuracy}
    accuracy.print_tables(found, f"{run.describe()}, recorded")
    _explain(run, evidence.reading, found.values(), (m for m in models if m not in found))
    report.conclude(evidence, _published_report(run), ON_ACCURACY, {})
    return True


def recorded_synthesis(run: Run) -> bool:
    """Like `recorded_accuracy`."""
    if not (evidence := _recorded(run)) or not evidence.longest("paper"):
        return False
    engines = synthesis.DEFAULT
    found = {engine: record for engine in engines if (record := evidence.longest(engine))}
    checkers = " and ".join(sorted({record["checker"] for record in found.values()}))
    synthesis.print_tables([*found.values()], f"{run.describe()}, {checkers} checker, recorded")
    _explain(run, evidence.reading, found.values(), (e for e in engines if e not in found))
    report.conclude(evidence, _published_report(run), ON_SYNTHESIS, AGAINST_COUNTS)
    return True
