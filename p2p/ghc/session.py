"""The one GHCi for users' code. It loads a copy of a module, or has imports and declarations.

It is either at GHCi's prompt, or in the loop of haskell/P2PTrial.hs that runs candidates.
"""

from __future__ import annotations

import json
import os
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from p2p.ghc import helper
from p2p.ghc.messages import Loaded, complaint, read_load
from p2p.ghc.process import PLAIN, PROMPT, Ghci, GhciLost
from p2p.ghc.projects import Repl
from p2p.ghc.scope import Reified
from p2p.kernel.props import Prop
from p2p.logic.library import Library
from p2p.support.errors import CheckerError

_FLAGS = (
    f"{PLAIN} -v1 -Wwarn -fbyte-code -fdefer-type-errors -Wtyped-holes -Wdeferred-type-errors "
    "-Wdeferred-out-of-scope-variables -fmax-relevant-binds=10000 -fno-show-valid-hole-fits "
    "-fshow-hole-constraints -fprint-explicit-foralls -fno-print-explicit-kinds "
    "-fno-print-unicode-syntax -dppr-user-length=1000 -fno-safe-haskell -fno-it"
)
#: A project's own extensions reach the prompt too.
_AT_THE_PROMPT = (
    ":seti -w -fno-defer-type-errors -XNoRebindableSyntax -XNoOverloadedLists -XNoStrict "
    "-XTemplateHaskell -XScopedTypeVariables -XRankNTypes -XFlexibleContexts -XConstraintKinds "
    "-XEmptyCase -XPolyKinds -XDataKinds -XTypeOperators -XStarIsType -XMagicHash -XGADTs "
    "-XFunctionalDependencies -XAllowAmbiguousTypes"
)
#: A load with this pragma takes a third of the time, and leaves nothing that could be run.
TYPES_ONLY = "OPTIONS_GHC -fno-code"
#: A project's first start may have to build what it depends on.
_SECONDS = 3600
_OPTIONS = re.compile(rb"(?is)\{-#\s*OPTIONS(_GHC)?\s.*?#-\}")
#: These would hide the holes, make errors of them, or keep the module from being interpreted.
_IN_THE_WAY = re.compile(rb"(?<=\s)-(w|Werror\S*|\S+typed-holes|\S+defer\S+|fobject-code)(?=[\s#])")
_ENVIRONMENT = re.compile(r"Loaded package environment from (.*)")
_NAME = re.compile(
    r"(?<![\w'])(?:[\w-]+-[\d.]+[\w-]*:)?((?:[A-Z][\w']*\.)+)"
    r"([A-Z][\w']*#*|[-!#$%&*+./<=>?@\\^|~:]+)"
)


class NoRepl(CheckerError):
    """GHCi did not start."""


def literal(text: object) -> str:
    """As a Haskell string."""
    plain = (
        c if c.isascii() and c.isalnum() or c in "/._-" else f"\\{ord(c)}\\&" for c in str(text)
    )
    return f'"{"".join(plain)}"'


def _blank(found: re.Match[bytes]) -> bytes:
    return re.sub(rb"[^\n]", b" ", found[0])


def _loadable(text: bytes) -> bytes:
    """With every token at the line and column where an editor shows it."""
    text = re.sub(rb"\r(?!\n)", b"\n", text.removeprefix(b"\xef\xbb\xbf"))
    text = re.sub(rb'(?im)\{-#\s*LINE\s[^\n]*?#-\}|^#\s*(line\s+)?\d+ "[^\n]*', _blank, text)
    return _OPTIONS.sub(lambda pragma: _IN_THE_WAY.sub(_blank, pragma[0]), text)


class Session:
    """Its methods raise `GhciLost`. After a `restart` it is as it was, but for what was run."""

    def __init__(self, repl: Repl, scratch: Path) -> None:
        self.title, self._folder, self._scratch = repl.title, repl.folder, scratch
        self._flags, self._has_environment = helper.flags(repl, scratch), bool(repl.passing)
        self._command = repl.command_with(self._flags)
        self.is_of_project = bool(repl.passing)
        self._history, self.loads = list[str](), 0
        #: The file whose text is loaded, and the last description with what it depends on.
        self.loaded: Path | None = None
        self._last: Path | None = None
        self._known: tuple[object, list[str], Reified] | None = None
        self._start()

    def _start(self) -> None:
        self._ghci = Ghci(self._command, self._folder, "C.UTF-8")
        self._is_ready = self._is_serving = False

    def ready(self) -> None:
        """Wait for GHCi to start. Raises `NoRepl`."""
        if self._is_ready:
            return None
        try:
            self._ghci.greeting(time.monotonic() + _SECONDS)
        except GhciLost as error:
            said = self._ghci.output().strip()[-2000:] or error
            if (found := _ENVIRONMENT.search(str(said))) and not self._has_environment:
                self._has_environment = True
                self._command.append(helper.environment(Path(found[1]), self._flags, self._scratch))
                self.restart()
                return self.ready()
            raise NoRepl(f"{self.title} did not start:\n{said}") from error
        self._is_ready = True
        for line in (f":set {_FLAGS}", _AT_THE_PROMPT):
            if "not been recognized" in (said := self.ask(line)):
                raise NoRepl(f"{self.title} is not one of GHC 9.0 to 9.10: {said.strip()}")
        for line in self._history:
            self.ask(line)
        return None

    def restart(self, forget: int = 0) -> None:
        """Without so many of the last things that it was told."""
        del self._history[len(self._history) - forget :]
        self.close()
        self._start()

    def close(self) -> None:
        self._ghci.close()

    def interrupt(self) -> None:
        self._ghci.interrupt()

    def ask(self, line: str, deadline: float | None = None) -> str:
        self.ready()
        deadline = deadline or time.monotonic() + _SECONDS
        if self._is_serving:
            self._is_serving = False
            self._ghci.ask("", deadline)
        return self._ghci.ask(line, deadline)

    def tell(self, line: str) -> str | None:
        """An import, a declaration or a setting, which then stays. Gives GHC's complaint."""
        if not (said := complaint(self.ask(line))):
            self._history.append(line)
        return said

    def request(self, line: str, deadline: float, patience: float) -> str:
        """In the loop."""
        if not self._is_serving:
            self.ask(f"P2PTrial.serve {characters(PROMPT)}", deadline)
            self._is_serving = True
        return self._ghci.ask(line, deadline, patience)

    def said_so_far(self) -> str:
        """After `GhciLost`."""
        return self._ghci.output()

    def load(self, text: bytes, shown: Path, pragma: str = "") -> Loaded:
        """This text in place of the file. The prompt then has all that is in scope in it."""
        self.ready()  # a GHCi that has been restarted first loads the last text
        copy, self.loads = self._scratch / "Module.hs", self.loads + 1
        pragma = f"{{-# {pragma} #-}}{{-# COLUMN 1 #-}}" * bool(pragma)
        first = re.search(rb"(?m)^(?=module\b|\{-#|import\b)", text := _loadable(text))
        at = first.start() if first else 0
        # GHC shows holes only as it compiles. From 9.4 on that takes a new text, and before that a
        # new date. An early one lets the file itself count as newer, once another imports it.
        copy.write_bytes(text[:at] + pragma.encode() + text[at:] + b"\f" * (1 + self.loads % 2))
        os.utime(copy, (self.loads, self.loads))
        include, line = (
            f":set {literal(f'-I{shown.absolute().parent}')}",
            f":load {literal(f'*{copy}')}",
        )
        if b"#include" in text and include not in self._history:
            self.tell(include)
        # After :reload, what it imports need not be compiled again. But GHC would mix up the last
        # file and this one, if either imports the other.
        is_same, self._last, self.loaded = shown == self._last, shown, None
        is_again = is_same or (line in self._history and shown.resolve() not in self.imported())
        found = read_load(self.ask(":reload" if is_again else line), str(copy), str(shown))
        if is_again and not is_same and not found.has_loaded:
            found = read_load(self.ask(line), str(copy), str(shown))
        self._history += [line] * (line not in self._history)
        self.loaded = shown if found.has_loaded else None
        return found

    def _sources(self) -> dict[str, Path]:
        listed = re.findall(r"(?m)^(\S+) +\( (.*?), ", self.ask(":show modules"))
        return {name: (self._folder / path).resolve() for name, path in listed}

    def modules(self) -> list[str]:
        """Those that were loaded from their source."""
        return list(self._sources())

    def imported(self) -> list[Path]:
        """The files of those, but for the one that `load` was given."""
        return [x for x in self._sources().values() if x.parent != self._scratch.resolve()]

    def component(self) -> set[Path]:
        """Where the files of a project's component can be. Ask before the first `load`."""
        folders = re.findall(r"(?m)^  (.+)", self.ask(":show paths").partition("search paths")[2])
        targets = self.ask(":show targets").splitlines()
        modules = (Path(x, f"{name.replace('.', '/')}.hs") for x in folders for name in targets)
        return {(self._folder / each).resolve() for each in (*map(Path, targets), *modules)}

    def names(self) -> list[str]:
        """Every spelling that is in scope."""
        self.ask("System.IO.hSetBuffering System.IO.stdout System.IO.LineBuffering")  # for speed
        lines = self.ask(':complete repl ""').split("\n")[1:]
        escapes = re.compile(r"\\(\d+|.)")

        def unescaped(found: re.Match[str]) -> str:
            return chr(int(found[1])) if found[1].isdigit() else found[1].replace("&", "")

        return [escapes.sub(unescaped, line[1:-1]) for line in lines if line]

    def describe(
        self, groups: Sequence[Sequence[str]] = (), state: object = None
    ) -> tuple[Library, list[list[Prop | None]]]:
        """All that is in scope, and what these types are. Those of a group share their variables.

        A type that cannot be read is None. While `state` is the same, so is what is in scope.
        """
        known = self._known if self._known and state and self._known[0] == state else None
        names, hidden = known[1] if known else self.names(), dict[str, str]()
        in_scope, path = set(names), self._scratch / "scope.json"

        def hide(found: re.Match[str]) -> str:
            """GHC cannot read back what it writes for a name that is not in scope."""
            if found[0] in in_scope:
                return found[0]
            variable = hidden.setdefault(found[1] + found[2], f"p2p'{len(hidden)}")
            return variable if found[2][0].isalpha() else f"`{variable}`"

        def quote(types: Sequence[str]) -> str:
            text = "".join(f"({_NAME.sub(hide, each)}) -> " for each in types)
            text = re.sub(r"(?<!')'(?=p2p')", "", text).replace("{", "(").replace("}", ")")
            text = re.sub(r"\(([\w']+)\)", r"\1", text)
            words = set(re.findall(r"(?<![\w'.])[^\W\d][\w']*", text)) - {"forall"}
            return f"[t| forall {' '.join(x for x in words if not x[0].isupper())}. {text}() |]"

        def described(kept: Sequence[Sequence[str]]) -> str | None:
            quotes = ", ".join(map(quote, kept))
            is_known = known and known[2].knows(hidden)
            path.write_text("" if is_known else "\n".join([*names, *hidden]), "utf-8")
            return complaint(self.ask(f":type $(P2PScope.describe {characters(path)} [{quotes}])"))

        def readable(text: str) -> str:
            return "_" if complaint(self.ask(f":type {quote([text])}")) else text

        if described(groups):
            groups = [list(map(readable, group)) for group in groups]
            if said := described([[x if x != "_" else "()" for x in group] for group in groups]):
                raise CheckerError(f"{self.title} could not say what is in scope: {said}")
        answer = json.loads(path.read_bytes())
        scope = known[2] if known and known[2].knows(hidden) else Reified(answer, hidden)
        self._known = state, names, scope
        return scope.library, [
            [prop if text != "_" else None for prop, text in zip(props, group, strict=True)]
            for props, group in zip(scope.quoted(answer, hidden), groups, strict=True)
        ]


def characters(text: object) -> str:
    """A `String`, even where string literals are overloaded."""
    return f"({literal(text)} :: Data.String.String)"


@contextmanager
def session(repl: Repl) -> Iterator[Session]:
    with tempfile.TemporaryDirectory(prefix="p2p-") as scratch:
        opened = Session(repl, Path(scratch))
        try:
            yield opened
        except GhciLost as error:
            raise CheckerError(f"{repl.title} failed: {error}") from error
        finally:
            opened.close()
