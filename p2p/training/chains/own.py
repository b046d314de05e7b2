"""A researcher's subclass of the paper's model. It proves in Chainer too."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

from p2p.paper.network.guide import NetworkGuide
from p2p.paper.network.model import Network, Widths
from p2p.support import archive, plugins
from p2p.support.archive import Array
from p2p.support.errors import FormatError, P2PError
from p2p.training.chains.paper import PaperModel
from p2p.training.chains.weights import set_weights
from p2p.training.compat import chainer


def load_chain(source: str) -> type[PaperModel]:
    chain = plugins.load(source)
    if not (isinstance(chain, type) and issubclass(chain, PaperModel)):
        raise P2PError(f"{source} is not a subclass of PaperModel")
    return chain


class _OnArrays:
    """The methods of a model, in test mode and giving plain arrays, as those of `Network` do."""

    def __init__(self, model: PaperModel) -> None:
        self.model, self.widths = model, model.widths

    def __getattr__(self, name: str) -> Callable[..., Array]:
        def call(*arguments: Any) -> Array:
            with chainer.using_config("train", False), chainer.no_backprop_mode():
                return getattr(self.model, name)(*arguments).array

        return call


def guide_of(chain: type[PaperModel], weights: Path) -> NetworkGuide:
    header, arrays = archive.load(weights, "weights")
    try:
        model = chain(Widths(**header["widths"]))
        set_weights(
            model,
            {
                name: array.astype("float32") if array.dtype.kind == "f" else array
                for name, array in arrays.items()
            },
        )
    except (KeyError, ValueError) as error:
        raise FormatError(f"{weights} does not fit {chain.__name__}: {error}") from None
    return NetworkGuide(cast("Network", _OnArrays(model)))
