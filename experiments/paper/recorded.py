"""The recorded tables: for a profile whose weights are too large to ship, and as a preview."""

from __future__ import annotations

from collections.abc import Iterable

from experiments import records
from experiments.paper import accuracy, published, synthesis, synthesis_tables
from experiments.records import Record
from experiments.report.evidence import Evidence
from experiments.run import Run


def _published(run: Run) -> Evidence | None:
    folder = records.RESULTS / run.profile.name
    evidence = Evidence.load(folder) if (folder / "models.json").exists() else None
    return evidence if evidence and evidence.data["seed"] == run.seed else None


def _evidence(run: Run) -> Evidence | None:
    """What is published for this run's setting, unless the run has a model of its own."""
    places = run.shipped("paper"), run.folder / "paper" / "weights.npz"
    has_model = any(path and path.exists() for path in places)
    return None if has_model or run.again else _published(run)


def preview_synthesis(run: Run) -> None:
    """Something to read while the same table is measured."""
    if (evidence := _published(run)) and (found := evidence.synthesis):
        machines = records.machines(found)
        title = f"Recorded earlier, and not computed now ({run.describe()}; {machines})"
        synthesis_tables.brief(title, found).show()
        print("\nNow measuring on this machine. GOALS=10 gives a quick look.\n", flush=True)


def _explain(
    run: Run, reading: str, target: str, found: Iterable[Record], missing: Iterable[str]
) -> None:
    setting = run.setting.removesuffix(" SEED=0")
    if reading != run.profile.reading:
        setting += f" READING={reading}"
        print(f"\nThe data set was the reading `{reading}`, and not `{run.profile.reading}`.")
    origins = sorted({f"{r['date']}, commit {r['commit']}, {r['hardware']}" for r in found})
    if names := ", ".join(missing):
        print(f"\nNot run with this profile: {names}.")
    print(
        f"\nThese figures are recorded, and were not computed now ({'; '.join(origins)}).\n"
        f"The records are in experiments/results/{run.profile.name}/, without the weights. "
        "To recompute them:\n"
        f"  make train-paper {setting}\n"
        f"  make {target} {setting}"
    )


def show_accuracy(run: Run) -> bool:
    """Print the recorded tables if they are all that there is, and say whether they were."""
    if not (evidence := _evidence(run)) or not (found := evidence.accuracy):
        return False
    for record in found.values():
        accuracy.print_table(record, f"{run.describe()}, recorded")
    missing = (model for model in published.ACCURACIES if model not in found)
    _explain(run, evidence.reading, "table-acc", found.values(), missing)
    return True


def show_synthesis(run: Run) -> bool:
    """Like `show_accuracy`."""
    if not (evidence := _evidence(run)) or not (found := evidence.synthesis):
        return False
    checkers = " and ".join(sorted({r["checker"] for r in found} - {"none"})) or "no"
    synthesis.print_tables(found, f"{run.describe()}, {checkers} checker, recorded")
    shown = set(map(synthesis_tables.label, found))
    missing = (engine for engine in synthesis.ENGINES if engine not in shown)
    _explain(run, evidence.reading, "synth-eval", found, missing)
    return True
