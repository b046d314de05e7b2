"""Our context network. `p2p/learned/model.py` describes it, and is the form that proves."""

from __future__ import annotations

from p2p.learned import messages
from p2p.learned.graphs import NODE_FEATURES, OPTION_FEATURES, Graphs, Wiring
from p2p.learned.model import ABSENT, ContextWidths
from p2p.support.archive import Array
from p2p.training.chains.functions import apply, normal, zeros
from p2p.training.compat import F, L, chainer


class Exchange(chainer.Link):
    """One round of messages. They start faint, so that at first it passes on what it was given."""

    def __init__(self, n: int, m: int) -> None:
        super().__init__()
        with self.init_scope():
            self.read = normal((3 * n) ** -0.5, 3, 3 * n, m)
            self.bias = zeros(3, m)
            self.send = normal(0.2 * m**-0.5, 3, m, 3 * n)

    def forward(self, x: Array, wiring: Wiring) -> Array:
        return apply(messages.Exchange(wiring), x, self.read, self.bias, self.send)


class ContextModel(chainer.Chain):
    def __init__(self, widths: ContextWidths) -> None:
        super().__init__()
        self.widths, n, m = widths, widths.node, widths.hidden
        with self.init_scope():
            self.embed = L.Linear(NODE_FEATURES, n, initialW=chainer.initializers.LeCunNormal(2))
            for number in range(widths.distinct):
                setattr(self, f"round{number}", Exchange(n, m))
            self.score1 = L.Linear(3 * n + OPTION_FEATURES, 2 * m)
            self.score2 = L.Linear(2 * m, m)
            self.score3 = L.Linear(m, 1)

    def forward(self, graphs: Graphs) -> Array:
        """(sequents, most options)."""
        x = self.embed(graphs.features)
        for number in range(self.widths.rounds):
            x = self[f"round{number % self.widths.distinct}"](x, graphs.wiring)
        x = F.concat([x[graphs.sources].reshape(len(graphs.sources), -1), graphs.traits])
        x = self.score3(F.relu(self.score2(F.relu(self.score1(x)))))
        absent = self.xp.full(graphs.shape, ABSENT, x.dtype).ravel()
        absent[graphs.slots] = 0
        return F.scatter_add(absent, graphs.slots, x[:, 0]).reshape(graphs.shape)
