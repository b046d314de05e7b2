"""`make soak`, and the parts of `make bench` that run other programs."""

import json
import os
import sys

import pytest
from helpers import running, wait_for

import p2p
from experiments.ours import bench, first_order, intuitr, nanocopi, scaling, soak
from experiments.profiles import PROFILES
from experiments.run import Run
from p2p.support.errors import P2PError
from p2p.syntax.read.goal import Source


@pytest.fixture
def peer(tmp_path):
    """A stand-in that speaks as intuitR does. It hangs on a goal with ten atoms."""
    (program := tmp_path / "a peer").write_text(
        f"""#!{sys.executable}
import sys, time
sys.path.insert(0, {p2p.__path__[0] + "/.."!r})
import p2p
text = open(sys.argv[1]).read()
assert "fof(" in text and "->" not in text
if "a9" in text:
    time.sleep(600)
words = {{"proved": "Valid", "refuted": "CounterSatisfiable"}}
print("+++ RESULT:", words[p2p.prove(text).status])
"""
    )
    program.chmod(0o755)
    return program


@pytest.mark.slow
def test_intuitr_gets_each_goal_as_tptp_and_is_stopped_at_the_limit(peer):
    goals = ["(false -> p) & true <-> ~~(q | ~q)", "a -> b -> a & (b -> c)", "a ->"]
    statuses = [result.status for result in intuitr.ask_all(peer, map(Source, goals), 60)]
    assert statuses == ["proved", "refuted", "error"]
    [result] = intuitr.ask_all(peer, [Source(" | ".join("abcdefghij"))], 0.5)
    assert result.status == "unknown"


def test_the_benchmark_takes_intuitr_by_its_path(run, peer, tmp_path, monkeypatch):
    monkeypatch.setattr(bench, "_CHAINS", ())
    monkeypatch.setattr(bench, "_REPEATS", 1)
    monkeypatch.setattr(bench, "goal_texts", lambda run: {})
    monkeypatch.setattr(scaling, "SHAPES", ["nesting"])
    monkeypatch.setattr(scaling, "SIZES", (10, 2000))
    monkeypatch.setattr(scaling, "REPEATS", 1)
    (goals := tmp_path / "mine.txt").write_text("a -> a\np | ~p\n")
    with pytest.raises(P2PError, match="is no program"):
        bench.show(run, [goals], ["decide"], 60, goals)
    bench.show(run, [goals], ["decide"], 60, peer)
    record = json.loads((run.folder / "bench-60s.json").read_text())
    assert [(row["engine"], row["statuses"]) for row in record["rows"]] == [
        ("decide", "PR"),
        ("intuitr", "PR"),
    ]
    small, large = record["scaling"]
    assert large["bytes"] > small["bytes"]
    assert scaling.table(record).rows[1][3] == large["seconds"] / small["seconds"]


@pytest.mark.slow
def test_the_first_order_benchmark_counts_a_verdict_against_the_header(tmp_path):
    goals = "p(a) => ?[X]: p(X)", "(?[X]: p(X)) => p(a)", "p(a"
    for number, goal in enumerate(goals):
        text = f"% Status (intuit.) : Theorem\nfof(c, conjecture, {goal})."
        (tmp_path / f"{number}.p").write_text(text)
    first_order.show(run := Run(PROFILES["smoke"], 0, tmp_path, jobs=2), [tmp_path], 60, None)
    [row] = first_order.table(json.loads((run.folder / "first-order.json").read_text())).rows
    assert row[1:6] == [3, 1, 1, 0, 1] and row[7] == 1


@pytest.fixture
def soaking(ghc, tmp_path, monkeypatch):
    monkeypatch.setattr(soak, "ENGINES", dict.fromkeys(soak.ENGINES, 1))
    return Run(PROFILES["smoke"], 0, tmp_path, 1)


def test_the_soak_counts_every_goal(soaking):
    soak.ENGINES["auto"] = 2
    soak.show(soaking, 60)
    rows = json.loads((soaking.folder / "soak.json").read_text())["rows"]
    for row, count in zip(rows, (60, 30), strict=True):
        assert row["proved"] + row["refuted"] == row["goals"] == count
        assert row["compiled"] == min(row["proved"], 25) > 0


def test_the_soak_fails_where_the_judge_disagrees(soaking, monkeypatch):
    monkeypatch.setattr(soak, "provable", lambda goal: False)
    with pytest.raises(P2PError, match="answers failed"):
        soak.show(soaking, 30)
    for row in json.loads((soaking.folder / "soak.json").read_text())["rows"]:
        assert row["wrong"] == len(row["failed"]) == 30 - row["refuted"] > 0


def test_the_soak_fails_on_a_proof_that_ghc_rejects(soaking, monkeypatch):
    right, wrong = p2p.prove("a -> a"), p2p.prove("b -> b")
    monkeypatch.setattr(soak, "provable", lambda goal: True)
    monkeypatch.setattr(p2p, "prove_all", lambda goals, engine: [right, wrong])
    render = p2p.render
    monkeypatch.setattr(
        p2p,
        "render",
        lambda rs, f: render([right], f) + "\nbad :: a\nbad = ()\n" * (rs[-1] is wrong),
    )
    with pytest.raises(P2PError, match="2 answers failed"):
        soak.show(soaking, 2)


def test_the_first_order_peer_is_stopped_with_its_children(tmp_path):
    script, mark = tmp_path / "peer.sh", f"sleep 600.{os.getpid()}"
    script.write_text(f'#!/bin/sh\ngrep -q yes "$1" && exit 0\n{mark} &\nwait\n')
    script.chmod(0o755)
    for word, status in (("yes", "P"), ("hangs", "U")):
        (tmp_path / "a.p").write_text(word)
        assert nanocopi.measure(script, 1, tmp_path / "a.p")["status"] == status
    wait_for(lambda: all(line != mark for _, line in running().values()))
