"""A proof as a tree of natural deduction, in text and in LaTeX (the bussproofs package)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from p2p.kernel.props import FALSE, Implies, Prop
from p2p.kernel.terms import (
    BINDS,
    STEPS,
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
    children,
)
from p2p.logic.inference import subterm_types
from p2p.support.limits import deep_recursion
from p2p.syntax.names import in_ascii, variable
from p2p.syntax.read.goal import Goal
from p2p.syntax.write.props import show_prop

_RULES: dict[type, str] = {
    Abs: "→I",
    App: "→E",
    Pair: "∧I",
    CasePair: "∧E",
    Left: "∨I₁",
    Right: "∨I₂",
    CaseSum: "∨E",
    Unit: "⊤I",
    Absurd: "⊥E",
    Let: "cut",
}
_LATEX = str.maketrans(
    {"→": r"$\to$", "∧": r"$\land$", "∨": r"$\lor$", "¬": r"$\lnot$", "⊤": r"$\top$"}
    | {"⊥": r"$\bot$", "₁": "$_1$", "₂": "$_2$"}
)
_GREEK = dict(
    zip(
        "αβγδεζηθικλμνξπρστυφχψω",
        "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
        "upsilon phi chi psi omega".split(),
        strict=True,
    )
)

LATEX_OPENING = r"""\documentclass{article}
\usepackage[landscape,margin=1.5cm]{geometry}
\usepackage{bussproofs,graphicx}
% Shows the tree just built, scaled down if it is wider than the page.
\newcommand{\showproof}{\sbox0{\DisplayProof}\begin{center}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\end{center}}
\begin{document}"""
LATEX_CLOSING = r"\end{document}"


class Inference(NamedTuple):
    """With no `rule` it is the hypothesis `labels[0]`. Otherwise it discharges its `labels`."""

    conclusion: Prop
    rule: str | None
    labels: list[str]
    premises: list[Inference]


@deep_recursion()
def derivation(goal: Goal, proof: Term) -> Inference:
    """Each discharged hypothesis has a label of its own."""
    types, labelled = iter(subterm_types(proof, goal.prop) or []), list[str]()

    def build(term: Term, scope: Sequence[str]) -> Inference:
        conclusion = next(types)
        if isinstance(term, Var):
            return Inference(conclusion, None, [scope[-1 - term.index]], [])
        labels, premises = [], []
        for step, child in zip(STEPS[type(term)], children(term), strict=True):
            new = [variable(len(labelled) + n, goal.given) for n in range(BINDS[step])]
            labelled.extend(new)
            labels += new
            premises.append(build(child, [*scope, *new]))
        rule, main = _RULES[type(term)], premises[0].conclusion if type(term) is App else conclusion
        if isinstance(main, Implies) and main.right is FALSE:
            rule = rule.replace("→", "¬")
        return Inference(conclusion, rule, labels, premises)

    for _ in goal.given:
        assert isinstance(proof, Abs)
        proof, _ = proof.body, next(types)
    return build(proof, goal.given)


def as_text(root: Inference) -> list[str]:
    """Each conclusion stands over its premises."""
    lines, todo = [], [(root, "", "")]
    while todo:
        (conclusion, rule, labels, premises), branch, trunk = todo.pop()
        why = f"{rule}, discharging" if rule and labels else rule or "hypothesis"
        why = f"{why} {', '.join(labels)}"
        lines.append(f"{branch}{show_prop(conclusion, 'unicode')}   [{why.strip()}]")
        for place, premise in enumerate(reversed(premises)):
            todo.append(
                (premise, trunk + ("├─ " if place else "└─ "), trunk + ("│  " if place else "   "))
            )
    return lines


def latex_name(name: str) -> str:
    if name in _GREEK:
        return f"\\{_GREEK[name]} "
    if match := re.fullmatch(r"([A-Za-z?])([0-9]*)('*)", name):
        return match[1] + (f"_{{{match[2]}}}" if match[2] else "") + match[3]
    return r"\textit{" + in_ascii(name).replace("_", r"\_") + "}"


def latex_prop(prop: Prop) -> str:
    return show_prop(prop, "latex", lambda atom: latex_name(atom.name))


def as_latex(root: Inference) -> list[str]:
    lines, todo = [], [root]
    while todo:  # backwards, since bussproofs wants the premises first
        conclusion, rule, labels, premises = todo.pop()
        formula, marks = latex_prop(conclusion), ",".join(map(latex_name, labels))
        if rule is None:
            lines.append(f"\\AxiomC{{$[{formula}]^{{{marks}}}$}}")
            continue
        arity = ("Unary", "Unary", "Binary", "Trinary")[len(premises)]
        label = rule.translate(_LATEX) + (f"${{}}^{{{marks}}}$" if marks else "")
        lines.append(f"\\RightLabel{{\\scriptsize {label}}}\\{arity}InfC{{${formula}$}}")
        lines += [] if premises else [r"\AxiomC{}"]
        todo += premises
    return [*reversed(lines), r"\showproof"]
