"""Reading and writing a trained network."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from p2p import archive
from p2p.errors import FormatError
from p2p.models.network import Network, Widths, layer_shapes

#: The weights of each engine that has a network, from the `cpu` profile.
SHIPPED = {name: Path(__file__).parent / "weights" / f"{name}.npz" for name in ("paper", "adapted")}


def save_network(path: Path, network: Network, about: dict[str, Any]) -> None:
    """Store the weights at half precision. `about` says how they were trained."""
    header = {"network": "paper", "widths": asdict(network.widths), "about": about}
    halves = {name: array.astype(np.float16) for name, array in network.weights.items()}
    archive.save(path, "weights", header, halves, compress=True)


def load_network(path: Path) -> tuple[Network, dict[str, Any]]:
    """A network for NumPy, and what was stored about its training."""
    header, arrays = archive.load(path, "weights")
    try:
        if header["network"] != "paper":
            raise FormatError(f"{path} holds a {header['network']} network, not the paper's")
        widths = Widths(**header["widths"])
        for layer, shape in layer_shapes(widths).items():
            for name, expected in shape.arrays.items():
                array = arrays[f"{layer}_{name}"] = arrays[f"{layer}_{name}"].astype(np.float32)
                if array.shape != expected or not np.isfinite(array).all():
                    raise FormatError(
                        f"{path} is damaged: {layer}_{name} is not a finite {expected}"
                    )
        return Network(widths, arrays), header["about"]
    except (KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} is damaged: missing or wrong entry {error}") from None
