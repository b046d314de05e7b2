"""A GHCi with the user's imports, and with the module that runs candidates."""

from __future__ import annotations

import json
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from p2p.library import cache, catalogue, trial
from p2p.library.catalogue import Catalogue, Import
from p2p.oracle.process import PROMPT, Ghci, GhciLost
from p2p.support.errors import CheckerError, P2PError

_FLAGS = trial.LANGUAGE, *"+RTS -M700m -K64m -RTS".split()
_OPENING = (
    ":module",
    ":seti -XScopedTypeVariables -XFlexibleContexts -XConstraintKinds -XEmptyCase -XPolyKinds "
    "-XFunctionalDependencies -XAllowAmbiguousTypes",
    f"import qualified {trial.MODULE} as P2P",
    "P2P.reset",  # which has it link our module now, and not in the first goal's time
)
#: To start, and to read the imports.
_SECONDS = 300


def complaint(said: str) -> str | None:
    """GHC's own words, if they are an error."""
    found = re.search(r"(?s)(?:^|\n)(?:\S[^\n]*?\berror|Error|\*\*\* Exception):\s*(.*)", said)
    return found and re.sub(r"(?m)^    ", "  ", found[1].strip())


class Session:
    """It is either at GHCi's prompt, or in the loop that serves requests."""

    def __init__(self, imports: Sequence[Import], scratch: Path) -> None:
        has_prelude = any(each.module == "Prelude" for each in imports)
        self._imports = [*[catalogue.import_of("Prelude")] * (not has_prelude), *imports]
        self._installation = cache.installation(scratch)
        self._folder, self._loading = trial.compiled(self._installation)
        self._start()

    def _start(self) -> None:
        arguments = [*_FLAGS, *self._loading]
        self._ghci = Ghci(self._installation.program, arguments, self._folder, "C.UTF-8")
        self._is_ready = self._is_serving = False

    def ready(self, deadline: float) -> None:
        """Wait for GHCi to start, and make the imports."""
        if self._is_ready:
            return
        self._ghci.greeting(deadline)
        self._is_ready = True
        for line in _OPENING:
            if said := complaint(self.ask(line, deadline)):
                raise CheckerError(f"GHCi could not load {self._folder}: {said}")
        for each in list(self._imports):
            if said := complaint(self.ask(each.line, deadline)):
                if not each.is_optional:
                    raise P2PError(f"cannot import {each.module}: {said}")
                self._imports.remove(each)

    def restart(self) -> None:
        self.close()
        self._start()

    def close(self) -> None:
        self._ghci.close()

    def catalogue(self, deadline: float) -> Catalogue:
        ghc, lines = self._installation, [each.line for each in self._imports]
        path = ghc.folder / f"imports-{cache.digest(lines, ghc.packages)}.json"
        if not (found := catalogue.load(path)):
            self.ready(deadline)
            modules = list(dict.fromkeys(each.module for each in self._imports))
            found = catalogue.read(modules, partial(self.ask, deadline=deadline))
            with suppress(P2PError):  # a full disk only makes the next start slow
                catalogue.save(found, path)
        return found

    def ask(self, line: str, deadline: float) -> str:
        """At the prompt. Raises `GhciLost`."""
        self.ready(deadline)
        if self._is_serving:
            self._is_serving = False
            self._ghci.ask("", deadline)
        return self._ghci.ask(line, deadline)

    def request(self, line: str, deadline: float, patience: float) -> str:
        """In the loop. Raises `GhciLost`."""
        if not self._is_serving:
            self.ask(f"P2P.serve {json.dumps(PROMPT)}", deadline)
            self._is_serving = True
        return self._ghci.ask(line, deadline, patience)

    def said_so_far(self) -> str:
        """After `GhciLost`."""
        return self._ghci.output()


@contextmanager
def session(imports: Sequence[Import]) -> Iterator[tuple[Session, Catalogue]]:
    with tempfile.TemporaryDirectory(prefix="p2p-library-") as scratch:
        opened = Session(imports, Path(scratch))
        try:
            found = opened.catalogue(deadline := time.monotonic() + _SECONDS)
            opened.ready(deadline)
            yield opened, found
        except GhciLost as error:
            raise CheckerError(f"GHCi failed: {error}") from error
        finally:
            opened.close()
