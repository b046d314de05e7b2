"""Tree edit distance from many partial terms to one fixed term, where holes match for free.

Inserting, deleting or relabelling a node costs 1, and a hole may stand for any whole subterm. This
is Zhang and Shasha's recurrence (1989). Libraries have no such holes, and cannot share work between
the nearly equal terms of a search. With terms as tokens, every forest that the recurrence meets is
a slice, and its distances to all the fixed term's forests are one cached row.
"""

from __future__ import annotations

import numpy as np

from p2p.paper.seq2seq.tokens import ARITY, HOLE_TOKEN
from p2p.support.archive import Array

#: The cache is emptied when it holds this many rows.
CACHE_LIMIT = 50_000

_FAR = 1 << 16


def _ends(tokens: bytes) -> list[int]:
    """Where the subterm that begins at each token ends."""
    ends = [0] * len(tokens)
    for start in reversed(range(len(tokens))):
        end = start + 1
        for _ in range(ARITY[tokens[start]]):
            end = ends[end]
        ends[start] = end
    return ends


class DistanceTo:
    def __init__(self, target: bytes) -> None:
        ends = _ends(target)
        # A cell is the forest target[a:b]. Cells with one b are adjacent, the empty forest first.
        cells = [(a, b) for b in sorted(set(ends)) for a in range(b, ends.index(b) - 1, -1)]
        places = {cell: place for place, cell in enumerate(cells)}
        self._sizes = np.array([b - a for a, b in cells], np.int32)
        self._whole = places[0, len(target)]
        # Of a cell's first tree: its root, the cell of its operands, and the cell that follows it.
        self._roots = np.array([target[a] if a < b else -1 for a, b in cells])
        self._inside = np.array([places[a + 1, ends[a]] if a < b else 0 for a, b in cells])
        self._after = np.array([places[ends[a], b] if a < b else 0 for a, b in cells])
        self._empty = np.where(self._sizes == 0, _FAR, 0).astype(np.int32)
        # Less this ramp, insertions are a running minimum, which starts afresh at each b.
        self._ramp = (self._sizes + _FAR * np.cumsum(self._sizes == 0)).astype(np.int32)
        self._rows: dict[bytes, Array] = {}

    def __call__(self, tokens: bytes) -> int:
        if len(self._rows) > CACHE_LIMIT:
            self._rows.clear()
        rows, ends = self._rows, _ends(tokens)
        rows[b""] = self._sizes
        for b in sorted(set(ends)):
            first = ends.index(b)
            for a in range(b - 1, first - 1, -1) if tokens[first:b] not in rows else ():
                if tokens[a:b] in rows:
                    continue
                row = rows[tokens[ends[a] : b]][self._after] + self._empty
                if tokens[a] != HOLE_TOKEN:
                    row += rows[tokens[a + 1 : ends[a]]][self._inside]
                    row += self._roots != tokens[a]
                np.minimum(row, rows[tokens[a + 1 : b]] + 1, out=row)
                rows[tokens[a:b]] = np.minimum.accumulate(row - self._ramp) + self._ramp
        return int(rows[tokens][self._whole])
