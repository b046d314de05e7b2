"""The network as a Chainer link: its weights are parameters and its layers are functions."""

from __future__ import annotations

from collections.abc import Mapping

from p2p.archive import Array
from p2p.models.batching import Batch
from p2p.models.layers import Layer
from p2p.models.network import Network, Widths
from p2p.training.compat import chainer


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


class PropositionToProof(chainer.Link):
    """Calling it on a batch gives the mean softmax cross entropy."""

    def __init__(self, widths: Widths, weights: Mapping[str, Array]) -> None:
        super().__init__()
        parameters = {name: chainer.Parameter(array) for name, array in weights.items()}
        with self.init_scope():
            for name, parameter in parameters.items():
                setattr(self, name, parameter)
        self.network = Network(widths, parameters, _run_on_chainer)

    def forward(self, batch: Batch) -> Array:
        return chainer.functions.softmax_cross_entropy(self.network(batch), batch.rules)

    def on_numpy(self) -> Network:
        """The network with its present weights, for inference."""
        to_cpu = chainer.backends.cuda.to_cpu
        weights = {name: to_cpu(value.array) for name, value in self.network.weights.items()}
        return Network(self.network.widths, weights)
