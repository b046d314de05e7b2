"""From a goal to a `Result`: read it, run an engine, and have its answer certified."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from p2p.api.certify import certified
from p2p.api.engines import ENGINES, PROCEDURE_1, Engine, Request
from p2p.api.explanation import explained
from p2p.api.models import ModelChoice, load_guide
from p2p.api.reasons import why_unsettled
from p2p.api.result import Result, changed, goal_of, is_classical, reading_of, with_goal
from p2p.ghc.checker import BuiltinChecker, Checker, open_checker
from p2p.logic.goal import Goal, Logic
from p2p.logic.outcome import Outcome
from p2p.paper.procedure.guide import Guide
from p2p.support.errors import GoalError, P2PError
from p2p.support.limits import time_to_free, until, without_collector
from p2p.support.workers import ordered_map
from p2p.syntax.read.goal import Hypotheses, Source, read_given, read_goal

if TYPE_CHECKING:
    from p2p.api.importing import Importer

DEFAULT_TIMEOUT = 10.0
MAX_PROOFS = 1000

#: An answer that was found in time may take this much longer to be checked and printed.
_GRACE_SECONDS = 0.1
#: The engines that hand a first-order goal on.
_GENERAL = "auto", "decide"


@dataclass(frozen=True)
class _Settings:
    request: Request
    checker: str | Checker
    timeout: float
    given_texts: Sequence[str]
    given: Hypotheses
    explain: bool
    classical: bool
    imports: Sequence[str]
    examples: Sequence[str]


def _blank(settings: _Settings, source: Source) -> Result:
    return Result(
        goal=source.problem or source.text.strip(),
        name=source.problem,
        given=list(settings.given_texts) or None,
        logic="classical" if settings.classical else None,
        status="unknown",
        engine=settings.request.engine,
    )


def _stopped(blank: Result, source: Source, error: Exception) -> Result:
    if isinstance(error, P2PError):
        return changed(blank, status="error", cause=error.cause, message=source.placed(error))
    if isinstance(error, MemoryError):
        return changed(blank, status="error", cause="too large", message="memory ran out")
    return changed(blank, cause="timeout")


def _solve_with_library(settings: _Settings, importer: Importer, source: Source) -> Result:
    began, blank = time.monotonic(), _blank(settings, source)
    deadline = began + settings.timeout
    try:
        goal = read_goal(source, settings.given, tick=until(deadline))
        blank = with_goal(blank, goal)
        result = importer.answer(blank, goal, settings.request.proofs, deadline)
    except (TimeoutError, MemoryError, P2PError) as error:
        result = _stopped(blank, source, error)
    return changed(result, seconds=time.monotonic() - began)


def _answer(
    request: Request,
    run: Callable[[float], Outcome] | None,
    blank: Result,
    goal: Goal,
    deadline: float,
) -> tuple[Outcome, Result]:
    if goal.is_first_order or not run:
        from p2p.api.first_order import answer  # loads the SAT library

        if (name := request.engine) not in _GENERAL:
            raise GoalError(
                f"engine {name} has no quantifiers or equations: use engine auto", "unsupported"
            )
        run = partial(answer, goal)
    outcome = run(deadline)
    if outcome.proofs or outcome.structure or outcome.countermodel is not None:
        with without_collector():
            grace = until(deadline + _GRACE_SECONDS)
            return outcome, certified(blank, goal, outcome, request.proofs, grace)
    is_late = outcome.ran_out or time.monotonic() >= deadline
    message = why_unsettled(goal) if goal.is_first_order else None
    return outcome, changed(blank, cause="timeout" if is_late else "gave up", message=message)


def _engine(request: Request, is_classical: bool) -> Engine:
    if not is_classical:
        return ENGINES[request.engine](request)
    from p2p.api.classical import classically  # loads the SAT library

    return classically(ENGINES[request.engine](request))


def answered(goal: Goal, timeout: float) -> Result:
    """By engine `auto`, for a goal that has been read."""
    blank = with_goal(Result(goal="", status="unknown", engine="auto"), goal)
    run = partial(_engine(request := Request("auto"), goal.is_classical), goal, BuiltinChecker())
    try:
        return _answer(request, run, blank, goal, time.monotonic() + timeout)[1]
    except TimeoutError:
        return blank


def _solve(
    settings: _Settings,
    engine: Engine,
    checker: Checker,
    explainer: Guide | None,
    source: Source,
    timeout: float,
) -> Result:
    began, request = time.monotonic(), settings.request
    deadline = began + timeout
    outcome, blank = Outcome(), _blank(settings, source)
    try:
        grace = until(deadline + _GRACE_SECONDS)
        with ExitStack() as uncollected:
            uncollected.enter_context(without_collector())
            goal = read_goal(source, settings.given, settings.classical, grace)
            blank = with_goal(blank, goal)
            if not time_to_free():  # a huge goal goes only to `decide`, which makes no cycles
                uncollected.close()
            outcome, result = _answer(
                request, partial(engine, goal, checker), blank, goal, deadline
            )
            if (
                result.cause == "gave up"
                and (other := goal.first_order)
                and request.engine in _GENERAL
            ):
                uncollected.close()
                outcome, result = _answer(
                    request, None, with_goal(_blank(settings, source), other), other, deadline
                )
        if explainer and result.term:
            result = explained(result, explainer)
    except (TimeoutError, MemoryError, P2PError) as error:
        result = _stopped(blank, source, error)
    return changed(
        result,
        engine=outcome.engine or request.engine,
        expansions=outcome.expansions,
        guide_seconds=outcome.guide_seconds,
        checker_seconds=outcome.checker_seconds,
        seconds=time.monotonic() - began,
    )


def _weighed(solve: Callable[[Source, float], Result], timeout: float, source: Source) -> Result:
    """Where another reading of the text has the other verdict, say so, or give none."""
    result, verdicts = solve(source, timeout), {"proved", "refuted"}
    for doubt in result._goal.gloss.doubts if result._goal and result.status in verdicts else ():
        other = solve(source._replace(otherwise=doubt.name), max(timeout - result.seconds, 1e-3))
        result = changed(result, seconds=result.seconds + other.seconds)
        if {result.status, other.status} == verdicts:
            first, second = (
                f"read as {reading_of(goal_of(x))} it is {x.status}" for x in (result, other)
            )
            if doubt.asks:
                key = "".join(f"; {x} is “{said}”" for x, said in (result.key or {}).items())
                error = GoalError(f"{first}, but {second}: {doubt.advice}{key}")
                kept = {
                    x: getattr(result, x) for x in "goal name given logic engine seconds".split()
                }
                return _stopped(Result(status="error", **kept), source, error)
            result = changed(result, message=f"{second}: {doubt.advice}")
            result = changed(result, reading=reading_of(goal_of(result)))
    return result


@contextmanager
def _open_solver(settings: _Settings) -> Iterator[Callable[[Source], Result]]:
    if settings.imports or settings.examples:
        from p2p.api.importing import importer

        with importer(settings.imports, settings.examples) as found:
            given = settings.given._replace(imported=found.imported())
            yield partial(_solve_with_library, replace(settings, given=given), found)
        return
    (name, model, _), checker, explainer = settings.request, settings.checker, None
    engine = _engine(settings.request, settings.classical)
    if settings.explain:
        explainer = load_guide(name, model) if name in PROCEDURE_1 else load_guide("paper", None)
    with open_checker(checker) if isinstance(checker, str) else nullcontext(checker) as opened:
        yield partial(
            _weighed, partial(_solve, settings, engine, opened, explainer), settings.timeout
        )


def check_timeout(timeout: float) -> None:
    if not timeout > 0:
        raise P2PError(f"the timeout must be a positive number of seconds, not {timeout}")


def prove_all(
    goals: Iterable[str | Source],
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: ModelChoice = None,
    jobs: int = 1,
    given: Sequence[str] = (),
    proofs: int | None = None,
    explain: bool = False,
    logic: Logic = "intuitionistic",
    imports: Sequence[str] = (),
    examples: Sequence[str] = (),
) -> Generator[Result, None, None]:
    """Like `prove` for each goal in order, with one model and one checker for each of `jobs`."""
    if isinstance(goals, str):
        raise P2PError("prove_all takes a list of goals: use prove for one")
    if engine not in ENGINES:
        raise P2PError(f"unknown engine {engine!r}: choose from {', '.join(ENGINES)}")
    if engine in ("uniform", "context-uniform", "decide") and model is not None:
        raise P2PError(f"the {engine} engine takes no model")
    check_timeout(timeout)
    if jobs < 1:
        raise P2PError(f"jobs must be at least 1, not {jobs}")
    if engine == "auto" and model is not None:
        engine = "paper"
    if proofs is not None and engine != "auto":
        raise P2PError(f"only engine auto lists proofs, and engine {engine} was chosen")
    if proofs is not None and not 1 <= proofs <= MAX_PROOFS:
        raise P2PError(f"from 1 to {MAX_PROOFS:,} proofs can be listed, not {proofs}")
    request, classical = Request(engine, model, proofs), is_classical(logic)
    if isinstance(imports, str) or isinstance(examples, str):
        raise P2PError("imports and examples each take a list, such as ['Data.List']")
    if (imports or examples) and (engine != "auto" or classical or explain):
        raise P2PError(
            "imports and examples go only with engine auto, in intuitionistic logic, "
            "and with no model or explanation"
        )
    hypotheses = read_given(given, classical)
    settings = _Settings(
        request, checker, timeout, given, hypotheses, explain, classical, imports, examples
    )
    sources = [Source(goal) if isinstance(goal, str) else goal for goal in goals]
    return ordered_map(partial(_open_solver, settings), sources, jobs)


def prove(
    goal: str,
    *,
    engine: str = "auto",
    checker: str | Checker = "builtin",
    timeout: float = DEFAULT_TIMEOUT,
    model: ModelChoice = None,
    given: Sequence[str] = (),
    proofs: int | None = None,
    explain: bool = False,
    logic: Logic = "intuitionistic",
    imports: Sequence[str] = (),
    examples: Sequence[str] = (),
) -> Result:
    """Look for a proof of `goal`, or a countermodel, for up to `timeout` seconds.

    `model` is a weights file or a `Guide`, and `checker` is a name or a `Checker`. `given` has
    hypotheses such as "f :: a -> b", and `proofs` asks for a list of up to so many. The proof may
    use the functions of the Haskell modules in `imports`, and must make each of `examples` true.
    A goal that cannot be read gives a result with status "error"; a bad setting raises `P2PError`.

    >>> prove("(a, b) -> a").proof
    '\\\\x -> case x of (y, z) -> y'
    """
    [result] = prove_all(
        [goal],
        engine=engine,
        checker=checker,
        timeout=timeout,
        model=model,
        given=given,
        proofs=proofs,
        explain=explain,
        logic=logic,
        imports=imports,
        examples=examples,
    )
    return result
