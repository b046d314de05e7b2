import pytest

from experiments import records, report
from experiments.paper import accuracy, accuracy_tables, shortfall


def test_each_trial_changes_one_setting_and_is_measured_once(run, monkeypatch):
    weights = run.weights("paper").read_bytes()
    shortfall.show(run)
    path = run.folder / "shortfall.json"
    first, *others = rows = records.read_record(path)["rows"]
    assert [
        {key for key, value in row["settings"].items() if value != first["settings"][key]}
        for row in others
    ] == [{"schedule"}, {"schedule"}, {"data"}, {"data", "seed"}]
    assert len({row["weights"] for row in rows}) == len(rows)
    assert run.weights("paper").read_bytes() == weights

    overall = accuracy_tables.cells(accuracy.record(run, "paper"))["all", "All"]
    _, nodes, right = map(sum, zip(*first["depths"], strict=True))
    assert nodes == run.data.validation.quadruples
    assert 100 * right / nodes == pytest.approx(overall.value)

    report.show(run, None)
    text = (run.folder / "report.md").read_text().partition("One change at a time")[2]
    assert f"{rows[1]['training_accuracy']:.2f}" in text.partition("## Synthesis")[0]

    records.write_record(path, run.header(), rows[:-1])
    measured = []
    monkeypatch.setattr(shortfall, "_measure", lambda name, *_: measured.append(name) or rows[-1])
    shortfall.show(run)
    assert measured == ["the next seed"]
    assert records.read_record(path)["rows"] == rows


def test_the_table_splits_and_reweights_by_depth():
    depths = [[1, 10, 10], [7, 10, 5], [16, 4, 1], [20, 4, 3], [30, 2, 0]]
    row = {"trial": "t", "accuracy": [1, 0, 2], "training_accuracy": 3, "depths": depths}
    ours = shortfall.table({"rows": [row]}).rows[1]
    at_their_depths = 100 * (16774 + 20719 / 2 + 1158 / 2) / (16774 + 20719 + 1158)
    assert ours[1:] == pytest.approx([1, 0, 2, 3, 75, 40, 100 / 3, at_their_depths])


def test_an_empty_record_shows_only_the_papers_figures():
    theirs, *ours = shortfall.table({"rows": []}).rows
    assert [row[:2] for row in ours] == [
        [name, "not run"] for name in shortfall.TRIALS if "close" not in name
    ]
    assert theirs[-1] == pytest.approx(96.79, abs=0.01)
