"""Where what we have learnt from one installation of GHC is kept. Any of it may be deleted."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from p2p.oracle.process import find_ghc, haskell_file
from p2p.support.errors import CheckerError

TRIAL = "P2PTrial"


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class Installation(NamedTuple):
    """`packages` changes when one is installed or removed."""

    program: str
    folder: Path
    packages: str


def _run(program: str, *arguments: str, folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            [program, *arguments], capture_output=True, text=True, errors="replace", cwd=folder
        )
    except OSError as error:
        raise CheckerError(f"cannot run {program}: {error.strerror}") from error
    if done.returncode:
        raise CheckerError(f"{program} failed: {done.stderr.strip()[-1000:]}")
    return done.stdout


def installation(scratch: Path) -> Installation:
    """`scratch` serves as the cache if the user's cannot be written."""
    program = os.path.abspath(find_ghc("a search with imports or examples"))
    about = dict(re.findall(r'\("([^"]*)","([^"]*)"\)', _run(program, "--info")))
    version, home = about.get("Project version", "unknown"), Path(os.path.expanduser("~"))
    settings = [os.environ.get(name, "") for name in ("GHC_ENVIRONMENT", "GHC_PACKAGE_PATH")]
    places = [Path(each) for text in settings for each in text.split(os.pathsep) if each]
    places += (Path(about.get("Global Package DB", "")), *home.glob(f".ghc/*-{version}/*"))
    places += home.glob(f".local/share/ghc/*-{version}/*")
    stamps = [(str(place), place.stat().st_mtime_ns) for place in places if place.exists()]
    folder = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache", "p2p", f"ghc-{version}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = scratch
    is_writable = os.access(folder, os.W_OK)
    return Installation(program, folder.absolute() if is_writable else scratch, digest(stamps))


def compiled_trial(ghc: Installation) -> Path:
    """A folder with the module that runs candidates, and its object code."""
    source = haskell_file(f"{TRIAL}.hs")
    folder = ghc.folder / f"trial-{digest(source.read_bytes(), ghc.program, ghc.packages)}"
    if not folder.exists():
        with tempfile.TemporaryDirectory(dir=ghc.folder) as scratch:
            (draft := Path(scratch, "trial")).mkdir()
            shutil.copyfile(source, draft / source.name)
            flags = "-ignore-dot-ghci", "-fobject-code", "-O", "-e", "()"
            _run(ghc.program, *flags, source.name, folder=draft)
            try:
                draft.rename(folder)
            except OSError as error:
                if not folder.exists():  # else another process was faster
                    raise CheckerError(f"cannot write {folder}: {error.strerror}") from error
    return folder
