"""Asking GHCi about a user's module. It loads a copy, and writes nothing beside the original."""

from __future__ import annotations

import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import NamedTuple

from p2p.oracle.process import Ghci, GhciLost, find_ghc
from p2p.support.errors import CheckerError
from p2p.syntax import base

_FLAGS = (
    "-fdefer-typed-holes -fno-defer-out-of-scope-variables -Wtyped-holes "
    "-fno-max-relevant-binds -fno-show-valid-hole-fits -fshow-hole-constraints "
    "-fprint-explicit-foralls"
)
_SECONDS = 300
_OPTIONS = re.compile(r"(?is)\{-#\s*OPTIONS(_GHC)?\s.*?#-\}")
#: These would hide the holes, or make errors of them, or make warnings of errors.
_IN_THE_WAY = re.compile(r"(?<=\s)-(w|Werror\S*|\S+typed-holes|fdefer-\S+)(?=\s)")
_PLACE = r"(.+?):\(?(\d+)[:,](\d+)\S*"


class Binding(NamedTuple):
    name: str
    type: str
    line: int
    column: int


class Need(NamedTuple):
    """What GHC says about a hole."""

    name: str
    type: str
    line: int
    column: int
    bindings: list[Binding]
    constraints: list[str]
    #: Whether its type has a variable that GHC made up for a function with no signature.
    is_generalised: bool


class Loaded(NamedTuple):
    needs: list[Need]
    errors: str


def _plain(text: str) -> str:
    """GHC writes either, so both become the one name."""
    return " ".join(text.split()).replace("[Char]", "String")


class Session:
    def __init__(self, ghci: Ghci, copy: Path, shown: str) -> None:
        self._ghci, self._copy, self._shown = ghci, copy, shown
        self.declaration = cache(self._declaration)

    def _ask(self, line: str) -> str:
        return self._ghci.ask(line, time.monotonic() + _SECONDS)

    def _need(self, message: str) -> Need | None:
        found = re.match(rf"{_PLACE}: warning.*\n.*Found hole:\s+(\S+)\s+:: (.*)", message)
        if not found or found[1] != str(self._copy):
            return None
        rest, _, facts = message.partition("Relevant bindings include")[2].partition(
            "Constraints include"
        )
        facts = facts or message.partition("Constraints include")[2]
        listed = re.findall(rf"(?m)^\s+(\S+)\s+:: (.*?)\s+\(bound at {_PLACE}\)$", rest)
        bindings = [
            Binding(x, _plain(t), int(line), int(column)) for x, t, _, line, column in listed
        ]
        constraints = [_plain(each) for each in re.findall(r"(?m)^\s*(.+?) \(from ", facts)]
        place, is_generalised = (int(found[2]), int(found[3])), "the inferred type of" in message
        return Need(found[4], _plain(found[5]), *place, bindings, constraints, is_generalised)

    def load_monomorphic(self, text: str) -> Loaded:
        """A local function that mentions a parameter around it then has just one type."""
        self._ask(":set -XMonoLocalBinds")
        loaded = self.load(text)
        self._ask(":set -XNoMonoLocalBinds")
        return loaded

    def load(self, text: str) -> Loaded:
        text = _OPTIONS.sub(lambda x: _IN_THE_WAY.sub(lambda flag: " " * len(flag[0]), x[0]), text)
        self._copy.write_bytes(text.encode(errors="surrogateescape"))
        quoted = "".join(
            c if c.isascii() and c.isalnum() else f"\\{ord(c)}\\&" for c in str(self._copy)
        )
        said = self._ask(f':load "*{quoted}"')
        messages = [each.strip() for each in re.split(r"\n(?=\S)", said)]
        errors = [each for each in messages if re.search(r"\berror\b", each.partition("\n")[0])]
        if not errors and str(self._copy) not in self._ask(":show modules"):
            errors = [said.strip() or "GHCi did not load it"]
        needs = sorted(filter(None, map(self._need, messages)), key=lambda need: need[2:4])
        return Loaded(needs, "\n".join(errors).replace(str(self._copy), self._shown))

    def _declaration(self, name: str, installed_too: bool) -> str | None:
        """That of a type or class. None if a constructor is out of scope, or we know it already."""
        items = re.split(r"\n(?=\S)", self._ask(f":info {name}"))
        for item in items:
            if name in base.NAMES and re.search(r"-- Defined in .(GHC|Data|Control)\.", item):
                break
            if not installed_too and "-- Defined in " in item:
                continue
            if re.match(r"(data|newtype|type|class) (?!role |family |\S+ ::)", item):
                text = re.sub(r"\{-#.*?#-\}|\s*-- Defined .*", "", item).replace("[Char]", "String")
                is_hidden = text[0] in "dn" and re.search(r"\.\.\.|#|[=|]\s*\w+\.\w", text)
                return None if is_hidden or "." in name else text
        return None


@contextmanager
def session(path: Path, module_name: Sequence[str]) -> Iterator[Session]:
    """Other modules are looked for from the folder that the module's own name begins in."""
    program, root = find_ghc("p2p fill"), path.absolute().parent
    for part in reversed(module_name[:-1]):
        root = root.parent if root.name == part else root
    with tempfile.TemporaryDirectory(prefix="p2p-fill-") as folder:
        ghci = Ghci(program, _FLAGS.split(), root, "C.UTF-8")
        try:
            ghci.greeting(time.monotonic() + _SECONDS)
            yield Session(ghci, Path(folder, "Module.hs"), str(path))
        except GhciLost as error:
            raise CheckerError(f"GHCi failed on {path}: {error}") from error
        finally:
            ghci.close()
