"""The language server: code actions and hover on a hole, and nothing else.

Invariant: loading a module can run its code, so no file is loaded before the user has asked for an
action on one of its holes.
"""

from __future__ import annotations

import asyncio
import gc
import os
import signal
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NoReturn, TypeVar

from lsprotocol import types
from lsprotocol.types import CodeActionKind, MessageType
from pygls.exceptions import JsonRpcContentModified
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from p2p.api.filling.buffers import Buffer, Offer, readable
from p2p.api.filling.files import check_plain
from p2p.api.filling.holes import Terms
from p2p.api.prover import DEFAULT_TIMEOUT
from p2p.ghc.messages import Need
from p2p.lsp.positions import Document
from p2p.lsp.turns import Cancelled, Job, Turns
from p2p.support.errors import P2PError
from p2p.syntax.read.modules import Lines

T = TypeVar("T")
FILL_ALL = "p2p.fillSureHoles"
_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite]
#: How many fillings are offered, and the seconds after which a request reports progress.
_OFFERED, _LONG = 5, 0.5
#: Garbage is collected so many seconds after a request, and at once after every so many.
_IDLE, _BURST = 2.0, 4
_NOT_LOADED = "p2p loads this module when you first ask for a code action on a hole."


class Server(LanguageServer):
    def __init__(self, version: str) -> None:
        # pygls applies a partial change to the wrong line after a form feed, so we ask for all.
        whole = types.TextDocumentSyncKind.Full
        super().__init__("p2p", version, text_document_sync_kind=whole)
        self.turns, self.asked = Turns(self._say_later), set[str]()
        self._threads, self._ended = ThreadPoolExecutor(64), 0

    def say(self, text: str, kind: MessageType = MessageType.Info) -> None:
        self.window_show_message(types.ShowMessageParams(kind, f"p2p: {text}"))

    def _collect(self, ended: int) -> None:
        """Unless a request has ended since. What the first ones leave will stay for good."""
        if ended != self._ended:
            return
        gc.collect()
        if not gc.get_freeze_count():
            gc.freeze()
            gc.set_threshold(100_000)

    def _say_later(self, text: str) -> None:
        self._loop.call_soon_threadsafe(self.say, text)

    def document(self, uri: str) -> Document | None:
        if not (found := self.workspace.text_documents.get(uri)):
            return None
        lines = Lines(found.source.encode(errors="replace"))
        return Document(uri, found.version, lines, self.workspace.position_codec)

    def job(self, document: Document, gives_way: bool = True) -> Job:
        if not (path := to_fs_path(document.uri)):
            raise P2PError("this buffer has no file yet: save it, so that its project is known")
        check_plain(Path(path))
        return Job(Path(path), document.lines.data, gives_way)

    @contextmanager
    def _progress(self, text: str) -> Iterator[None]:
        window, progress = self.client_capabilities.window, self.work_done_progress
        if not (window and window.work_done_progress):
            self.window_log_message(types.LogMessageParams(MessageType.Info, text))
            yield
            return
        progress.create(token := str(uuid.uuid4()), lambda *_: None)
        progress.begin(token, types.WorkDoneProgressBegin("p2p", message=text))
        try:
            yield
        finally:
            progress.end(token, types.WorkDoneProgressEnd())

    async def run(self, job: Job, work: Callable[[Buffer], T]) -> T:
        self._loop = asyncio.get_running_loop()
        done = self._loop.run_in_executor(self._threads, self.turns.run, job, work)
        try:
            if not (await asyncio.wait([done], timeout=_LONG))[0]:
                doing = "Searching in" if self.turns.current(job) else "Loading"
                with self._progress(f"{doing} {job.path.name}"):
                    await done
            return done.result()
        except Cancelled:
            raise JsonRpcContentModified from None
        finally:
            job.is_cancelled = True
            done.cancel()
            self._ended += 1
            self._loop.call_later(_IDLE * bool(self._ended % _BURST), self._collect, self._ended)

    @contextmanager
    def reporting(self, is_quiet: bool = False) -> Iterator[None]:
        try:
            yield
        except P2PError as error:
            if not is_quiet:
                self.say(str(error), MessageType.Error)


def _action(document: Document, offer: Offer) -> types.CodeAction:
    kind, edit = _KINDS[not offer.is_filling], document.changed([offer.edit])
    return types.CodeAction(offer.title, kind, is_preferred=offer.is_sure or None, edit=edit)


async def _actions(
    ls: Server, params: types.CodeActionParams
) -> list[types.CodeAction | types.Command]:
    document, context = ls.document(params.text_document.uri), params.context
    is_unasked = context.trigger_kind == types.CodeActionTriggerKind.Automatic
    if not document or not (places := document.underscores(params.range)):
        return []
    only = tuple(getattr(each, "value", each) for each in context.only or [""])
    kinds = [each for each in _KINDS if each.value.startswith(only)]
    if not kinds or (is_unasked and document.uri not in ls.asked):
        return []
    ls.asked.add(document.uri)

    def offers(buffer: Buffer) -> tuple[list[Offer], str | None] | None:
        at = buffer.hole_at(places)
        return buffer.offers(at, Terms(DEFAULT_TIMEOUT, _OFFERED, job.tick)) if at else None

    with ls.reporting(is_unasked):
        if found := await ls.run(job := ls.job(document), offers):
            if found[1] and not is_unasked and not any(each.is_filling for each in found[0]):
                ls.say(f"no filling: {found[1]}")
            actions = (_action(document, x) for x in found[0] if _KINDS[not x.is_filling] in kinds)
            every = types.Command("Fill every sure hole", FILL_ALL, arguments=[document.uri])
            return [*actions, *[every] * (_KINDS[1] in kinds)]
    return []


async def _fill_all(ls: Server, uri: str) -> None:
    if not (document := ls.document(uri)):
        return
    ls.asked.add(uri)
    with ls.reporting():
        terms = Terms(DEFAULT_TIMEOUT, tick=(job := ls.job(document, gives_way=False)).tick)
        edits, holes = await ls.run(job, lambda buffer: buffer.filled(terms))
        if (now := ls.document(uri)) is None or now.version != document.version:
            raise P2PError(f"{job.path.name} has changed meanwhile, so nothing was filled")
        if edits:
            ls.workspace_apply_edit(types.ApplyWorkspaceEditParams(document.changed(edits)))
        ls.say(f"{len(edits)} of {len(holes)} holes filled")


def _described(need: Need) -> str:
    lines = [f"{need.name} :: {need.type}"]
    lines += ["", "-- In scope"] * bool(need.bindings)
    lines += (f"{each.name} :: {each.type}" for each in need.bindings)
    lines += ["", "-- Given", *need.constraints] if need.constraints else []
    return "\n".join(["```haskell", *map(readable, lines), "```"])


async def _hover(ls: Server, params: types.HoverParams) -> types.Hover | None:
    document, here = ls.document(params.text_document.uri), params.position
    if not document or not (places := document.underscores(types.Range(here, here))):
        return None
    text, hole = _NOT_LOADED, None
    if document.uri in ls.asked:
        try:
            buffer = ls.turns.current(job := ls.job(document)) or await ls.run(job, lambda x: x)
            if (at := buffer.hole_at(places)) is None:
                return None
            need = buffer.needs[at]
            text, hole = _described(need), document.range(at, at + len(need.name.encode()))
        except P2PError as error:
            text = f"```\n{error}\n```"
    return types.Hover(types.MarkupContent(types.MarkupKind.Markdown, text), hole)


def serve(version: str) -> NoReturn:
    """It ends with every child process, and without waiting for a thread."""
    server = Server(version)
    server.feature(types.TEXT_DOCUMENT_CODE_ACTION, types.CodeActionOptions(_KINDS))(_actions)
    server.feature(types.TEXT_DOCUMENT_HOVER)(_hover)
    server.command(FILL_ALL)(_fill_all)

    def leave(*_: object) -> NoReturn:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        server.turns.sessions.close()
        if os.getsid(0) == os.getpid():  # then only our own compilers are in the group
            os.killpg(0, signal.SIGTERM)
        os._exit(0)

    with suppress(OSError):  # it may lead a group already
        os.setsid()
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT):
        signal.signal(number, leave)
    server.start_io()
    leave()
