"""What HTML and SVG share. All text goes through `escape`, so it stays text."""

from __future__ import annotations

import html
import unicodedata
from typing import NamedTuple

#: In pixels: the font's size, and the width of one of its characters.
FONT, CHARACTER = 14, 8.4


class Picture(NamedTuple):
    """SVG elements, in a box whose top left corner is at 0, 0."""

    elements: str
    width: float
    height: float


def escape(text: str) -> str:
    """In ASCII, so that no encoding spoils it. XML has no way to write a control character."""
    shown = "".join(
        c if c.isprintable() or c == "\n" else " " if c.isspace() else "\ufffd" for c in text
    )
    return html.escape(shown).encode("ascii", "xmlcharrefreplace").decode()


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def width_of(text: str, scale: float = 1) -> float:
    wide = sum(unicodedata.east_asian_width(c) == "W" for c in text)
    return (len(text) + wide) * CHARACTER * scale


def text_at(x: float, y: float, text: str, kind: str = "", scale: float = 1) -> str:
    """It is made to take its `width_of`, whatever font the reader has."""
    size = f' font-size="{FONT * scale:g}"' * (scale != 1) + f' class="{kind}"' * bool(kind)
    length = f'textLength="{width_of(text, scale):.1f}" lengthAdjust="spacingAndGlyphs"'
    return f'<text x="{x:.1f}" y="{y:.1f}" {length}{size}>{escape(text)}</text>'


def line(x1: float, y1: float, x2: float, y2: float) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="currentColor"/>'


def moved(picture: Picture, x: float, y: float) -> str:
    return f'<g transform="translate({x:.1f} {y:.1f})">{picture.elements}</g>'


def lines_of_text(lines: list[str]) -> Picture:
    """Spaces at the start of a line indent it."""
    elements = (
        text_at(width_of(text) - width_of(text.lstrip()), 20 * n + FONT, text.strip())
        for n, text in enumerate(lines)
    )
    return Picture("".join(elements), max(map(width_of, lines), default=0), 20 * len(lines))


def stacked(pictures: list[Picture], gap: float = 16) -> Picture:
    elements, y = [], 0.0
    for picture in (each for each in pictures if each.height):
        elements.append(moved(picture, 0, y))
        y += picture.height + gap
    widest = max((picture.width for picture in pictures), default=0)
    return Picture("".join(elements), widest, max(y - gap, 0))


def svg(picture: Picture, title: str, attributes: str = "") -> str:
    size = f"{picture.width:.0f}", f"{picture.height:.0f}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}" height="{size[1]}" '
        f'viewBox="0 0 {" ".join(size)}" fill="currentColor" font-size="{FONT}" '
        f"font-family=\"ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace\" "
        f'aria-label="{escape(title)}"{attributes}>{picture.elements}</svg>'
    )
