"""What can be told about a module from its tokens and its layout alone.

GHC lists every variable in scope at a hole, and that includes the one being defined. Using it would
give `y = y`, so this finds the definitions that a hole must leave alone.
"""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<skip> --+ (?![-!#$%&*+./<=>?@\\^|~:]) [^\n]* | ^\#[a-z][^\n]* | \s | \ufeff)
      | (?P<open> \{- )
      | " (?: \\\s+\\ | \\. | [^"\\\n] )* " | ' (?: \\[^\n]+? | [^'\\\n] ) '
      | \w[\w']* | [-!#$%&*+./<=>?@\\^|~:]+ | .""",
    re.VERBOSE | re.MULTILINE | re.DOTALL,
)
_IMPORT = re.compile(r"import (?:safe )?(?:qualified )?([A-Z][\w.']*)[^;\"]*")
_COMMENT_SIGN = re.compile(r"\{-|-\}")
_OPENERS, _CLOSERS = ("(", "[", "{"), (")", "]", "}")
_BEFORE_AN_ITEM = ("let", "where", "do", "of", ";")


class Token(NamedTuple):
    """`line` and `column` are as GHC counts them: from 1, with a tab stop every 8."""

    text: str
    offset: int
    line: int
    column: int


def _tokens(text: str) -> Iterator[Token]:
    at, line, start = 0, 1, int(text.startswith("\ufeff"))
    while match := _TOKEN.match(text, at):
        end, depth = match.end(), int(bool(match["open"]))
        while depth and (sign := _COMMENT_SIGN.search(text, end)):
            end, depth = sign.end(), depth + (1 if sign[0] == "{-" else -1)
        if not match.lastgroup:
            yield Token(match[0], at, line, len(text[start:at].replace("\r", " ").expandtabs()) + 1)
        if breaks := text.count("\n", at, end):
            line, start = line + breaks, text.rfind("\n", at, end) + 1
        at = end


def _is_operator(word: str) -> bool:
    return word == "`" or (word[0] in "-#$%&*+./<>?^|=!" and word != "!")


class Source:
    """A place is the number of a token."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, list(_tokens(text))
        self.words = [token.text for token in self.tokens]
        self._positions = [(token.line, token.column) for token in self.tokens]
        has_header = self.words[:1] == ["module"] and "where" in self.words[:-1]
        first = self.words.index("where") + 1 if has_header else 0
        self._margin = self.tokens[first].column if self.tokens else 1

    @property
    def module_name(self) -> list[str]:
        """Its parts."""
        parts = self.words[1:2] if self.words[:1] == ["module"] else []
        while parts and self.words[2 * len(parts) : 2 * len(parts) + 1] == ["."]:
            parts += self.words[2 * len(parts) + 1 :][:1] or [""]
        return parts

    @property
    def imports(self) -> list[tuple[str, str]]:
        """The module of each import, and its declaration on one line, with no comment."""
        found = []
        for at, word in enumerate(self.words):
            if word == "import" and self.begins_line(at):
                line, end = "", self.tokens[at].offset
                for text, offset, *_ in self.tokens[at : self._end(at)]:
                    line, end = line + " " * (offset > end) + text, offset + len(text)
                if module := _IMPORT.fullmatch(line := line.rstrip(";")):
                    found.append((module[1], line))
        return found

    def place(self, line: int, column: int) -> int | None:
        at = bisect_left(self._positions, (line, column))
        return at if self._positions[at : at + 1] == [(line, column)] else None

    def begins_line(self, at: int) -> bool:
        return not at or self.tokens[at].line > self.tokens[at - 1].line

    def _end(self, start: int) -> int:
        """That of the item of a block that begins here."""
        later = range(start + 1, len(self.tokens))
        column = self.tokens[start].column
        ends = (at for at in later if self.begins_line(at) and self.tokens[at].column <= column)
        return next(ends, len(self.tokens))

    def item_start(self, at: int) -> int:
        """Where the line, or the item of a block within it, begins."""
        while not self.begins_line(at) and self.words[at - 1] not in _BEFORE_AN_ITEM:
            at -= 1
        return at + (self.words[at] in _BEFORE_AN_ITEM or self.words[at : at + 1] == ["{"])

    def top_level(self, at: int) -> range:
        while at and not (self.begins_line(at) and self.tokens[at].column <= self._margin):
            at -= 1
        return range(at, self._end(at))

    def is_top_level(self, at: int) -> bool:
        return self.tokens[self.item_start(at)].column <= self._margin and bool(self.definition(at))

    def definition(self, binder: int) -> range | None:
        """The tokens that define a variable. None if it is a parameter, or is bound like one."""
        start, depth, outermost = self.item_start(binder), 0, []
        for at in range(start, self._end(start)):
            word = self.words[at]
            if not depth and word in ("=", "|", "->", "<-", "\\"):
                break
            outermost += [at] * (not depth)
            depth += (word in _OPENERS) - (word in _CLOSERS)
        if word not in ("=", "|") or binder >= at:
            return None
        infix = [place for place in outermost if _is_operator(self.words[place])]
        if infix and not (self.words[infix[0]] == "`" and self.words[infix[0] + 1][0].isupper()):
            is_defined = infix[0] <= binder <= infix[-1]
        elif self.words[start][0].islower() or _is_operator(self.words[start + 1]):
            is_defined = binder == start or self.words[start + 1] in ("@", ":")
        else:  # a pattern binding
            is_defined = True
        end, name = self._end(start), self.words[binder + (self.words[binder] in "(`")]
        while end < len(self.tokens) and self.tokens[end].column == self.tokens[start].column:
            if name not in self.words[end : self._left_side_end(end)]:
                break
            end = self._end(end)  # a further equation
        return range(start, end) if is_defined else None

    def _left_side_end(self, start: int) -> int:
        signs = (at for at in range(start, self._end(start)) if self.words[at] in ("=", "|", "::"))
        return next(signs, start)

    def _item_with(self, hole: int, start: int) -> int:
        while self._end(start) <= hole:
            start = self._end(start)
        return start

    def parameters(self, binder: int, hole: int) -> list[str]:
        """The words of the patterns, if the hole is all of one of this function's equations.

        It may also be all of a branch, where the equation is a `case` on a parameter.
        """
        if hole not in (self.definition(binder) or ()) or not self.ends_item(hole):
            return []
        start = self._item_with(hole, binder)
        sign = self._left_side_end(start)
        words, rest = self.words[start + 1 : sign], self.words[sign:hole]
        if rest[:2] + rest[3:4] == ["=", "case", "of"] and rest[2] in words and rest[-1] == "->":
            branch, at = (
                self.words[self._item_with(hole, sign + 4) : hole - 1],
                words.index(rest[2]),
            )
            return [*words[: at + 1], "@", "(", *branch, ")", *words[at + 1 :]]
        return words if rest == ["="] else []

    def unsafe(self, binders: dict[str, int], holes: Collection[int]) -> set[str]:
        """The variables whose definitions have a hole, or lead to one."""
        bodies = {name: body for name, at in binders.items() if (body := self.definition(at))}
        found = [name for name, body in bodies.items() if any(at in body for at in holes)]
        words = {name: set(self.words[body.start : body.stop]) for name, body in bodies.items()}
        for name in found:  # which grows meanwhile
            found += [x for x in bodies if x not in found and name.strip("()") in words[x]]
        return set(found)

    def is_used(self, name: str, binder: int) -> bool:
        start, whole = self.item_start(binder), self.top_level(binder)
        end = self._end(start)
        if self.definition(binder):
            start, end = whole.start, whole.stop
        elif "<-" in self.words[binder:end]:  # which reaches beyond its own statement
            end = whole.stop
        return self.words[start:end].count(name.strip("()")) > 1

    def stands_alone(self, at: int) -> bool:
        """Whether any expression could take this token's place without parentheses."""
        before, after = self.words[at - 1], (self.words[at + 1 : at + 2] or [""])[0]
        if before in ("(", "[", ",", "=", "->") and after in (")", "]", ",", "}"):
            return True
        return before in ("=", "->") and self.ends_item(at)

    def is_argument(self, at: int) -> bool:
        """Whether a call in this token's place would need parentheses."""
        before, after = self.words[at - 1], self.words[at + 1 : at + 2]
        is_sign = _is_operator(before) or before in (*_OPENERS, ",", ";", ":", "<-")
        return after == ["{"] or not (is_sign or before in ("if", "then", "else", "in", "case"))

    def ends_item(self, at: int) -> bool:
        if at + 1 == len(self.tokens):
            return True
        is_outside = self.tokens[at + 1].column <= self.tokens[self.item_start(at - 1)].column
        return self.begins_line(at + 1) and (is_outside or self.words[at + 1] == "where")
