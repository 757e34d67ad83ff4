"""The exception tree, the channel for notes, and imports that wait for first use."""

import importlib
import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

log = logging.getLogger("phonocert")
_held: ContextVar[list[str] | None] = ContextVar("held", default=None)
_quiet = ContextVar("quiet", default=False)
MOST_RULE_NOTES = 3
"""How many rules may have a note printed."""


class _Once(logging.Filter):
    """Passes each note once, until the handlers or their streams change and someone new listens."""

    _MOST_KEPT = 10_000

    def __init__(self) -> None:
        super().__init__()
        self._listeners: list[object] = []
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        handlers = [*log.handlers, *logging.root.handlers] or [logging.lastResort]
        listeners = [*handlers, *(getattr(handler, "stream", None) for handler in handlers)]
        if listeners != self._listeners or len(self._said) > self._MOST_KEPT:
            self._listeners, self._said = listeners, set()
        is_new = (message := record.getMessage()) not in self._said
        self._said.add(message)
        return is_new


log.addFilter(_Once())


class PhonocertError(Exception):
    """The root of every error that phonocert raises."""


class InputError(PhonocertError):
    """A file, word or argument cannot be used as given."""


class UnknownSegmentError(InputError):
    """A word has a segment that its machine does not take."""


class LimitError(InputError):
    """The work would pass a limit. `using_limits` raises the limits."""


class MissingDependencyError(PhonocertError):
    """A library that this call needs is not installed."""


class SampleError(PhonocertError):
    """A learner cannot use its sample.

    Attributes:
        words: Inputs whose pairs would help, if any are known.
    """

    def __init__(self, message: str, words: Iterable[tuple[str, ...]] = ()) -> None:
        super().__init__(message)
        self.words = tuple(words)


class OutsideClassError(PhonocertError):
    """A machine is not in the class that a call needs. The message has the witness."""


class UndecidedError(PhonocertError):
    """The question cannot be answered. The message says why.

    Attributes:
        input: If a function was needed and the machine is none, a word with several outputs.
        outputs: Two of those outputs.
    """

    def __init__(
        self,
        message: str,
        input: tuple[str, ...] | None = None,
        outputs: Iterable[tuple[str, ...]] = (),
    ) -> None:
        super().__init__(message)
        self.input = input
        self.outputs = tuple(outputs)


class NoMachineError(UndecidedError):
    """No exact machine was found for a grammar, so it can be run and refuted but not proved."""


def note(message: str, *, rule: str = "") -> None:
    """Tell the user of something that was assumed or left out. If it is about one rule, `rule` is
    its text, which the log record keeps under that name."""
    if (held := _held.get()) is not None:
        held.append(message)
    elif not is_quiet():
        log.warning("%s", message, extra={"rule": rule})


def is_quiet() -> bool:
    return _quiet.get()


@contextmanager
def quiet(held: list[str] | None = None) -> Iterator[None]:
    """Hold back the notes of a trial run. They go into `held`, if that is given."""
    tokens = _quiet.set(True), _held.set(held)
    try:
        yield
    finally:
        _quiet.reset(tokens[0])
        _held.reset(tokens[1])


def listing(items: Sequence[object], most: int = 8) -> str:
    """Join items for a message, cutting a long list short."""
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def require(module: str, how: str) -> Any:
    """Import a heavy or optional library, or say in one line how to get it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        name = module.partition(".")[0]
        raise MissingDependencyError(
            f"this needs {name}, which could not be loaded ({error}): {how}"
        ) from error
