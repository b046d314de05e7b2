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
            "there is no usable GPU (CuPy cannot be imported): install the `gpu` extra for "
            "CUDA 12 or `gpu-cuda13` for CUDA 13, or use DEVICE=cpu"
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


def require_nccl() -> None:
    """What ChainerMN needs to join several GPUs. Its kernels do not compile against CuPy 14."""
    import cupy

    if int(cupy.__version__.partition(".")[0]) > 13:
        raise P2PError(
            f"several GPU ranks need CuPy 13, and this is {cupy.__version__}: "
            "install the `gpu-ranks` extra in its place, or use one rank"
        )
    try:
        from cupy.cuda.nccl import get_version

        get_version()
    except Exception as error:  # CuPy finds out in several ways that the library is missing
        raise P2PError("several GPU ranks need NCCL, and CuPy cannot load it") from error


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
        return chainer.get_device(f"@cupy:{self.gpu_number()}" if self.gpu else "@numpy")

    def gpu_number(self) -> int:
        """A host's ranks take its GPUs in order, unless each was given its own, as by Slurm."""
        import cupy

        visible = cupy.cuda.runtime.getDeviceCount()
        number = self.communicator.intra_rank if self.communicator and visible > 1 else 0
        if number >= visible:
            raise P2PError(f"this host has more ranks than its {visible} GPUs")
        return number

    def mean(self, value: float) -> float:
        """The mean over the ranks."""
        return self.communicator.allreduce_obj(value) / self.ranks if self.communicator else value

    def seed(self, numbers: list[int]) -> None:
        """Seed the global generators, which Chainer's random functions draw from."""
        np.random.seed(numbers)
        if self.gpu:
            self.device().xp.random.seed(np.random.randint(2**31))
