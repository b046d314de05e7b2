"""One GHCi process, driven by pexpect.

GHCi is given a socket, not a terminal: a terminal cuts lines at 4,096 bytes and starts GHCi's line
editor. When this process dies, GHCi reads the end of its input and leaves.
"""

from __future__ import annotations

import json
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import weakref
from contextlib import suppress
from pathlib import Path

import pexpect
from pexpect.socket_pexpect import SocketSpawn

from p2p.support.errors import CheckerError

_PROMPT = "<p2p>\n"
_FLAGS = (
    "--interactive -w -ignore-dot-ghci -package-env=- -no-user-package-db -XDataKinds "
    "-fdiagnostics-color=never -fmax-relevant-binds=0 -freduction-depth=0 "
    "-dppr-cols=1000000 -dppr-user-length=1 -fno-diagnostics-show-caret"
)


class GhciLost(Exception):
    """The process has ended, or did not answer in time."""


def _module() -> Path:
    package = Path(__file__).resolve().parents[1]
    installed = package / "haskell" / "Oracle.hs"
    return installed if installed.exists() else package.parent / "haskell" / "Oracle.hs"


def _kill(process: subprocess.Popen[bytes], channel: socket.socket, scratch: str) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    channel.close()
    shutil.rmtree(scratch, ignore_errors=True)


class GhciProcess:
    """A running GHCi. `close` ends it, and so does collection or the interpreter's exit."""

    def __init__(self) -> None:
        program = shutil.which("ghc")
        if program is None:
            raise CheckerError(
                "the ghci checker needs GHC, and no `ghc` is on the PATH: install it "
                "(`sudo apt-get install ghc`, `brew install ghc`) or use the builtin checker"
            )
        module = _module()
        environment = {k: v for k, v in os.environ.items() if k not in ("GHCRTS", "GHC_CHARENC")}
        scratch = tempfile.mkdtemp(prefix="p2p-ghci-")  # a killed GHCi does not clean up its own
        self._socket, theirs = socket.socketpair()
        with theirs:
            try:
                process = subprocess.Popen(
                    [os.path.abspath(program), *_FLAGS.split(), module.name],
                    stdin=theirs.fileno(),
                    stdout=theirs.fileno(),
                    stderr=subprocess.STDOUT,
                    cwd=module.parent,  # so that no file of the user's can stand in for a module
                    env=environment | {"LC_ALL": "C", "TMPDIR": scratch},
                    start_new_session=True,  # Ctrl-C would make GHCi print a prompt out of turn
                )
            except OSError as error:
                self._socket.close()
                os.rmdir(scratch)
                raise CheckerError(f"cannot run {program}: {error.strerror}") from error
        self.pid = process.pid
        self.close = weakref.finalize(self, _kill, process, self._socket, scratch)
        self._child: SocketSpawn[bytes] = SocketSpawn(self._socket, maxread=1 << 16)
        self._child.delayafterread = None

    def wait_until_ready(self, deadline: float) -> None:
        greeting = self.ask(f":set prompt {json.dumps(_PROMPT)}", deadline)
        if "Fits" not in self.ask(":type fits ()", deadline):
            raise CheckerError(f"GHCi could not load {_module()}:\n{greeting.strip()}")
        # GHCi writes a character at a time, which costs more than typing the term.
        for stream in ("stdout", "stderr"):
            self.ask(
                f"System.IO.hSetBuffering System.IO.{stream} System.IO.LineBuffering", deadline
            )

    def ask(self, line: str, deadline: float) -> str:
        """What GHCi prints for `line`. After any exception the process is of no further use."""
        try:
            self._socket.settimeout(max(deadline - time.monotonic(), 1e-3))
            self._child.sendline(line)
            self._child.expect_exact(_PROMPT, timeout=max(deadline - time.monotonic(), 1e-3))
        except (pexpect.TIMEOUT, TimeoutError, BlockingIOError) as error:
            raise GhciLost("it did not answer") from error
        except (pexpect.EOF, OSError) as error:
            said = self._output().strip()[-300:]
            raise GhciLost(f"it ended{f' with: {said}' if said else ''}") from error
        return self._output()

    def _output(self) -> str:
        before = self._child.before
        return before.decode(errors="replace") if isinstance(before, bytes) else ""
