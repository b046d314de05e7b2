"""Which terms the proof generators keep. The paper says βη normal forms.

Its counts have fewer pair cases than its η rules leave. So besides the readings of `Eta` there is
`first used`: those rules, and no `case M of (x, y) → N` in which N does not use x.
"""

from __future__ import annotations

from typing import Literal

from p2p.kernel.terms import CasePair, Term
from p2p.logic.reduction import Eta, eta_step
from p2p.logic.variables import uses

Forms = Literal[Eta, "first used"]


def is_rejected(term: Term, forms: Forms) -> bool:
    """Whether the root of a finished subterm rules it out. β redexes are never made."""
    if forms != "first used":
        return eta_step(term, forms) is not None
    return is_rejected(term, "figure") or (isinstance(term, CasePair) and not uses(term.body, 1))
