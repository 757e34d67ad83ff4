"""Long work reports how far it has come.

The commands show that on standard error. The library shows only its searches, and only in a
notebook or a terminal.
"""

import html
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

Status = Callable[[], str]
Reporter = Callable[[Status, bool], AbstractContextManager[None]]
"""Takes the status, and whether the work is a search, which a log hears of early too."""

_FIRST_SECONDS, _QUIET_SECONDS = 2, 10


def _silent(status: Status, eager: bool) -> AbstractContextManager[None]:
    return nullcontext()


_reporter: ContextVar[Reporter | None] = ContextVar("progress", default=None)


@contextmanager
def _ticking(
    status: Status, show: Callable[[str], None], first: float, interval: float
) -> Iterator[None]:
    finished, started = threading.Event(), time.monotonic()

    def tick() -> None:
        wait = first
        while not finished.wait(wait):
            show(f"{time.monotonic() - started:.0f} s, {status()}")
            wait = interval

    (ticker := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        finished.set()
        ticker.join()


@contextmanager
def on_standard_error(status: Status, eager: bool) -> Iterator[None]:
    """A line that is rewritten in a terminal, and otherwise repeated now and then."""
    stream, shown = sys.stderr, []
    live = stream.isatty()

    def show(text: str) -> None:
        room = shutil.get_terminal_size().columns - 1 if live else 300
        shown.append(text := text if len(text) <= room else text[: room - 1] + "…")
        print(
            f"\r{text:{room}}" if live else text, end="" if live else "\n", file=stream, flush=True
        )

    try:
        first = _FIRST_SECONDS if live or eager else _QUIET_SECONDS
        with _ticking(status, show, first, 1 if live else _QUIET_SECONDS):
            yield
    finally:
        if live and shown:
            print(f"\r{' ' * max(map(len, shown))}\r", end="", file=stream, flush=True)


@contextmanager
def _in_notebook(status: Status, eager: bool) -> Iterator[None]:
    display: Any = sys.modules["IPython.display"]
    handle = display.display(display.HTML(""), display_id=True)
    try:
        with _ticking(
            status,
            lambda t: handle.update(display.HTML(f"<pre>{html.escape(t)}</pre>")),
            _FIRST_SECONDS,
            1,
        ):
            yield
    finally:
        handle.update(display.HTML(""))


def _for_library() -> Reporter:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if hasattr(shell, "kernel") and "IPython.display" in sys.modules:
        return _in_notebook
    return on_standard_error if sys.stderr and sys.stderr.isatty() else _silent


@contextmanager
def reporting(reporter: Reporter) -> Iterator[None]:
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


@contextmanager
def working(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each of `total` pieces of work. Work within it is silent."""
    done = 0

    def advance() -> None:
        nonlocal done
        done += 1

    reporter = _reporter.get() or _silent
    with reporter(lambda: f"{what}: {done:,} of {total:,} steps", False), reporting(_silent):
        yield advance


@contextmanager
def searching(status: Status) -> Iterator[None]:
    with (_reporter.get() or _for_library())(status, True), reporting(_silent):
        yield
