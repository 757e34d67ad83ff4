"""The one clock that the searches read, so that a test can stop it and Ctrl-C can run it out."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_AGES = 1e9


class _Interruption(threading.local):
    happened = False


_interruption = _Interruption()


def now() -> float:
    return time.monotonic() + _AGES * _interruption.happened


def interrupted() -> bool:
    return _interruption.happened


def interrupt() -> None:
    _interruption.happened = True


@contextmanager
def interruptible() -> Iterator[None]:
    """Within this, a first Ctrl-C passes every deadline, and a second is raised as usual."""
    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler

    def handle(*_: Any) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        interrupt()

    if ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        _interruption.happened = False
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
