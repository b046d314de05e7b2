"""`make bench-editor`: how long a request for code actions takes, and whether memory grows.

A module of 300 lines is edited before each request, so that nothing is answered from a cache.
"""

from __future__ import annotations

import asyncio
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median, quantiles

from tqdm import trange

from experiments import records
from experiments.ours.programs import LONG
from experiments.records import Record, Row
from experiments.run import Run
from experiments.tables import Table

#: Each ends the module in turn.
_HOLES = [
    "fetch key (Shelf items) = _",
    "names items = _",
    "rename name item = _",
    "swap (x, y) = _",
    "orElse fallback found = _",
    "insertItem item (Shelf items) = _",
    "isEmpty item = _",
    "pairWith f xs = _",
    "firstPart item = _",
    "sizeOf (Shelf items) = _",
]
_SIGNATURES = """
names :: [Item1] -> [String]
rename :: String -> Item2 -> Item2
swap :: (a, b) -> (b, a)
orElse :: a -> Maybe a -> a
insertItem :: Item0 -> Shelf -> Shelf
isEmpty :: Item3 -> Bool
pairWith :: (a -> b) -> [a] -> [(a, b)]
firstPart :: Item4 -> Maybe Item4
sizeOf :: Shelf -> Int
"""
_REQUESTS, _WARM = 1000, 50


def _text(number: int) -> str:
    others = (x.replace("_", "undefined") for x in _HOLES if x != _HOLES[number % len(_HOLES)])
    start = LONG.partition("fetch key")[0].replace("total0 item =", f"total0 item = {number} +")
    return "\n".join([start.rstrip() + _SIGNATURES, *others, _HOLES[number % len(_HOLES)]])


def _megabytes(process: int) -> float:
    """Resident, with all its descendants."""
    listing = subprocess.check_output("ps -A -o pid=,ppid=,rss=".split(), text=True)
    rows, ours = [[*map(int, line.split())] for line in listing.splitlines()], [process]
    for each in ours:  # which grows meanwhile
        ours += [pid for pid, parent, _ in rows if parent == each]
    return round(sum(size for pid, _, size in rows if pid in ours) / 1024, 1)


async def _requests(path: Path, count: int) -> list[Row]:
    from lsprotocol import types
    from pygls.lsp.client import LanguageClient

    client, uri, rows = LanguageClient("bench", "1"), path.as_uri(), list[Row]()
    for name in (types.WINDOW_SHOW_MESSAGE, types.WINDOW_LOG_MESSAGE):
        client.feature(name)(lambda _: None)
    await client.start_io(sys.executable, "-m", "p2p", "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    item = types.TextDocumentItem(uri, "haskell", 0, "")
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    for number in trange(_WARM + count, mininterval=10):
        change = types.TextDocumentContentChangeWholeDocument(text := _text(number))
        version = types.VersionedTextDocumentIdentifier(number + 1, uri)
        client.text_document_did_change(types.DidChangeTextDocumentParams(version, [change]))
        at = types.Position(text.count("\n"), len(text.rpartition("\n")[2]) - 1)
        about = types.TextDocumentIdentifier(uri), types.Range(at, at), types.CodeActionContext([])
        began = time.perf_counter()
        found = await client.text_document_code_action_async(types.CodeActionParams(*about))
        row: Row = {"seconds": round(time.perf_counter() - began, 3)}
        row["fillings"] = sum(getattr(x, "kind", "") == "quickfix" for x in found or ())
        if not (number + 1) % _WARM and client._server:
            row["megabytes"] = _megabytes(client._server.pid)
        rows.append(row)
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return rows


def table(record: Record, title: str = "") -> Table:
    rows = record["rows"][record["warm"] :]
    seconds = [row["seconds"] for row in rows]
    sizes = [row["megabytes"] for row in record["rows"] if "megabytes" in row]
    cells = [len(rows), sum(bool(row["fillings"]) for row in rows), median(seconds)]
    cells += quantiles(seconds, n=10)[-1], sizes[0], max(sizes)
    headers = [
        "Requests",
        "With a filling",
        "Median s",
        "Nine in ten, s",
        "MB at first",
        "MB at most",
    ]
    return Table(title, headers, [cells], [",", ",", ".3f", ".3f", ".0f", ".0f"])


def show(run: Run) -> None:
    header = records.provenance() | {"warm": _WARM}
    count = _WARM if run.profile.name.startswith("smoke") else _REQUESTS
    with tempfile.TemporaryDirectory() as scratch:
        rows = asyncio.run(_requests(Path(scratch, "Stock.hs"), count))
    found = records.write_record(run.folder / "editor.json", header, rows)
    table(found, f"Code actions of p2p lsp, each after an edit, on {found['hardware']}").show()
