"""The tree layers of section 5.2, each with its gradient. `p2p/nn/layers.py` has the protocol.

The weights of matrices that are summed are stacked, so that the sum is one product. The gradients
are written out because automatic ones would scatter rows and build a weight gradient once a level.

These layers expect the output of a ReLU, or data that needs no gradient: see `input_gradient`.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from p2p.nn.layers import column_sums, rectify
from p2p.nn.products import PLAIN, Products
from p2p.paper.network.batching import ATOM, ROOT, Forest, Paths
from p2p.support.archive import Array


def _gather(xp: Any, source: Array, rows: Array) -> Array:
    return xp.take(source, rows, axis=0)


class Convolution:
    """AST convolution: each node's new vector from its own, its parent's and its children's."""

    def __init__(self, forest: Forest, products: Products = PLAIN) -> None:
        self.forest, self.products = forest, products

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
            self.products.product(xp, self.blocks[kind], weight, out)
            rectify(xp, out, bias[kind])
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
            self.products.weight_gradient(xp, self.blocks[kind], g[rows], g_weight)
            g_bias[kind] = column_sums(xp, g[rows])
            to_all = self.products.input_gradient(xp, g[rows], weight, self.blocks[kind])
            gx[rows], to_parent[rows] = to_all[:, :n], to_all[:, n : 2 * n]
            if kind != ATOM:
                to_children[rows] = to_all[:, 2 * n :]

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

    def __init__(self, forest: Forest, products: Products = PLAIN) -> None:
        self.forest, self.products = forest, products

    def forward(self, xp: Any, *inputs: Array) -> Array:
        # x (nodes, n); own (4, n, n); below (3, 2n, n) for left, right; bias (4, n)
        self.x, self.own, self.below, bias = inputs
        f, n = self.forest, bias.shape[1]
        self.y = xp.empty((len(self.x), n), self.x.dtype)
        for kind, (a, b) in enumerate(pairwise(f.edges)):
            self.products.product(xp, self.x[a:b], self.own[kind], self.y[a:b])
            self.y[a:b] += bias[kind]
        self.operands = xp.empty((len(f.children), 2 * n), self.x.dtype)
        for kind, a, b in f.runs:
            out = self.y[a:b]
            if kind != ATOM:
                self.operands[a:b] = _gather(xp, self.y, f.children[a:b]).reshape(b - a, 2 * n)
                out += self.products.product(xp, self.operands[a:b], self.below[kind])
            xp.maximum(out, 0, out=out)
        return _gather(xp, self.y, f.roots)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        f, n = self.forest, self.y.shape[1]
        g = xp.empty_like(self.y)  # each row is written once, by its parent or as a root
        g[f.roots] = gradient
        for kind, a, b in reversed(f.runs):
            g[a:b] *= self.y[a:b] > 0
            if kind != ATOM:
                to_operands = self.products.input_gradient(
                    xp, g[a:b], self.below[kind], self.operands[a:b]
                )
                g[f.children[a:b]] = to_operands.reshape(b - a, 2, n)
        gx, g_own, g_below = map(xp.empty_like, (self.x, self.own, self.below))
        g_bias = xp.empty((ATOM + 1, n), g.dtype)
        for kind, (a, b) in enumerate(pairwise(f.edges)):
            gx[a:b] = self.products.input_gradient(xp, g[a:b], self.own[kind], self.x[a:b])
            self.products.weight_gradient(xp, self.x[a:b], g[a:b], g_own[kind])
            g_bias[kind] = column_sums(xp, g[a:b])
            if kind != ATOM:
                self.products.weight_gradient(xp, self.operands[a:b], g[a:b], g_below[kind])
        return gx, g_own, g_below, g_bias


class Walk:
    """The recursive part of Extract: one layer a step, with shared prefixes computed once."""

    def __init__(self, paths: Paths, products: Products = PLAIN) -> None:
        self.paths, self.products = paths, products

    def forward(self, xp: Any, *inputs: Array) -> Array:
        starts, self.weight, bias = inputs  # (trees, n), (12, n, n), (12, n)
        p = self.paths
        self.y = xp.empty((len(p.rows), starts.shape[1]), starts.dtype)
        self.y[p.edges[ROOT] :] = starts
        for step, a, b in p.runs:
            self.products.product(
                xp, _gather(xp, self.y, p.parents[a:b]), self.weight[step], self.y[a:b]
            )
            rectify(xp, self.y[a:b], bias[step])
        return _gather(xp, self.y, p.rows)

    def backward(self, xp: Any, gradient: Array) -> tuple[Array, ...]:
        p = self.paths
        g, x = _gather(xp, gradient, p.order), _gather(xp, self.y, p.parents)
        for step, a, b in reversed(p.runs):
            g[a:b] *= self.y[a:b] > 0
            # A run has one step, so no parent is in it twice.
            g[p.parents[a:b]] += self.products.input_gradient(xp, g[a:b], self.weight[step], x[a:b])
        g_weight = xp.empty_like(self.weight)
        g_bias = xp.empty(self.weight.shape[:2], g.dtype)
        for step, (a, b) in enumerate(pairwise(p.edges[:-1])):
            self.products.weight_gradient(xp, x[a:b], g[a:b], g_weight[step])
            g_bias[step] = column_sums(xp, g[a:b])
        return g[p.edges[ROOT] :], g_weight, g_bias
