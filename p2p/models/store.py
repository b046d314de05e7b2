"""Reading and writing a trained network."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from p2p import archive
from p2p.errors import FormatError
from p2p.models.kinds import KINDS, AnyNetwork, kind_of
from p2p.models.network import Network

#: The weights of each model, from the `cpu` profile.
SHIPPED = {
    name: Path(__file__).parent / "weights" / f"{name}.npz"
    for name in ("paper", "adapted", "obligation-free", "seq2seq", "context", "context-rules")
}

Wanted = TypeVar("Wanted", bound=AnyNetwork)


def save_network(path: Path, network: AnyNetwork, about: dict[str, Any]) -> None:
    """Store the weights at half precision. `about` says how they were trained."""
    kind = kind_of(network.widths)
    header = {"network": kind.name, "widths": asdict(network.widths), "about": about}
    halves = {name: array.astype(np.float16) for name, array in network.weights.items()}
    archive.save(path, "weights", header, halves, compress=True)


def load_as(wanted: type[Wanted], path: Path) -> tuple[Wanted, dict[str, Any]]:
    """A network for NumPy, and what was stored about its training."""
    header, arrays = archive.load(path, "weights")
    kind = next(kind for kind in KINDS if kind.network is wanted)
    try:
        if header["network"] != kind.name:
            raise FormatError(f"{path} holds a {header['network']} network, not a {kind.name} one")
        widths: Any = kind.widths(**header["widths"])
        for name, shape in kind.array_shapes(widths).items():
            array = arrays[name] = arrays[name].astype(np.float32)
            if array.shape != shape or not np.isfinite(array).all():
                raise FormatError(f"{path} is damaged: {name} is not a finite {shape}")
        return wanted(widths, arrays), header["about"]
    except (KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} is damaged: missing or wrong entry {error}") from None


def load_network(path: Path) -> tuple[Network, dict[str, Any]]:
    return load_as(Network, path)
