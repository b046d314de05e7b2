"""The context network's own layer, with its gradient. See `p2p/nn/layers.py`."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from p2p.learned.graphs import Wiring
from p2p.support.archive import Array


def _add_arrivals(xp: Any, wiring: Wiring, nodes: Array, messages: Array) -> Array:
    """`nodes` plus, at each row, the messages at its ends."""
    arriving = xp.take(messages.reshape(-1, nodes.shape[1]), wiring.arrivals, axis=0)
    out, start = nodes.copy(), 0
    for count in wiring.counts:
        out[:count] += arriving[start : start + count]
        start += count
    return out


def _at_ends(xp: Any, wiring: Wiring, nodes: Array) -> Array:
    return xp.take(nodes, wiring.ends, axis=0).reshape(-1, 3 * nodes.shape[1])


class Exchange:
    """Each connective reads its three nodes and sends each a message, by the weights of its kind.

    A node adds what arrives to its vector, and scales that to a mean square of 1. So it stays in
    range however many formulas it occurs in.
    """

    def __init__(self, wiring: Wiring) -> None:
        self.wiring, self.spans = wiring, [slice(a, b) for a, b in pairwise(wiring.edges)]

    def forward(self, xp: Any, *inputs: Array) -> Array:
        x, self.read, bias, self.send = inputs  # (nodes, n), (3, 3n, m), (3, m), (3, m, 3n)
        self.ends = _at_ends(xp, self.wiring, x)
        self.hidden = xp.empty((len(self.ends), bias.shape[1]), x.dtype)
        messages = xp.empty_like(self.ends)
        for kind, span in enumerate(self.spans):
            hidden = xp.matmul(self.ends[span], self.read[kind], out=self.hidden[span])
            hidden += bias[kind]
            xp.maximum(hidden, 0, out=hidden)
            xp.matmul(hidden, self.send[kind], out=messages[span])
        self.y = _add_arrivals(xp, self.wiring, x, messages)
        self.scale = ((xp.einsum("ij,ij->i", self.y, self.y) / x.shape[1] + 1e-6) ** -0.5)[:, None]
        self.y *= self.scale
        return self.y

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        g = self.y * (xp.einsum("ij,ij->i", gradient, self.y) / -self.y.shape[1])[:, None]
        g += gradient
        g *= self.scale
        at_ends = _at_ends(xp, self.wiring, g)
        read, send = xp.empty_like(self.read), xp.empty_like(self.send)
        bias = xp.empty_like(self.read[:, 0])
        for kind, span in enumerate(self.spans):
            hidden = self.hidden[span]
            xp.matmul(hidden.T, at_ends[span], out=send[kind])
            inner = at_ends[span] @ self.send[kind].T
            inner *= hidden > 0
            xp.matmul(self.ends[span].T, inner, out=read[kind])
            bias[kind] = xp.ones(len(inner), inner.dtype) @ inner
            xp.matmul(inner, self.read[kind].T, out=at_ends[span])
        return _add_arrivals(xp, self.wiring, g, at_ends), read, bias, send
