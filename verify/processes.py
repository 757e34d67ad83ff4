"""Second processes, none of which outlives this one, however it ends."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from ..specs.errors import require

Process = subprocess.Popen[bytes]


def start_python(*arguments: str, errors: IO[bytes] | int = subprocess.PIPE) -> Process:
    """Run Python with pipes for its input and output."""
    python, supervisor = [sys.executable, "-P"], str(Path(__file__).with_name("supervisor.py"))
    # It finds libraries where this program does, whatever was added to sys.path.
    search_path = os.pathsep.join(map(os.path.abspath, sys.path))
    return subprocess.Popen(
        [*python, supervisor, str(os.getpid()), *python, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        env=os.environ | {"PYTHONPATH": search_path},
    )


def _psutil() -> Any:
    return require("psutil", "pip install psutil")


def memory_of(process: Process) -> int:
    """The bytes that it holds, with the processes that it has started."""
    with suppress(_psutil().Error):
        members = _psutil().Process(process.pid).children(recursive=True)
        return sum(member.memory_info().rss for member in members)
    return 0


def end(process: Process) -> None:
    if process.poll() is None:
        with suppress(_psutil().Error):
            for member in _psutil().Process(process.pid).children(recursive=True):
                member.kill()
    for pipe in filter(None, (process.stdin, process.stdout, process.stderr)):
        with suppress(OSError):
            pipe.close()
    process.kill()
    process.wait()
