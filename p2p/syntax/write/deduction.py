"""A proof as a tree of natural deduction, in text and in LaTeX (the bussproofs package)."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count, islice
from typing import NamedTuple

from p2p.kernel.proofs import Theorem
from p2p.kernel.props import FALSE, Implies, Prop
from p2p.kernel.terms import (
    Abs,
    Absurd,
    App,
    CasePair,
    CaseSum,
    Em,
    Left,
    Let,
    Pair,
    Right,
    Term,
    Unit,
    Var,
    binds,
    children,
)
from p2p.logic.datatypes import type_of
from p2p.support.limits import Recursion, evaluate
from p2p.syntax.names import in_ascii, variable
from p2p.syntax.signs import GREEK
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
    Em: "LEM",
}
_LATEX = str.maketrans(
    {"→": r"$\to$", "∧": r"$\land$", "∨": r"$\lor$", "¬": r"$\lnot$", "⊤": r"$\top$"}
    | {"⊥": r"$\bot$", "₁": "$_1$", "₂": "$_2$"}
)
_GREEK = {letter: name for name, letter in GREEK.items()}
_IN_ATOMS = {" ": r"\,", "<=": r"\le ", ">=": r"\ge ", "∈": r"\in ", "%": r"\%"}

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


def tree_of(theorem: Theorem) -> Inference:
    """Each discharged hypothesis has a label of its own."""
    fresh = (variable(number, theorem.givens) for number in count())

    def build(term: Term, scope: Sequence[str]) -> Recursion[Inference]:
        if isinstance(term, Var):
            return Inference(type_of(term), None, [scope[-1 - term.index]], [])
        labels, premises = [], []
        for bound, child in zip(binds(term), children(term), strict=True):
            labels += (new := list(islice(fresh, bound)))
            premises.append((yield build(child, [*scope, *new])))
        rule, main = _RULES[type(term)], (term.function if isinstance(term, App) else term).type
        if isinstance(main, Implies) and main.right is FALSE:
            rule = rule.replace("→", "¬")
        return Inference(type_of(term), rule, labels, premises)

    return evaluate(build(theorem.body, theorem.givens))


def as_text(theorem: Theorem) -> list[str]:
    """Each conclusion stands over its premises."""
    lines, todo = [], [(tree_of(theorem), "", "")]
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
    if len(pieces := re.findall(r"[\w'✝?]+|[<>]=|.", name)) > 1:
        return "".join(map(latex_name, pieces))
    if name in _IN_ATOMS or re.fullmatch(r"[0-9]+|[-()\[\].,=<>+*/:]", name):
        return _IN_ATOMS.get(name, name)
    if match := re.fullmatch(r"(.)(?:_([A-Za-z0-9]+)|([0-9]*))('*)", name):
        letter, index = match[1], match[2] or match[3]
        if letter in _GREEK or re.fullmatch("[A-Za-z?]", letter):
            letter = f"\\{_GREEK[letter]} " if letter in _GREEK else letter
            return letter + (f"_{{{index}}}" if index else "") + match[4]
    return r"\textit{" + in_ascii(name).replace("_", r"\_") + "}"


def latex_prop(prop: Prop) -> str:
    return show_prop(prop, "latex", lambda atom: latex_name(atom.name))


def as_latex(theorem: Theorem) -> list[str]:
    lines, todo = [], [tree_of(theorem)]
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
