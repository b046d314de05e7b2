"""Training the paper's network without the units that weight decay has emptied.

Once the weights into and out of a unit, its bias and their first moments are all zero, it has no
output and no gradient, so they stay zero. Leaving it out changes only the time and the rounding.
Snapshots and weights files have every unit.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from p2p.paper.network.model import array_shapes
from p2p.support.archive import Array
from p2p.training.chains.paper import PaperModel
from p2p.training.chains.weights import stored_name, turned
from p2p.training.compat import chainer

#: Whose units the rows and the columns of a layer's matrices are. A tree's vector keeps its units
#: along the path. The layers for Q are narrow, and are left whole.
_UNITS = {
    "conv1": (None, "conv1"),
    "conv2": ("conv1", "conv2"),
    "conv3": ("conv2", "conv3"),
    "agg1_own": ("conv3", "tree"),
    "agg1": ("tree", "tree"),
    "walk": ("tree", "tree"),
    "extract": ("tree", "extract"),
    "fc1": ("extract", "fc1"),
    "fc2": ("fc1", "fc2"),
    "fc3": ("fc2", None),
}

Masks = dict[str, Array]


def _units(name: str) -> tuple[str | None, str | None]:
    rows, columns = _UNITS.get(name) or _UNITS.get(name.partition("_")[0], (None, None))
    return None if name.endswith("bias") else rows, columns


def _row_units(name: str, rows: int, width: int) -> Array:
    """The unit that each row reads. Rows come in blocks. The last of fc1 read Q, and get -1."""
    numbers = np.arange(rows)
    return np.where(numbers < width, numbers, -1) if name == "fc1_weight" else numbers % width


def _places(name: str, shape: tuple[int, ...], masks: Masks) -> tuple[Array, Array]:
    """The rows and columns of an array that belong to the units in `masks`."""
    (reads, writes), (rows, columns) = _units(name), (1, *shape)[-2:]
    kept_rows, kept_columns = np.ones(rows, bool), np.ones(columns, bool)
    if reads:
        kept_rows = np.append(masks[reads], True)[_row_units(name, rows, len(masks[reads]))]
    return np.flatnonzero(kept_rows), np.flatnonzero(masks[writes] if writes else kept_columns)


class Narrowing:
    """Cuts the parameters of `model`, and their moments, down to the units that are left."""

    def __init__(self, model: PaperModel) -> None:
        self._parameters = {stored_name(path): (path, each) for path, each in model.namedparams()}
        self._shapes, self._xp = array_shapes(model.widths), model.xp
        self._kept: Masks = {
            units: np.ones(shape[-1], bool)
            for name, shape in self._shapes.items()
            if (units := _units(name)[1])
        }

    def _arrays(self, name: str) -> list[Array]:
        """The weights, and after the first update their two moments, laid out as in a file."""
        path, parameter = self._parameters[name]
        state = parameter.update_rule.state or {}
        arrays = parameter.array, *(state[key] for key in "mv" if key in state)
        return [turned(path, array) for array in arrays]

    def _replace(self, name: str, arrays: list[Array]) -> None:
        path, parameter = self._parameters[name]
        weights, *moments = (self._xp.ascontiguousarray(turned(path, each)) for each in arrays)
        parameter.cleargrad()
        parameter.array = weights
        for key, moment in zip("mv", moments, strict=False):
            parameter.update_rule.state[key] = moment

    def _in_use(self) -> Masks:
        """Among the units that are kept."""
        used = {units: np.zeros(kept.sum(), bool) for units, kept in self._kept.items()}
        to_cpu = chainer.backends.cuda.to_cpu
        for name in self._shapes:
            reads, writes = _units(name)
            for array in self._arrays(name)[:2]:
                filled = array.reshape(-1, *(1, *array.shape)[-2:]).any(axis=0)
                if writes:
                    used[writes] |= to_cpu(filled.any(axis=0))
                if reads:
                    read = _row_units(name, len(filled), len(used[reads]))
                    used[reads][read[to_cpu(filled.any(axis=1)) & (read >= 0)]] = True
        for mask in used.values():
            mask[0] |= not mask.any()  # the layers need a unit
        return used

    def narrow(self) -> None:
        xp, used = self._xp, self._in_use()
        if all(mask.all() for mask in used.values()):
            return
        for name in self._shapes:
            arrays = self._arrays(name)
            rows, columns = map(xp.asarray, _places(name, arrays[0].shape, used))
            arrays = [xp.take(array, columns, axis=-1) for array in arrays]
            self._replace(name, [xp.take(a, rows, axis=-2) if a.ndim > 1 else a for a in arrays])
        for units, kept in self._kept.items():
            kept[np.flatnonzero(kept)] = used[units]

    @contextmanager
    def whole(self) -> Iterator[None]:
        """Within this, the parameters have every unit."""
        xp = self._xp
        for name, shape in self._shapes.items():
            arrays = self._arrays(name)
            if arrays[0].shape != shape:
                rows, columns = map(xp.asarray, _places(name, shape, self._kept))
                place: Any = (..., rows[:, None], columns) if len(shape) > 1 else columns
                wide = [xp.zeros(shape, array.dtype) for array in arrays]
                for target, array in zip(wide, arrays, strict=True):
                    target[place] = array
                self._replace(name, wide)
        for kept in self._kept.values():
            kept[:] = True
        yield
        self.narrow()
