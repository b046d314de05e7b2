"""`make corpus`: the steps of people's bodies, from the `training` and the `tuning` packages."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import numpy as np
from tqdm import tqdm
from tree_sitter import Node

from experiments.ranker import packages
from experiments.ranker.signatures import Exports, declared, in_scope, listing
from p2p.learned.ranker.choices import Choices
from p2p.learned.ranker.habits import Habits
from p2p.learned.ranker.sketches import Sketch
from p2p.learned.ranker.steps import ANYWHERE, FEATURES, Globals, Hole
from p2p.learned.ranker.steps import Path as Step
from p2p.logic.library import unqualified
from p2p.provers.programs.scorer import EVERYDAY
from p2p.support import archive
from p2p.support.archive import Array
from p2p.support.workers import ordered_map, plainly
from p2p.syntax.read.bodies import FORMS, heads, is_literal, normal
from p2p.syntax.read.modules import Module, around, as_name, descendants, text_of

#: The most heads in a body, and the most bodies from a module and from a package. Without these,
#: a few generated packages would be most of the corpus.
_LONGEST, _OF_MODULE, _OF_PACKAGE = 14, 60, 900
#: The share of the parts of longer bodies that are taken, and about how many rivals a step has.
_PARTS, _RIVALS = 0.12, 20
#: How much likelier than others a name with each feature is to be drawn as a rival.
_DRAWN = {"local": 120, "analogous": 60, "its_words": 40, "pair": 40, "uses": 10, "exact": 8}
_DRAWN |= {"own": 4, "idle": 30, "before": 30, "after": 30}
_WEIGHTS = np.array([_DRAWN.get(each, 0) for each in FEATURES], np.float32)
_COMMON = EVERYDAY | {*FORMS, *"return Just Nothing True False [] (:) (,) () 0 1 <literal>".split()}
#: How many packages are downloaded at once.
_BATCH = 25
_BINDING = "patterns pattern binds".split()


def _binders(hole: Node) -> Iterator[Node]:
    """The variables that are bound around it, the outermost first."""

    def bound(node: Node) -> Iterator[Node]:
        if node.type == "local_binds":
            for each in node.named_children:
                own = each.child_by_field_name("name") or each.child_by_field_name("pattern")
                yield from bound(own) if own and each.type != "signature" else ()
        else:
            yield from (x for x in descendants(node) if x.type == "variable")

    for outer in reversed(list(around(hole))):
        earlier = [x for x in outer.named_children if x.end_byte <= hole.start_byte]
        is_infix = outer.type == "function" and earlier and earlier[0].type == "infix"
        yield from bound(earlier[0]) if is_infix else ()
        for node in earlier if outer.type == "do" else [outer] * (outer.type != "instance"):
            is_own = node.type == "bind" and node.end_byte > hole.start_byte
            for part in filter(None, map(node.child_by_field_name, _BINDING[2 * is_own :])):
                yield from bound(part)


class _Module:
    def __init__(self, module: Module, source: packages.Source, known: Mapping[str, Exports]):
        self.module, self._notes = module, dict(source.types)
        self._scope = scope = in_scope(module, known)
        for each in (x for x in module.definitions if not x.is_local and not x.instance):
            if each.names and " :: " in (note := self._notes.get(each.node.start_byte, "")):
                scope.values.setdefault(each.names[0], note.partition(" :: ")[2])
        self._sketches = {x: scope.sketch(text, True) for x, text in scope.values.items()}

    def _note(self, node: Node) -> tuple[str, str]:
        """Its type where it stands, and its general one."""
        note = self._notes.get(node.start_byte) or self._notes.get(node.start_byte + 1, "")
        here, _, general = re.sub(r"^\S+ :: ", "", note).partition("\nforall")
        return here, f"forall{general}" if general else here

    def globals(self) -> Globals:
        """A name that no listing has is known from its uses."""
        scope, sketches, unlisted = self._scope, self._sketches, dict[str, Sketch]()
        habits = Habits(self.module, sketches, lambda x: scope.fixities.get(unqualified(x)))
        local = {x.partition(" :: ")[0] for x in self._notes.values()}
        local -= {x for each in self.module.definitions if not each.is_local for x in each.names}
        for name, at, _ in habits.uses:
            is_new = not (name in sketches or name in local or name in unlisted or is_literal(name))
            if is_new and at in self._notes:
                unlisted[name] = scope.sketch(self._note(self.module.at(at))[1], True)
        sketches |= unlisted
        return Globals(habits, unlisted)

    def _type(self, head: Node, arguments: int) -> Sketch | None:
        if not (text := self._note(head)[0]):
            return None
        whole = self._scope.sketch(text, False)
        is_known = arguments <= len(whole.arguments)
        return Sketch(whole.arguments[arguments:], whole.result) if is_known else None

    def places(self, habits: Habits, rng: np.random.Generator) -> Iterator[tuple[Node, Sketch]]:
        """Each short right side, and some calls inside the longer ones."""
        for each in habits.equations:
            whole, sketch = each.definition.node, None
            if len(each.heads) <= _LONGEST:
                is_infix = whole.named_children[0].type == "infix"
                name = whole.named_children[0].named_children[1] if is_infix else whole
                if whole.type == "function" or whole.child_by_field_name("name"):
                    sketch = self._type(name, len(each.definition.patterns))
                yield from [(each.node, sketch)] if sketch else ()
                continue
            for node in descendants(each.node):
                is_whole = node.parent and node.parent.type in ("match", "exp", "parens")
                if is_whole and node.type in ("apply", "variable") and rng.random() < 2 * _PARTS:
                    head, arguments = node, 0
                    while head.type == "apply":
                        head, arguments = head.named_children[0], arguments + 1
                    if head.type != "parens" and (sketch := self._type(head, arguments)):
                        yield node, sketch

    def variables(self, hole: Node) -> dict[str, Sketch]:
        notes = ((as_name(x), self._note(x)[0]) for x in _binders(hole))
        return {x: self._scope.sketch(text, "forall" in text) for x, text in notes if text}


def _choice(hole: Hole, step: Step, row: int, common: Array, rng: np.random.Generator) -> Choices:
    fits = hole.fitting(step.obligation)
    fits[row] = False
    features, context = hole.step(step, rows := np.append(row, np.flatnonzero(fits)))
    weights = 1 + features @ _WEIGHTS + 30 * common[np.minimum(rows, len(common) - 1)]
    chances = np.minimum(1, 1.3 * _RIVALS * weights / weights.sum())
    chances[0] = 1
    kept = np.flatnonzero(rng.random(len(rows)) < chances)
    return Choices.of(context, hole.tokens[rows[kept]], features[kept], -np.log(chances[kept]))


def _bodies(text: _Module, most: int, rng: np.random.Generator) -> Iterator[tuple[int, Choices]]:
    """Each with a key that its duplicates share."""
    habits = (around_them := text.globals()).habits
    places = list(text.places(habits, rng))
    common = np.array([unqualified(x) in _COMMON for x in around_them.rows] + [False])
    for number in rng.permutation(len(places))[:most]:
        node, sketch = places[number]
        hole = Hole(around_them, node, sketch, text.variables(node))
        body = normal(habits.reader.read(node), hole.unnamed)
        if len(list(heads(body))) > _LONGEST + len(hole.unnamed):
            continue
        steps = [(x, row) for x, head in hole.walk(body) if (row := hole.row(head)) is not None]
        steps = [(x, row) for x, row in steps if hole.fitting(x.obligation)[row]]
        if named := [row for _, row in steps if row < len(around_them.rows)]:
            steps += [(ANYWHERE, rng.choice(named))] * (rng.random() < 0.6)
        if steps:
            left = node.parent and node.parent.parent
            key = "".join([*text_of(left).partition("=")[0].split(), *text_of(node).split()])
            choices = [_choice(hole, step, row, common, rng) for step, row in steps]
            yield zlib.crc32(key.encode()), Choices.join(choices)


def _build(folder: Path, known: Mapping[str, Exports], name: str) -> None:
    package, found = packages.load(folder / "sources", name), dict[int, Choices]()
    rng, modules = np.random.default_rng(zlib.crc32(name.encode())), dict[str, Module]()
    for each in rng.permutation(sorted(package.modules))[:200]:
        with suppress(ValueError, IndexError, RecursionError):  # which a misparsed one can raise
            modules[each] = Module(package.modules[each].text.encode(), [])
    own = {x: declared(each) for x, each in modules.items()}
    known = {**known, **own, **listing(package.signatures)}
    for each, module in modules.items():
        if not module.root.has_error and len(found) < _OF_PACKAGE:
            most = max(_OF_MODULE, _OF_PACKAGE // 2 // len(modules))
            with suppress(RecursionError):
                found |= _bodies(_Module(module, package.modules[each], known), most, rng)
    arrays = Choices.join(list(found.values())).arrays() if found else {}
    bodies = {"keys": np.array(list(found)), "lengths": np.array([*map(len, found.values())])}
    archive.save(folder / "steps" / f"{name}.npz", "choices", {}, arrays | bodies)


@contextmanager
def _builder(folder: Path, names: Sequence[str]) -> Iterator[Callable[[str], None]]:
    listings = (packages.load(folder / "sources", name).signatures for name in reversed(names))
    yield partial(_build, folder, listing("\n".join(listings)))


def fetch(folder: Path, names: Sequence[str], jobs: int) -> None:
    missing = [x for x in (packages.GHC, *names) if not packages.path_of(folder, x).exists()]
    batches = [missing[n : n + _BATCH] for n in range(0, len(missing), _BATCH)]
    list(
        tqdm(
            ordered_map(partial(plainly, partial(packages.fetch, folder)), batches, jobs),
            "downloading",
            len(batches),
        )
    )


def build(folder: Path, training: Sequence[str], tuning: Sequence[str], jobs: int) -> None:
    """It goes on where it stopped."""
    fetch(folder / "sources", names := [*training, *tuning], jobs)
    if todo := [x for x in names if not (folder / "steps" / f"{x}.npz").exists()]:
        worker = partial(_builder, folder, [packages.GHC, *training])
        list(tqdm(ordered_map(worker, todo, jobs), "reading", len(todo), mininterval=10))


def steps_of(folder: Path, names: Sequence[str], seen: set[int]) -> Iterator[Choices]:
    """Those of each package, without the bodies that have been `seen`. It adds to those."""
    for name in names:
        arrays = archive.load(folder / "steps" / f"{name}.npz", "choices")[1]
        keys, lengths = arrays.pop("keys").tolist(), arrays.pop("lengths")
        if any(is_new := [key not in seen for key in keys]):
            yield Choices(**arrays).take(np.flatnonzero(np.repeat(is_new, lengths)))
        seen.update(keys)
