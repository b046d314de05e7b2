"""The interface of release 9582f61, spelled out. Later releases may add to it, and nothing else."""

import inspect
import json
import re
import subprocess

import pytest
from helpers import ROOT, p2p_command

import p2p

SETTINGS = {"engine": "auto", "checker": "builtin", "timeout": 10, "model": None}
SETTINGS |= {"given": (), "proofs": None, "explain": False}
FUNCTIONS = {
    "prove": (["goal"], SETTINGS),
    "prove_all": (["goals"], SETTINGS | {"jobs": 1}),
    "check": (["goal", "term"], {"given": (), "model": None}),
    "likelihood": (["goal", "proof"], {"model": None}),
    "render": (["results", "format"], {"format": "text"}),
}
CLASSES = "And Atom Checker Guide Implies Or P2PError Prop Result Rule Step".split()
ENGINES = "auto decide paper adapted uniform seq2seq context context-uniform".split()
FORMATS = "text lambda tree json haskell coq latex dot szs".split()


def test_names_and_signatures():
    assert {*FUNCTIONS, *CLASSES} <= set(p2p.__all__) <= set(vars(p2p))
    for name, (first, defaults) in FUNCTIONS.items():
        parameters = inspect.signature(getattr(p2p, name)).parameters
        assert list(parameters)[: len(first)] == first
        assert {key: parameters[key].default for key in defaults} == defaults


def test_what_a_guide_sees():
    assert [
        rule.name for rule in p2p.Rule
    ] == "Var Abs App Pair CasePair Left Right CaseSum".split()
    assert [step.name for step in p2p.Step] == (
        "AbsBody AppFunction AppArgument PairFirst PairSecond CasePairSubject CasePairBody "
        "LeftValue RightValue CaseSumSubject CaseSumLeft CaseSumRight".split()
    )
    match goal := p2p.Implies(p2p.And(a := p2p.Atom("a"), a), p2p.Or(a, a)):
        case p2p.Implies(p2p.And(p2p.Atom(name), _), right):
            assert (name, right, goal.size, goal.left.left) == ("a", goal.right, 7, a)
        case _:
            pytest.fail("the patterns no longer match")


def test_what_a_checker_sees():
    class Recording:
        def obligations(self, goal, term, deadline):
            seen.append(term)
            return ()

    seen = []
    result = p2p.prove("(a, b) -> a", checker=Recording())
    assert seen == [result.term]
    assert repr(result.term) == "Abs(body=CasePair(subject=Var(index=0), body=Var(index=1)))"


def test_a_result_can_be_put_together_and_rendered():
    term = p2p.prove("a -> a").term
    result = p2p.Result(goal="a -> a", status="proved", engine="mine", term=term)
    assert (result.proof, result.size, result.others) == (r"\x -> x", 2, [])
    assert (result.guide_seconds, result.checker_seconds) == (0, 0)
    assert all(p2p.render(result, style) for style in FORMATS)


@pytest.mark.parametrize("engine", ENGINES)
def test_engines(engine):
    assert p2p.prove("a -> a", engine=engine, timeout=60).proof == r"\x -> x"


def test_json_keys():
    options = "--given", "x :: c", "--all", "1", "--explain", "--format", "json"
    said = p2p_command("prove", *options, "f :: a -> a -> a", "p | ~p", "(").stdout
    said += p2p_command("check", "--format", "json", "a -> a", r"\x -> _").stdout
    proved, refuted, error, partial = map(json.loads, said.splitlines())
    always = {"goal", "status", "engine", "seconds", "expansions"}
    assert set(proved) >= always | {"name", "given", "proof", "size", "proofs", "unique"}
    assert set(proved) >= {"exhaustive", "likelihood", "steps"}
    assert set(proved["steps"][0]) >= {"depth", "rule", "obligation", "probability"}
    assert set(refuted) >= always | {"countermodel", "classical"}
    assert set(refuted["countermodel"]["worlds"][0]) >= {"atoms", "above"}
    assert set(error) >= always | {"message"}
    assert set(partial["holes"][0]) >= {"obligation", "context"}


@pytest.mark.parametrize(
    ("command", "flags"),
    [
        ("prove", "file engine checker timeout jobs all given explain model format"),
        ("check", "given explain model format"),
        ("enumerate", "eta"),
    ],
)
def test_flags(command, flags):
    assert set(flags.split()) <= set(re.findall(r"--(\w+)", p2p_command(command, "--help").stdout))


def test_make_targets_and_settings():
    targets = (
        "help setup ghc djinn judges prove test lint reproduce data train train-paper "
        "train-adapted train-obligation-free train-seq2seq table-acc seq2seq-eval synth-eval "
        "report shortfall goals fit-weights publish bench bench-step train-context "
        "context-designs hard-eval"
    )
    settings = "GOAL ENGINE CHECKER TIMEOUT PROFILE SEED JOBS ENGINES RUNS DEVICE RANKS AGAIN GUIDE"
    done = subprocess.run(
        ["make", "-n", *targets.split()], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert {*settings.split(), "RECORDS", "FILES"} <= set(re.findall(r"\$\{?([A-Z]+)", done.stdout))
