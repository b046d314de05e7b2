"""Our own layers again, batched alike but in Chainer's functions, with its automatic gradients.

`make bench-step` puts each in the place of the hand-written one, to see whether that still pays.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from p2p.learned.graphs import Wiring
from p2p.nn.recurrent import Sequences
from p2p.paper.network.batching import ATOM, ROOT, Forest, Paths
from p2p.support.archive import Array
from p2p.training.chains import context, paper, seq2seq
from p2p.training.compat import F, chainer
from p2p.training.updater import Updater


def _affine(x: Array, weight: Array, bias: Array) -> Array:
    return F.matmul(x, weight) + bias


def _rows(x: Array, indices: Array) -> Array:
    """The faster of Chainer's two gathers: `embed_id` adds gradients a row at a time."""
    return F.embed_id(indices.astype(np.int32), x) if x.shape[1] > 100 else x[indices]


def _convolution(link: Any, x: Array, f: Forest) -> Array:
    nodes, parents = len(x), f.parents.copy()
    parents[f.roots] = nodes
    padded = F.concat([x, np.zeros((1, x.shape[1]), x.dtype)], 0)
    around, out = np.stack([np.arange(nodes), parents], axis=1), []
    weights, biases = [*F.separate(link.inner), link.leaf], F.separate(link.bias)
    for kind, (a, b) in enumerate(pairwise(f.edges)):
        if a < b:
            sources = around[a:b] if kind == ATOM else np.hstack([around[a:b], f.children[a:b]])
            gathered = _rows(padded, sources).reshape(b - a, -1)
            out.append(_affine(gathered, weights[kind], biases[kind]))
    return F.relu(F.concat(out, 0))


class _Computed:
    """Rows that were computed a run at a time."""

    def __init__(self, rows: int) -> None:
        self.starts, self.runs = np.zeros(rows, int), dict[int, Array]()

    def add(self, start: int, run: Array) -> None:
        self.starts[start : start + len(run)], self.runs[start] = start, run

    def take(self, rows: Array) -> Array:
        order = np.argsort(starts := self.starts[rows], kind="stable")
        parts = [_rows(self.runs[s], rows[starts == s] - s) for s in np.unique(starts).tolist()]
        return F.permutate(F.concat(parts, 0), order.astype(np.int32), inv=True)


def _aggregation(link: Any, x: Array, f: Forest) -> Array:
    own, below, biases = map(F.separate, (link.own, link.below, link.bias))
    kinds = enumerate(F.split_axis(x, f.edges[1:-1], 0))
    sums = F.concat([_affine(part, own[k], biases[k]) for k, part in kinds if len(part)], 0)
    starts, done = sorted(a for _, a, _ in f.runs), _Computed(len(x))
    pieces = dict(zip(starts, F.split_axis(sums, starts[1:], 0), strict=True))
    for kind, a, b in f.runs:
        total = pieces[a]
        if kind != ATOM:
            total += F.matmul(done.take(f.children[a:b].ravel()).reshape(b - a, -1), below[kind])
        done.add(a, F.relu(total))
    return done.take(f.roots)


def _walk(link: Any, starts: Array, paths: Paths) -> Array:
    weights, biases, done = (
        F.separate(link.weight),
        F.separate(link.bias),
        _Computed(len(paths.rows)),
    )
    done.add(paths.edges[ROOT], starts)
    for step, a, b in paths.runs:
        done.add(a, F.relu(_affine(done.take(paths.parents[a:b]), weights[step], biases[step])))
    return done.take(paths.rows)


def _lstm(link: Any, s: Sequences, *states: Array, last: bool = False) -> Array:
    """By `n_step_lstm`, the function behind `L.NStepLSTM`. It has the output gate last."""
    n = len(link.weight)

    def gates(stacked: Array) -> list[Array]:
        parts = F.split_axis(stacked, 4, -1)
        return [F.transpose(parts[gate]) for gate in (0, 1, 3, 2)]

    one_hot = np.eye(len(link.table), dtype=link.weight.dtype)[s.tokens]
    inputs = [chainer.Variable(one_hot[a:b], requires_grad=False) for a, b in pairwise(s.edges)]
    state = states[0][s.order] if states else np.zeros((len(s.order), 2 * n), one_hot.dtype)
    weights = gates(link.table) + gates(link.weight)
    biases = gates(link.bias) + [chainer.Variable(np.zeros(n, one_hot.dtype))] * 4
    h, c, ys = F.n_step_lstm(1, 0, *F.split_axis(state[None], 2, 2), [weights], [biases], inputs)
    return F.concat([h[0], c[0]])[np.argsort(s.order)] if last else F.concat(ys, 0)


def _exchange(link: Any, x: Array, wiring: Wiring) -> Array:
    ends = F.split_axis(x[wiring.ends].reshape(len(wiring.ends), -1), wiring.edges[1:-1], 0)
    kinds = zip(ends, *map(F.separate, (link.read, link.bias, link.send)), strict=True)
    messages = [F.relu(_affine(part, w, b)) @ send for part, w, b, send in kinds if len(part)]
    y = F.scatter_add(x, wiring.ends.ravel(), F.concat(messages, 0).reshape(-1, x.shape[1]))
    return y * F.rsqrt(F.mean(y * y, 1, keepdims=True) + 1e-6)


LAYERS: dict[str, tuple[type, Callable[..., Array]]] = {
    "AST convolution": (paper.AstConvolution, _convolution),
    "Agg": (paper.Aggregation, _aggregation),
    "Extract's walk": (paper.Walk, _walk),
    "LSTM": (seq2seq.Lstm, _lstm),
    "Rounds of messages": (context.Exchange, _exchange),
}


def _with_dense_products(update: Callable[[], None]) -> None:
    with chainer.using_config("user_sparse_products", False):
        update()


def make_automatic(updater: Updater, part: str) -> None:
    """`part` is "Sparse products" or one of `LAYERS`."""
    if part == "Sparse products":
        updater.update = partial(_with_dense_products, updater.update)
        return
    kind, forward = LAYERS[part]
    for link in updater.model.links():
        if isinstance(link, kind):
            vars(link)["forward"] = partial(forward, link)
