"""`make corpus` and `make train-ranker`. Each goes on where it stopped."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from experiments import records
from experiments.ranker import calibration, corpus, holes, packages, results
from experiments.ranker.training import RECIPES, trained
from experiments.records import Row
from experiments.run import Run
from p2p.api.meaning import THRESHOLD, Model
from p2p.learned.ranker.model import RankerNetwork
from p2p.nn.store import load_as, save_network
from p2p.support.errors import P2PError
from p2p.support.files import write_json
from p2p.support.workers import ordered_map, plainly

#: A smoke run has so many packages of each part.
_FEW = 6


def _packages(run: Run) -> tuple[list[str], list[str]]:
    count = _FEW if run.profile.name.startswith("smoke") else None
    return packages.listed("training")[:count], packages.listed("tuning")[:count]


def _corpus(run: Run) -> Path:
    return run.runs / ("corpus-smoke" if run.profile.name.startswith("smoke") else "corpus")


def make_corpus(run: Run) -> Row:
    (training, tuning), seen, sizes = _packages(run), set[int](), {}
    corpus.build(_corpus(run), training, tuning, run.jobs)
    for part, names in (("training", training), ("tuning", tuning)):
        before, steps = len(seen), sum(map(len, corpus.steps_of(_corpus(run), names, seen)))
        sizes[part] = {"packages": len(names), "bodies": len(seen) - before, "steps": steps}
        print(
            "{}: {packages:,} packages, {bodies:,} bodies, {steps:,} steps".format(
                part, **sizes[part]
            )
        )
    return sizes


def _train(run: Run, model: str) -> None:
    with threadpool_limits(1):
        network = trained(
            _corpus(run), *_packages(run), model, run.folder / "ranker" / model, run.seed
        )
    save_network(run.folder / "ranker" / f"{model}.npz", network, {})


def _networks(run: Run) -> dict[str, RankerNetwork]:
    return {x: load_as(RankerNetwork, run.folder / "ranker" / f"{x}.npz")[0] for x in RECIPES}


@contextmanager
def _filler(
    run: Run, folder: Path, held_out: Collection[holes.Place]
) -> Iterator[Callable[[str], list[Row]]]:
    networks = {"prices": None, **_networks(run)}
    models = {name: Model(each, calibration.FIRST) for name, each in networks.items()}

    def rows(package: str) -> list[Row]:
        if run.again or not (folder / f"{package}.json").exists():
            found = holes.of_package(_corpus(run) / "sources", models, held_out, package)
            write_json(folder / f"{package}.json", found)
        return list(records.read_json(folder / f"{package}.json"))

    yield rows


def _places(files: Sequence[Path]) -> set[holes.Place]:
    found = set()
    for path in files:
        try:
            lines = (
                x.split() for x in path.read_text("utf-8").splitlines() if x.strip()[:1] not in "#"
            )
            found |= {(package, module, int(line)) for package, module, line, *_ in lines}
        except (OSError, ValueError) as error:
            raise P2PError(
                f"{path} must have a package, a module and a line on each line: {error}"
            ) from None
    return found


def _install(tuning: Sequence[str]) -> None:
    known = packages.run("apt-cache", "pkgnames", "libghc-").decode().split()
    wanted = sorted({f"libghc-{each}-dev" for each in tuning} & {*known})
    print(f"installing the {len(wanted)} libraries that the holes are in", file=sys.stderr)
    packages.run("apt-get", "install", "-y", "--no-install-recommends", *wanted)


def train_ranker(run: Run, benchmarks: Sequence[Path]) -> None:
    """`benchmarks` list the places of bodies that the calibration must not see."""
    header, held_out, folder = records.provenance(), _places(benchmarks), run.folder / "ranker"
    _install(tuning := _packages(run)[1])
    sizes, todo = make_corpus(run), [x for x in RECIPES if not (folder / f"{x}.npz").exists()]
    list(ordered_map(partial(plainly, partial(_train, run)), todo, run.jobs))
    inputs = [
        repr(sorted(held_out)).encode(),
        *((folder / f"{x}.npz").read_bytes() for x in RECIPES),
    ]
    worker = partial(
        _filler, run, folder / hashlib.sha256(b"".join(inputs)).hexdigest()[:8], held_out
    )
    done = tqdm(ordered_map(worker, tuning, run.jobs), "filling", len(tuning), mininterval=10)
    if not (rows := [row for each in done for row in each]):
        raise P2PError("no module of a tuning package loads, so nothing can be calibrated")
    about = {"timeout": holes.TIMEOUT, "threshold": THRESHOLD, "corpus": sizes}
    logs = {x: records.read_json(folder / x / "training.json") for x in RECIPES}
    record = header | about | {"held_out": len(held_out), "logs": logs}
    record = records.write_record(
        run.folder / "ranker.json", record, scored := results.scored(rows)
    )
    best = max(RECIPES, key=lambda x: sum(row[x]["right"] for row in scored))
    weights = calibration.fitted([row[best] for row in rows])
    save_network(
        folder / "weights.npz", _networks(run)[best], {"model": best, "calibration": weights}
    )
    results.table(record, f"Holes in tuning packages, on {record['hardware']}").show()
    print(f"\n{results.comparison(record)}\nThe weights of `{best}` are {folder / 'weights.npz'}")
