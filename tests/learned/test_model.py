from dataclasses import replace

import numpy as np
import pytest
from chains import in_double, initial_weights, loss_and_gradients
from helpers import sample_goals

from p2p.kernel.props import FALSE, TRUE, And, Atom, Binary, Implies, Or, atoms, substitute
from p2p.learned.graphs import OPTION_FEATURES
from p2p.learned.guide import NetworkCosts, options
from p2p.learned.model import ContextNetwork, ContextWidths
from p2p.learned.sequents import Example, Sequents
from p2p.logic.formulas import Formulas
from p2p.provers.sequent.calculus import RULES, Moves
from p2p.provers.sequent.contexts import Facts
from p2p.provers.sequent.costs import free
from p2p.provers.sequent.procedure import first_proof
from p2p.provers.sequent.search import Search
from p2p.syntax.read.textbook import parse_prop

WIDTHS = ContextWidths(5, 7, 3, 2)


@pytest.fixture
def weights():
    rng = np.random.default_rng(0)
    return {
        name: array + rng.normal(0.03, 0.2, array.shape)
        for name, array in initial_weights(WIDTHS, 0).items()
    }


def choices_of(goal):
    seen, formulas = [], Formulas(goal)
    search = Search(Facts(Moves(formulas)), lambda c: seen.extend(c) or free(c), prune=False)
    first_proof(search, 12)
    return formulas, seen


@pytest.fixture(scope="module")
def groups():
    return [
        (formulas, [Example(*c[:2], options(c), i % len(c[2])) for i, c in enumerate(choices)])
        for formulas, choices in map(choices_of, sample_goals(2, 30))
    ]


def double_graphs(sequents):
    graphs = sequents.graphs()
    return replace(
        graphs, features=graphs.features.astype(float), traits=graphs.traits.astype(float)
    )


def occurrences(prop, sign=True, strict=True):
    yield prop, sign, strict
    if isinstance(prop, Binary):
        flips = isinstance(prop, Implies)
        yield from occurrences(prop.left, sign != flips, strict and not flips)
        yield from occurrences(prop.right, sign, strict)


def naive_logits(w, formulas, example):
    """The network one node at a time, on the propositions themselves."""
    props = list(formulas.numbers)
    goal, given = props[example.goal], [p for n, p in enumerate(props) if example.context >> n & 1]
    x = {}
    for prop in props:
        features = [isinstance(prop, k) for k in (Implies, And, Or, Atom)]
        features += [prop is FALSE, prop is TRUE]
        for side in ([goal], given):
            ways = [way for whole in side for part, *way in occurrences(whole) if part is prop]
            features += [prop in side, any(s for s, _ in ways), any(not s for s, _ in ways)]
            features.append(any(strict for _, strict in ways))
        x[prop] = np.array(features) @ w["embed_weight"] + w["embed_bias"]
    for number in (0, 1, 0):
        read, bias, send = (w[f"round{number}_{name}"] for name in ("read", "bias", "send"))
        sums = dict(x)
        for prop in (p for p in props if isinstance(p, Binary)):
            kind, ends = (Implies, And, Or).index(type(prop)), (prop, prop.left, prop.right)
            hidden = np.maximum(np.concatenate([x[e] for e in ends]) @ read[kind] + bias[kind], 0)
            for end, message in zip(ends, np.split(hidden @ send[kind], 3), strict=True):
                sums[end] = sums[end] + message
        x = {prop: v / np.sqrt(np.mean(v**2) + 1e-6) for prop, v in sums.items()}
    for rule, hypothesis, target in example.options:
        assert rule < RULES
        parts = x[goal], x[props[hypothesis]], x[props[target]], np.eye(OPTION_FEATURES)[rule]
        y = np.concatenate(parts)
        for layer in ("score1", "score2"):
            y = np.maximum(y @ w[f"{layer}_weight"] + w[f"{layer}_bias"], 0)
        yield (y @ w["score3_weight"] + w["score3_bias"]).item()


def test_batches_match_the_per_node_network(weights, groups):
    expected = [list(naive_logits(weights, f, each)) for f, group in groups for each in group]
    order = np.random.default_rng(0).permutation(len(expected))
    sequents = Sequents.join([Sequents.of(groups[:5]), Sequents.of(groups[5:])]).take(order)
    assert len(order) > 30 and set(sequents.formulas[:, 0].tolist()) == set(range(6))
    for row, index in zip(
        ContextNetwork(WIDTHS, weights)(double_graphs(sequents)), order, strict=True
    ):
        count = len(expected[index])
        np.testing.assert_allclose(row[:count], expected[index], rtol=1e-9, atol=1e-12)
        assert (row[count:] < -1000).all()


def test_gradients_match_numerical_ones(weights, groups):
    graphs, rng, step = double_graphs(Sequents.of(groups)), np.random.default_rng(1), 1e-7
    _, gradients = loss_and_gradients(in_double(WIDTHS, weights), graphs)
    for name, array in weights.items():
        direction = rng.normal(size=array.shape)
        up, down = (
            loss_and_gradients(
                in_double(WIDTHS, weights | {name: array + sign * step * direction}), graphs
            )[0]
            for sign in (1, -1)
        )
        slope = np.vdot(gradients[name], direction)
        assert slope == pytest.approx((up - down) / (2 * step), rel=1e-4, abs=1e-8), name


def costs_of(weights, goal):
    formulas, choices = choices_of(goal)
    return NetworkCosts(ContextNetwork(WIDTHS, weights), formulas)(choices) if choices else []


def test_the_search_gets_the_logits_that_training_sees(weights):
    goal = parse_prop("(a | b) -> (a -> c | false) -> ~b -> (c & true) | d")
    formulas, choices = choices_of(goal)
    assert len(choices) > 3
    for choice, costs in zip(choices, costs_of(weights, goal), strict=True):
        logits = list(naive_logits(weights, formulas, Example(*choice[:2], options(choice), 0)))
        assert np.ptp(np.add(costs, logits[:-1])) < 1e-4 < np.ptp(logits[:-1])


def test_names_do_not_matter_but_equality_does(weights):
    for goal in sample_goals(3, 30):
        names = atoms(goal)
        renamed = substitute(goal, dict(zip(names, reversed(names), strict=True)))
        assert costs_of(weights, goal) == costs_of(weights, renamed)
    same, other = (costs_of(weights, parse_prop(f"a -> b -> ({x} & b) | c"))[0] for x in "ad")
    assert same != pytest.approx(other)
