import json
import re
import shutil
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest

from experiments import intervals, report
from experiments.paper import accuracy, accuracy_tables, published
from experiments.paper.synthesis_tables import at_equal_limits
from experiments.records import RESULTS, ROOT
from experiments.report import headlines
from experiments.report.claims import verdicts
from experiments.report.evidence import Evidence
from p2p.kernel.terms import Rule


def test_intervals_cover_the_truth_when_proofs_are_right_or_wrong_together():
    rng, grouped, naive = np.random.RandomState(0), 0, 0
    for _ in range(400):
        sizes = rng.randint(1, 30, 150)
        right = rng.binomial(sizes, rng.choice([0.5, 1.0], 150, p=[0.2, 0.8]))
        share = intervals.grouped([(n, r, 1) for n, r in zip(sizes, right, strict=True)])
        grouped += share.low <= 90 <= share.high
        share = intervals.wilson(right.sum() / sizes.sum(), sizes.sum())
        naive += share.low <= 90 <= share.high
    assert naive < 300
    assert 368 <= grouped <= 392


def test_known_values():
    assert intervals.wilson(0.5, 100) == pytest.approx((50, 40.38, 59.62), abs=0.01)
    assert intervals.grouped([(3, 3, 10)]).low == pytest.approx(72.25, abs=0.01)
    assert intervals.sign_test(9, 1) == pytest.approx(22 / 1024)
    assert intervals.sign_test(0, 0) == 1
    assert intervals.two_sample_test(3, 4, 1, 4) == pytest.approx(34 / 70)
    assert intervals.two_sample_test(449, 500, 466, 500) > 0.05


@pytest.mark.slow
@pytest.mark.parametrize("profile", sorted(folder.name for folder in RESULTS.iterdir()))
def test_the_committed_report_is_what_its_records_give(tmp_path, profile):
    recorded = RESULTS / profile
    text = report.write(recorded, tmp_path).read_text()
    assert [line for line in text.splitlines() if "differences.md" not in line] == [
        line
        for line in (recorded / "report.md").read_text().splitlines()
        if "differences.md" not in line
    ]
    assert text.split("\n## ")[1].startswith("Summary")
    assert len(text.split("\n## ")[1].splitlines()) < 40
    tables = [
        {f.name: f.read_text() for f in (d / "tables").iterdir()} for d in (tmp_path, recorded)
    ]
    assert tables[0] == tables[1]


def test_the_manual_has_the_tables_that_the_records_give():
    for name, tables in headlines.pages(RESULTS).items():
        text = (ROOT / name).read_text("utf-8")
        emptied = re.sub(r"(?s)(publish -->\n).*?(<!-- end)", r"\1\2", text)
        assert headlines.with_tables(emptied, tables) == text != emptied


def test_the_recovered_counts_fit_the_published_tables():
    counts = np.array(list(published.CELL_COUNTS.values()))
    totals = [row[0] for row in published.ACCURACY.values()][:-1]
    assert counts.sum(axis=1).tolist() == totals
    children = counts @ [0, 1, 2, 2, 2, 1, 1, 3]
    assert [*children[:14], children[14:].sum()] == [*totals[1:15], sum(totals[15:])]
    eliminations = [Rule.App, Rule.CasePair, Rule.CaseSum]
    for table in published.ACCURACIES.values():
        percent = np.array([[x or 0 for x in row[2:]] for row in table.values()])[:, eliminations]
        nodes = counts[:, eliminations]
        right = np.round(nodes * percent[:-1] / 100)
        assert np.abs(100 * right / np.maximum(nodes, 1) - percent[:-1]).max() < 0.006
        assert 100 * right.sum(axis=0) / nodes.sum(axis=0) == pytest.approx(percent[-1], abs=0.07)


def test_weighting_takes_out_the_mix():
    rows = [
        {"depth": 2, "rule": "CasePair", "answer": "CasePair", "count": 1000},
        {"depth": 10, "rule": "CasePair", "answer": "Var", "count": 1},
    ]
    found = accuracy_tables.weighted({"rows": rows})
    assert found == pytest.approx(dict.fromkeys(["All", "CasePair"], 100 * 318 / (318 + 125)))


def verdict(evidence, words):
    return next(found for claim, found, _ in verdicts(evidence).rows if words in claim)


def test_engines_are_compared_on_one_machine_where_the_records_allow():
    evidence = Evidence.load(RESULTS / "cpu")
    here, there = (
        evidence.longest("paper") | {"hardware": machine, "timeout": limit}
        for machine, limit in (("here", 10), ("there", 180))
    )
    evidence = replace(evidence, synthesis=[here, there])
    assert evidence.longest("paper") is there
    assert evidence.longest("paper", beside={"hardware": "here"}) is here


@pytest.mark.slow
def test_a_record_of_the_first_goals_is_labelled_and_compared_on_those_alone():
    evidence = Evidence.load(RESULTS / "cpu")
    whole = evidence.longest("paper")
    first = whole | {"engine": "seq2seq", "rows": whole["rows"][:700]}
    evidence = replace(evidence, synthesis=[whole, first])
    assert verdict(evidence, "more large goals than the baseline") == "undecided"
    cell = headlines.reproduction({"": evidence}).rows[-1][-1]
    assert re.fullmatch(r"500 and \d+ of 200 \(\d+% to \d+%\) at 180 s", cell)
    figures = {claim: text for claim, _, text in verdicts(evidence).rows}
    assert "of 200 tried" in figures["Procedure 1 proves more large goals than the baseline"]
    small, large = (text for claim, text in figures.items() if "is faster" in claim)
    assert "500 goals tried" in small
    assert "200 goals tried" in large
    table = at_equal_limits([whole, first])
    assert [row[table.headers.index("Tried")] for row in table.rows] == [500, 500, 500, 200]


@pytest.mark.slow
def test_verdicts_follow_the_numbers():
    evidence = Evidence.load(RESULTS / "cpu")
    found = evidence.accuracy
    swapped = {"paper": found["obligation-free"], "obligation-free": found["paper"]}
    assert verdict(evidence, "Obligations raise") == "holds"
    assert verdict(replace(evidence, accuracy=swapped), "Obligations raise") == "does not hold"
    assert verdict(replace(evidence, accuracy={}), "Obligations raise") == "not run"

    def with_large(count, timeout):
        record = deepcopy(evidence.longest("paper")) | {"timeout": timeout}
        for place, row in enumerate(row for row in record["rows"] if row["set"] == "large"):
            row["status"] = "proved" if place < count else "unknown"
        return verdict(replace(evidence, synthesis=[record]), "93.2%")

    assert [with_large(*case) for case in [(466, 10), (460, 180), (430, 180), (430, 10)]] == [
        *("holds", "consistent", "does not hold", "undecided")
    ]


def test_what_was_not_run_is_called_that_and_stale_records_are_left_out(run, capsys):
    accuracy.show(run)
    shutil.rmtree(run.folder / "obligation-free")
    report.show(run)
    assert capsys.readouterr().err.count("leaving out") == 1
    text = (run.folder / "report.md").read_text()
    assert "### Without obligations\n\nNot run." in text
    assert "## Synthesis\n\nNot run." in text


def test_records_of_the_first_release_still_open(run):
    header = {"version": 1, "command": "", "date": "2026-01-01", "commit": None, "versions": {}}
    header |= {"hardware": "any", "profile": "tiny", "seed": 3, "data": run.data.fingerprint}
    counts = [
        {"depth": 1, "rule": "Abs", "answer": answer, "count": 3} for answer in ("Abs", "App")
    ]
    (run.folder / "accuracy.json").write_text(json.dumps(header | {"rows": counts}))
    goal = {"index": 0, "status": "proved", "size": 2, "expansions": 2, "seconds": 0.5}
    goal |= {"guide_seconds": 0.1, "checker_seconds": 0.3}
    header |= {"engine": "paper", "checker": "ghci", "timeout": 10, "jobs": 2}
    rows = [goal | {"set": name} for name in ("small", "large")]
    (run.folder / "synthesis-paper-ghci-10s.json").write_text(json.dumps(header | {"rows": rows}))
    report.show(run)
    assert "all,All,6,96.79,50.0,,," in (run.folder / "tables/accuracy-paper.csv").read_text()
    assert (
        "paper-shared,ghci,10,1.0,0.2,0.6,0.2,0"
        in (run.folder / "tables/time-split.csv").read_text()
    )
