"""Any Python callable from a word to a word, as a machine that can only be run."""

import functools
import itertools
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...specs.errors import InputError, PhonocertError, counted
from ...specs.machines.base import Function, Machine, checked_alphabet
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.segments import identity, nfc
from ...specs.words import Word, show
from ..compiling.grammars import as_machine


def failure_in(what: str, error: BaseException) -> InputError:
    """An error in a user's code, with its file and line in place of a traceback."""
    stack = traceback.extract_tb(error.__traceback__)[1:]
    frames = [frame for frame in stack if "<frozen" not in frame.filename]
    where = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return InputError(f"{what} failed{where}: {type(error).__name__}: {error}")


class Batched:
    """A model that takes a list of words. It can also be called on one word."""

    def __init__(self, function: Callable[[list[Word]], Iterable[Any]], size: int) -> None:
        functools.update_wrapper(self, function, updated=())
        self.on_batch, self.size = function, size

    def __call__(self, word: Sequence[str]) -> Any:
        return next(iter(self.on_batch([tuple(word)])))

    def __reduce__(self) -> str | tuple[Any, ...]:
        # As a decorator it has taken its function's name, by which pickle would look for that.
        name = getattr(self, "__qualname__", "")
        if getattr(sys.modules.get(self.__module__), name, None) is self:
            return name
        return Batched, (self.on_batch, self.size)


def batched(function: Callable[[list[Word]], Iterable[Any]], size: int = 1024) -> Batched:
    """Make a model of a function that takes many words at once, as a network on a GPU does.

    It also serves as a decorator.

    Args:
        function: A function from a list of words to their outputs, in the same order.
        size: The most words in one call.

    Returns:
        A callable that is accepted wherever a model is.

    Raises:
        InputError: `function` is not callable, or `size` is less than 1.

    Example:
        >>> copying = batched(lambda words: words, size=64)
        >>> conforms(copying, "german-devoicing").counterexample.input
        ('D',)
    """
    if not callable(function):
        raise InputError(f"batched takes a function, not {type(function).__name__}")
    if not isinstance(size, int) or size < 1:
        raise InputError(f"size must be a whole number of at least 1, not {size!r}")
    return Batched(function, size)


class BlackBox(Function):
    """A callable that gets a tuple of segments, and returns segments, text or `None`.

    It is handed any word. Its `segments` only serve to cut the text that it returns.
    """

    is_black_box = True

    def __init__(self, function: Callable[[Word], Any], segments: Iterable[str] = ()) -> None:
        self.function = function
        self.alphabet = self.output_alphabet = checked_alphabet(segments)
        self._known, self._segmenter = frozenset(self.alphabet), Segmenter(self.alphabet)
        self._has_digraphs = any(len(segment) > 1 for segment in self.alphabet)
        self._sounds: dict[str, list[str]] = {}
        for segment in self.alphabet:
            self._sounds.setdefault(identity(segment), []).append(segment)

    def takes(self, segment: str) -> bool:
        return True

    def output_of(self, word: Word) -> Word | None:
        return self.run([word])[0]

    def run(self, words: Iterable[Word]) -> list[Word | None]:
        """The output of each word, in batches if the model takes those."""
        function, rest, found = self.function, iter(words), []
        size = function.size if isinstance(function, Batched) else 1
        while batch := list(itertools.islice(rest, size)):
            try:
                if isinstance(function, Batched):
                    results = list(function.on_batch(list(batch)))
                else:
                    results = [function(batch[0])]
                if len(results) != len(batch):
                    given = counted(len(results), "output")
                    raise InputError(f"the model gave {given} for {counted(len(batch), 'word')}")
                found += map(self._word, results, batch)
            except (PhonocertError, MemoryError):
                raise
            except Exception as error:
                given = f"a list of {len(batch):,} words" if batch[1:] else repr(batch[0])
                raise failure_in(f"given {given}, the model", error) from error
        return found

    def recorded(self, words: Iterable[Word]) -> "BlackBox":
        """The model on just these words, each of which is run once, now."""
        distinct = list(dict.fromkeys(words))
        outputs = dict(zip(distinct, self.run(distinct), strict=True))
        return BlackBox(outputs.get, self.alphabet)

    def _word(self, result: Any, word: Word) -> Word | None:
        if result is None:
            return None
        if isinstance(result, str):
            if self._is_ambiguous(nfc(result)):
                raise InputError(
                    f"for /{show(word)}/ the model returned {result!r}, which can be cut into "
                    "segments in several ways; let it return a list of segments"
                )
            return self._segmenter.word(result) if result else ()
        is_ordered = isinstance(result, Iterable) and not isinstance(result, set | dict)
        output = tuple(result) if is_ordered else (None,)
        if not all(isinstance(segment, str) and segment for segment in output):
            raise InputError(
                f"for /{show(word)}/ the model returned {result!r:.60}, and not a sequence of "
                "segments, text or None"
            )
        if self._known.issuperset(output):
            return tuple(map(str, output))
        return tuple(self._spelled(nfc(str(segment))) for segment in output)

    def _spelled(self, segment: str) -> str:
        """The known segment that is the same sound, if there is just one."""
        same = [segment] if segment in self._known else self._sounds.get(identity(segment), [])
        return same[0] if len(same) == 1 else segment

    def _is_ambiguous(self, text: str) -> bool:
        """Whether text is a sequence of known segments in several ways."""
        if " " in text or not self._has_digraphs:
            return " " in text and " " in self._known
        ways = [1]
        for end in range(1, len(text) + 1):
            ways.append(sum(ways[end - len(s)] for s in self.alphabet if text.endswith(s, 0, end)))
        return ways[-1] > 1

    def __repr__(self) -> str:
        return f"<BlackBox: {getattr(self.function, '__name__', type(self.function).__name__)}>"


def is_plain_callable(given: Any) -> bool:
    """Whether it can be called, and is neither one of our machines nor a `pynini.Fst`."""
    return callable(given) and not (isinstance(given, Machine) or hasattr(given, "write_to_string"))


def as_model(given: Any) -> Machine:
    """Accept a callable, or anything that `as_machine` does."""
    return BlackBox(given) if is_plain_callable(given) else as_machine(given)


def black_box(model: Any, segments: Iterable[str]) -> BlackBox:
    """Any model as one that is only run, and whose text is cut into these segments."""
    machine = as_model(model)
    return BlackBox(machine.function if isinstance(machine, BlackBox) else machine, segments)


def on_words(machine: Machine, words: Iterable[Word], segments: Iterable[str] = ()) -> Machine:
    """A machine that is ready for these words. A black box runs them now, in batches, and its text
    is also cut into the further `segments`."""
    if not machine.is_black_box:
        return machine
    return black_box(machine, {*machine.alphabet, *segments}).recorded(words)
