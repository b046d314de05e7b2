"""Trains a network on the stand-in device, alone or as a rank, with a stop and a resumption."""

import sys
from contextlib import nullcontext, suppress
from pathlib import Path
from unittest.mock import patch

import stand_in

from p2p.learned.labelled import as_sequents
from p2p.learned.model import ContextWidths
from p2p.learned.sequents import Lessons
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Widths
from p2p.paper.seq2seq.model import Seq2SeqWidths
from p2p.support import cluster
from p2p.training.extensions import Rate
from p2p.training.loop import train
from p2p.training.schedule import Schedule

WIDTHS = {
    "paper": Widths(6, 6, 8, 4),
    "obligation-free": Widths(6, 6, 8, 0),
    "seq2seq": Seq2SeqWidths(8),
    "context": ContextWidths(6, 8, 2, 1),
}


def examples(data, name):
    if name != "context":
        return data
    return Lessons(as_sequents(data.training), as_sequents(data.validation))


# Some of the context network's gradients are nothing but rounding, which differs between one rank
# and two. With the usual epsilon, Adam would make a whole step of each.
@patch("p2p.training.adam.EPSILON", 1e-4)
def train_all(folder, place, interrupted):
    data = Dataset.load(folder.parent / "data.npz")
    for name, widths in WIDTHS.items():
        task = examples(data, name), widths, Schedule(epochs=2, batch=25), 0, folder / name
        if interrupted:
            with (
                patch.object(Rate, "__call__", stop_in_the_second_epoch),
                suppress(InterruptedError),
            ):
                train(*task, snapshot_seconds=0, place=place)
            assert not (folder / name / "weights.npz").exists()
            if place.communicator:
                place.communicator.mpi_comm.Barrier()
        train(*task, place=place)


def stop_in_the_second_epoch(extension, trainer):
    if trainer.updater.epoch_detail > 1.3:
        raise InterruptedError
    extension.initialize(trainer)


if __name__ == "__main__":
    from chainermn import create_communicator

    stand_in.install(setattr)
    communicator = create_communicator("naive") if cluster.size() > 1 else None
    with cluster.stopping_all() if communicator else nullcontext():
        train_all(Path(sys.argv[1]), stand_in.StandIn(communicator=communicator), interrupted=True)
