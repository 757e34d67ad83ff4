"""Runs a command, and ends it as soon as the process that wanted it is gone.

OpenFst and Graphviz hold the interpreter while they work, so a process that runs them cannot look
after that itself. This file imports nothing of phonocert's, since it runs alone.
"""

import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import psutil

_SECONDS_BETWEEN_LOOKS = 0.1


def _kill_after(owner: int, child: subprocess.Popen[bytes]) -> None:
    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(owner)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
    # On Windows, an environment's python starts the real one as its child.
    for member in psutil.Process(child.pid).children(recursive=True):
        member.kill()
    child.kill()


def _supervise(owner: int, command: list[str]) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the owner's to handle.
    child = subprocess.Popen(command)
    threading.Thread(target=_kill_after, args=(owner, child), daemon=True).start()
    return child.wait()


if __name__ == "__main__":
    sys.exit(_supervise(int(sys.argv[1]), sys.argv[2:]))
