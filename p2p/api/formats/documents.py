"""The formats that make one file for another tool. A goal with no proof becomes a comment.

The user's own text never goes into these files. Goals are printed anew, from their propositions.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from p2p.api.formats.readable import MAX_TREE, TOO_LARGE, without_proof
from p2p.api.result import Result, goal_of, plain_theorems, theorems
from p2p.logic.goal import Goal, Setting
from p2p.logic.individuals import Spelling, spelling_of
from p2p.syntax.names import HASKELL_KEYWORDS, in_ascii, is_usable_operator
from p2p.syntax.write import latex, provers
from p2p.syntax.write import models as show_model
from p2p.syntax.write.fitch import Line
from p2p.syntax.write.props import show_prop

_MAX_CAPTION = 200
_NOT_HASKELL = "proved, but Haskell has no individuals. The formats coq and lean have the proof"
_HASKELL_ONLY = "proved, but with more than propositional logic. The format haskell has the proof"


def _readable(results: Iterable[Result]) -> Iterator[tuple[Result, Goal]]:
    return ((result, goal_of(result)) for result in results if result.status != "error")


def _named(
    results: Iterable[Result],
    spell: Callable[[str], str],
    reserved: Collection[str],
    operators: bool = False,
) -> Iterator[tuple[Result, Goal, str]]:
    taken = set(reserved)
    for number, (result, goal) in enumerate(_readable(results), 1):
        usable = result.name and (result.name[0].isalpha() or result.name[0] == "_")
        name = spell("".join(c if c.isalnum() or c == "'" else "_" for c in result.name or "_"))
        name = name if usable else f"proof{number}"
        givens = {*goal.given_names, *(each for each, _, _ in goal.setting.constants)}
        if (
            operators
            and is_usable_operator(result.name or "")
            and result.name not in taken | givens
        ):
            name = result.name or name
        while name in taken or name in givens or (goal.is_classical and name == "em"):
            name += "'"
        taken.add(name)
        yield result, goal, name


def _comment(result: Result, goal: Goal) -> list[str]:
    """Lines of atoms, ASCII connectives and our own words, in which nothing can end a comment."""
    lines = [show_prop(goal.prop, "ascii")]
    proved = _NOT_HASKELL if goal.is_first_order else _HASKELL_ONLY
    lines += [proved] if result.term else without_proof(result)
    return [line.replace("(*", "( *").replace("*)", "* )") for line in lines]


def haskell_module(results: Iterable[Result]) -> Iterator[str]:
    """Its imports depend on every proof, so it comes in one piece."""
    from p2p.syntax.write.haskell.module import Clash, Module, function_name, own_values

    results = list(results)
    top = {name for _, goal in _readable(results) for name in own_values(goal)}
    named = list(_named(results, function_name, HASKELL_KEYWORDS | top, operators=True))
    module = Module(top | {name for result, _, name in named if result.term})
    for result, goal, name in named:
        if not result.term or goal.has_individuals:
            module.comment(_comment(result, goal))
            continue
        try:
            if goal.in_prover:  # Haskell has none of their types
                setting = Setting((*goal.hypotheses, goal.conclusion))
                given = (
                    x._replace(type=t) for x, t in zip(goal.given, goal.hypotheses, strict=True)
                )
                goal = goal._replace(given=(*given,), written=goal.prop, setting=setting)
            module.define(name, goal, (plain_theorems if goal.in_prover else theorems)(result))
        except Clash as clash:
            reason = f"{clash} has another meaning above: give this goal a module of its own"
            module.comment([f"{name} is proved, but {reason}"])
    yield module.text()


def _definitions(
    results: Iterable[Result], target: provers.Target, comment: Callable[[list[str]], str]
) -> Iterator[str]:
    has_axiom = target is not provers.COQ
    for result, goal, name in _named(results, in_ascii, target.reserved):
        stated = goal.stated if goal.stated and goal.stated.dialect == target.notation else None
        found = theorems(result) if stated else plain_theorems(result)
        if not has_axiom and any(each.rests_on.excluded_middle for each in found):
            has_axiom = True
            yield provers.CLASSICAL_COQ + "\n"
        for number, each in enumerate(found, 1):
            own = name if number == 1 else f"{name}'_{number}"
            yield provers.definition(target, own, each, stated and stated.entries) + "\n"
        if not found:
            yield comment(_comment(result, goal)) + "\n"


def coq_file(results: Iterable[Result]) -> Iterator[str]:
    return _definitions(results, provers.COQ, lambda lines: "(* " + "\n   ".join(lines) + " *)")


def lean_file(results: Iterable[Result]) -> Iterator[str]:
    yield provers.LEAN_OPENING + "\n"
    yield from _definitions(results, provers.LEAN, lambda xs: "\n".join(f"-- {x}" for x in xs))
    yield "end Proofs"


def _latex_model(goal: Goal, model: show_model.CountermodelJson) -> list[str]:
    if goal.is_first_order:
        lines = [f"${latex.formula(goal.prop)}$ fails in $w_0$."]
        for number, world in enumerate(model["worlds"]):
            said = [f"$\\{{{', '.join(map(str, world.get('domain', ())))}\\}}$"]
            said += (f"${latex.name(x)}$" for x in (*show_model.values_of(world), *world["atoms"]))
            said += (f"below $w_{{{w}}}$" for w in world["above"])
            lines.append(f"\n$w_{{{number}}}$ has the domain {'; '.join(said)}.")
        return lines
    if goal.is_classical:
        values = show_model.assignment(goal.prop, model).items()
        said = [f"${latex.name(atom)}$ is {str(value).lower()}" for atom, value in values]
        return [f"${latex.formula(goal.prop)}$ is false{' when ' * bool(said)}{', '.join(said)}."]
    lines = [f"${latex.formula(goal.prop)}$ fails in world $w_0$ of this Kripke model."]
    lines += [r"\begin{center}\begin{tabular}{lll}", r"World & Atoms & Worlds above \\ \hline"]
    for number, world in enumerate(model["worlds"]):
        held = ", ".join(f"${latex.name(atom)}$" for atom in world["atoms"])
        above = ", ".join(f"$w_{{{w}}}$" for w in world["above"])
        lines.append(f"$w_{{{number}}}$ & {held} & {above} \\\\")
    return [*lines, r"\end{tabular}\end{center}"]


def _latex(
    results: Iterable[Result], opening: str, write: Callable[[Sequence[Line], Spelling], list[str]]
) -> Iterator[str]:
    from p2p.api.formats.textbook import deductions

    yield opening
    for result, goal in _readable(results):
        if result.countermodel:
            lines = _latex_model(goal, result.countermodel)
        elif not result.term:
            lines = [f"No proof of ${latex.formula(goal.prop)}$ was found."]
        elif not plain_theorems(result):
            lines = [f"${latex.formula(goal.prop)}$: {_HASKELL_ONLY}."]
        elif (result.size or 0) > MAX_TREE:
            lines = [f"Proved, but {TOO_LARGE}."]
        else:
            lines = [
                line
                for each in deductions(result)
                for line in write(each, spelling_of(goal.variables))
            ]
        key = (
            f"${x}$: {' '.join(map(latex.word, said.split()))}\n"
            for x, said in (result.key or {}).items()
        )
        yield "\n".join(["", *key, *lines])
    yield "\n" + latex.CLOSING


def latex_trees(results: Iterable[Result]) -> Iterator[str]:
    return _latex(results, latex.TREES, latex.as_trees)


def latex_fitch(results: Iterable[Result]) -> Iterator[str]:
    return _latex(results, latex.FITCH, latex.as_fitch)


def graphs(results: Iterable[Result]) -> Iterator[str]:
    for result, goal in _readable(results):
        caption = show_prop(goal.prop, "unicode")
        caption = caption if len(caption) <= _MAX_CAPTION else caption[:_MAX_CAPTION] + "…"
        if result.countermodel:
            yield show_model.as_graphviz(result.countermodel, f"w0 does not force {caption}")
        else:
            yield f"// {caption}: {result.status}, so there is no countermodel to draw"
