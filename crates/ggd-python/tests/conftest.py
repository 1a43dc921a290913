import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def in_the_repository(monkeypatch):
    monkeypatch.chdir(Path(__file__).resolve().parents[3])


@pytest.fixture
def command():
    """The command that the wheel installs."""

    def run(*arguments, format="json"):
        program = Path(sys.executable).with_name("ggd")
        ran = subprocess.run([program, *arguments, "--format", format], capture_output=True, text=True, check=False)
        assert ran.returncode in (0, 1), ran.stderr
        return json.loads(ran.stdout) if format == "json" else ran.stdout

    return run
