"""What some imports bring into scope, as GHCi tells it. Names are spelt as they must be there."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from p2p.kernel.props import And, Atom, Data, Implies, Or, Prop, flatten, unflatten
from p2p.kernel.theory import Scheme, names_in
from p2p.library import totality
from p2p.logic.declarations import variables_in
from p2p.logic.goal import Imported
from p2p.support.errors import GoalError, P2PError
from p2p.support.files import write_text
from p2p.syntax.names import unqualified
from p2p.syntax.read.declarations import declared_name, parse_declaration
from p2p.syntax.read.goal import expander
from p2p.syntax.read.haskell import Haskell

#: Of the cached file. Raise it when the format changes, or what `totality` says.
VERSION = 1

_MODULE = re.compile(r"[A-Z][\w']*(\.[A-Z][\w']*)*")
#: A type with any other sign has kinds, operators or names that no module can spell.
_PLAIN_TYPE = re.compile(r"([\w' .,()\[\]]|[-=]>)*")
_SYNTAX = {
    "()": "()",
    "[]": "[a]",
    "(:)": "a -> [a] -> [a]",
    "(,)": "a -> b -> (a, b)",
    "(,,)": "a -> b -> c -> (a, b, c)",
    "0": "Num a => a",
    "1": "Num a => a",
}
_KINDS = {kind.__name__: kind for kind in (Atom, Data, Implies, And, Or)}


class Import(NamedTuple):
    """`line` is the declaration. One that `is_optional` is passed over if it is not installed."""

    module: str
    line: str
    is_optional: bool = False


def import_of(module: str | Import) -> Import:
    if isinstance(module, Import):
        return module
    if not _MODULE.fullmatch(module):
        raise P2PError(f"{module!r} is not the name of a module, such as Data.List")
    return Import(module, f"import {module}")


class Catalogue(NamedTuple):
    functions: dict[str, Scheme]
    partial: frozenset[str]
    #: By class. The type of each is its head.
    instances: dict[str, list[Scheme]]
    imported: Imported


def _scheme(text: str, expand: Callable[[Prop], Prop]) -> Scheme | None:
    """None if it is beyond our types, as one with an inner forall is."""
    if _PLAIN_TYPE.fullmatch(text := re.sub(r"^forall .*?\. ", "", text)):
        with suppress(GoalError):
            _, needs, prop = (reader := Haskell(text)).scheme()
            if not reader.tokens.peek():
                needs, prop = tuple(map(expand, needs)), expand(prop)
                return Scheme(variables_in(*needs, prop), needs, prop)
    return None


def _in_scope(listing: str) -> Iterator[tuple[str, str]]:
    """The lines of `:browse!`, each with a qualifier that its name may take."""
    via: list[str] = []
    for line in listing.split("\n"):
        if line.startswith("-- "):
            via = re.findall(r"[A-Z][\w.']*", line)
        elif via and not line.startswith(" "):
            yield "Prelude" if "Prelude" in via else via[0], line


def _origin(name: str, via: str) -> str:
    return name.lstrip("(").removesuffix(unqualified(name).lstrip("(")).rstrip(".") or via


def _types(lines: Sequence[tuple[str, str]]) -> Imported:
    types, declarations = dict[str, str](), dict[str, tuple[str, str]]()
    for via, line in lines:
        if kind := re.match(r"type ([A-Z][\w.']*) ::", line):
            types[kind[1]] = _origin(kind[1], via)
        elif re.match(r"class |type (?!role |family )", line):
            with suppress(GoalError):
                parse_declaration(text := re.sub(r" :: [^=]*$", "", line))  # without its kind
                declarations[declared_name(text)] = via, text
    return Imported(declarations, types, {})


def _instances(
    classes: list[str], ask: Callable[[str], str], expand: Callable[[Prop], Prop]
) -> dict[str, list[Scheme]]:
    found = defaultdict[str, list[Scheme]](list)
    for name in classes:  # which grows meanwhile
        for text in re.findall(r"(?m)^instance (?:\[.*?\] )?(.*?)\s+-- Def", ask(f":info! {name}")):
            if (each := _scheme(text, expand)) and getattr(each.type, "name", "") == name:
                found[name].append(each)
                classes += sorted(_classes(each) - set(classes))
    return dict(found)


def _classes(scheme: Scheme) -> set[str]:
    return {need.name for need in scheme.needs if isinstance(need, Data)}


def read(modules: Sequence[str], ask: Callable[[str], str]) -> Catalogue:
    """`ask` goes to a GHCi that has the imports."""
    listings = {module: list(_in_scope(ask(f":browse! {module}"))) for module in modules}
    imported = _types([line for lines in listings.values() for line in lines])
    expand, origins = expander(imported), dict[str, str]()
    functions = {name: each for name, text in _SYNTAX.items() if (each := _scheme(text, expand))}
    partial = set()
    for module, lines in listings.items():
        for via, line in lines:
            name, _, text = line.partition(" :: ")
            if " " in name or name in functions or not (scheme := _scheme(text, expand)):
                continue
            needs = tuple(
                each
                for each in scheme.needs
                if "HasCallStack" not in map(unqualified, names_in(each))
            )
            scheme, has_stack = scheme._replace(needs=needs), needs != scheme.needs
            if not totality.is_forbidden(name, module, scheme):
                functions[name], origins[name] = scheme, _origin(name, via)
                if has_stack or totality.is_partial(name, scheme):
                    partial.add(name)
    classes = sorted(set().union(*map(_classes, functions.values())))
    instances = _instances(classes, ask, expand)
    return Catalogue(functions, frozenset(partial), instances, imported._replace(values=origins))


def save(catalogue: Catalogue, path: Path) -> None:
    """Types are stored as numbered rows, since reading their text would take longer than a goal."""
    functions, partial, instances, imported = catalogue
    schemes = [*functions.values(), *(each for group in instances.values() for each in group)]
    rows, numbers = flatten(*(p for s in schemes for p in (*s.variables, *s.needs, s.type)))

    def stored(scheme: Scheme) -> list[list[int]]:
        return [[numbers[p] for p in part] for part in (*scheme[:2], (scheme.type,))]

    record = {
        "version": VERSION,
        "rows": [(kind.__name__, name, operands) for kind, name, operands in rows],
        "functions": {name: stored(scheme) for name, scheme in functions.items()},
        "partial": sorted(partial),
        "instances": {name: list(map(stored, group)) for name, group in instances.items()},
        "imported": imported,
    }
    write_text(path, json.dumps(record))


def load(path: Path) -> Catalogue | None:
    """None if it is missing, damaged or of another version, and so must be read from GHCi."""

    def scheme(stored: list[list[int]]) -> Scheme:
        variables, needs, [prop] = (tuple(props[number] for number in part) for part in stored)
        return Scheme(variables, needs, prop)

    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        if (record := json.loads(path.read_bytes()))["version"] == VERSION:
            props: list[Any] = unflatten([(_KINDS[k], name, xs) for k, name, xs in record["rows"]])
            return Catalogue(
                {name: scheme(each) for name, each in record["functions"].items()},
                frozenset(record["partial"]),
                {name: list(map(scheme, group)) for name, group in record["instances"].items()},
                Imported(*record["imported"]),
            )
    return None
