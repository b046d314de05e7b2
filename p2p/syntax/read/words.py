"""Words as connectives. Each is an atom too, so its place decides.

In `not or or not` the third word alone stands between two operands, and the first before one. A
word is respelt only where reading it as an atom would put two operands side by side.
"""

from __future__ import annotations

from p2p.syntax.read.tokens import Tokens, is_name
from p2p.syntax.signs import SIGNS

#: The phrases that begin with each word, and the sign that each stands for.
_INFIX = {
    phrase.split()[0]: (phrase.split(), sign.usual)
    for sign in SIGNS
    for phrase in sign.words.split(", ")
    if phrase and sign.usual != "~"
}
#: What opens `if a then b`, and Coq's and Lean's `and a b`. No token is spelt like these.
IF, AND, OR, IFF = "<if>", "<and>", "<or>", "<iff>"
_PREFIX = {"not": "~", "if": IF}
_PREFIX_IN_PROVERS = {"not": "~", "and": AND, "or": OR, "iff": IFF}
#: A goal with none of these has no word to settle.
WORDS = frozenset(
    spell(word) for word in (*_INFIX, *_PREFIX) for spell in (str.lower, str.title, str.upper)
)


def begins_operand(word: str) -> bool:
    return is_name(word) or word in ("(", "[", "{", "~", "∀", "∃") or word.isdigit()


def settle_prefix(tokens: Tokens, in_prover: bool) -> bool:
    """Where an operand is due. Says whether the next token was such a word."""
    word, signs = tokens.peek(), _PREFIX_IN_PROVERS if in_prover else _PREFIX
    if word in WORDS and word.lower() in signs and begins_operand(tokens.peek(1)):
        tokens.words[tokens.at] = signs[word.lower()]
        return True
    return False


def settle_infix(tokens: Tokens, with_v: bool) -> bool:
    """Where an operand has ended. Of a phrase, all but the last word is passed."""
    word = tokens.peek()
    if word not in WORDS or word.lower() not in _INFIX or (word.lower() == "v" and not with_v):
        return False
    phrase, sign = _INFIX[word.lower()]
    end = tokens.at + len(phrase)
    if [each.lower() for each in tokens.words[tokens.at : end]] != phrase:
        return False
    if word.lower() == "v" and not begins_operand(tokens.words[end]):
        return False  # it is an argument, as in `P v`
    tokens.at = end - 1
    tokens.words[tokens.at] = sign
    return True
