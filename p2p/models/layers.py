"""The layers of section 5.2, each with its gradient, on NumPy or CuPy arrays.

A layer object serves one call: `forward` keeps what `backward` needs. Vectors are rows, and the
weights of matrices that are summed are stacked, so that the sum is one product. The gradients are
written out because automatic ones would scatter rows and build a weight gradient once a level.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any, Protocol

import numpy as np

from p2p.archive import Array
from p2p.models.batching import ATOM, ROOT, Forest, Paths


class Layer(Protocol):
    def forward(self, xp: Any, *inputs: Array) -> Array:
        """The output. `xp` is the array module, and `inputs` are the data and then the weights."""

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        """The gradient of each input, given that of the output."""


def _finish(xp: Any, out: Array, bias: Array) -> None:
    out += bias
    xp.maximum(out, 0, out=out)


def _column_sums(xp: Any, rows: Array) -> Array:
    return xp.ones(len(rows), rows.dtype) @ rows  # several times faster than sum on narrow rows


def _gather(xp: Any, source: Array, rows: Array) -> Array:
    return xp.take(source, rows, axis=0)


def _back(rows: Array, weight: Array) -> Array:
    return (weight @ rows.T).T  # rows @ weight.T, in the form that BLAS does faster for few rows


class Dense:
    """x W + b, with a ReLU unless `linear`."""

    def __init__(self, linear: bool = False) -> None:
        self.linear = linear

    def forward(self, xp: Any, *inputs: Array) -> Array:
        self.x, self.weight, bias = inputs  # (rows, n), (n, m), (m,)
        self.y = self.x @ self.weight
        if self.linear:
            self.y += bias
        else:
            _finish(xp, self.y, bias)
        return self.y

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        g = gradient if self.linear else gradient * (self.y > 0)
        return g @ self.weight.T, self.x.T @ g, _column_sums(xp, g)


class Convolution:
    """AST convolution: each node's new vector from its own, its parent's and its children's."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest

    def forward(self, xp: Any, *inputs: Array) -> Array:
        # x (nodes, n); inner (3, 4n, m) for self, parent, left, right; leaf (2n, m); bias (4, m)
        x, self.inner, self.leaf, bias = inputs
        f, n, split = self.forest, x.shape[1], len(self.forest.children)
        sources = xp.stack([xp.arange(len(x)), f.parents], axis=1)
        inner_in = _gather(xp, x, xp.concatenate([sources[:split], f.children], axis=1))
        leaf_in = _gather(xp, x, sources[split:])
        inner_in[f.roots[f.roots < split], 1] = 0
        leaf_in[f.roots[f.roots >= split] - split, 1] = 0
        self.blocks = [inner_in[a:b].reshape(b - a, 4 * n) for a, b in pairwise(f.edges[:-1])]
        self.blocks.append(leaf_in.reshape(-1, 2 * n))

        self.y = xp.empty((len(x), bias.shape[1]), x.dtype)
        for kind, weight in enumerate([*self.inner, self.leaf]):
            out = self.y[f.edges[kind] : f.edges[kind + 1]]
            xp.matmul(self.blocks[kind], weight, out=out)
            _finish(xp, out, bias[kind])
        return self.y

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        f, n, split = self.forest, len(self.leaf) // 2, len(self.forest.children)
        g = gradient * (self.y > 0)
        g_inner, g_leaf = xp.empty_like(self.inner), xp.empty_like(self.leaf)
        g_bias = xp.empty((ATOM + 1, g.shape[1]), g.dtype)
        gx, to_parent = xp.empty((2, len(g), n), g.dtype)
        to_children = xp.empty((split, 2 * n), g.dtype)
        weights = zip([*self.inner, self.leaf], [*g_inner, g_leaf], strict=True)
        for kind, (weight, g_weight) in enumerate(weights):
            rows = slice(f.edges[kind], f.edges[kind + 1])
            xp.matmul(self.blocks[kind].T, g[rows], out=g_weight)
            g_bias[kind] = _column_sums(xp, g[rows])
            xp.matmul(g[rows], weight[:n].T, out=gx[rows])
            xp.matmul(g[rows], weight[n : 2 * n].T, out=to_parent[rows])
            if kind != ATOM:
                xp.matmul(g[rows], weight[2 * n :].T, out=to_children[rows])

        # A node has one parent and two children at most, so the scatters can be gathers.
        gx[:split] += _gather(xp, to_parent, f.children[:, 0])
        gx[:split] += _gather(xp, to_parent, f.children[:, 1])
        if split:
            slots = xp.zeros(len(g), f.children.dtype)
            slots[f.children.ravel()] = xp.arange(2 * split)
            from_parent = _gather(xp, to_children.reshape(2 * split, n), slots)
            from_parent[f.roots] = 0
            gx += from_parent
        return gx, g_inner, g_leaf, g_bias


class Aggregation:
    """Agg: folds each tree into one vector, from the leaves up."""

    def __init__(self, forest: Forest) -> None:
        self.forest = forest

    def forward(self, xp: Any, *inputs: Array) -> Array:
        # x (nodes, n); own (4, n, n); below (3, 2n, n) for left, right; bias (4, n)
        self.x, self.own, self.below, bias = inputs
        f, n = self.forest, bias.shape[1]
        self.y = xp.empty((len(self.x), n), self.x.dtype)
        for kind, (a, b) in enumerate(pairwise(f.edges)):
            xp.matmul(self.x[a:b], self.own[kind], out=self.y[a:b])
            self.y[a:b] += bias[kind]
        self.operands = xp.empty((len(f.children), 2 * n), self.x.dtype)
        for kind, a, b in f.runs:
            out = self.y[a:b]
            if kind != ATOM:
                self.operands[a:b] = _gather(xp, self.y, f.children[a:b]).reshape(b - a, 2 * n)
                out += self.operands[a:b] @ self.below[kind]
            xp.maximum(out, 0, out=out)
        return _gather(xp, self.y, f.roots)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        f, n = self.forest, self.y.shape[1]
        g = xp.empty_like(self.y)  # each row is written once, by its parent or as a root
        g[f.roots] = gradient
        for kind, a, b in reversed(f.runs):
            g[a:b] *= self.y[a:b] > 0
            if kind != ATOM:
                g[f.children[a:b]] = _back(g[a:b], self.below[kind]).reshape(b - a, 2, n)
        gx, g_own, g_below = map(xp.empty_like, (self.x, self.own, self.below))
        g_bias = xp.empty((ATOM + 1, n), g.dtype)
        for kind, (a, b) in enumerate(pairwise(f.edges)):
            xp.matmul(g[a:b], self.own[kind].T, out=gx[a:b])
            xp.matmul(self.x[a:b].T, g[a:b], out=g_own[kind])
            g_bias[kind] = _column_sums(xp, g[a:b])
            if kind != ATOM:
                xp.matmul(self.operands[a:b].T, g[a:b], out=g_below[kind])
        return gx, g_own, g_below, g_bias


class Walk:
    """The recursive part of Extract: one layer a step, with shared prefixes computed once."""

    def __init__(self, paths: Paths) -> None:
        self.paths = paths

    def forward(self, xp: Any, *inputs: Array) -> Array:
        starts, self.weight, bias = inputs  # (trees, n), (12, n, n), (12, n)
        p = self.paths
        self.y = xp.empty((len(p.rows), starts.shape[1]), starts.dtype)
        self.y[p.edges[ROOT] :] = starts
        for step, a, b in p.runs:
            xp.matmul(_gather(xp, self.y, p.parents[a:b]), self.weight[step], out=self.y[a:b])
            _finish(xp, self.y[a:b], bias[step])
        return _gather(xp, self.y, p.rows)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        p = self.paths
        g = _gather(xp, gradient, p.order)
        for step, a, b in reversed(p.runs):
            g[a:b] *= self.y[a:b] > 0
            g[p.parents[a:b]] += _back(g[a:b], self.weight[step])  # one step: no parent twice
        g_weight = xp.empty_like(self.weight)
        g_bias = xp.empty(self.weight.shape[:2], g.dtype)
        for step, (a, b) in enumerate(pairwise(p.edges[:-1])):
            xp.matmul(_gather(xp, self.y, p.parents[a:b]).T, g[a:b], out=g_weight[step])
            g_bias[step] = _column_sums(xp, g[a:b])
        return g[p.edges[ROOT] :], g_weight, g_bias


class Concatenation:
    """Two vectors side by side."""

    def forward(self, xp: Any, *inputs: Array) -> Array:
        self.width = inputs[0].shape[1]
        return xp.concatenate(inputs, axis=1)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        return gradient[:, : self.width], gradient[:, self.width :]


def run_on_numpy(layer: Layer, *inputs: Array) -> Array:
    return layer.forward(np, *inputs)
