"""Where what we have learnt from one installation of GHC is kept. Any of it may be deleted."""

from __future__ import annotations

import hashlib
import os
import re
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from p2p.oracle.process import find_ghc
from p2p.support.errors import CheckerError, P2PError
from p2p.support.files import write_text

#: No launcher of GHC's own is longer.
_LAUNCHER_BYTES = 10_000


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


class Installation(NamedTuple):
    """`packages` changes when one is installed or removed."""

    program: str
    version: str
    folder: Path
    packages: str


def run(program: str, *arguments: str, folder: Path | None = None) -> str:
    try:
        done = subprocess.run(
            [program, *arguments], capture_output=True, text=True, errors="replace", cwd=folder
        )
    except OSError as error:
        raise CheckerError(f"cannot run {program}: {error.strerror}") from error
    if done.returncode:
        raise CheckerError(f"{program} failed: {done.stderr.strip()[-1000:]}")
    return done.stdout


def _settings(text: str) -> dict[str, str]:
    return dict(re.findall(r'\("([^"]*)","([^"]*)"\)', text))


def _about(program: str, root: Path) -> dict[str, str]:
    """What `ghc --info` says, which is slow to ask.

    It is kept if the program is GHC's own launcher, a script that names GHC's folder. One that a
    version manager puts in its place may start another GHC each time.
    """
    launcher, path = b"", None
    with suppress(OSError, ValueError), open(program, "rb") as file:
        launcher, status = file.read(_LAUNCHER_BYTES), os.fstat(file.fileno())
        path = root / f"info-{digest(launcher, status.st_mtime_ns, status.st_ino)}.txt"
        if "LibDir" in (about := _settings(path.read_text("utf-8"))):
            return about
    about = _settings(text := run(program, "--info"))
    if path and "LibDir" in about and os.fsencode(about["LibDir"]) in launcher:
        with suppress(P2PError):
            write_text(path, text)
    return about


def installation(scratch: Path) -> Installation:
    """`scratch` serves as the cache if the user's cannot be written."""
    program = os.path.abspath(find_ghc("a search with imports or examples"))
    home = Path(os.path.expanduser("~"))
    root = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache", "p2p").absolute()
    about = _about(program, root)
    version = about.get("Project version", "unknown")
    settings = [os.environ.get(name, "") for name in ("GHC_ENVIRONMENT", "GHC_PACKAGE_PATH")]
    places = [Path(each) for text in settings for each in text.split(os.pathsep) if each]
    places += (Path(about.get("Global Package DB", "")), *home.glob(f".ghc/*-{version}/*"))
    places += home.glob(f".local/share/ghc/*-{version}/*")
    stamps = [(str(place), place.stat().st_mtime_ns) for place in places if place.exists()]
    folder = root / f"ghc-{version}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = scratch
    is_writable = os.access(folder, os.W_OK)
    return Installation(program, version, folder if is_writable else scratch, digest(stamps))
