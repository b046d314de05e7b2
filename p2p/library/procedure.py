"""From a query to its best programs: search at a rising price, and rank what passes the examples.

A program that ignores an argument, mostly fails or never ends comes after all that do not. Else
the cheapest comes first.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import NamedTuple

from p2p.kernel.proofs import InvalidProof, Theorem
from p2p.kernel.terms import Constant, Term, assemble, size, subterms
from p2p.kernel.theory import Scheme
from p2p.library import spelling
from p2p.library.grammar import Grammar
from p2p.library.query import Query
from p2p.library.runner import FAILS, SOMETIMES_FAILS, UNSEEN, Runner
from p2p.library.search import OutOfSteps, Search
from p2p.library.session import Session
from p2p.library.table import APPLY, argument, reading_order
from p2p.library.totality import makes_something_from_nothing
from p2p.logic.inference import annotate, is_ambiguous
from p2p.logic.outcome import Outcome

#: Steps before the other search is asked, for better programs once there is one, and for a first
#: one when no example says that there is one to be found.
_ALONE, _BETTER, _FIRST = 30_000, 30_000, 150_000
#: Memory: no search takes more steps.
_MOST = 4_000_000
_DEAREST = 40
#: A program that leaves an input out is tried as if it cost this much more.
_UNUSED = 4


class _Answer(NamedTuple):
    """In the order of rank."""

    faults: int
    price: int
    can_fail: bool
    size: int
    term: Term


class _Ranking:
    """The best `wanted` programs that GHC accepts, no two of which behave alike."""

    def __init__(self, query: Query, runner: Runner, wanted: int, deadline: float) -> None:
        self._query, self._runner, self._wanted, self._deadline = query, runner, wanted, deadline
        self.answers, self._seen = list[_Answer](), set[str]()

    @property
    def is_settled(self) -> bool:
        return sum(not each.faults for each in self.answers) >= self._wanted

    def _checked(self, term: Term, has_run: bool) -> Term | None:
        """The search knew types that the text does not show, so they are inferred anew.

        With `head`, a program that always fails has any type. So such a one must have been run.
        """
        if not has_run and self._query.partial_in(term):
            return None
        prop, theory = self._query.goal.written, self._query.goal.theory
        with suppress(InvalidProof):
            if not is_ambiguous(prop, term, theory):
                typed = Theorem(prop, annotate(prop, term, theory=theory), theory).proof
                return typed if self._runner.accepts(typed, self._deadline) else None
        return None

    def offer(self, behaviours: dict[str, str], price: int, term_of: Callable[[str], Term]) -> None:
        new = [code for code, seen in behaviours.items() if seen not in self._seen]
        codes = self._runner.passing(new, self._deadline)
        counts = self._runner.faults(codes, self._deadline)
        can_fail = (behaviours[code].startswith(SOMETIMES_FAILS) for code in codes)
        ranks = zip(counts, [price] * len(codes), can_fail, map(len, codes), strict=True)
        for rank, code in sorted(
            zip(ranks, codes, strict=True), key=lambda x: (x[0], reading_order(x[1]))
        ):
            if len(self.answers) == self._wanted and rank >= self.answers[-1][:4]:
                break
            has_run = bool(self._runner.examples) or not behaviours[code].startswith(UNSEEN)
            if behaviours[code] in self._seen:
                continue
            if term := self._checked(term_of(code), has_run):
                self._seen.add(behaviours[code])
                ranked = sorted([*self.answers, _Answer(*rank, term)], key=lambda each: each[:4])
                self.answers = ranked[: self._wanted]


def _offer_others(
    terms: Sequence[Term], query: Query, runner: Runner, ranking: _Ranking, deadline: float
) -> None:
    """Each is one entry of the table, and is then run like any candidate."""
    count = len(query.arguments)
    for found in terms:
        term = assemble(
            [Constant(x.name) if isinstance(x, Constant) else x for x in subterms(found)]
        )
        letter = runner.table.add(term, spelling.program_entry(query, term))
        code = APPLY * count + letter + "".join(map(argument, range(count)))
        if (seen := runner.behaviours(query.result, [code], deadline)[0]) != FAILS:
            ranking.offer({code: seen}, size(term), {code: term}.__getitem__)


def programs(
    session: Session,
    query: Query,
    examples: Sequence[str],
    wanted: int,
    deadline: float,
    others: Callable[[], Sequence[Term]],
) -> Outcome:
    """`others` gives programs with lambdas, cases and recursion, which this search cannot write."""
    with closing(Runner(session, query, examples)) as runner:
        runner.prepare(deadline)
        grammar, ranking = Grammar(query, runner.table), _Ranking(query, runner, wanted, deadline)
        search, price = Search(grammar, runner, deadline), 1

        def term_of(code: str) -> Term:
            return runner.table.term(code, len(query.arguments))

        def go_on(first: int, better: int) -> None:
            nonlocal price
            with suppress(OutOfSteps):
                while price < _DEAREST and not ranking.is_settled:
                    for cost, needed in ((price, grammar.needed), (price - _UNUSED, 0)):
                        if ranking.answers:
                            first = min(first, search.steps + better)
                        search.most_steps = first
                        groups = search.programs(query.result, cost, needed)
                        seen = search.behaviours[query.result]
                        ranking.offer({x: seen[x] for g in groups for x in g.codes}, price, term_of)
                    price += 1

        whole = Scheme(query.variables, query.goal.setting.constraints, query.goal.written)
        is_possible, ran_out = not makes_something_from_nothing(whole), True
        with suppress(TimeoutError):
            if is_possible:
                go_on(_ALONE, _ALONE)
            if not ranking.is_settled:
                _offer_others(others(), query, runner, ranking, deadline)
            if is_possible:
                go_on(_MOST if examples else _FIRST, _BETTER)
            ran_out = False
    terms = tuple(each.term for each in ranking.answers)
    return Outcome(terms, is_typed=True, ran_out=ran_out, expansions=search.candidates)
