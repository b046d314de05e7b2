"""A body as a row of steps. At each, one head is chosen among the names that fit.

The same code gives the features for a body in the corpus and for a candidate in a hole.
"""

from __future__ import annotations

import math
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from tree_sitter import Node

from p2p.learned.ranker.habits import Habits, binders, qualifier, words
from p2p.learned.ranker.sketches import Outline, Sketch
from p2p.logic.library import unqualified
from p2p.support.archive import Array
from p2p.syntax.read.bodies import FORMS, IF, UPDATE, head_of, heads, is_literal, normal
from p2p.syntax.read.modules import as_name, instance_head, names_under
from p2p.syntax.write.haskell.code import Code

#: A literal that stands nowhere else in the module.
LITERAL = "<literal>"
_ANY = Outline("?0", "")
_BUILT_IN = {
    **dict.fromkeys([*FORMS, LITERAL, "0", "1"], Sketch()),
    IF: Sketch((Outline("Bool", ""), _ANY, _ANY), _ANY),
    UPDATE: Sketch((_ANY,), _ANY),
    "()": Sketch((), Outline("()", "")),
    "[]": Sketch((), Outline("[]", "?0")),
    "(:)": Sketch((_ANY, Outline("[]", "?0")), Outline("[]", "?0")),
    "(,)": Sketch((Outline("?1", ""), _ANY), Outline("(,)", "?0")),
    "(,,)": Sketch((Outline("?2", ""), Outline("?1", ""), _ANY), Outline("(,,)", "?0")),
}
#: Each is from 0 to about 4. docs/ranker.md says what they are.
FEATURES = (
    "local parameter unnamed constructor qualified constrained arity own exported imported "
    "uses unused idle in_function in_block in_namesakes before after by_qualifier defined_before "
    "defined_after itself namesake its_words our_words prefix pattern_words type_words same_type "
    "lacking analogous "
    "exact exact_inside again waiting next takes_waiting last_waiting new_words label_words "
    "is_label parent_words pair pair_share follows follows_share"
).split()
_AT = {name: number for number, name in enumerate(FEATURES)}
#: How many tokens tell a name, and a step.
NAME_TOKENS, STEP_TOKENS = 8, 24


@cache
def token(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def _tokens(texts: Iterable[str], size: int) -> list[int]:
    return ([*map(token, texts)] + [0] * size)[:size]


def _blurred(head: str) -> str:
    """All type variables are alike."""
    return "?" if head[:1] == "?" else "a" if head[:1].islower() else head


@cache
def _name_tokens(name: str, sketch: Sketch, is_local: bool) -> list[int]:
    parts = (*sketch.arguments, sketch.result)
    shape = " ".join(_blurred(x.head) + "'" * bool(x.inside) + ">" * x.arity for x in parts)
    kind = "local" if is_local else name[0] if name[0] in "(<\"'" else str(name[0].isupper())
    texts = [f"{is_local} {unqualified(name)}", f"kind {kind} {min(len(parts), 5)}", f"is {shape}"]
    texts += f"gives {_blurred(sketch.result.head)}", f"from {qualifier(name)}"
    return _tokens([*texts, *(f"word {each}" for each in words(name))], NAME_TOKENS)


class Path(NamedTuple):
    """Where a step stands: after the `earlier` heads, as an argument of `parent`."""

    earlier: tuple[str, ...]
    obligation: Outline
    parent: str
    number: int
    grandparent: str


#: Of a step that could be anywhere in the body.
ANYWHERE = Path((), Outline(), "<anywhere>", 0, "")


class Names:
    """Some names, with all that can be said of each without knowing the hole."""

    def __init__(self, sketches: Mapping[str, Sketch], is_local: bool) -> None:
        rows = [_name_tokens(name, sketch, is_local) for name, sketch in sketches.items()]
        self.tokens = np.array(rows, np.uint32).reshape(-1, NAME_TOKENS)
        self.features = np.zeros((len(rows), len(FEATURES)), np.float32)
        self.features[:, : _AT["own"]] = np.reshape(
            [
                (is_local, 0, 0, unqualified(x)[0].isupper(), x != unqualified(x), constrained)
                + (min(len(arguments), 6) / 2,)
                for x, (arguments, _, constrained) in sketches.items()
            ],
            (-1, _AT["own"]),
        )
        #: The heads of its result, inside that, and of its last four arguments, the last first.
        self.types = np.reshape([_types(each) for each in sketches.values()], (-1, 6))
        self.sizes = np.array([len({*words(name)}) for name in sketches])


def _code(head: str) -> int:
    """-1 for what could be anything, and 0 for nothing."""
    return -1 if head[:1] == "?" else token(head)


@cache
def _types(sketch: Sketch) -> list[int]:
    taken = [-1 if each.arity else _code(each.head) for each in sketch.arguments[::-1]]
    return [*map(_code, sketch.result[:2]), *(taken + [0] * 4)[:4]]


class Globals:
    """The names that every hole of a module can use.

    A literal, or a name that is `unlisted`, is offered only if it stands outside the hole.
    """

    def __init__(self, habits: Habits, unlisted: Iterable[str] = ()) -> None:
        literals = dict.fromkeys((x.name for x in habits.uses if is_literal(x.name)), Sketch())
        self.habits, self.sketches = habits, {**habits.scope, **literals, **_BUILT_IN}
        self.rows = {name: row for row, name in enumerate(self.sketches)}
        self.names = Names(self.sketches, False)
        self.by_word, self.by_name = (defaultdict[str, list[int]](list) for _ in range(2))
        self.by_type = defaultdict[Sketch, list[int]](list)
        for name, row in self.rows.items():
            for word in {*words(name)}:
                self.by_word[word].append(row)
            self.by_name[unqualified(name)].append(row)
            self.by_type[self.sketches[name]].append(row)
        self.qualifiers = np.unique(self.names.tokens[:, 4], return_inverse=True)[1]
        self.unlisted = [self.rows[x] for x in (*literals, *unlisted) if x not in _BUILT_IN]
        defined = {x: n for n, f in enumerate(habits.functions) if not f.instance for x in f.names}
        self.defined = np.array([defined.get(name, math.inf) for name in self.rows])
        own = [*defined, *habits.fields, *(x for each in habits.fields.values() for x in each)]
        for feature, names in (("own", own), ("exported", habits.exported or own)):
            self.names.features[[self.rows[x] for x in names if x in self.rows], _AT[feature]] = 1
        listed = [row for name in habits.imported for row in self.by_name.get(name, ())]
        self.names.features[listed, _AT["imported"]] = 1
        uses = [(self.rows[x], at, number) for x, at, number in habits.uses if x in self.rows]
        self.uses = np.array(uses, int).reshape(-1, 3).T
        self.blocks = np.array([each.block.id for each in habits.functions] or [0])
        self.namesakes = np.array([token(" ".join(x.names)) for x in habits.functions] or [0])


class Hole:
    """A place in a module, whose type is `sketch`. Its arguments are the variables `#0`, `#1`…"""

    def __init__(
        self, around: Globals, node: Node, sketch: Sketch, variables: Mapping[str, Sketch]
    ) -> None:
        self._around, self._habits, self._node, self._sketch = around, around.habits, node, sketch
        taken = (Sketch((Outline(),) * x.arity, x._replace(arity=0)) for x in sketch.arguments)
        self.unnamed = [f"#{number}" for number in range(len(sketch.arguments))]
        self._variables = {**variables, **dict(zip(self.unnamed, taken, strict=True))}
        self._own = {name: len(around.rows) + n for n, name in enumerate(self._variables)}
        self.variables = list(self._own.values())
        self.names, local = [*around.rows, *self._own], Names(self._variables, True)
        self.tokens, self.features, self._types, self._sizes = (
            np.concatenate([getattr(around.names, x), getattr(local, x)])
            for x in ("tokens", "features", "types", "sizes")
        )
        self._is_offered = np.ones(len(self.names), bool)
        self._is_offered[[around.rows[x] for x in self._own if x in around.rows]] = False
        self._enclosing = self._habits.module.enclosing(node.start_byte)
        self.name = next((x for each in self._enclosing for x in each.names), "_")
        self._patterns = binders(self._enclosing[0]) if self._enclosing else ([], [])
        self.analogies = self._habits.analogies(node, sketch, self.unnamed)
        self._follows = [([x for x, _, _ in heads(body)], w) for body, w in self.analogies]
        self._shares = dict[frozenset[str], Array]()
        self._note_uses()
        self._note_variables()
        self._note_names()
        self.root, self._about = self._start(), self._description()

    def row(self, head: str) -> int | None:
        row = self._own.get(head) or self._around.rows.get(head)
        is_new = is_literal(head) and (row is None or not self._is_offered[row])
        return self._around.rows[LITERAL] if is_new else row

    def _set(self, feature: str, values: Array, rows: Array = None) -> None:
        self.features[slice(len(values)) if rows is None else rows, _AT[feature]] = values

    def _note_uses(self) -> None:
        around, number = self._around, self._habits.number(self._node)
        is_outside = (around.uses[1] < self._node.start_byte) | (
            around.uses[1] >= self._node.end_byte
        )
        rows, _, numbers = around.uses[:, is_outside]
        distance, is_other = numbers - number, numbers != number
        weights = {
            "uses": np.ones(len(rows)),
            "in_function": ~is_other,
            "in_block": is_other & (around.blocks[numbers] == around.blocks[number]),
            "in_namesakes": is_other & (around.namesakes[numbers] == around.namesakes[number]),
            "before": 4 * (distance < 0) / np.maximum(distance**2, 1),
            "after": 4 * (distance > 0) / np.maximum(distance**2, 1),
        }
        for feature, each in weights.items():
            self._set(feature, np.log1p(np.bincount(rows, each, len(around.rows))))
        self._set("unused", is_unused := self.features[: len(around.rows), _AT["uses"]] == 0)
        own, exported, imported = self.features[: len(around.rows), _AT["own"] : _AT["uses"]].T
        self._set("idle", is_unused * np.maximum(own - exported, imported))
        self._is_offered[around.unlisted] = ~is_unused[around.unlisted]
        near = np.bincount(around.qualifiers[rows], 1 / (1 + abs(distance)), len(around.rows))
        self._set("by_qualifier", np.log1p(near[around.qualifiers]) / 2)
        for feature, gap in (
            ("before", number - around.defined),
            ("after", around.defined - number),
        ):
            self._set(f"defined_{feature}", 2 * (gap > 0) / np.maximum(gap, 1))

    def _note_variables(self) -> None:
        whole = self._enclosing[-1].node if self._enclosing else self._node
        start, end = self._node.byte_range
        counts = Counter(as_name(x) for x in names_under(whole) if not start <= x.start_byte < end)
        parameters = {as_name(x) for each in self._enclosing[:1] for x in each.patterns}
        self._waiting = [x for x in self._own if counts[x] <= 1 and x[0] != "_"]
        for name, row in self._own.items():
            self._set("parameter", name in parameters, row)
            self._set("unnamed", name in self.unnamed, row)
            self._set("uses", math.log(max(counts[name], 1)), row)
            self._set("unused", name in self._waiting, row)
        given = [-1, 0, *(_code(each.result.head) for each in self._variables.values())]
        self._set("lacking", (~_among(self._types[:, 2:], given)).sum(axis=1))

    def _sharing(self, shared: Iterable[str]) -> Array:
        """How many of these words each name has."""
        if (shared := frozenset(shared)) not in self._shares:
            found = self._shares[shared] = np.zeros(len(self.names), np.float32)
            for word in shared:
                found[self._around.by_word.get(word, [])] += 1
            found[self.variables] = [len(shared.intersection(words(x))) for x in self._own]
        return self._shares[shared]

    def _note_names(self) -> None:
        name, around, sketch = self.name, self._around, self._sketch
        self._set("namesake", 1, around.by_name.get(name, []))
        self._set("itself", 1, [row for row in [self.row(name)] if row is not None])
        self._set("its_words", 2 * (shared := self._sharing(words(name))) / self._sizes)
        self._set("our_words", 2 * shared / len({*words(name)}))
        for row in np.flatnonzero(shared):
            a, b = sorted(("".join(words(x)) for x in (name, self.names[row])), key=len)
            self._set("prefix", b.startswith(a) + (a in b) + 0, row)
        types = (x for each in (*sketch.arguments, sketch.result) for x in each[:2] if x)
        patterns = (x for each in self._patterns for x in each)
        for feature, names in (("pattern_words", patterns), ("type_words", types)):
            self._set(feature, 2 * self._sharing(x for y in names for x in words(y)) / self._sizes)
        self._set("same_type", 1, around.by_type.get(around.sketches.get(name, sketch), []))
        votes = Counter[str]()
        for body, weight in self._follows:
            votes.update(dict.fromkeys(body, weight))
        self._count(self.features[:, _AT["analogous"]], votes)

    def _count(self, column: Array, counts: Mapping[str, float]) -> None:
        for head, count in counts.items():
            if (row := self.row(head)) is not None:
                column[row] = math.log1p(count) * 0.75

    def _start(self) -> Path:
        node = self._node
        while node.parent and node.parent.type == "parens":
            node = node.parent
        whole = node.parent or node
        parent, number = f"<{whole.type}>", 0
        if whole.type == "apply" and whole.named_children[0] != node:
            parent, earlier = head_of(normal(self._habits.reader.read(whole.named_children[0])))
            number = len(earlier)
        return Path((), self._sketch.result, parent, number, f"<{(whole.parent or whole).type}>")

    def _description(self) -> list[str]:
        own, sketch = words(self.name), self._sketch
        instance = next((x.instance for x in self._enclosing if x.instance), None)
        subject = (
            instance_head(instance).partition(" ")[0] if instance else bool(self._enclosing[1:])
        )
        return [
            f"class {subject}",
            f"ends {own[-1]}",
            f"goal {_blurred(sketch.result.head)} {min(len(sketch.arguments), 3)}",
            *(f"has {x}" for x in own[1:-1][:2]),
            *(f"matches {unqualified(x)}" for x in self._patterns[1][:2]),
            *(f"takes {_blurred(x.result.head)}" for x in list(self._variables.values())[-2:]),
            *(f"binds {x}" for x in self._patterns[0][-3:]),
        ]

    def _sketch_of(self, head: str) -> Sketch:
        return self._variables.get(head) or self._around.sketches.get(head) or Sketch()

    def fitting(self, obligation: Outline) -> Array:
        """For each name, whether it might give this."""
        (heads, insides), (head, inside) = self._types[:, :2].T, map(_code, obligation[:2])
        fits = self._is_offered & ((heads == head) | (heads < 0) | (head < 0))
        if head < 0 or inside < 0:
            return fits
        is_free = (heads < 0) & (insides == 0)
        return fits & ((insides == inside) | ((insides < 0) & (inside > 0)) | is_free)

    def below(self, path: Path, head: str, count: int | None = None) -> list[Path]:
        """Those of the arguments. Unless it is given, their number is what the types suggest."""
        sketch, wanted = self._sketch_of(head), path.obligation
        if path.parent == UPDATE and path.number:  # a field, and its new value
            sketch = Sketch((sketch.result,))
        numbers = range(len(sketch.arguments) - wanted.arity if count is None else count)
        return [Path((), sketch.obligation(n, wanted), head, n, path.parent) for n in numbers]

    def walk(self, body: Code) -> Iterator[tuple[Path, str]]:
        """The steps of a body in normal form. Where a sketch misleads, nothing is asked for."""
        todo, earlier = [(body, self.root)], list[str]()
        while todo:
            code, path = todo.pop()
            head, arguments = head_of(code)
            if (row := self.row(head)) is not None and not self.fitting(path.obligation)[row]:
                path = path._replace(obligation=Outline())
            yield path._replace(earlier=tuple(earlier)), head
            earlier.append(head)
            todo += list(zip(arguments, self.below(path, head, len(arguments)), strict=True))[::-1]

    def step(self, path: Path, rows: Array) -> tuple[Array, list[int]]:
        """The features of these names at a step, and the step's own tokens."""
        earlier, (head, inside, _), parent, number, grandparent = path
        waiting = [x for x in self._waiting if x not in earlier]
        wanted = [_code(self._variables[x].result.head) for x in waiting]
        labels = self._habits.labels.get(parent, ())[number : number + 1]
        label = parent if grandparent == UPDATE else "".join(labels)
        votes, said = Counter[str](), {x for each in earlier for x in words(each)}
        for body, weight in self._follows:
            if len(body) > len(earlier) and body[: len(earlier)] == [*earlier]:
                votes[body[len(earlier)]] += weight  # type: ignore[assignment]
        types, new = self._types[rows], np.zeros((len(FEATURES), len(self.names)), np.float32)
        for feature, names in (("again", earlier), ("waiting", waiting), ("next", waiting[:1])):
            self._count(new[_AT[feature]], dict.fromkeys(names, 3))
        self._count(new[_AT["is_label"]], {label: 3} if label else {})
        new[_AT["new_words"]] = 2 * self._sharing({*words(self.name)} - said) / self._sizes
        new[_AT["label_words"]] = 2 * self._sharing(words(label) if label else ()) / self._sizes
        new[_AT["parent_words"]] = 2 * self._sharing(words(parent)) / self._sizes
        pairs = self._habits.arguments(parent, number, self._node)
        for feature, counts in (("pair", pairs), ("follows", votes)):
            self._count(new[_AT[feature]], counts)
            shares = {x: 20 * count / (counts.total() + 1) for x, count in counts.items()}
            self._count(new[_AT[f"{feature}_share"]], shares)
        features, takes = self.features[rows] + new.T[rows], _among(types[:, 2:], wanted)
        features[:, _AT["exact"]] = (types[:, 0] == _code(head)) & (types[:, 0] > 0)
        features[:, _AT["exact_inside"]] = (types[:, 1] == _code(inside)) & (types[:, 1] > 0)
        features[:, _AT["takes_waiting"]], features[:, _AT["last_waiting"]] = (
            takes.sum(1),
            takes[:, 0],
        )
        above = unqualified(parent)
        texts = [  # the first few are paired with each name
            f"under {above} {number}",
            f"defines {self.name}",
            f"must give {_blurred(head)}",
            f"after {unqualified(earlier[-1]) if earlier else ''}",
            f"begins {words(self.name)[0]}",
            f"step {min(len(earlier), 6)} {min(len(waiting), 3)} {path is ANYWHERE}",
            f"in {above}",
            f"below {unqualified(grandparent)}",
            f"of {_blurred(inside)}",
            f"for {label}",
            f"argument {number} of {len(self._sketch_of(parent).arguments)}",
            f"neighbours {min(len(votes), 3)} {min(len(pairs), 3)}",
        ]
        return features, _tokens([*texts, *self._about], STEP_TOKENS)


def _among(codes: Array, wanted: Sequence[int]) -> Array:
    return (codes[..., None] == np.array([*{*wanted}], int)).any(axis=-1)
