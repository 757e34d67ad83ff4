"""Long work reports how far it has come.

The commands show that on standard error. The library shows only its searches, and only in a
notebook or a terminal.
"""

import functools
import html
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from typing import Any

from .common import temporarily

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
    stream, stack = sys.stderr, ExitStack()
    live = stream.isatty()

    @functools.cache
    def display() -> Callable[[str], None]:
        from rich.console import Console  # Most work ends before it is shown.
        from rich.live import Live
        from rich.text import Text

        console = Console(file=stream, width=None if live else 300)
        line = functools.partial(Text, no_wrap=True, overflow="ellipsis")
        if not live:
            return lambda text: console.print(line(text), no_wrap=True, overflow="ellipsis")
        # The streams belong to the whole process, so rich must not redirect them.
        shown = Live(console=console, transient=True, redirect_stdout=False, redirect_stderr=False)
        stack.enter_context(shown)
        return lambda text: shown.update(line(text), refresh=True)

    first = _FIRST_SECONDS if live or eager else _QUIET_SECONDS
    interval = 1 if live else _QUIET_SECONDS
    with stack, _ticking(status, lambda text: display()(text), first, interval):
        yield


@contextmanager
def _in_notebook(status: Status, eager: bool) -> Iterator[None]:
    """In a notebook, rich could rewrite a line only with ipywidgets installed."""
    display: Any = sys.modules["IPython.display"]
    handle = display.display(display.HTML(""), display_id=True)

    def show(text: str) -> None:
        handle.update(display.HTML(f"<pre>{html.escape(text)}</pre>"))

    try:
        with _ticking(status, show, _FIRST_SECONDS, 1):
            yield
    finally:
        handle.update(display.HTML(""))


def _for_library() -> Reporter:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if hasattr(shell, "kernel") and "IPython.display" in sys.modules:
        return _in_notebook
    return on_standard_error if sys.stderr and sys.stderr.isatty() else _silent


def reporting(reporter: Reporter) -> AbstractContextManager[None]:
    return temporarily(_reporter, reporter)


def silence() -> AbstractContextManager[None]:
    """For one of many runs, which are counted elsewhere."""
    return reporting(_silent)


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
