"""Expert iteration: the network guides the teacher on new goals, and learns from its proofs.

Invariant: every piece of examples has its own seed and file, so a stopped run goes on from them.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random

from tqdm import tqdm

from experiments.ours.held_out import HeldOut
from experiments.ours.teacher import Lesson, lesson
from experiments.ours.theorems import practice
from experiments.records import Row, read_json
from experiments.run import Run
from p2p.learned.model import ContextNetwork
from p2p.learned.sequents import Lessons, Sequents
from p2p.nn.store import load_as
from p2p.support.workers import ordered_map


def _piece(
    run: Run, held_out: HeldOut, network: ContextNetwork | None, task: tuple[str, Path]
) -> None:
    """Store examples, with how many goals were held out, tried and proved."""
    (seed, path), plan, began = task, run.profile.context.practice, time.monotonic()
    rng, tally = Random(seed), Counter[str]()

    def lessons() -> Iterator[Lesson]:
        sizes = (plan.atoms[1], plan.leaves) if network else (plan.atoms[0], 0)
        goals = practice(rng, run.data.training, *sizes)
        for number, (family, goal) in enumerate(islice(goals, plan.goals)):
            if goal in held_out:
                tally["held out"] += 1
                continue
            tally[f"{family} tried"] += 1
            if found := lesson(goal, network, Random(f"{seed}/{number}")):
                tally[f"{family} proved"] += 1
                yield found

    examples = Sequents.of(lessons())
    examples.save(path, {**tally, "seconds": time.monotonic() - began})


@contextmanager
def _worker(
    run: Run, held_out: HeldOut, guide: Path | None
) -> Iterator[Callable[[tuple[str, Path]], None]]:
    yield partial(_piece, run, held_out, load_as(ContextNetwork, guide)[0] if guide else None)


def examples_of_round(
    run: Run, held_out: HeldOut, folder: Path, number: int, guide: Path | None, pieces: int
) -> tuple[Lessons, Row]:
    """One more piece is drawn, to be scored on and never trained on."""
    tasks = [(f"{run.seed}/{number}/{i}", folder / f"piece{i}.npz") for i in range(pieces + 1)]
    todo = [task for task in tasks if not task[1].exists()]
    done = ordered_map(partial(_worker, replace(run), held_out, guide), todo, run.jobs)
    list(tqdm(done, f"goals of round {number}", len(todo), leave=False, disable=None))
    made = [Sequents.load(path) for _, path in tasks]
    tally = sum((Counter(counts) for _, counts in made), Counter[str]())
    return Lessons(Sequents.join([examples for examples, _ in made[1:]]), made[0][0]), dict(tally)


def iterate(run: Run, held_out: HeldOut, work: Path, line: int) -> tuple[Path, list[Row]]:
    """The last weights, and a log with an entry for each round."""
    from p2p.training.loop import train

    recipe, weights, seconds = run.profile.context, None, 0.0
    rounds, log = list[Sequents](), list[Row]()
    for number in range(1, recipe.practice.rounds + 1):
        folder = work / f"context-round{number}"
        new, tally = examples_of_round(
            run, held_out, folder, number, weights, recipe.practice.pieces
        )
        rounds = [*rounds, new.training][-recipe.practice.remembered :]
        data = Lessons(Sequents.join(rounds), new.validation)
        train(data, recipe.widths, recipe.each_round, run.seed, folder, start=weights, line=line)
        weights, last = folder / "weights.npz", read_json(folder / "training.json")[-1]
        seconds += tally.pop("seconds") + last["elapsed_time"]
        counts = {"examples": len(new.training), "goals": dict(sorted(tally.items()))}
        log.append(last | {"epoch": number, "elapsed_time": seconds} | counts)
    assert weights
    return weights, log
