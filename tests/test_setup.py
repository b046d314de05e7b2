import shutil
import subprocess

import pytest
from helpers import ENV, ROOT


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_without_ghc_or_root_the_command_is_printed(tmp_path, ci, status):
    for name, body in [("id", "echo 1000"), ("apt-get", "exit 99")]:
        (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
        (tmp_path / name).chmod(0o755)
    command = [shutil.which("sh"), ROOT / "scripts/ensure-tool", "ghc", "ghc", "built-in checker"]
    done = subprocess.run(command, env={"PATH": str(tmp_path), "CI": ci}, capture_output=True)
    assert done.returncode == status
    assert b"sudo apt-get install ghc" in done.stderr
    assert (b"built-in checker" in done.stderr) == (not ci)


def test_make_passes_a_goal_on_as_text(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    python = tmp_path / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text('#!/bin/sh\nprintf "%s\\n" "$@"\n')
    python.chmod(0o755)
    goal = """x' -> "y" $(shell touch made) `touch made` $HOME # z"""
    environment = {name: value for name, value in ENV.items() if not name.startswith("MAKE")}
    command = ["make", "-s", "-o", "setup", "prove", f"GOAL={goal}", "TIMEOUT=3"]
    output = subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)
    assert output.splitlines()[-3:] == ["--timeout=3", "--", goal]
    assert not (tmp_path / "made").exists()
