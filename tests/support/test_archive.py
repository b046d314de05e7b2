import errno
import json
import os

import numpy as np
import pytest
from chains import initial_weights

from p2p.nn.store import load_as, save_network
from p2p.paper.data.dataset import Dataset
from p2p.paper.network.model import Network, Widths
from p2p.support import archive, files
from p2p.support.errors import FormatError, P2PError

WIDTHS = Widths(3, 4, 5, 2)


@pytest.fixture
def stored(tmp_path):
    path = tmp_path / "weights.npz"
    save_network(path, Network(WIDTHS, initial_weights(WIDTHS, 0)), {"seed": 0})
    return path


def test_weights_come_back_at_half_precision(stored):
    network, about = load_as(Network, stored)
    assert (network.widths, about) == (WIDTHS, {"seed": 0})
    for name, array in initial_weights(WIDTHS, 0).items():
        np.testing.assert_allclose(network.weights[name], array, rtol=1e-3, atol=1e-7)


def test_a_data_set_comes_back_whole(data, tmp_path):
    data.save(tmp_path / "data.npz")
    loaded = Dataset.load(tmp_path / "data.npz")
    assert (loaded.fingerprint, loaded.settings) == (data.fingerprint, data.settings)
    with pytest.raises(FormatError, match="data set file, not a weights file"):
        load_as(Network, tmp_path / "data.npz")


@pytest.mark.parametrize("keep", [0, 10, 2000, -1])
def test_a_cut_file_is_refused(stored, keep):
    stored.write_bytes(stored.read_bytes()[:keep])
    with pytest.raises(FormatError, match="weights.npz"):
        load_as(Network, stored)


@pytest.mark.parametrize("wrong", [None, np.zeros(3), np.full(8, np.nan)])
def test_a_missing_or_wrong_array_is_named(stored, wrong):
    header, arrays = archive.load(stored, "weights")
    del arrays["fc3_bias"]
    archive.save(stored, "weights", header, arrays | ({} if wrong is None else {"fc3_bias": wrong}))
    with pytest.raises(FormatError, match="fc3_bias"):
        load_as(Network, stored)


def test_a_later_format_is_refused(stored):
    header = json.dumps({"kind": "weights", "version": 99}).encode()
    np.savez(stored, header=np.frombuffer(header, np.uint8))
    with pytest.raises(FormatError, match="format 99"):
        load_as(Network, stored)


def test_a_pickle_is_never_run(stored, tmp_path):
    class Payload:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    np.savez(stored, header=np.array([Payload()]))
    with pytest.raises(FormatError):
        load_as(Network, stored)
    assert not (tmp_path / "ran").exists()


def test_a_full_disk_loses_nothing(stored, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = stored.read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(P2PError, match="weights.npz: No space left"):
        files.write_text(stored, "new")
    assert stored.read_bytes() == before
    assert list(stored.parent.iterdir()) == [stored]
