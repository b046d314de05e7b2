import hashlib
import math
from dataclasses import replace
from itertools import islice
from random import Random

import pytest
from helpers import sample_goals

from experiments import report
from experiments.ours import designs, hard, practice
from experiments.ours.classical import Classical
from experiments.ours.held_out import HeldOut, shape
from experiments.ours.puzzles import hard_goal
from experiments.ours.recipe import ContextRecipe, Practice
from experiments.ours.teacher import lesson
from experiments.ours.theorems import practice as goals_to_practise
from experiments.ours.training import train_context
from experiments.paper import accuracy, accuracy_tables, synthesis
from experiments.run import NoWeights
from p2p.kernel.props import Implies, negation
from p2p.learned.model import ContextWidths
from p2p.logic.formulas import members
from p2p.provers.sat.procedure import decide
from p2p.provers.sequent.calculus import GIVE_UP, Moves, Premise
from p2p.provers.sequent.contexts import Facts
from p2p.support.errors import P2PError
from p2p.syntax.read.textbook import parse_prop
from p2p.syntax.write.props import show_prop
from p2p.training.schedule import Annealing

TINY = ContextRecipe(
    ContextWidths(8, 12, 2, 1),
    Annealing(epochs=1, batch=64, rate=0.02),
    Annealing(epochs=1, batch=32, rate=0.01),
    Practice(rounds=2, pieces=1, goals=20, atoms=(7, 7), leaves=8),
    hard_goals=2,
    trial_pieces=1,
)


@pytest.fixture
def run(run):
    return replace(run, profile=replace(run.profile, context=TINY))


def holds(goal):
    return bool(decide(goal, math.inf).proof)


def test_classical_validity_is_provability_under_two_negations():
    for goal in sample_goals(8, 200):
        classical = Classical()
        assert classical.entails([], classical.literal(goal)) == holds(negation(negation(goal)))


def test_the_hard_benchmark_stays_as_it_is():
    texts = "\n".join(show_prop(hard_goal(number)) for number in (0, 1, 499))
    assert hashlib.sha256(texts.encode()).hexdigest()[:16] == "4ab04eb92d4d034c"


def test_the_teachers_labels_are_true(data):
    kinds = set()
    for _, goal in islice(goals_to_practise(Random(0), data.training, 9), 60):
        formulas, examples = lesson(goal, None, Random(0)) or (None, [])
        for context, wanted, options, label, _ in examples:
            props, gives_up = list(formulas.numbers), options[label][0] == GIVE_UP
            moves = Facts(Moves(formulas), context).moves_to(wanted)
            for premise, _, gain in [Premise(None)] if gives_up else moves[label].premises:
                whole = props[wanted if premise is None else premise]
                for each in members(context | gain):
                    whole = Implies(props[each], whole)
                assert holds(whole) != gives_up
            kinds.add(options[label][0])
    assert kinds == set(range(1, GIVE_UP + 1))


def test_the_larger_families_are_theorems_and_can_be_left_out(data):
    def drawn(leaves):
        return dict(islice(goals_to_practise(Random(0), data.training, 9, leaves), 200))

    small, larger = drawn(0), drawn(16)
    added = larger.keys() - small.keys()
    assert added == {"long law", "tangle", "absurd", "nested", "joined"}
    assert all(holds(larger[family]) for family in added)


def test_shapes_ignore_names_and_nothing_else():
    texts = ["a -> b -> a", "a -> b -> b", "a -> false -> a", "a -> true -> a", "a & b -> a"]
    assert len({shape(parse_prop(text)) for text in texts}) == len(texts)
    assert shape(parse_prop("y -> x -> y")) == shape(parse_prop(texts[0]))


def test_held_out_goals_never_reach_the_teacher(run, tmp_path, monkeypatch):
    (tmp_path / "mine.txt").write_text("p -> ~~p\n")
    held_out = HeldOut.of(run, [tmp_path / "mine.txt"])
    new = parse_prop("q -> ~q -> r")
    drawn = [parse_prop("q -> ~~q"), run.data.validation.goal(5), hard_goal(1), new]
    monkeypatch.setattr(practice, "practice", lambda *_: (("any", goal) for goal in drawn))
    monkeypatch.setattr(practice, "lesson", lambda goal, *_: taught.append(goal))
    taught = []
    tally = practice.examples_of_round(run, held_out, tmp_path, 1, None, 1)[1]
    assert (taught, tally["held out"]) == ([new, new], 6)

    (tmp_path / "mine.txt").write_text("a -> a\na -> (\n")
    with pytest.raises(P2PError, match="mine.txt:2"):
        HeldOut.of(run, [tmp_path / "mine.txt"])


def test_from_training_to_the_report(run, capsys, monkeypatch):
    with pytest.raises(NoWeights, match="make train-context"):
        hard.show(run, ["context"], 0.05)
    train_context(run, [])
    first = run.digest("context")
    run.weights("context").unlink()
    next(run.folder.glob("context.*/*2/snapshot.npz")).unlink()
    train_context(run, [])
    assert run.digest("context") == first
    assert "context-rules: already trained" in capsys.readouterr().out

    assert accuracy_tables.cells(accuracy.record(run, "context-rules"))["all", "All"].value > 80
    synthesis.show(run, ["context"], timeout=5)
    assert "| context-uniform | ours" in capsys.readouterr().out
    hard.show(run, ["context", "decide"], 0.05)
    monkeypatch.setattr(designs, "DESIGNS", {"one": ContextWidths(4, 4, 0, 0)})
    designs.show(run, [])
    report.show(run)
    text = (run.folder / "report.md").read_text().partition("## Our own engines")[2]
    assert all(f"| {name} " in text for name in ("context", "context-uniform", "decide", "one"))
