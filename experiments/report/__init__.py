"""`make report`: Markdown, plots and CSV, computed from raw records and nothing else."""

from __future__ import annotations

from pathlib import Path

from experiments import records
from experiments.paper import data_tables
from experiments.profiles import ALL_MODELS
from experiments.report.claims import (
    CLAIMS,
    CONSISTENT,
    CONTROLS,
    HOLDS,
    NOT_RUN,
    Claims,
    tally,
    verdicts,
)
from experiments.report.document import Document
from experiments.report.evidence import Evidence, log_name
from experiments.run import NoWeights, Run
from p2p.support.errors import FormatError
from p2p.support.files import write_json

_MOST_NAMED = 2


def gather(run: Run) -> None:
    """Give the run's folder the shape of a published one: say which models count, and copy logs."""
    data_tables.record(run)
    rows = []
    for model in ALL_MODELS:
        try:
            settings = run.made_with(model, run.weights(model))
        except NoWeights:
            continue
        rows.append({"model": model, "weights": run.digest(model), **settings})
        log = run.folder / model / "training.json"
        if not run.own_weights(model):
            log = records.RESULTS / run.profile.name / log_name(model)
        if log.exists():
            write_json(run.folder / log_name(model), records.read_json(log))
    records.write_record(run.folder / "models.json", run.header(), rows)


def _write(source: Path, target: Path) -> tuple[Evidence, Path]:
    try:
        evidence = Evidence.load(source)
        return evidence, Document(evidence, target).write()
    except (KeyError, TypeError) as error:
        raise FormatError(f"a record in {source} has a missing or wrong entry: {error}") from None


def write(source: Path, target: Path) -> Path:
    """Report in `target` on the records in `source`."""
    return _write(source, target)[1]


def of_run(run: Run) -> tuple[Evidence, Path]:
    """Write the run's report."""
    gather(run)
    return _write(run.folder, run.folder)


def conclude(evidence: Evidence, path: Path, claims: Claims, controls: Claims) -> None:
    """How a target ends. Of the claims, only the first few that did not come out are named."""
    print(f"\n{tally(evidence, claims)}")
    if not evidence.is_small:
        odd = [r for r in verdicts(evidence, claims).rows if r[1] not in (HOLDS, CONSISTENT)]
        for claim, verdict, figures in [*odd[:_MOST_NAMED], *verdicts(evidence, controls).rows]:
            if verdict != NOT_RUN:
                print(f"  {claim}: {verdict}. {figures}.")
    print(f"The report is {path}")


def show(run: Run, source: Path | None = None) -> None:
    evidence, path = _write(source, run.runs / "report") if source else of_run(run)
    for claim, verdict, _ in (
        () if evidence.is_small else verdicts(evidence, CLAIMS | CONTROLS).rows
    ):
        print(f"{verdict:>14}  {claim}")
    print(f"\n{tally(evidence)}\nThe report is {path}")
