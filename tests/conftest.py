import json
import logging
import os
import sys
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, settings

from phonocert.cli import main

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=1000, derandomize=False
)
settings.register_profile(
    "exhausting",
    settings.get_profile("thorough"),
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", 10_200)),
    phases=[Phase.generate],
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Work in an empty folder; `folder(name, text)` writes a file there."""
    monkeypatch.chdir(tmp_path)

    def write(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def run(folder, capsys, monkeypatch):
    """Run the command in this process, with words split at spaces."""
    logger = logging.getLogger("phonocert")
    monkeypatch.setenv("PHONOCERT_TRACEBACK", "")
    monkeypatch.setattr(logger, "handlers", [])
    monkeypatch.setattr(logger, "propagate", True)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def call(line, *more):
        with pytest.raises(SystemExit) as stop:
            main([*line.split(), *more])
        result = Run(stop.value.code, *capsys.readouterr())
        assert "phonocert failed" not in result.out + result.err
        return result

    return call
