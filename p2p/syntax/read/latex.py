"""From LaTeX to Unicode. Spaces make up each piece's length, so an error keeps its column.

>>> without_latex(r"$\\left( \\alpha_{1} \\to q \\right)$")
'      ( α_1        →   q       ) '
"""

from __future__ import annotations

import re

from p2p.syntax.signs import GREEK, SIGNS

_BRACKET_SIZES = [f"\\{size}{side}" for size in "big Big bigg Bigg".split() for side in ("", *"lr")]
_LAYOUT = r"$ \( \) \[ \] \, \; \: \! \quad \qquad \left \right \displaystyle".split()
_COMMANDS = {
    **{command: sign.unicode.split()[0] for sign in SIGNS for command in sign.latex.split()},
    **dict.fromkeys([*_LAYOUT, *_BRACKET_SIZES, "\\ "], ""),
    **dict(zip(r"\{ \} \lbrace \rbrace \lbrack \rbrack \\".split(), "{}{}[];", strict=True)),
    **dict(
        zip(r"\forall \exists \ne \neq \le \leq \ge \geq \in".split(), "∀∃≠≠≤≤≥≥∈", strict=True)
    ),
}
_PIECE = re.compile(
    rf"""
      /\\ | \\/ | \( \W{{1,30}}? \) (?=\s*(?:::|∷))   # these stay: ∧, ∨ and an operator's name
    | (?: \\(?P<greek>{"|".join(GREEK)})(?![A-Za-z])
        | \\(?:text(?:it|rm|bf|sf|tt)?|math(?:it|rm|bf|sf|tt|cal)|mbox) \{{(?P<text>[\w' ]+)\}}
        | (?P<letter>[^\W_]) (?='*_\{{)
      ) (?P<tail>'*(?:_(?:\{{[\w, ]+\}}|[^\W_]+))?'*)
    | \\dashv\ *\\vdash | \\[A-Za-z]+ | \\. | \$
    """,
    re.VERBOSE,
)
_BACKSLASH = re.compile(r"\\(?<!/\\)(?!/)")


def may_have_latex(text: str) -> bool:
    return "$" in text or "_{" in text or _BACKSLASH.search(text) is not None


def without_latex(text: str) -> str:
    """An unknown command stays for the reader to refuse, as does a `$` that has no partner."""
    has_odd_dollar = text.count("$") % 2

    def plain(found: re.Match[str]) -> str:
        if found["tail"] is not None:
            name = GREEK[found["greek"]] if found["greek"] else found["text"] or found["letter"]
            new = name + re.sub("[{} ]", "", found["tail"]).replace(",", "_")
        elif found[0] == "$" and has_odd_dollar:
            new = "$"
        else:
            new = _COMMANDS.get(found[0], _COMMANDS.get(found[0].replace(" ", ""), found[0]))
        return new.ljust(len(found[0]))

    return _PIECE.sub(plain, text)
