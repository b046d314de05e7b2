"""What a guide is told: counts of a type's parts, and how each example's result follows."""

from __future__ import annotations

import re
import zlib
from collections.abc import Sequence
from functools import cache

import numpy as np

from p2p.kernel.props import And, Atom, Implies, Or, Prop, spine
from p2p.kernel.theory import names_in
from p2p.support.archive import Array
from p2p.syntax.names import unqualified

_HEADS = ["->", ",", "|", "[]", "Maybe", "Int", "Bool", "Char", "Ordering", "a", "f a", "other"]
_CLASSES = "Eq Ord Num Integral Enum Foldable Traversable Functor Applicative Monad Monoid".split()
NAMES = 1024


def _head(prop: Prop) -> int:
    name = {Implies: "->", And: ",", Or: "|"}.get(type(prop)) or getattr(prop, "name", "other")
    if name[0].islower() and name != "other":
        name = "a" if isinstance(prop, Atom) else "f a"
    return _HEADS.index(name if name in _HEADS else "other")


def _counts(props: Sequence[Prop], depth: int) -> list[float]:
    """The heads at each of the first levels."""
    found = list[float]()
    for _ in range(depth):
        found += np.sqrt(np.bincount([_head(x) for x in props], minlength=len(_HEADS))).tolist()
        props = [each for prop in props for each in prop.operands]
    return found


@cache
def of_type(prop: Prop, needs: tuple[Prop, ...] = ()) -> Array:
    arguments, result = spine(prop)
    classes = [getattr(each, "name", "") for each in needs]
    given, made = (
        {name for name in names_in(*side) if name[0].islower()} for side in (arguments, [result])
    )
    return np.array(
        [
            *_counts([result], 3),
            *_counts(arguments, 3),
            *_counts(arguments[-1:], 1),
            *(len(arguments) == count for count in range(5)),
            *(name in classes for name in _CLASSES),
            any(name not in _CLASSES for name in classes),
            result in arguments,
            len(set(arguments)) < len(arguments),
            *(min(len(side), 2) / 2 for side in (given - made, made - given, given & made)),
        ],
        np.float32,
    )


def of_name(name: str) -> int:
    """0 stands for a name that is not told."""
    return 1 + zlib.crc32(unqualified(name).encode()) % (NAMES - 1)


def _leaves(text: str) -> list[int]:
    found = list[int]()
    for token in re.findall(r"""'\\?.'|"(?:\\.|[^"])*"|-?\d+|True|False""", text):
        if token[0] in "'\"":
            found += map(ord, token[1:-1].replace("\\n", "\n"))
        else:
            found.append(int(token) if token[-1].isdigit() else 1000 + (token == "True"))
    return found


def _arguments(text: str) -> list[str]:
    """Those of the call in an example of `cases.py`."""
    found, depth, start = [], 0, 0
    for at in range(text.index("(f ") + 3, len(text)):
        depth += (text[at] == "(") - (text[at] == ")")
        if depth < 0:
            break
        if text[at] == "(" and depth == 1:
            start = at
        elif text[at] == ")" and not depth:
            found.append(text[start : at + 1])
    return [each for each in found if "\\x" not in each]


def _relations(out: list[int], given: list[int], numbers: list[int]) -> list[bool]:
    n, m, rest = len(out), len(given), iter(given)
    return [
        *(n - m == gap for gap in (-1, 0, 1)),
        n < m,
        n > m,
        n == 2 * m,
        out == given,
        out == given[::-1],
        out == given[:n],
        out == given[m - n :],
        out[:m] == given,
        out[n - m :] == given,
        out == given[::-1][:n],
        all(x in rest for x in out),
        sorted(out) == sorted(given),
        set(out) <= set(given),
        set(out) >= set(given),
        out == list(dict.fromkeys(given)),
        *(out == [x] for x in (m, sum(given), len(set(given)))),
        *(bool(given) and out[:1] == [pick(given)] for pick in (max, min)),
        out[:1] == given[:1],
        out[:1] == given[-1:],
        out[-1:] == given[-1:],
        any(n == m - k for k in numbers),
        any(n == m * k for k in numbers),
    ]


def _of_example(text: str) -> list[float]:
    call, _, result = text.rpartition(" == ")
    out, given = _leaves(result), list(map(_leaves, _arguments(call))) or [[]]
    numbers, whole = [x[0] for x in given if len(x) == 1], sum(given, [])
    return [
        *(x for each in (given[0], given[-1], whole) for x in _relations(out, each, numbers)),
        *(len(out) == count for count in (0, 1, 2)),
        len(out) >= 20,
        out == sorted(out),
        out == sorted(out, reverse=True),
        len(set(out)) == len(out),
        len(set(out)) == 1,
        len(out) in numbers,
        any(x < 0 for x in out),
        *(x in out for x in (0, 1, 1000, 1001)),
        *(word in result for word in ("Just", "Nothing", "[]", '""', "Left", "Right")),
    ]


def of_examples(examples: Sequence[str]) -> Array:
    """How often each thing holds, and whether it always does."""
    rows = np.array([_of_example(each) for each in examples], np.float32)
    return np.concatenate([rows.mean(axis=0), rows.min(axis=0)])
