"""The paper's empirical claims (section 6.4), each with a test that the records pass or fail."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Set
from functools import partial

from experiments.goals import SETS
from experiments.intervals import Share, mean_with_interval, sign_test, two_sample_test, wilson
from experiments.paper import accuracy_tables, published
from experiments.paper.accuracy_tables import COLUMNS, DEEP, SHALLOW
from experiments.paper.readings import EXPANSIONS
from experiments.paper.synthesis import DECIDERS
from experiments.paper.synthesis_tables import proved, tried, was_shared
from experiments.records import Record
from experiments.report.evidence import Evidence
from experiments.tables import Table

HOLDS, FAILS, UNDECIDED, NOT_RUN = "holds", "does not hold", "undecided", "not run"
CONSISTENT, HIGHER, LOWER = "consistent", "ours is higher", "ours is lower"

METHOD = (
    "A comparison holds or fails when the 95% intervals are apart, and is undecided otherwise. "
    "A published figure holds when we reach it, and is consistent with ours when only our interval "
    "does. A published count of goals is a sample too, so ours is consistent with it unless "
    "Fisher's exact test tells them apart at the 5% level. A count that falls short by that test "
    "is undecided if our time limit was shorter than the paper's. "
    "Engines are compared on the same goals at the same limit, and their counts by a sign test at "
    "the 5% level. Where the paper only says high or low, the threshold is ours. Every verdict is "
    "about this profile and seed."
)

ELIMINATIONS = ("App", "CasePair", "CaseSum")
_OTHERS = ("Var", "Abs", "Pair", "Left", "Right")

Finding = tuple[str, str]


class _NotRun(Exception):
    pass


def _cell(evidence: Evidence, column: str, band: str = "all", model: str = "paper") -> Share:
    if model not in evidence.accuracy:
        raise _NotRun
    unknown = Share(*[float("nan")] * 3)
    return accuracy_tables.cells(evidence.accuracy[model]).get((band, column), unknown)


def _exactly(percent: float) -> Share:
    return Share(percent, percent, percent)


def _above(pairs: Iterable[tuple[Share, Share]]) -> str:
    """Whether the first of every pair is above the second."""
    pairs = list(pairs)
    if any(a.high < b.low for a, b in pairs):
        return FAILS
    return HOLDS if all(a.low > b.high for a, b in pairs) else UNDECIDED


def _list(shares: dict[str, Share]) -> str:
    return ", ".join(f"{name} {s.value:.1f}%" for name, s in shares.items() if s.value >= 0)


def _reaches(ours: Share, published: float) -> str:
    if ours.value >= published:
        return HOLDS
    return FAILS if ours.high < published else CONSISTENT if ours.high >= published else UNDECIDED


def _overall(evidence: Evidence) -> Finding:
    ours, paper = _cell(evidence, "All"), published.ACCURACY["all"][1] or 0
    return _reaches(ours, paper), f"{ours}, a difference of {ours.value - paper:+.2f}"


def _matches(ours: Share, published: float) -> str:
    """For a figure that the paper gives to show a weakness, so that more is not simply better."""
    if ours.low <= published <= ours.high:
        return CONSISTENT
    return HIGHER if ours.low > published else LOWER if ours.high < published else UNDECIDED


def _without_obligations(evidence: Evidence) -> Finding:
    ours = _cell(evidence, "All", model="obligation-free")
    paper = published.OBLIGATION_FREE["all"][1] or 0
    return _matches(ours, paper), f"{ours}, a difference of {ours.value - paper:+.2f}"


def _threshold(
    rules: tuple[str, ...], band: str, percent: float, over: bool, evidence: Evidence
) -> Finding:
    shares, bound = {rule: _cell(evidence, rule, band) for rule in rules}, _exactly(percent)
    return _above((s, bound) if over else (bound, s) for s in shares.values()), _list(shares)


def _eliminations_harder(evidence: Evidence) -> Finding:
    easy, hard = ({r: _cell(evidence, r) for r in rules} for rules in (_OTHERS, ELIMINATIONS))
    return _above((a, b) for a in easy.values() for b in hard.values()), _list(hard)


def _falls_with_depth(evidence: Evidence) -> Finding:
    shallow, deep = (_cell(evidence, "All", band) for band in (SHALLOW, DEEP))
    return _above([(shallow, deep)]), f"{shallow} at depths {SHALLOW}, {deep} at {DEEP}"


def _obligations_help(evidence: Evidence, columns: tuple[str, ...]) -> Finding:
    pairs = {c: (_cell(evidence, c), _cell(evidence, c, model="obligation-free")) for c in columns}
    if len(pairs) == 1:
        return _above(pairs.values()), "{} with them, {} without".format(*pairs["All"])
    gains = ", ".join(f"{name} {a.value - b.value:+.1f}" for name, (a, b) in pairs.items())
    return _above(pairs.values()), f"Points gained: {gains}"


def _help_most_when_deep(evidence: Evidence) -> Finding:
    def gain(band: str) -> Share:
        a, b = _cell(evidence, "All", band), _cell(evidence, "All", band, "obligation-free")
        return Share(a.value - b.value, a.low - b.high, a.high - b.low)

    deep, shallow = gain(DEEP), gain(SHALLOW)
    text = f"{deep.value:+.1f} points at depths {DEEP}, {shallow.value:+.1f} at {SHALLOW}"
    return _above([(deep, shallow)]), text


def _proves(engine: str, goals: str, evidence: Evidence) -> Finding:
    if (record := evidence.longest(engine)) is None:
        raise _NotRun
    count, total = len(proved(record, goals)), len(tried(record, goals))
    ours, paper = wilson(count / total, total), published.SYNTHESIS[engine][goals][0]
    differs = two_sample_test(count, total, paper, published.SYNTHESIS_GOALS) < 0.05
    reaches = count * published.SYNTHESIS_GOALS >= paper * total
    if (engine, goals) == ("seq2seq", "large"):  # a weakness, so more is not simply better
        verdict = CONSISTENT if not differs else HIGHER if reaches else LOWER
    else:
        verdict = HOLDS if reaches else FAILS if differs else CONSISTENT
    if verdict in (FAILS, LOWER) and record["timeout"] < published.SYNTHESIS_TIMEOUT:
        verdict = UNDECIDED
    text = f"{count} of {total} at {record['timeout']:g} s, or {ours}"
    text += ", with p(Var) shared" * was_shared(record)
    return verdict, text


def _rivals(evidence: Evidence, rival: str) -> tuple[Record, Record, float]:
    """Procedure 1 and another engine with one checker, on the goals and the limit that both had."""
    other = evidence.longest(rival)
    checker = other["checker"] if other and rival not in DECIDERS else None
    ours = evidence.longest("paper", checker, beside=other)
    if not other or not ours:
        raise _NotRun
    count = min(len(ours["rows"]), len(other["rows"]))
    ours, other = (record | {"rows": record["rows"][:count]} for record in (ours, other))
    return ours, other, min(ours["timeout"], other["timeout"])


def _times(record: Record, goals: str, limit: float) -> dict[int, float]:
    return {row["index"]: row["seconds"] for row in proved(record, goals, limit)}


def _contest(wins: int, losses: int) -> str:
    return UNDECIDED if sign_test(wins, losses) >= 0.05 else HOLDS if wins > losses else FAILS


def _duel(ours: Set[int], theirs: Set[int], setting: str = "") -> Finding:
    """Between the goals that two engines proved."""
    wins, losses = len(ours - theirs), len(theirs - ours)
    counts = f"{len(ours)} to {len(theirs)}{setting}"
    return _contest(wins, losses), f"{counts}; {wins} and {losses} were proved by one only"


def _proves_more(rival: str, evidence: Evidence) -> Finding:
    *both, limit = _rivals(evidence, rival)
    ours, theirs = (_times(record, "large", limit).keys() for record in both)
    return _duel(ours, theirs, f" at {limit:g} s, of {len(tried(both[0], 'large'))} tried")


def _is_faster(goals: str, evidence: Evidence) -> Finding:
    """As in the paper, each mean is over the engine's own successes."""
    *both, limit = _rivals(evidence, "seq2seq")
    times = [list(_times(record, goals, limit).values()) for record in both]
    if min(map(len, times)) < 2:
        return UNDECIDED, "Too few goals were proved"
    ours, theirs = (mean_with_interval(seconds) for seconds in times)
    setting = f"with {len(tried(both[0], goals))} goals tried at {limit:g} s"
    text = f"A mean of {ours.value:.3f} s to {theirs.value:.3f} s, {setting}"
    return _above([(theirs, ours)]), text


def _needs_fewer_expansions(evidence: Evidence) -> Finding:
    ours, theirs = (
        {row["index"] for row in proved(record, "large") if row["expansions"] <= EXPANSIONS}
        for record in _rivals(evidence, "counts")[:2]
    )
    return _duel(ours, theirs)


Claims = dict[str, Callable[[Evidence], Finding]]

ON_ACCURACY: Claims = {
    "The model picks the right rule 96.79% of the time": _overall,
    "Var, Abs, Pair, Left and Right are very accurate (over 95%)": partial(
        _threshold, _OTHERS, "all", 95, True
    ),
    "App, CasePair and CaseSum are harder than every other rule": _eliminations_harder,
    "Accuracy falls with depth": _falls_with_depth,
    f"Var, Abs, Pair, Left and Right stay accurate at depths {DEEP} (over 85%)": partial(
        _threshold, _OTHERS, DEEP, 85, True
    ),
    f"App, CasePair and CaseSum are poor at depths {DEEP} (under 50%)": partial(
        _threshold, ELIMINATIONS, DEEP, 50, False
    ),
    "Without obligations it is right only 88.52% of the time": _without_obligations,
    "Obligations raise accuracy": partial(_obligations_help, columns=COLUMNS[:1]),
    "Obligations raise the accuracy of every rule": partial(_obligations_help, columns=COLUMNS[1:]),
    "Obligations help most at depth": _help_most_when_deep,
}
ON_SYNTHESIS: Claims = {
    "Procedure 1 proves every small goal": partial(_proves, "paper", "small"),
    "Procedure 1 proves 93.2% of the large goals": partial(_proves, "paper", "large"),
    "The baseline proves every small goal": partial(_proves, "seq2seq", "small"),
    "The baseline proves only 31.4% of the large goals": partial(_proves, "seq2seq", "large"),
    "Procedure 1 proves more large goals than the baseline": partial(_proves_more, "seq2seq"),
    **{
        f"Procedure 1 is faster than the baseline on the {goals} goals that each proves": partial(
            _is_faster, goals
        )
        for goals in SETS
    },
}

CLAIMS = ON_ACCURACY | ON_SYNTHESIS

#: Comparisons that the paper does not make.
AGAINST_COUNTS: Claims = {
    "The network proves more large goals than `counts`": partial(_proves_more, "counts"),
    f"It does so within {EXPANSIONS:,} expansions": _needs_fewer_expansions,
}
CONTROLS: Claims = {
    **AGAINST_COUNTS,
    **{
        f"Procedure 1 proves more large goals than {name}": partial(_proves_more, engine)
        for engine, name in (("uniform", "`uniform`"), ("decide", "`decide`"), ("djinn", "Djinn"))
    },
}


def verdicts(evidence: Evidence, claims: Claims = CLAIMS) -> Table:
    rows = []
    for claim, test in claims.items():
        try:
            rows.append([claim, *test(evidence)])
        except _NotRun:
            rows.append([claim, NOT_RUN, ""])
    return Table("", ["Claim", "Verdict", "Our figures"], rows, ["", "", ""])


def tally(evidence: Evidence, claims: Claims = CLAIMS) -> str:
    """The verdicts in one sentence, if there is enough to judge by."""
    if evidence.is_small:
        return "This run is too small for a verdict on the paper's claims."
    found = Counter(verdict for _, verdict, _ in verdicts(evidence, claims).rows)
    counts = ", ".join(f"{verdict} ({count})" for verdict, count in found.most_common())
    return f"Verdicts on {found.total()} of the paper's claims: {counts}."
