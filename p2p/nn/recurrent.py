"""An LSTM over sequences of different lengths, with its gradient, on NumPy or CuPy arrays.

Sequences are packed by time: first every sequence's first token, then the second tokens, and so on,
longest sequence first. Each step is then one product over adjacent rows, with no padding.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from p2p.support.archive import Array


@dataclass(frozen=True, eq=False)
class Sequences:
    tokens: Array  # (tokens,) packed
    sources: Array  # (tokens,) where each packed token stood in the input
    order: Array  # (sequences,) longest first
    edges: list[int]  # step t has rows edges[t] to edges[t + 1]

    @classmethod
    def pack(cls, tokens: Array, lengths: Array) -> Sequences:
        """Pack sequences that are laid end to end. None may be empty."""
        lengths = lengths.astype(np.int64)
        order, times = np.argsort(-lengths, kind="stable"), np.arange(lengths.max())[:, None]
        alive = times < lengths[order]
        sources = (times + (np.cumsum(lengths) - lengths)[order])[alive]
        return cls(tokens[sources], sources, order, [0, *np.cumsum(alive.sum(axis=1)).tolist()])


class Lstm:
    """One layer that reads one-hot tokens. Its gates are input, forget, output and candidate.

    It gives each token's hidden vector. With `last`, it gives each sequence's final state, which is
    its hidden vector and then its cell. The first state is zero unless it is given.
    """

    def __init__(self, sequences: Sequences, last: bool = False) -> None:
        self.sequences, self.last = sequences, last

    def forward(self, xp: Any, *inputs: Array) -> Array:
        # table (vocabulary, 4n); weight (n, 4n); bias (4n,); perhaps states (sequences, 2n)
        self.table, self.weight, bias, *states = inputs
        s, n, dtype = self.sequences, len(self.weight), self.weight.dtype
        # The sigmoid of x is tanh(x / 2) / 2 + 1 / 2, so one tanh serves all four gates.
        self.scale = xp.concatenate([xp.full(3 * n, 0.5, dtype), xp.ones(n, dtype)])
        self.shift, halved = 1 - self.scale, self.weight * self.scale
        self.gates = xp.take((self.table + bias) * self.scale, s.tokens, axis=0)
        self.h_before, self.c_before, self.squashed, y = xp.empty((4, len(s.tokens), n), dtype)
        state = states[0][s.order] if states else xp.zeros((len(s.order), 2 * n), dtype)
        hs, cs = state[:, :n].copy(), state[:, n:].copy()
        for a, b in pairwise(s.edges):
            z, h, c = self.gates[a:b], hs[: b - a], cs[: b - a]
            self.h_before[a:b], self.c_before[a:b] = h, c
            z += h @ halved
            xp.tanh(z, out=z)
            z *= self.scale
            z += self.shift
            c *= z[:, n : 2 * n]
            c += z[:, :n] * z[:, 3 * n :]
            xp.multiply(z[:, 2 * n : 3 * n], xp.tanh(c, out=self.squashed[a:b]), out=h)
            if not self.last:
                y[a:b] = h
        if not self.last:
            return y
        state[s.order] = xp.concatenate([hs, cs], axis=1)
        return state

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        s, n, dtype = self.sequences, len(self.weight), self.weight.dtype
        g_state = gradient[s.order] if self.last else xp.zeros((len(s.order), 2 * n), dtype)
        g_hs, g_cs = g_state[:, :n].copy(), g_state[:, n:].copy()
        g, back, steepest = xp.empty_like(self.gates), self.weight.T.copy(), self.scale**2
        for a, b in reversed(list(pairwise(s.edges))):
            z, squashed, g_z = self.gates[a:b], self.squashed[a:b], g[a:b]
            g_h, g_c = g_hs[: b - a], g_cs[: b - a]
            if not self.last:
                g_h += gradient[a:b]
            g_c += g_h * z[:, 2 * n : 3 * n] * (1 - squashed * squashed)
            xp.multiply(g_c, z[:, 3 * n :], out=g_z[:, :n])
            xp.multiply(g_c, self.c_before[a:b], out=g_z[:, n : 2 * n])
            xp.multiply(g_h, squashed, out=g_z[:, 2 * n : 3 * n])
            xp.multiply(g_c, z[:, :n], out=g_z[:, 3 * n :])
            slope = z - self.shift
            slope *= slope
            g_z *= xp.subtract(steepest, slope, out=slope)
            g_c *= z[:, n : 2 * n]
            xp.matmul(g_z, back, out=g_h)
        g_state[s.order] = xp.concatenate([g_hs, g_cs], axis=1)
        g_table, used = xp.zeros_like(self.table), xp.unique(s.tokens)
        g_table[used] = (used[:, None] == s.tokens).astype(dtype) @ g
        return g_table, self.h_before.T @ g, g_table.sum(axis=0), g_state
