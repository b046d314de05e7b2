"""Raw records: what was measured, with the command, commit, versions and hardware behind it."""

from __future__ import annotations

import json
import platform
import shutil
import subprocess
import sys
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from itertools import pairwise
from pathlib import Path
from typing import Any

from p2p.support.errors import FormatError
from p2p.support.files import write_text
from p2p.support.workers import cores

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "experiments" / "results"
VERSION = 1
#: The suffix of a record that has only the first of its rows so far.
UNFINISHED = ".unfinished"

Record = dict[str, Any]
Row = dict[str, Any]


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
    return f"{name}, {cores()} {'core' if cores() == 1 else 'cores'}"


def machines(found: Iterable[Record]) -> str:
    """Each that these records name, once. An evaluation may have gone on on a second."""
    names = {name for record in found for name in record["hardware"].split(" and ")}
    return " and ".join(sorted(names))


def provenance() -> dict[str, Any]:
    """Take this before measuring, so that the commit is the one that ran."""
    versions = {"python": platform.python_version(), "ghc": _output("ghc", "--numeric-version")}
    for package in ("numpy", "chainer"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    # Records are published, so they leave out the user's folders.
    private = "--runs", "--files", "--intuitr", "--nanocopi"
    words = [x for before, x in pairwise(sys.argv) if before not in private]
    words = [word for word in words if not word.startswith(private)]
    return {
        "version": VERSION,
        "command": " ".join(["python -m experiments", *words]),
        "date": datetime.now(UTC).date().isoformat(),
        "commit": _output("git", "describe", "--always", "--dirty"),
        "versions": versions,
        "hardware": hardware(),
    }


def write_record(path: Path, header: Record, rows: list[Row]) -> Record:
    """A JSON object with the keys of `header` and `rows`, one row a line."""
    record, parts = header | {"rows": rows}, []
    for key, value in record.items():
        text = json.dumps(value)
        if isinstance(value, list) and value:
            text = "[\n" + ",\n".join(f"  {json.dumps(row)}" for row in value) + "\n ]"
        parts.append(f" {json.dumps(key)}: {text}")
    write_text(path, "{\n" + ",\n".join(parts) + "\n}\n")
    return record


def read_json(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except OSError as error:
        raise FormatError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise FormatError(f"{path} is damaged ({error}): move it away to make it again") from None


def read_record(path: Path) -> Record:
    match record := read_json(path):
        case {"version": int(version)} if version > VERSION:
            raise FormatError(f"{path} has record format {version}, from a later p2p: upgrade")
        case {"version": int(), "rows": list()}:
            return record
    raise FormatError(f"{path} is not a p2p record: move it away to make it again")


def stored(path: Path, inputs: Record) -> Record | None:
    """The record at `path`, if there is one that was made from these inputs."""
    record = read_record(path) if path.exists() else {}
    return record if record and all(record.get(key) == inputs[key] for key in inputs) else None
