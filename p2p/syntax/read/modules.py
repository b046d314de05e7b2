"""Where things are in a Haskell module: its definitions, and the code around a hole.

tree-sitter parses it. What a name means is for GHC to say, so nothing here knows a type. Places are
offsets in bytes.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

import tree_sitter
import tree_sitter_haskell
from tree_sitter import Node

#: What may be a hole. Only GHC can tell it from a pattern.
HOLE = re.compile(rb"(?<![\w'])_[\w'\x80-\xff]*")
_BLOCKS = ("declarations", "local_binds", "instance_declarations", "class_declarations")
_NAMES = ("variable", "constructor", "name", "operator", "constructor_operator", "qualified")
_TRANSPARENT = ("parens", "strict", "irrefutable", "function_head_parens")
_STUB = b"=q where q=q"
_DIRECTIVE = re.compile(rb"(?m)^#[ \t]*[a-z!](?:\\\r?\n|[^\n])*")
_DOCTEST = re.compile(r"(?m)^[ \t]*>>>(.*)\n((?:(?![ \t]*(?:>>>|prop>|-\}))[ \t]*\S.*\n)*)")


def text_of(node: Node | None) -> str:
    return (node.text or b"").decode(errors="replace") if node else ""


def as_name(node: Node) -> str:
    """An operator has parentheses, and a name in backticks loses those."""
    text = text_of(node).strip("()` ")
    bare = re.sub(r"^(?:[A-Z][\w']*\.)+(?=.)", "", text)
    return text if not bare or bare[0].isalpha() or bare[0] == "_" else f"({text})"


def around(node: Node | None) -> Iterator[Node]:
    """Its ancestors, the nearest first."""
    while node and (node := node.parent):
        yield node


def descendants(node: Node) -> Iterator[Node]:
    """Itself first."""
    todo = [node]
    while todo:
        yield (each := todo.pop())
        todo += each.named_children[::-1]


def names_under(node: Node, with_literals: bool = False) -> Iterator[Node]:
    todo = [node]
    while todo:
        if (each := todo.pop()).type in _NAMES or (with_literals and each.type == "literal"):
            yield each
        else:
            todo += each.named_children[::-1]


def bare(node: Node) -> Node:
    """Without the parentheses and strictness marks around it."""
    while node.type in _TRANSPARENT and node.named_child_count == 1:
        node = node.named_children[0]
    return node


def _left_side(node: Node) -> tuple[list[Node], list[Node]]:
    """The names that an equation defines, and its patterns."""
    field = node.child_by_field_name
    patterns = (
        [x for x in listed.named_children if not x.is_extra]
        if (listed := field("patterns"))
        else []
    )
    if name := field("name"):
        return [name], patterns
    if node.type == "bind":
        found = names_under(field("pattern") or field("implicit") or node)
        return [each for each in found if each.type == "variable"], []
    if (head := bare(node.named_children[0])).type != "infix":
        names, first = _left_side(node.named_children[0])
        return names, first + patterns
    parts = (head.child_by_field_name(x) for x in ("operator", "left_operand", "right_operand"))
    operator, *operands = filter(None, parts)
    return [operator], operands + patterns


class Definition(NamedTuple):
    """One equation or binding. `block` has all those that stand beside it."""

    node: Node
    block: Node
    names: list[str]
    patterns: list[Node]

    @property
    def instance(self) -> Node | None:
        return self.block.parent if self.block.type == "instance_declarations" else None

    @property
    def is_local(self) -> bool:
        return self.block.type == "local_binds"

    @property
    def right_sides(self) -> list[Node]:
        """One for each guard, and its `where`."""
        return [each for each in self.node.named_children if each.type in ("match", "local_binds")]

    def has(self, at: int) -> bool:
        return self.node.start_byte <= at < self.node.end_byte


def instance_head(instance: Node) -> str:
    """Such as `Functor (State s)`."""
    parts = (instance.child_by_field_name(x) for x in ("name", "patterns"))
    return " ".join(" ".join(map(text_of, parts)).split())


@cache
def _parser() -> tree_sitter.Parser:
    return tree_sitter.Parser(tree_sitter.Language(tree_sitter_haskell.language()))


class Lines:
    """GHC counts lines and columns from 1, with a tab stop every 8 characters."""

    def __init__(self, data: bytes) -> None:
        self.data, first = data, 3 * data.startswith(b"\xef\xbb\xbf")
        self.starts = [first, *(found.end() for found in re.finditer(rb"\r\n|\r|\n", data))]
        self.ending = (
            re.findall(rb"\r\n|\r|\n", data[: self.starts[1:2][0]]) if self.starts[1:] else [b"\n"]
        )[0]

    def rest(self, start: int) -> str:
        """Of the line."""
        found = re.compile(rb"[^\r\n]*").match(self.data, start)
        return (found[0] if found else b"").decode(errors="surrogateescape")

    def offset(self, line: int, column: int) -> int | None:
        if not 0 < line <= len(self.starts):
            return None
        text = self.rest(start := self.starts[line - 1])
        ends = (
            n for n in range(min(column, len(text) + 1)) if len(text[:n].expandtabs()) == column - 1
        )
        size = next(ends, None)
        return None if size is None else start + len(text[:size].encode(errors="surrogateescape"))

    def place(self, at: int) -> tuple[int, str]:
        """Its line, from 0, and the text before it there."""
        line = max(bisect_right(self.starts, at) - 1, 0)
        return line, self.data[self.starts[line] : at].decode(errors="surrogateescape")

    def column(self, at: int) -> int:
        """From 0."""
        return len(self.place(at)[1].expandtabs())

    @property
    def module_name(self) -> str:
        found = re.search(
            rb"(?m)^module\s+([^\s(]+)", self.data[self.starts[0] :].replace(b"\r", b"\n")
        )
        return found[1].decode(errors="replace") if found else "Main"


class Module:
    """`holes` has the place of each. Both branches of an `#if` are read."""

    def __init__(self, data: bytes, holes: Collection[int]) -> None:
        plain = _DIRECTIVE.sub(
            lambda x: re.sub(rb"[^\n]", b" ", x[0]), re.sub(rb"\r(?!\n)", b"\n", data)
        )
        parsed = bytearray(plain + b"\n")
        unused = set(b"qjwzuv") - {each[0] for each in re.findall(rb"\b[a-z]\b", data)}
        for at in holes:  # each becomes a variable, or else it might be taken for a pattern
            parsed[at] = min(unused, default=ord("q"))
        self.root = _parser().parse(bytes(parsed)).root_node
        self.holes, self._text = list(holes), data
        self.definitions: list[Definition] = []
        self.instances: list[Node] = []
        todo = [self.root]
        for node in todo:  # which grows meanwhile
            todo += (children := node.named_children)
            self.instances += [node] * (node.type == "instance")
            for each in children if node.type in _BLOCKS else ():
                if each.type in ("function", "bind"):
                    names, patterns = _left_side(each)
                    self.definitions.append(
                        Definition(each, node, [*map(as_name, names)], patterns)
                    )

    @property
    def declarations(self) -> list[Node]:
        """Those of the top level."""
        block = self.root.child_by_field_name("declarations")
        return block.named_children if block else []

    def at(self, place: int) -> Node:
        return self.root.named_descendant_for_byte_range(place, place + 1) or self.root

    def enclosing(self, place: int) -> list[Definition]:
        """The nearest first."""
        return [each for each in reversed(self.definitions) if each.has(place)]

    def equations(self, definition: Definition) -> list[Definition]:
        """All those of the same function."""
        return [x for x in self.definitions if (x.block, x.names) == definition[1:3]]

    def _typed(self) -> tuple[list[Definition], list[Definition]]:
        """The outermost equations whose type is declared, and those whose type GHC must infer."""
        signed = {
            as_name(x)
            for each in self.declarations
            if each.type == "signature" and all(x.type != "wildcard" for x in descendants(each))
            for x in names_under(each.child_by_field_name("name") or each.named_children[0])
        }
        declared, inferred = list[Definition](), list[Definition]()
        for each in (x for x in self.definitions if not x.is_local):
            (declared if each.instance or {*each.names} <= signed else inferred).append(each)
        return declared, inferred

    def hollow(self) -> bytes:
        """Its text with a stub for each right side that no hole depends on. No place changes.

        A binding with neither signature nor arguments may get its type from any use, and an
        example may run any function. So a module that has either stays whole.
        """
        (declared, inferred), text = self._typed(), bytearray(self._text)
        if self.root.has_error or b">>>" in text or any(not x.patterns for x in inferred):
            return self._text
        for each in (x for x in declared if x.right_sides):
            start, end = each.right_sides[0].start_byte, each.node.end_byte
            old, rest = self._text[start:end], self._text[end : end + 200].partition(b"\n")[0]
            room = re.search(rb"\S[^\r\n]{%d}" % (len(_STUB) - 1), old)
            if room and not re.search(rb"[\r\n]#", old) and not HOLE.search(old + rest):
                text[start:end] = re.sub(rb"[^\r\n\t]", b" ", old)
                text[start + room.start() : start + room.end()] = _STUB
        return bytes(text)

    def interface(self) -> list[bytes]:
        """Its text without the equations that cannot change the type of anything global."""
        bodies = sorted(each.node.byte_range for each in self._typed()[0])
        ends = [0, *(end for each in bodies for end in each), len(self._text)]
        pieces = (self._text[a:b].strip() for a, b in zip(ends[::2], ends[1::2], strict=True))
        return list(filter(None, pieces))

    def first_item(self) -> int:
        """Where an import could be put."""
        blocks = (self.root.child_by_field_name(x) for x in ("imports", "declarations"))
        items = (x for block in blocks if block for x in block.named_children if not x.is_extra)
        return next((each.start_byte for each in items if each.type != "haddock"), 0)

    def examples(self, definition: Definition) -> list[tuple[str, str]]:
        """Each `>>>` in the comments above it or its signature, with the lines that follow."""
        node, comments = self.equations(definition)[0].node, list[str]()
        while before := _previous(node):
            is_ours = before.type == "signature" and {*definition.names} & {
                *map(as_name, names_under(before))
            }
            if before.type in ("comment", "haddock"):
                comments.insert(0, text_of(before))
            elif not is_ours and before.type != "pragma":
                comments[:0] = map(text_of, _trailing(before))
                break
            node = before
        text = re.sub(r"(?m)^[ \t]*(?:--+|\{-)[ \t]?\|?|\r", "", "\n".join(comments)) + "\n"
        found = ((call.strip(), " ".join(shown.split())) for call, shown in _DOCTEST.findall(text))
        return [(call, shown) for call, shown in found if shown]


def _previous(node: Node) -> Node | None:
    """The first of a block comes after whatever is before the block."""
    return node.prev_named_sibling or (node.parent and node.parent.prev_named_sibling)


def _trailing(node: Node) -> list[Node]:
    """The comments that the parser has counted to the end of this node."""
    found, children = list[Node](), node.named_children
    while children and children[-1].type in ("comment", "haddock"):
        found.insert(0, children.pop())
    return (_trailing(children[-1]) if children else []) + found
