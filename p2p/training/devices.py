"""Where training runs: on the CPU or a GPU, in one process or on several ChainerMN ranks."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from p2p.support.archive import Array
from p2p.support.errors import P2PError
from p2p.training.compat import chainer


def require_gpus(count: int) -> None:
    """Chainer says that CUDA is available whenever CuPy imports, so this tries a product."""
    try:
        import cupy
    except ImportError as error:
        raise P2PError(
            "DEVICE=gpu needs an NVIDIA GPU and CuPy, and CuPy cannot be imported: "
            "install it with `.venv/bin/pip install -e '.[gpu]'`, or use DEVICE=cpu"
        ) from error
    try:
        found = cupy.cuda.runtime.getDeviceCount()
        float((cupy.ones((2, 2), np.float32) @ cupy.ones(2, np.float32)).sum())
        chainer.backends.cuda.check_cuda_available()
    except Exception as error:  # the driver, the compiler and each library have their own
        cause = str(error).strip().partition("\n")[0]
        raise P2PError(f"there is no usable GPU ({cause}): use DEVICE=cpu") from error
    if found < count:
        raise P2PError(f"{count} ranks need a GPU each, and there are {found}")


def moved(value: Any, send: Callable[[Array], Array]) -> Any:
    """A batch with `send` applied to each of its arrays."""
    if isinstance(value, np.ndarray):
        return send(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        parts = {f.name: moved(getattr(value, f.name), send) for f in dataclasses.fields(value)}
        return dataclasses.replace(value, **parts)
    return value


@dataclasses.dataclass(frozen=True)
class Place:
    """`communicator` is ChainerMN's, when this process is one of several."""

    gpu: bool = False
    communicator: Any = None

    @property
    def rank(self) -> int:
        return self.communicator.rank if self.communicator else 0

    @property
    def ranks(self) -> int:
        return self.communicator.size if self.communicator else 1

    def device(self) -> Any:
        number = self.communicator.intra_rank if self.communicator else 0
        return chainer.get_device(f"@cupy:{number}" if self.gpu else "@numpy")

    def mean(self, value: float) -> float:
        """The mean over the ranks."""
        return self.communicator.allreduce_obj(value) / self.ranks if self.communicator else value

    def seed(self, numbers: list[int]) -> None:
        """Seed the global generators, which Chainer's random functions draw from."""
        np.random.seed(numbers)
        if self.gpu:
            self.device().xp.random.seed(np.random.randint(2**31))
