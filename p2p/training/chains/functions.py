"""Our own layers as Chainer functions. docs/internals.md says why each has its own backward."""

from __future__ import annotations

from p2p.nn.layers import Layer
from p2p.nn.products import PLAIN, Products, is_wide
from p2p.support.archive import Array
from p2p.training.compat import chainer


class _LayerFunction(chainer.FunctionNode):
    def __init__(self, layer: Layer) -> None:
        self.layer = layer

    @property
    def label(self) -> str:
        return type(self.layer).__name__

    def forward(self, inputs: tuple[Array, ...]) -> tuple[Array]:
        self.xp = chainer.backend.get_array_module(*inputs)
        return (self.layer.forward(self.xp, *inputs),)

    def backward(self, wanted: tuple[int, ...], gradients: tuple[Array, ...]) -> list[Array]:
        if chainer.config.enable_backprop:
            raise NotImplementedError(f"{self.label} has no second derivative")
        found = self.layer.backward(self.xp, gradients[0].array)
        return [chainer.Variable(found[index]) for index in wanted]


def apply(layer: Layer, *inputs: Array) -> Array:
    return _LayerFunction(layer).apply(inputs)[0]


def products_for(weight: Array) -> Products:
    """The fastest for a layer with this parameter, unless Chainer's configuration forbids it."""
    if not is_wide(weight.array) or not getattr(chainer.config, "user_sparse_products", True):
        return PLAIN
    from p2p.training.sparse import SparseProducts  # loads Numba

    return SparseProducts()


def normal(spread: float, *shape: int) -> Array:
    """A parameter drawn from a normal distribution."""
    return chainer.Parameter(chainer.initializers.Normal(spread), shape)


def zeros(*shape: int) -> Array:
    return chainer.Parameter(0, shape)
