"""A network as a Chainer link: its weights are parameters and its layers are functions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from p2p.nn.layers import Layer
from p2p.support.archive import Array
from p2p.training.compat import chainer
from p2p.training.kinds import AnyNetwork, AnyWidths, kind_of


class _LayerFunction(chainer.FunctionNode):
    def __init__(self, layer: Layer) -> None:
        self.layer = layer

    def forward(self, inputs: tuple[Array, ...]) -> tuple[Array]:
        self.xp = chainer.backend.get_array_module(*inputs)
        return (self.layer.forward(self.xp, *inputs),)

    def backward(self, wanted: tuple[int, ...], gradients: tuple[Array, ...]) -> list[Array]:
        found = self.layer.backward(self.xp, gradients[0].array)
        return [chainer.Variable(found[index]) for index in wanted]


def _run_on_chainer(layer: Layer, *inputs: Array) -> Array:
    return _LayerFunction(layer).apply(inputs)[0]


class Classifier(chainer.Link):
    """Calling it on a batch gives the mean softmax cross entropy."""

    def __init__(self, widths: AnyWidths, weights: Mapping[str, Array]) -> None:
        super().__init__()
        parameters = {name: chainer.Parameter(array) for name, array in weights.items()}
        with self.init_scope():
            for name, parameter in parameters.items():
                setattr(self, name, parameter)
        self.network = kind_of(widths).network(widths, parameters, _run_on_chainer)

    def forward(self, batch: Any) -> Array:
        return chainer.functions.softmax_cross_entropy(self.network(batch), batch.labels)

    def on_numpy(self) -> AnyNetwork:
        """The network with its present weights, for inference."""
        to_cpu, widths = chainer.backends.cuda.to_cpu, self.network.widths
        weights = {name: to_cpu(value.array) for name, value in self.network.weights.items()}
        return kind_of(widths).network(widths, weights)
