"""Raw records: what was measured, with the command, commit, versions and hardware behind it."""

from __future__ import annotations

import json
import platform
import shutil
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from p2p.files import write_text
from p2p.workers import cores

ROOT = Path(__file__).resolve().parents[1]
VERSION = 1


def _output(*command: str) -> str | None:
    if not shutil.which(command[0]):
        return None
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    return done.stdout.strip() if done.returncode == 0 else None


def hardware() -> str:
    name = platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        name = next(line.partition(":")[2].strip() for line in lines if "model name" in line)
    return f"{name}, {cores()} cores"


def provenance() -> dict[str, Any]:
    """Take this before measuring, so that the commit is the one that ran."""
    versions = {"python": platform.python_version(), "ghc": _output("ghc", "--numeric-version")}
    for package in ("numpy", "chainer"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "version": VERSION,
        "command": " ".join(["python -m experiments", *sys.argv[1:]]),
        "date": datetime.now(UTC).date().isoformat(),
        "commit": _output("git", "describe", "--always", "--dirty"),
        "versions": versions,
        "hardware": hardware(),
    }


def write_record(path: Path, header: dict[str, Any], rows: list[dict[str, Any]]) -> None:
    """A JSON object with the keys of `header` and `rows`, one row a line."""
    lines = [f" {json.dumps(key)}: {json.dumps(value)}," for key, value in header.items()]
    body = ",\n".join(f"  {json.dumps(row)}" for row in rows)
    write_text(path, "\n".join(["{", *lines, ' "rows": [', body, " ]", "}", ""]))
