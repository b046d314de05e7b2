"""Training on several ChainerMN ranks: those that we start on one machine, or the user's own.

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
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from p2p.paper.data.dataset import Dataset
from p2p.support import cluster
from p2p.support.errors import P2PError
from p2p.support.workers import cores
from p2p.training.chains.own import load_chain
from p2p.training.devices import Place
from p2p.training.kinds import KINDS, AnyWidths, kind_of
from p2p.training.loop import train
from p2p.training.schedule import SCHEDULES, Schedule


def launcher() -> str:
    """MPICH's launcher for one machine. Unlike the usual one, it opens no network port."""
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    program = shutil.which("mpiexec.gforker", path=folders)
    if program is None or importlib.util.find_spec("mpi4py") is None:
        raise P2PError("several ranks need mpi4py and MPICH: install the `mpi` extra")
    return program


class Job(NamedTuple):
    """The arguments of `train`, as JSON values. `chain` is FILE:NAME."""

    data: str
    kind: str
    widths: dict[str, int]
    schedule: dict[str, Any]
    schedule_kind: str
    seed: int
    folder: str
    start: str | None
    chain: str | None
    gpu: bool


def train_on_ranks(
    ranks: int,
    data: Dataset,
    widths: AnyWidths,
    schedule: Schedule,
    seed: int,
    folder: Path,
    start: Path | None = None,
    gpu: bool = False,
    chain: str | None = None,
) -> None:
    """Like `train`, in `ranks` new processes, or on all those that the user's launcher started."""
    # Other hosts cannot see this one's temporary folder, but they must see the run's.
    shared = folder.parent if cluster.size() > 1 else None
    with tempfile.TemporaryDirectory(prefix=".p2p-ranks-", dir=shared) as scratch:
        data.save(path := Path(scratch, "data.npz"))
        settings = asdict(widths), asdict(schedule), type(schedule).__name__, seed
        places = str(folder), str(start) if start else None
        job = Job(str(path), kind_of(widths).network.NAME, *settings, *places, chain, gpu)
        if shared:
            cluster.everywhere(be_a_rank, *job)
        else:
            _launch(ranks, job)


def _launch(ranks: int, job: Job) -> None:
    command = [launcher(), "-n", str(ranks), sys.executable, "-m", __name__]
    threads = {"OMP_NUM_THREADS": str(max(cores() // ranks, 1))}
    # The launcher stops passing output on at the first byte that is not ASCII.
    fixed = {"UCX_TLS": "self,sm", "PYTHONIOENCODING": "ascii:backslashreplace"}
    with subprocess.Popen(
        [*command, str(os.getpid()), json.dumps(job)],
        env=threads | dict(os.environ) | fixed,
        stdin=subprocess.DEVNULL,
        start_new_session=True,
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


def be_a_rank(*fields: Any) -> None:
    from chainermn import create_communicator

    job = Job(*fields)
    with cluster.stopping_all():
        train(
            Dataset.load(Path(job.data)),
            next(k.network for k in KINDS if job.kind == k.network.NAME).WIDTHS(**job.widths),
            SCHEDULES[job.schedule_kind](**job.schedule),
            job.seed,
            Path(job.folder),
            start=Path(job.start) if job.start else None,
            place=Place(job.gpu, create_communicator("pure_nccl" if job.gpu else "naive")),
            chain=job.chain and load_chain(job.chain),
        )


if __name__ == "__main__":
    threading.Thread(target=_leave_with, args=(int(sys.argv[1]),), daemon=True).start()
    be_a_rank(*json.loads(sys.argv[2]))
