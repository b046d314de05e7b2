"""Reading a propositional problem in TPTP's `fof` language, as `axiom → … → conjecture`.

>>> from p2p.syntax.read.props import parse_prop
>>> parse_tptp("fof(h, axiom, p & q). fof(c, conjecture, ~ ~ p).") is parse_prop("p & q -> ~~p")
True
"""

from __future__ import annotations

import re
from functools import partial, reduce

from p2p.kernel.props import (
    FALSE,
    TRUE,
    And,
    Atom,
    Implies,
    Or,
    Prop,
    equivalence,
    implying,
    negation,
)
from p2p.support.limits import Tick, no_limit
from p2p.syntax.read.formulas import NEGATION, Grammar, Operator, formula, group
from p2p.syntax.read.props import CONNECTIVES, RESERVED
from p2p.syntax.read.tokens import Tokens, is_name

_QUOTED = r"""'(?:[^'\\\n]|\\.)*+'|"(?:[^"\\\n]|\\.)*+" """.strip()
_COMMENT = r"%[^\n\r]*+|/\*(?s:.*?)\*/"
_TOKEN = re.compile(
    rf"{_COMMENT}|([()&,]|[+-]\d+|\$?\w+|{_QUOTED}|<=>|<~>|=>|<=|~\||~&|!=|/\*(?s:.*)|\S)"
)
_OPENING = re.compile(
    rf"(?:[\s\ufeff]++|{_COMMENT})*+"
    rf"(?:(?:fof|cnf|tff|thf|tcf)\s*\(\s*(?:{_QUOTED}|[^,()]*)\s*,|include\s*\(\s*')"
)
_CONNECTIVES = CONNECTIVES | {
    "<~>": Operator(1, lambda a, b: negation(equivalence(a, b))),
    "<=": Operator(2, lambda a, b: Implies(b, a)),
    "~|": Operator(3, lambda a, b: negation(Or(a, b))),
    "~&": Operator(4, lambda a, b: negation(And(a, b))),
}
_PREFIXES = {"~": Operator(NEGATION, negation, 1), "(": group(")")}
_AFTER_A_TERM = "(", "=", "!="
_PREMISES = "axiom hypothesis definition assumption lemma theorem corollary plain".split()
_OTHER_ROLES = (
    "negated_conjecture question type logic interpretation fi_domain fi_functors fi_predicates "
    "unknown".split()
)


def looks_like_tptp(text: str) -> bool:
    return _OPENING.match(text) is not None


def _atom(word: str) -> Atom:
    """Its name is one that our own notation reads. Plain TPTP names have no primes to clash."""
    name = word.strip("'") if re.fullmatch(r"'[a-z]\w*'", word) else word
    if name.startswith("'"):
        name = "q'" + re.sub(r"[\W_]", lambda match: f"_{ord(match[0]):x}_", word[1:-1])
    return Atom(f"{name}'" if name in RESERVED else name)


def _leaf(known: dict[str, Atom], tokens: Tokens, is_argument: bool) -> Prop:
    word = tokens.words[tokens.at]
    if word in known and tokens.words[tokens.at + 1] not in _AFTER_A_TERM:
        tokens.at += 1
        return known[word]
    if tokens.skip("$true", "$false"):
        return TRUE if word == "$true" else FALSE
    if word in ("!", "?"):
        tokens.refuse("a quantifier")
    if word[:1] in ("$", '"') or word[-1:].isdigit() and not is_name(word):
        tokens.refuse(f"{word[:40]}, which is no proposition,")
    if not word[:1].islower() and not (word.startswith("'") and len(word) > 2):
        tokens.unexpected("a lower-case atom or '('")
    tokens.take()
    if tokens.peek() in _AFTER_A_TERM:
        tokens.refuse("a predicate with arguments")
    return known.setdefault(word, _atom(word))


def _skip_until(tokens: Tokens, *ends: str) -> None:
    """Pass all up to the first of `ends` that is in no brackets."""
    depth = 0
    while tokens.peek() and (depth or tokens.peek() not in ends):
        depth += {"(": 1, "[": 1, ")": -1, "]": -1}.get(tokens.peek(), 0)
        if depth < 0 or (tokens.peek() == "." and tokens.peek(1) == "fof"):
            tokens.unexpected("')'")  # or the formulas that follow would be passed over too
        tokens.take()


def _role(tokens: Tokens) -> str:
    """What follows a hyphen, as in `axiom-local`, makes no difference in this logic."""
    role = tokens.peek()
    if role in _OTHER_ROLES:
        tokens.refuse(f"the role {role}")
    if not tokens.skip("conjecture", *_PREMISES):
        tokens.unexpected("the role conjecture, axiom or another kind of premise")
    if tokens.peek().startswith("-"):
        _skip_until(tokens, ",")
    return role


def parse_tptp(text: str, tick: Tick = no_limit) -> Prop:
    """Several conjectures must all be proved. Raises `ParseError`."""
    tokens, premises, conjectures = Tokens(text, _TOKEN, tick=tick), list[Prop](), list[Prop]()
    grammar = Grammar(_CONNECTIVES, _PREFIXES, partial(_leaf, {}))
    while tokens.peek():
        tick()
        if tokens.peek() in ("cnf", "tff", "thf", "tcf", "include"):
            reason = f"{tokens.peek()} is not supported: only fof formulas are"
            tokens.fail(reason, cause="unsupported")
        tokens.expect("fof")
        tokens.expect("(")
        tokens.take()
        tokens.expect(",")
        formulas = conjectures if _role(tokens) == "conjecture" else premises
        tokens.expect(",")
        formulas.append(formula(tokens, grammar))
        if tokens.skip(","):
            _skip_until(tokens, ")")
        tokens.expect(")")
        tokens.expect(".")
    if not conjectures:
        tokens.fail(
            "the problem has no conjecture", cause="unsupported" if premises else "unreadable"
        )
    goal = reduce(lambda rest, first: And(first, rest), reversed(conjectures))
    return implying(premises, goal)
