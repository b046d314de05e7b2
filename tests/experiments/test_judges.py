from dataclasses import replace

import pytest
from helpers import tool

import p2p
from experiments.ours import judges
from experiments.ours.statements import Sample

pytestmark = pytest.mark.slow


@pytest.fixture(params=judges.JUDGES)
def dialect(request):
    if judges.JUDGES[request.param] != "lean":
        tool(judges.JUDGES[request.param])
    elif not judges.judge_of("lean"):
        pytest.skip("lean is not installed")  # also under CI, as it is large
    return request.param


def test_the_judge_has_no_objection(dialect):
    counts, objections = judges.judged(dialect, 0, range(120))
    assert not objections
    assert counts["proved"] > 30 and counts["refuted"] > 5


def test_the_judge_objects_to_a_wrong_answer(dialect):
    cases, judge = judges.answered(dialect, 1, range(40)), judges.judge_of(dialect)
    proved = [case for case in cases if case.result.status == "proved"]
    refuted = next(case for case in cases if case.result.status == "refuted")
    stolen = replace(p2p.prove("() -> ()"), name=refuted.sample.name)
    assert judges.objections(judge, [proved[0], refuted._replace(result=stolen)])
    if dialect != "haskell":  # GHC has no tactics
        denial = replace(refuted.result, classical=False)
        denied = [x._replace(result=replace(denial, name=x.sample.name)) for x in proved]
        assert judge(denied)


@pytest.mark.parametrize(
    ("declaration", "signature"),
    [
        ("newtype U f = U (f ())", "U Maybe -> U Maybe"),
        ("type S a = ()", "Eq a => S a -> S a"),
        ("data U f = L | R", "Functor f => [Char] -> U f"),
    ],
)
def test_ghc_takes_higher_kinds_and_ambiguous_constraints(ghc, declaration, signature):
    sample = Sample("s", f"s :: {signature}", (declaration,))
    result = p2p.prove(sample.text, given=sample.declarations)
    assert result.status == "proved"
    assert not judges.judge_of("haskell")([judges.Case(sample, result)])
