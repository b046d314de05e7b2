"""`make reproduce`: every stage in order. Each finds out for itself what is left to do."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Mapping

from experiments import records
from experiments.run import Run

STAGES = ("data", "train", "table-acc", "seq2seq-eval", "synth-eval", "report")


def reproduce(run: Run, actions: Mapping[str, Callable[[], object]]) -> None:
    print(
        f"Reproducing the paper ({run.describe()}) in {run.folder}.\n"
        f"From nothing, with the profile's settings, this takes {run.profile.duration} on two "
        "cores.\nYou may stop it at any time: the same command goes on from there.",
        flush=True,
    )
    from_nothing, started = not any(run.folder.glob("[!.]*")), records.provenance()
    rows: list[records.Row] = []
    for number, stage in enumerate(STAGES, 1):
        if stage == "report" and from_nothing:  # only an unbroken run tells how long one takes
            records.write_record(run.folder / "reproduce.json", run.header() | started, rows)
        print(f"\n[{number}/{len(STAGES)}] make {stage}", file=sys.stderr, flush=True)
        began = time.monotonic()
        actions[stage]()
        rows.append({"stage": stage, "seconds": round(time.monotonic() - began, 1)})
