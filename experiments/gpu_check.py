"""`make gpu-check`, or `python -m experiments.gpu_check`: whether a GPU trains as the CPU does.

It makes a small data set of its own, and imports nothing that needs GHC or a network. The CPU is
the judge: for each network, a first step must have its loss and gradients, and a training that is
stopped and resumed must end with its loss.
"""

from __future__ import annotations

import argparse
import math
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from experiments import records
from experiments.paper.recipes import thinned
from experiments.profiles import FULL, PROFILES, Profile
from experiments.records import Row
from experiments.tables import Table
from p2p.cli.main import guarded
from p2p.learned.labelled import as_sequents
from p2p.learned.sequents import Lessons
from p2p.paper.data.build import build
from p2p.paper.data.dataset import Dataset
from p2p.support.archive import Array
from p2p.support.workers import cores
from p2p.training.chains.weights import new_model
from p2p.training.compat import F, chainer
from p2p.training.devices import Place, require_gpus
from p2p.training.kinds import AnyWidths
from p2p.training.loop import make_trainer
from p2p.training.schedule import Schedule
from p2p.training.snapshots import Snapshot, resume
from p2p.training.updater import Updater

NETWORKS = ("paper", "obligation-free", "seq2seq", "context-rules")
#: About as many small proofs to a large one as the whole data set has.
RECIPE = thinned(FULL, 7, 36)
#: The relative errors that rounding may cause. Those of training add up over its steps.
TOLERANCES = {"loss": 1e-4, "gradients": 1e-2, "training": 2e-2}
_WARM_UP, _STEPS = 3, 10
_TRAINING = Schedule(epochs=2)


def _first_step(updater: Updater) -> tuple[float, dict[str, Array]]:
    batch = updater.convert(next(updater.get_iterator("main")), updater.device)
    updater.model.cleargrads()
    (loss := F.softmax_cross_entropy(updater.model(batch), batch.labels)).backward()
    to_cpu = chainer.backends.cuda.to_cpu
    return float(loss.array), {path: to_cpu(p.grad) for path, p in updater.model.namedparams()}


def _worst_gradient(expected: dict[str, Array], found: dict[str, Array]) -> float:
    """Relative to each parameter's own, unless that is so small as to be only rounding."""
    norms = {path: np.linalg.norm(gradient) for path, gradient in expected.items()}
    least = 1e-4 * max(norms.values())
    errors = [np.linalg.norm(found[p] - expected[p]) / max(norms[p], least) for p in expected]
    return float(np.max(errors))


def _step_seconds(updater: Updater) -> float:
    """A step reads its loss back, and so waits for the GPU."""
    marks = []
    for _ in range(_WARM_UP + _STEPS):
        updater.update()
        marks.append(time.perf_counter())
    return float(median(np.diff(marks[_WARM_UP - 1 :])))


def _last_loss(data: Dataset | Lessons, widths: AnyWidths, place: Place, stops: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        snapshot = Path(folder, "snapshot.npz")

        def trainer() -> Any:
            return make_trainer(new_model(widths, 0), data, _TRAINING, 0, Path(folder), place)

        last = trainer()
        if stops:
            first = trainer()
            first.extend(Snapshot(snapshot, {}, math.inf))
            first.stop_trigger = lambda _: first.updater.epoch == 1
            first.run(show_loop_exception_msg=False)
            resume(last, snapshot, {})
        last.run(show_loop_exception_msg=False)
    return float(last.get_extension("log").losses[-1])


def compare(model: str, data: Dataset, place: Place, stepped: Profile, trained: Profile) -> Row:
    """Single steps have the widths of one profile, and the training those of the other."""
    examples: Dataset | Lessons = data
    if model == "context-rules":
        examples = Lessons(as_sequents(data.training), as_sequents(data.validation))
    widths, schedule = stepped.training(model)
    cpu, gpu = (
        Updater(new_model(widths, 0), examples.training, schedule, 0, each)
        for each in (Place(), place)
    )
    (loss, gradients), (our_loss, our_gradients) = _first_step(cpu), _first_step(gpu)
    narrow = trained.training(model)[0]
    last = _last_loss(examples, narrow, Place(), stops=False)
    errors = {
        "loss": abs(our_loss / loss - 1),
        "gradients": _worst_gradient(gradients, our_gradients),
        "training": abs(_last_loss(examples, narrow, place, stops=True) / last - 1),
    }
    return {
        "model": model,
        "agrees": all(errors[name] <= most for name, most in TOLERANCES.items()),
        "errors": errors,
        "cpu_seconds": _step_seconds(cpu),
        "gpu_seconds": _step_seconds(gpu),
    }


def table(rows: list[Row], title: str) -> Table:
    headers = ["Network", "Agrees", "Loss", "Gradients", "Resumed training", "CPU, s", "GPU, s"]
    cells = [
        [r["model"], "yes" if r["agrees"] else "NO", *r["errors"].values()]
        + [r["cpu_seconds"], r["gpu_seconds"]]
        for r in rows
    ]
    return Table(title, headers, cells, ["", "", ".0e", ".0e", ".0e", ".3f", ".3f"])


def _run(path: Path) -> int:
    require_gpus(1)
    import cupy

    header, runtime = records.provenance(), cupy.cuda.runtime
    header["command"] = "python -m experiments.gpu_check"
    header["versions"] |= {"cupy": cupy.__version__, "cuda": runtime.runtimeGetVersion()}
    header["gpu"] = runtime.getDeviceProperties(0)["name"].decode()
    data, rows = build(RECIPE, 0, cores()), []
    for model in NETWORKS:
        print(f"checking {model}", file=sys.stderr)
        rows.append(compare(model, data, Place(gpu=True), PROFILES["paper"], PROFILES["cpu"]))
        records.write_record(path, header, rows)
    machines = f"{header['gpu']}; {header['hardware']}"
    table(rows, f"Relative errors against the CPU, and a full-size step ({machines})").show()
    print(f"\nThe record is {path}")
    return 0 if all(row["agrees"] for row in rows) else 1


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m experiments.gpu_check")
    parser.add_argument("--runs", type=Path, default=Path("runs"), help="where the record goes")
    return guarded("gpu-check", lambda: _run(parser.parse_args().runs / "gpu-check.json"))


if __name__ == "__main__":
    sys.exit(main())
