"""Format version 1, spelled out without the code that writes it. Every release must open these."""

import json

import numpy as np

from p2p.learned.model import ContextNetwork
from p2p.learned.sequents import Sequents
from p2p.nn.store import load_as
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Network, Widths
from p2p.support import archive
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop
from p2p.training.loop import train
from p2p.training.schedule import Schedule

IDENTITY = {
    "goal_sizes": [3],
    "proof_sizes": [2],
    "goal_codes": [-1, 1, 1],
    "proof_codes": [1, 0],
    "depths": [0, 1],
    "steps": [0, 0],
    "parent_distances": [0, 1],
    "obligation_sizes": [3, 1],
    "obligation_codes": [-1, 1, 1, 1],
}

WIDTHS = {"conv1": 1, "conv2": 2, "conv3": 3, "conv4": 5}
SHAPES = {
    "conv1": {"inner": (3, 16, 1), "leaf": (8, 1), "bias": (4, 1)},
    "conv2": {"inner": (3, 4, 2), "leaf": (2, 2), "bias": (4, 2)},
    "conv3": {"inner": (3, 8, 3), "leaf": (4, 3), "bias": (4, 3)},
    "agg1": {"own": (4, 3, 3), "below": (3, 6, 3), "bias": (4, 3)},
    "walk": {"weight": (12, 3, 3), "bias": (12, 3)},
    "extract": {"weight": (3, 3), "bias": (3,)},
    "conv4": {"inner": (3, 16, 5), "leaf": (8, 5), "bias": (4, 5)},
    "agg2": {"own": (4, 5, 5), "below": (3, 10, 5), "bias": (4, 5)},
    "fc1": {"weight": (8, 8), "bias": (8,)},
    "fc2": {"weight": (8, 8), "bias": (8,)},
    "fc3": {"weight": (8, 8), "bias": (8,)},
}
WEIGHTS = {
    f"{layer}_{name}": np.full(shape, 0.125, np.float32)
    for layer, arrays in SHAPES.items()
    for name, shape in arrays.items()
}


def write(path, kind, header, arrays):
    text = json.dumps({"kind": kind, "version": 1, **header})
    np.savez(path, header=np.frombuffer(text.encode(), np.uint8), **arrays)
    return path


def stored_data(folder):
    arrays = {
        f"{side}/{name}": np.array(values, np.int16)
        for side in ("training", "validation")
        for name, values in IDENTITY.items()
    }
    return Dataset.load(write(folder / "data.npz", "data set", {"settings": {}}, arrays))


def test_data_set(tmp_path):
    proofs = stored_data(tmp_path).validation
    assert (proofs.goal(0), proofs.proof(0)) == (parse_prop("a -> a"), parse_term(r"\x -> x"))


def test_weights(tmp_path):
    header = {"network": "paper", "widths": WIDTHS, "about": {}}
    halves = {name: array.astype(np.float16) for name, array in WEIGHTS.items()}
    network, _ = load_as(Network, write(tmp_path / "weights.npz", "weights", header, halves))
    np.testing.assert_equal(network.weights, WEIGHTS)


def test_snapshot(tmp_path):
    data = stored_data(tmp_path)
    schedule = {"epochs": 2, "batch": 10, "rate": 0.001, "decay": 0.0, "plateau": 0.1, "drops": 2}
    first = {"epoch": 1, "rate": 0.001, "loss": 2.5, "validation_accuracy": 0, "elapsed_time": 9}
    header = {
        "run": {"data": data.fingerprint, "widths": WIDTHS, "schedule": schedule, "seed": 0},
        "progress": {"log": [first], "steps": 0, "loss": 0.0, "quadruples": 0, "seconds": 9},
    }
    arrays = {"optimizer/t": 1, "optimizer/epoch": 0}
    for name, array in WEIGHTS.items():
        arrays[f"link/{name}"] = array
        state = {"t": 1, "m": 800 * array, "v": 8e6 * array}  # each divided by its 1 - β
        arrays |= {f"optimizer/{name}/{key}": value for key, value in state.items()}
    write(tmp_path / "snapshot.npz", "snapshot", header, arrays)

    train(data, Widths(**WIDTHS), Schedule(**schedule), 0, tmp_path)
    log = json.loads((tmp_path / "training.json").read_text())
    assert (log[0], log[1]["epoch"]) == (first, 2)
    for array in load_as(Network, tmp_path / "weights.npz")[0].weights.values():
        np.testing.assert_allclose(array, 0.125, atol=0.002)
    arrays = archive.load(tmp_path / "snapshot.npz", "snapshot")[1]
    moments = [arrays[f"updater/optimizer:main/fc3/W/{key}"] for key in "mv"]
    np.testing.assert_allclose(moments[0], 0.9 * 10, atol=0.5)
    np.testing.assert_allclose(moments[1], 0.999 * 1000, atol=0.5)


def test_context_weights_and_sequents(tmp_path):
    """`a | b` from `a`. All weights are zero, but for a path from the trait "Left" to the logit."""
    shapes = {
        "embed": {"weight": (14, 2), "bias": (2,)},
        "round0": {"read": (3, 6, 1), "bias": (3, 1), "send": (3, 1, 6)},
        "score1": {"weight": (43, 2), "bias": (2,)},
        "score2": {"weight": (2, 1), "bias": (1,)},
        "score3": {"weight": (1, 1), "bias": (1,)},
    }
    halves = {
        f"{layer}_{name}": np.zeros(shape, np.float16)
        for layer, arrays in shapes.items()
        for name, shape in arrays.items()
    }
    halves["score1_weight"][6 + 5, 0] = halves["score2_weight"][0] = halves["score3_weight"][0] = 2
    widths = {"node": 2, "hidden": 1, "rounds": 2, "distinct": 1}
    header = {"network": "context", "widths": widths, "about": {}}
    network, _ = load_as(ContextNetwork, write(tmp_path / "w.npz", "weights", header, halves))

    shorts = {
        "table_sizes": [3],
        "formulas": [[3, 0, 0], [3, 1, 1], [2, 0, 1]],
        "goals": [2],
        "places": [[-1, -1]],
        "labels": [0],
        "option_counts": [3],
        "options": [[5, 2, 2], [6, 2, 2], [9, 2, 2]],
    }
    arrays = {name: np.array(values, np.int16) for name, values in shorts.items()}
    arrays |= {"tables": np.zeros(1, np.int32), "marks": np.array([0xBA, 0x0A, 0x0B], np.uint8)}
    sequents, _ = Sequents.load(write(tmp_path / "s.npz", "sequents", {"about": {}}, arrays))
    assert network(sequents.graphs()).tolist() == [[8, 0, 0]]
