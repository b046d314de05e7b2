"""Making the data set: generate, merge by proposition, split 90/10 (section 6.2).

Invariant: the result depends on the recipe and the seed alone. Work is cut into pieces that each
have their own seed, and the order of the proofs comes from a hash of each proposition.
"""

from __future__ import annotations

import hashlib
import json
import operator
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import asdict, dataclass, fields, replace
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

from tqdm import tqdm

from p2p.paper.data.dataset import Dataset, Proofs
from p2p.paper.data.large import Band, random_proofs
from p2p.paper.data.normal import Forms
from p2p.paper.data.obligations import Obligations, typing
from p2p.paper.data.small import Code, Ties, keep_smaller, small_proofs
from p2p.support.files import write_text
from p2p.support.workers import ordered_map

#: Random proofs drawn under one seed. Changing it changes every data set.
_DRAW = 500
_PIECE = 2000


@dataclass(frozen=True)
class Recipe:
    """All proofs up to `small_size`, and random ones in `bands` with one weight for each rule.

    `most` limits the proofs of sizes 11 to 20, 21 to 30 and so on. The other fields are readings of
    what the paper leaves open.
    """

    small_size: int
    bands: tuple[Band, ...]
    weights: tuple[int, ...]
    most: tuple[int, ...] = ()
    eta: Forms = "extensional"
    ties: Ties = "rule order"
    obligations: Obligations = "finished"

    def settings(self, seed: int) -> dict[str, Any]:
        """What a data set made from this recipe and seed holds in `Dataset.settings`.

        Defaults are left out, so that a stored data set still fits when a field is added.
        """
        defaults = {field.name: field.default for field in fields(self)}
        given = {name: value for name, value in asdict(self).items() if value != defaults[name]}
        return {**json.loads(json.dumps(given)), "seed": seed}


def _caller() -> nullcontext[Callable[[Callable[[], Any]], Any]]:
    return nullcontext(operator.call)


def _run(label: str, tasks: Sequence[Callable[[], Any]], jobs: int) -> list[Any]:
    results = ordered_map(_caller, tasks, jobs)
    return list(tqdm(results, label, len(tasks), leave=False, disable=None))


def _small_pairs(limit: int, eta: Forms, ties: Ties) -> list[tuple[Code, Code]]:
    return list(small_proofs(limit, eta, ties).items())


def _kept(task: partial[list[tuple[Code, Code]]], scratch: Path) -> list[tuple[Code, Code]]:
    path = scratch / f"{hashlib.sha256(repr(task.args).encode()).hexdigest()[:16]}.json"
    with suppress(OSError, ValueError, TypeError):
        return [(tuple(goal), tuple(proof)) for goal, proof in json.loads(path.read_bytes())]
    pairs = task()
    write_text(path, json.dumps(pairs))
    return pairs


def generate(
    recipe: Recipe, seed: int, jobs: int = 1, scratch: Path | None = None
) -> dict[Code, Code]:
    """Each proposition of the recipe with the smallest proof that was made for it.

    Finished pieces are kept in `scratch`, so that a run that was stopped need not draw them again.
    """
    tasks = [partial(_small_pairs, recipe.small_size, recipe.eta, recipe.ties)]
    for number, band in enumerate(recipe.bands):
        for start in range(0, band.count, _DRAW):
            piece = replace(band, count=min(_DRAW, band.count - start))
            name = f"{seed}/{number}/{start}"
            tasks.append(partial(random_proofs, piece, recipe.weights, name, recipe.eta))
    if scratch:
        tasks = [partial(_kept, task, scratch) for task in tasks]
    proofs: dict[Code, Code] = {}
    for pairs in _run("proofs", tasks, jobs):
        for goal, proof in pairs:
            keep_smaller(proofs, goal, proof)
    rng = Random(f"{seed}/surplus")
    for row, most in enumerate(recipe.most, 1):
        goals = [goal for goal, proof in proofs.items() if (len(proof) - 1) // 10 == row]
        for goal in sorted(goals, key=lambda _: rng.random())[most:]:
            del proofs[goal]
    return proofs


def build(recipe: Recipe, seed: int, jobs: int = 1, scratch: Path | None = None) -> Dataset:
    pairs = sorted(
        generate(recipe, seed, jobs, scratch).items(),
        key=lambda pair: hashlib.sha256(f"{seed}/{pair[0]}".encode()).digest(),
    )

    def with_quadruples(side: list[tuple[Code, Code]]) -> Proofs:
        tasks = [
            partial(
                Proofs.from_codes, side[n : n + _PIECE], typing(recipe.obligations, f"{seed}/{n}")
            )
            for n in range(0, max(len(side), 1), _PIECE)
        ]
        return Proofs.join(_run("quadruples", tasks, jobs))

    tenth = len(pairs) // 10
    return Dataset(
        with_quadruples(pairs[tenth:]), with_quadruples(pairs[:tenth]), recipe.settings(seed)
    )


def as_searched(data: Dataset, seed: int) -> Dataset:
    """The same proofs, with the obligations of random filling."""
    types = typing("random", f"{seed}/partial")
    sides = [Proofs.from_codes(side.codes(), types) for side in (data.training, data.validation)]
    return Dataset(sides[0], sides[1], data.settings | {"obligations": "random"})
