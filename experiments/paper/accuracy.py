"""`make table-acc`: measuring validation accuracy by depth and rule (section 6.4.1)."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Mapping

import numpy as np

from experiments import records
from experiments.goals import SETS
from experiments.paper import accuracy_tables, published
from experiments.paper.own_guide import OwnGuide, guided_rules
from experiments.profiles import ALL_MODELS
from experiments.records import Record, Row
from experiments.run import NoWeights, Run
from experiments.tables import shown
from p2p.api.models import load_guide
from p2p.kernel.terms import Rule
from p2p.learned.labelled import as_sequents
from p2p.learned.model import ContextNetwork
from p2p.nn.store import load_as
from p2p.paper.data.dataset import Proofs
from p2p.paper.network.model import Network
from p2p.support.archive import Array
from p2p.training.evaluation import likeliest_rules, predicted_rules


def count_answers(proofs: Proofs, answers: Array) -> list[Row]:
    """How often each rule got each answer at each depth. The root has depth 1."""
    columns = proofs.depths + 1, proofs.rules, answers
    counts = Counter(zip(*(column.tolist() for column in columns), strict=True))
    return [
        {"depth": depth, "rule": Rule(rule).name, "answer": Rule(answer).name, "count": count}
        for (depth, rule, answer), count in sorted(counts.items())
    ]


def group_by_proof(proofs: Proofs, answers: Array) -> list[Row]:
    """For each cell of the table, what `intervals.grouped` needs."""
    owners = np.repeat(np.arange(len(proofs)), proofs.proof_sizes)
    depths, rules, rows = proofs.depths + 1, proofs.rules, []
    for band, (low, high) in accuracy_tables.BANDS.items():
        for name, rule in [("All", rules), *((rule.name, rule) for rule in Rule)]:
            inside = (low <= depths) & (depths <= high) & (rules == rule)
            nodes, right = (
                np.bincount(owners[chosen], minlength=len(proofs)).tolist()
                for chosen in (inside, inside & (answers == rules))
            )
            tally = sorted(Counter(zip(nodes, right, strict=True)).items())
            if groups := [[*pair, count] for pair, count in tally if pair[0]]:
                rows.append({"depth": band, "rule": name, "proofs": groups})
    return rows


def _write(run: Run, name: str, header: Record, answers: Array) -> Record:
    proofs = run.data.validation
    right = answers == proofs.rules
    small = np.repeat(proofs.proof_sizes <= run.profile.recipe.small_size, proofs.proof_sizes)
    sets = {
        name: {"nodes": int(members.sum()), "right": int(right[members].sum())}
        for name, members in zip(SETS, (small, ~small), strict=True)
    }
    header = header | {"sets": sets, "groups": group_by_proof(proofs, answers)}
    return records.write_record(run.folder / name, header, count_answers(proofs, answers))


def record(run: Run, model: str) -> Record:
    name = "accuracy.json" if model == "paper" else f"accuracy-{model}.json"
    inputs = {"model": model, "weights": run.digest(model)}
    if found := run.recorded(name, inputs):
        return found
    header, path, proofs = run.header() | inputs, run.weights(model), run.data.validation
    if model == "context-rules":
        answers = likeliest_rules(load_as(ContextNetwork, path)[0], as_sequents(proofs))
    elif model == "counts":
        answers = guided_rules(load_guide(model, path), proofs)
    else:
        answers = predicted_rules(load_as(Network, path)[0], proofs)
    return _write(run, name, header, answers)


def print_tables(found: Mapping[str, Record], setting: str) -> None:
    """By depth for the last of a user's guides, or else for the main model. Then by rule."""
    found = {model: record for model, record in found.items() if model != "context-rules"}
    first = ["paper", *(model for model in found if model not in ALL_MODELS)][-1]
    title = f"Validation accuracy of {shown(first)} in percent, ours/published ({setting})"
    accuracy_tables.side_by_side(title, found[first]).show()
    title = "Over all depths. Weighted: as if each cell of depth and rule had the published count"
    accuracy_tables.by_rule(title, found).show()


def show(run: Run, guide: OwnGuide | None = None) -> None:
    """`context-rules` is measured for the report alone."""
    found = {}
    for model in (*published.ACCURACIES, "counts", "context-rules"):
        try:
            found[model] = record(run, model)
            print(f"{model}: {run.describe_weights(model)}", file=sys.stderr)
        except NoWeights as error:
            if model == "paper" and guide is None:
                raise
            print(f"{model}: not run, since {error}", file=sys.stderr)
    if guide:
        header = run.header() | {"model": guide.name}
        answers = guided_rules(guide, run.data.validation)
        found[guide.name] = _write(run, f"accuracy-{guide.name}.json", header, answers)
    print_tables(found, run.describe())
