"""`make context-designs`: several networks on one short budget, to choose among.

Each is trained on a part of the training side and scored on another. No validation or benchmark
goal is looked at.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, astuple, replace
from functools import partial
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from experiments import records
from experiments.ours.held_out import HeldOut
from experiments.ours.practice import examples_of_round
from experiments.ours.puzzles import like_the_benchmark
from experiments.ours.training import labelled
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table
from p2p.learned.guide import NetworkCosts
from p2p.learned.model import ContextNetwork, ContextWidths, array_shapes
from p2p.learned.sequents import Lessons
from p2p.logic.formulas import Formulas
from p2p.nn.store import load_as
from p2p.provers.sequent.calculus import Moves
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.procedure import first_proof
from p2p.provers.sequent.search import Search
from p2p.support.workers import ordered_map
from p2p.training.evaluation import likeliest_rules

DESIGNS = {
    "no messages": ContextWidths(32, 64, 0, 0),
    "shallow and wide": ContextWidths(48, 96, 3, 3),
    "stacked": ContextWidths(32, 64, 8, 8),
    "recurrent": ContextWidths(32, 64, 8, 1),
    "deep, narrow and recurrent": ContextWidths(24, 40, 14, 1),
}
_EXPANSIONS = 300


def _trial(run: Run, work: Path, rules: Lessons, moves: Lessons, design: str) -> Row:
    from p2p.training.loop import train

    widths, recipe, networks, seconds = DESIGNS[design], run.profile.context, [], 0.0
    for task, data, schedule in (
        ("rules", rules, recipe.rules),
        ("moves", moves, recipe.each_round),
    ):
        folder = work / "-".join(map(str, (task, *astuple(widths))))
        train(data, widths, replace(schedule, epochs=1), run.seed, folder)
        networks.append(load_as(ContextNetwork, folder / "weights.npz")[0])
        seconds += (last := records.read_json(folder / "training.json")[-1])["elapsed_time"]
    scored, solved, count = rules.validation, 0, recipe.hard_goals // 10
    for number in range(count):
        formulas = Formulas(like_the_benchmark(f"designs/{number}"))
        search = Search(Facts(Moves(formulas)), NetworkCosts(networks[1], formulas))
        solved += first_proof(search, _EXPANSIONS) is not None
    return {
        "design": design,
        "widths": asdict(widths),
        "parameters": sum(map(math.prod, array_shapes(widths).values())),
        "rule_accuracy": float(np.mean(likeliest_rules(networks[0], scored) == scored.rules)),
        "move_accuracy": last["validation_accuracy"],
        "puzzles": [solved, count],
        "seconds": round(seconds, 1),
    }


@contextmanager
def _worker(run: Run, work: Path, moves: Lessons) -> Iterator[Callable[[str], Row]]:
    proofs, part = run.data.training, np.arange(len(run.data.training))
    rules = Lessons(*(labelled(proofs.take(part[i::step])) for i, step in ((0, 8), (1, 32))))
    with threadpool_limits(1):
        yield partial(_trial, run, work, rules, moves)


def table(record: Record, title: str = "") -> Table:
    rows = [
        [r["design"], *(r["widths"][key] for key in ("node", "hidden", "rounds")), r["parameters"]]
        + [r["rule_accuracy"], r["move_accuracy"], "{}/{}".format(*r["puzzles"]), r["seconds"]]
        for r in record["rows"]
    ]
    headers = ["Design", "Node", "Hidden", "Rounds", "Parameters", "Rules right", "Moves right"]
    headers += [f"Puzzles in {_EXPANSIONS} expansions", "Training s"]
    return Table(title, headers, rows, ["", "g", "g", "g", ",", ".2%", ".2%", "g", ".0f"])


def show(run: Run, benchmarks: Sequence[Path]) -> None:
    header, held_out = run.header(), HeldOut.of(run, benchmarks)
    work = run.folder / f"context-designs.{held_out.digest[:8]}"
    moves = examples_of_round(run, held_out, work, 1, None, run.profile.context.trial_pieces)[0]
    rows = list(ordered_map(partial(_worker, replace(run), work, moves), list(DESIGNS), run.jobs))
    found = records.write_record(run.folder / "context-designs.json", header, rows)
    table(found, f"Designs of the context network ({run.describe()}; {found['hardware']})").show()
