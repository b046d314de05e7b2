"""What is kept about an installation of GHC."""

import os
import shlex

import pytest

import p2p
from p2p.library import cache, trial


@pytest.fixture
def launcher(ghc, tmp_path, monkeypatch):
    """Puts a script on the PATH as `ghc`, with no `ghc-pkg` beside it. It logs its arguments."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "a cache"))
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    script, log = tmp_path / "ghc", tmp_path / "log"

    def write(comment=""):
        start = f'echo "$@" >>{shlex.quote(str(log))}; exec {shlex.quote(ghc)} "$@"'
        script.write_text(f"#!/bin/sh\n# {comment}\n{start}\n")
        script.chmod(0o755)
        return log

    return write


def test_only_ghcs_own_launcher_is_not_asked_again(ghc, launcher, tmp_path):
    def questions():
        log.write_text("")
        assert cache.installation(tmp_path) == expected
        return log.read_text().count("--info")

    log, expected = launcher(), cache.installation(tmp_path)
    assert [questions(), questions()] == [1, 1]
    launcher(home := cache.run(ghc, "--print-libdir").strip())
    assert [questions(), questions()] == [1, 0]
    launcher(f"{home}, upgraded")
    assert [questions(), questions()] == [1, 0]
    for path in tmp_path.glob("a cache/p2p/info-*"):
        path.write_bytes(b"\xff")
    assert [questions(), questions()] == [1, 0]


@pytest.mark.parametrize("is_package", [True, False])
def test_candidates_run_with_or_without_ghc_pkg(ghc, launcher, tmp_path, is_package):
    launcher()
    if is_package:
        (tmp_path / "ghc-pkg").symlink_to(f"{ghc}-pkg")
    folder, arguments = trial.compiled(cache.installation(tmp_path))
    assert ("-package" in arguments) == is_package
    optimised = (folder / "P2PTrial.o").read_bytes()
    found = p2p.prove("[a] -> [a]", examples=['f "abc" == "cba"'], timeout=120)
    assert found.proof == "\\x -> reverse x"
    assert (folder / "P2PTrial.o").read_bytes() == optimised
