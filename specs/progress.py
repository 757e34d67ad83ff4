"""Long work reports how far it has come. The command line shows that; a library call does not."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Reporter = Callable[[str, int], AbstractContextManager[Callable[[], None]]]

_reporter: ContextVar[Reporter | None] = ContextVar("progress", default=None)


@contextmanager
def reporting(reporter: Reporter | None) -> Iterator[None]:
    token = _reporter.set(reporter)
    try:
        yield
    finally:
        _reporter.reset(token)


@contextmanager
def working(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Gives a function to call after each of `total` pieces of work. Work within it is silent."""
    reporter = _reporter.get()
    with (
        reporter(what, total) if reporter else nullcontext(lambda: None) as advance,
        reporting(None),
    ):
        yield advance
