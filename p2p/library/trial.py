"""Compiling haskell/P2PTrial.hs, the module that runs candidates, once for each GHC.

GHCi calls the linker whenever it loads object code, which takes as long as an easy query.
A package is linked already. So the module becomes one, where this GHC has the means.
"""

from __future__ import annotations

import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from p2p.library.cache import Installation, digest, run
from p2p.oracle.process import haskell_file
from p2p.support.errors import CheckerError

MODULE, _PACKAGE, _DATABASE = "P2PTrial", "p2ptrial", "packages"
#: GHCi has this. If object code was made without it, GHCi would compile it anew, unoptimised.
LANGUAGE = "-XNoImplicitPrelude"
_DESCRIPTION = f"""\
name: {_PACKAGE}
version: 0
id: {_PACKAGE}
key: {_PACKAGE}
exposed-modules: {MODULE}
import-dirs: ${{pkgroot}}
dynamic-library-dirs: ${{pkgroot}}
hs-libraries: HS{_PACKAGE}
"""


class Compiled(NamedTuple):
    """With these arguments, a GHCi in this folder can import the module."""

    folder: Path
    arguments: list[str]


def _loading(folder: Path) -> list[str]:
    if (folder / _DATABASE).exists():
        return ["-package-db", str(folder / _DATABASE), "-package", _PACKAGE]
    # The module was optimised. What we type is not, since the interpreter could not run all of it.
    return ["-fobject-code", "-fignore-optim-changes", f"{MODULE}.hs"]


def _as_package(ghc: Installation, source: Path, folder: Path) -> None:
    (database := folder / _DATABASE).mkdir(parents=True)
    (database / f"{_PACKAGE}.conf").write_text(_DESCRIPTION)
    run(str(Path(ghc.program).with_name("ghc-pkg")), "recache", f"--package-db={database}")
    library = f"libHS{_PACKAGE}-ghc{ghc.version}.{'dylib' if sys.platform == 'darwin' else 'so'}"
    flags = f"-O -dynamic -fPIC -shared -hisuf dyn_hi -outputdir . -this-unit-id {_PACKAGE}"
    run(ghc.program, *flags.split(), "-o", library, str(source), folder=folder)
    trying = "-ignore-dot-ghci", "-e", f"{MODULE}.reset"
    run(ghc.program, *_loading(folder), *trying, folder=folder)


def _as_object_code(ghc: Installation, source: Path, folder: Path) -> None:
    folder.mkdir()
    shutil.copyfile(source, folder / source.name)
    flags = "-ignore-dot-ghci", "-fobject-code", LANGUAGE, "-O", "-e", "()"
    run(ghc.program, *flags, source.name, folder=folder)


def compiled(ghc: Installation) -> Compiled:
    source = haskell_file(f"{MODULE}.hs")
    key = digest(source.read_bytes(), _DESCRIPTION, ghc.program, ghc.packages)
    if not (folder := ghc.folder / f"trial-{key}").exists():
        with tempfile.TemporaryDirectory(dir=ghc.folder) as scratch:
            try:
                _as_package(ghc, source, draft := Path(scratch, "package"))
            except CheckerError:
                _as_object_code(ghc, source, draft := Path(scratch, "object"))
            try:
                draft.rename(folder)
            except OSError as error:
                if not folder.exists():  # else another process was faster
                    raise CheckerError(f"cannot write {folder}: {error.strerror}") from error
    return Compiled(folder, _loading(folder))
