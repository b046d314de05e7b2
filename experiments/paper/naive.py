"""The network one node at a time, as the paper's equations read, with Chainer's own gradients.

It shares only the weights with the batched network. The tests use it as a judge, and the step
benchmark as the baseline.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from p2p.kernel.props import And, Atom, Binary, Implies, Or, Prop, atoms
from p2p.kernel.terms import Term
from p2p.logic.inference import subterm_types
from p2p.paper.paths import Path, positions
from p2p.support.archive import Array
from p2p.training.compat import chainer

F = chainer.functions
_CLASSES: tuple[type, ...] = (Implies, And, Or, Atom)


class _Node:
    def __init__(
        self, prop: Prop, f: Mapping[Prop, int], dtype: type, parent: _Node | None
    ) -> None:
        self.kind, self.parent = _CLASSES.index(type(prop)), parent
        enc = [f.get(prop, 0), *(isinstance(prop, connective) for connective in _CLASSES[:3])]
        self.vector: Array = np.array([enc], dtype)
        operands = (prop.left, prop.right) if isinstance(prop, Binary) else ()
        self.children = [_Node(operand, f, dtype, self) for operand in operands]

    def all(self) -> list[_Node]:
        return [self, *(node for child in self.children for node in child.all())]


class NaiveNetwork:
    """Holds each of the paper's matrices as a parameter of its own, on views of `weights`."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._weights, self._dtype = weights, weights["fc3_bias"].dtype
        self._parts: dict[tuple[str, int | None, int, int], Array] = {}

    @staticmethod
    def _view(array: Array, kind: int | None, part: int, parts: int) -> Array:
        return np.split(array if kind is None else array[kind], parts)[part]

    def _get(self, name: str, kind: int | None = None, part: int = 0, parts: int = 1) -> Array:
        key = name, kind, part, parts
        if key not in self._parts:
            self._parts[key] = chainer.Parameter(self._view(self._weights[name], *key[1:]))
        return self._parts[key]

    def gradients(self) -> dict[str, Array]:
        """What `backward` has left in the parameters, laid out like the weights."""
        found = {name: np.zeros_like(array) for name, array in self._weights.items()}
        for (name, kind, part, parts), parameter in self._parts.items():
            if parameter.grad is not None:
                self._view(found[name], kind, part, parts)[...] = parameter.grad
        return found

    def _affine(self, layer: str, x: Array, kind: int | None = None) -> Array:
        return x @ self._get(f"{layer}_weight", kind) + self._get(f"{layer}_bias", kind)

    def _convolve(self, layer: str, node: _Node) -> Array:
        total = self._get(f"{layer}_bias", node.kind)
        around = [node, node.parent, *node.children]
        name, kind = (f"{layer}_inner", node.kind) if node.children else (f"{layer}_leaf", None)
        for part, other in enumerate(around):
            if other is not None:
                total = F.matmul(other.vector, self._get(name, kind, part, len(around))) + total
        return F.relu(total)

    def _aggregate(self, layer: str, node: _Node) -> Array:
        total = node.vector @ self._get(f"{layer}_own", node.kind)
        for part, child in enumerate(node.children):
            total += self._aggregate(layer, child) @ self._get(f"{layer}_below", node.kind, part, 2)
        return F.relu(total + self._get(f"{layer}_bias", node.kind))

    def _encode(self, prop: Prop, goal: Prop, convolutions: list[str], aggregation: str) -> Array:
        f: dict[Prop, int] = {atom: n for n, atom in enumerate(atoms(And(goal, prop)), 1)}
        root = _Node(prop, f, self._dtype, None)
        for layer in convolutions:
            for node, vector in [(node, self._convolve(layer, node)) for node in root.all()]:
                node.vector = vector
        return self._aggregate(aggregation, root)

    def logits(self, goal: Prop, holes: list[tuple[Path, Prop]]) -> Array:
        """(holes, 8). P is encoded once, as in the batched network."""
        v_p = self._encode(goal, goal, ["conv1", "conv2", "conv3"], "agg1")
        rows = []
        for path, obligation in holes:
            v = v_p
            for step in path:
                v = F.relu(self._affine("walk", v, step))
            v_q = self._encode(obligation, goal, ["conv4"], "agg2")
            v = F.concat([self._affine("extract", v), v_q])
            v = F.relu(self._affine("fc2", F.relu(self._affine("fc1", v))))
            rows.append(self._affine("fc3", v))
        return F.concat(rows, axis=0)

    def summed_loss(self, goal: Prop, proof: Term) -> Array:
        """The cross entropy over one proof's quadruples."""
        paths, nodes = zip(*positions(proof), strict=True)
        logits = self.logits(goal, list(zip(paths, subterm_types(proof, goal) or [], strict=True)))
        rules = np.array([node.rule for node in nodes], np.int32)
        return F.sum(F.softmax_cross_entropy(logits, rules, reduce="no"))
