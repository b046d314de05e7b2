import numpy as np

from p2p.kernel.terms import Rule
from p2p.learned.labelled import as_sequents, examples
from p2p.learned.sequents import Sequents
from p2p.logic.formulas import members
from p2p.syntax.read.terms import parse_term
from p2p.syntax.read.textbook import parse_prop


def read(goal, proof):
    """For each node: all the formulas that the network sees, Γ, Q, the rule and the hypothesis."""
    found = []
    for formulas, run in examples(parse_prop(goal), parse_term(proof)):
        props = list(formulas.numbers)
        for each in run:
            rule, hypothesis, _ = each.options[each.label]
            given = {props[n] for n in members(each.context)}
            found.append((set(props), given, props[each.goal], rule, props[hypothesis]))
    return found


def test_the_labels_are_the_papers(data):
    proofs = data.training
    sequents = as_sequents(proofs)
    np.testing.assert_array_equal(sequents.rules, proofs.rules)
    np.testing.assert_array_equal(sequents.places[:, 1], proofs.depths)


def test_contexts_and_hypotheses():
    goal = "(a -> b | c) -> a & d -> c | b"
    proof = r"\f p -> case p of (x, y) -> case f x of { Left u -> Right u; Right v -> Left v }"
    f, p, a, d, c = map(parse_prop, ("a -> b | c", "a & d", "a", "d", "c"))
    nodes = read(goal, proof)
    used = [node[3:] for node in nodes if node[3] in (Rule.CasePair, Rule.CaseSum, Rule.App)]
    assert used == [(Rule.CasePair, p), (Rule.CaseSum, f), (Rule.App, f)]
    assert nodes[-1][1:4] == ({f, p, a, d, c}, c, Rule.Var)


def test_types_from_later_in_the_proof_are_not_seen_earlier():
    proof = r"\p -> case (case p of (x, y) -> (y, x)) of (u, v) -> u"
    nodes, swapped = read("a & b -> b", proof), parse_prop("b & a")
    assert [swapped in seen for seen, *_ in nodes] == [node[2] is swapped for node in nodes]
    assert any(node[2] is swapped for node in nodes)


def test_storage(data, tmp_path):
    sequents = as_sequents(data.validation)
    sequents.save(tmp_path / "s.npz", {"goals": 3})
    loaded, about = Sequents.load(tmp_path / "s.npz")
    np.testing.assert_equal((loaded.arrays(), about), (sequents.arrays(), {"goals": 3}))
