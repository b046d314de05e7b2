"""The proposition-to-proof model (sections 5.2 and 6.1). Its children are the rows of its table.

As in section 6.3, weights start normal with variance 1 / (the layer's input width), which is also
the default of `L.Linear`, and biases start at zero. Vectors are rows. A node's class is one of the
three connectives, or an atom.
"""

from __future__ import annotations

from p2p.kernel.terms import Rule
from p2p.paper.network import layers
from p2p.paper.network.batching import Batch, Forest, Paths
from p2p.paper.network.model import Widths
from p2p.paper.paths import Step
from p2p.support.archive import Array
from p2p.training.chains.dense import Dense
from p2p.training.chains.functions import apply, normal, products_for, zeros
from p2p.training.compat import F, L, chainer


class AstConvolution(chainer.Link):
    """From a vector of width n for each node to one of width m, after a ReLU."""

    def __init__(self, n: int, m: int) -> None:
        super().__init__()
        with self.init_scope():
            self.inner = normal(n**-0.5, 3, 4 * n, m)  # for itself, its parent and two children
            self.leaf = normal(n**-0.5, 2 * n, m)
            self.bias = zeros(4, m)

    def forward(self, x: Array, forest: Forest) -> Array:
        layer = layers.Convolution(forest, products_for(self.inner))
        return apply(layer, x, self.inner, self.leaf, self.bias)


class Aggregation(chainer.Link):
    """From a vector for each node to one for each tree, after a ReLU."""

    def __init__(self, n: int) -> None:
        super().__init__()
        with self.init_scope():
            self.own = normal(n**-0.5, 4, n, n)
            self.below = normal(n**-0.5, 3, 2 * n, n)
            self.bias = zeros(4, n)

    def forward(self, x: Array, forest: Forest) -> Array:
        layer = layers.Aggregation(forest, products_for(self.below))
        return apply(layer, x, self.own, self.below, self.bias)


class Walk(chainer.Link):
    """From a vector for each tree to one for each path: a layer for each step, with a ReLU."""

    def __init__(self, n: int) -> None:
        super().__init__()
        with self.init_scope():
            self.weight = normal(n**-0.5, len(Step), n, n)
            self.bias = zeros(len(Step), n)

    def forward(self, starts: Array, paths: Paths) -> Array:
        return apply(layers.Walk(paths, products_for(self.weight)), starts, self.weight, self.bias)


class Extract(chainer.Chain):
    """A search keeps the vectors along its paths, so the model calls the two parts separately."""

    def __init__(self, n: int) -> None:
        super().__init__()
        with self.init_scope():
            self.walk = Walk(n)
            self.output = Dense(n, n, after_relu=True)

    def forward(self, starts: Array, paths: Paths) -> Array:
        return self.output(self.walk(starts, paths))


class PaperModel(chainer.Chain):
    """A subclass may override any method but `forward`: a search calls the others one by one."""

    def __init__(self, widths: Widths) -> None:
        super().__init__()
        self.widths, joined = widths, widths.conv3 + widths.conv4
        with self.init_scope():
            self.conv1 = AstConvolution(4, widths.conv1)
            self.conv2 = AstConvolution(widths.conv1, widths.conv2)
            self.conv3 = AstConvolution(widths.conv2, widths.conv3)
            self.agg1 = Aggregation(widths.conv3)
            self.extract = Extract(widths.conv3)
            if widths.conv4:
                self.conv4 = AstConvolution(4, widths.conv4)
                self.agg2 = Aggregation(widths.conv4)
            self.fc1 = Dense(joined, joined)
            self.fc2 = Dense(joined, joined, after_relu=True)
            self.fc3 = L.Linear(joined, len(Rule))

    def encode_goals(self, forest: Forest) -> Array:
        """(trees, conv3): v_P."""
        x = forest.features
        for convolution in (self.conv1, self.conv2, self.conv3):
            x = convolution(x, forest)
        return self.agg1(x, forest)

    def walk(self, starts: Array, paths: Paths) -> Array:
        """(paths, conv3): the vector at the end of each path."""
        return self.extract.walk(starts, paths)

    def encode_obligations(self, forest: Forest) -> Array:
        """(trees, conv4): v_Q."""
        return self.agg2(self.conv4(forest.features, forest), forest)

    def hidden(self, x: Array) -> Array:
        """(holes, conv3 + conv4), from as many: the layers before the last."""
        return F.relu(self.fc2(F.relu(self.fc1(x))))

    def classify(self, walked: Array, obligations: Array | None) -> Array:
        """(holes, 8): a logit for each `Rule`."""
        x = self.extract.output(walked)
        return self.fc3(self.hidden(x if obligations is None else F.concat([x, obligations])))

    def forward(self, batch: Batch) -> Array:
        walked = self.walk(self.encode_goals(batch.goals), batch.paths)
        forest = batch.obligations if self.widths.conv4 else None
        return self.classify(walked, forest and self.encode_obligations(forest))
