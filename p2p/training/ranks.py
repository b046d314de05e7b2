"""Training on several ChainerMN ranks of one machine.

Every rank cuts the same batches and takes its share of each, so the updates are those of a single
process, up to rounding. A snapshot can therefore be resumed with any number of ranks.
"""

from __future__ import annotations

import importlib.util
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from dataclasses import asdict
from pathlib import Path
from typing import Any

from p2p.paper.data.dataset import Dataset
from p2p.support.errors import P2PError
from p2p.support.workers import cores
from p2p.training.devices import Place
from p2p.training.kinds import KINDS, AnyWidths, kind_of
from p2p.training.loop import train
from p2p.training.schedule import Schedule


def launcher() -> str:
    """MPICH's launcher for one machine. Unlike the usual one, it opens no network port."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("mpiexec.gforker", path=folders)
    if program is None or importlib.util.find_spec("mpi4py") is None:
        raise P2PError("several ranks need mpi4py and MPICH: install the `mpi` extra")
    return program


def train_on_ranks(
    ranks: int,
    data: Dataset,
    widths: AnyWidths,
    schedule: Schedule,
    seed: int,
    folder: Path,
    start: Path | None = None,
    gpu: bool = False,
) -> None:
    """Like `train`, in `ranks` processes."""
    threads = {"OMP_NUM_THREADS": str(max(cores() // ranks, 1))}
    with tempfile.TemporaryDirectory(prefix="p2p-ranks-") as scratch:
        data.save(Path(scratch, "data.npz"))
        job = {
            "data": f"{scratch}/data.npz",
            "kind": kind_of(widths).network.NAME,
            "widths": asdict(widths),
            "schedule": asdict(schedule),
            "seed": seed,
            "folder": str(folder),
            "start": start and str(start),
            "gpu": gpu,
            "parent": os.getpid(),
        }
        command = [launcher(), "-n", str(ranks), sys.executable, "-m", __name__, json.dumps(job)]
        # The launcher stops passing output on at the first byte that is not ASCII.
        fixed = {"UCX_TLS": "self,sm", "PYTHONIOENCODING": "ascii:backslashreplace"}
        environment = threads | dict(os.environ) | fixed
        with subprocess.Popen(
            command, env=environment, stdin=subprocess.DEVNULL, start_new_session=True
        ) as process:
            try:
                process.wait()
            finally:
                process.terminate()
    if process.returncode:
        raise P2PError(f"training on {ranks} ranks stopped with status {process.returncode}")


def _leave_with(parent: int) -> None:
    try:
        while True:
            os.kill(parent, 0)
            time.sleep(0.2)
    except OSError:
        os._exit(1)


def _be_a_rank(job: dict[str, Any]) -> None:
    from chainermn import create_communicator

    threading.Thread(target=_leave_with, args=(job["parent"],), daemon=True).start()
    communicator = create_communicator("pure_nccl" if job["gpu"] else "naive")
    try:
        train(
            Dataset.load(Path(job["data"])),
            next(k.network for k in KINDS if job["kind"] == k.network.NAME).WIDTHS(**job["widths"]),
            Schedule(**job["schedule"]),
            job["seed"],
            Path(job["folder"]),
            start=job["start"] and Path(job["start"]),
            place=Place(job["gpu"], communicator),
        )
    except Exception as error:
        text = f"{error}\n" if isinstance(error, P2PError) else traceback.format_exc()
        print(f"rank {communicator.rank}: {text}", end="", file=sys.stderr, flush=True)
        communicator.mpi_comm.Abort(2)  # or the other ranks would wait for this one for ever


if __name__ == "__main__":
    _be_a_rank(json.loads(sys.argv[1]))
