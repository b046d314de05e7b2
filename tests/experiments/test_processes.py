import os
import subprocess
import sys

import pytest

from experiments.records import ROOT


@pytest.mark.slow
def test_a_timed_command_does_not_compile_the_package_again(tmp_path):
    script = """
import sys
from experiments.ours.processes import timed
print(timed(["sh", "-c", '"$0" -v -m p2p prove "a -> a" 2>&1', sys.executable]).output)
"""
    settings = {"PYTHONDONTWRITEBYTECODE": "1", "PYTHONPYCACHEPREFIX": str(tmp_path)}
    said = subprocess.check_output(
        [sys.executable, "-c", script], cwd=ROOT, env=os.environ | settings, text=True
    )
    loaded = [x for x in said.splitlines() if "code object from" in x and f"{ROOT}/p2p/" in x]
    assert loaded and all(line.endswith(".pyc'") for line in loaded)
