"""Reading and writing a trained network."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from p2p.nn.model import Model
from p2p.support import archive
from p2p.support.errors import FormatError

Wanted = TypeVar("Wanted", bound=Model)


def save_network(path: Path, network: Model, about: dict[str, Any], name: str = "") -> None:
    """Store the weights at half precision. `about` says how they were trained.

    `name` is for a network that only its own class can run.
    """
    header = {"network": name or network.NAME, "widths": asdict(network.widths), "about": about}
    halves = {
        key: a.astype(np.float16) if a.dtype.kind == "f" else a
        for key, a in network.weights.items()
    }
    archive.save(path, "weights", header, halves, compress=True)


def load_as(wanted: type[Wanted], path: Path) -> tuple[Wanted, dict[str, Any]]:
    """A network for NumPy, and what was stored about its training."""
    header, arrays = archive.load(path, "weights")
    try:
        if header["network"] != wanted.NAME:
            raise FormatError(
                f"{path} holds a {header['network']} network, not a {wanted.NAME} one"
            )
        widths = wanted.WIDTHS(**header["widths"])
        for name, shape in wanted.shapes(widths).items():
            array = arrays[name] = arrays[name].astype(np.float32)
            if array.shape != shape or not np.isfinite(array).all():
                raise FormatError(f"{path} is damaged: {name} is not a finite {shape}")
        return wanted(widths, arrays), header["about"]
    except (KeyError, TypeError, ValueError) as error:
        raise FormatError(f"{path} is damaged: missing or wrong entry {error}") from None
