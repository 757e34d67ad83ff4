"""What every kind of grammar gives. Code outside a kind's own modules asks these, and not for its
class."""

import copy
import importlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

from .. import limits
from ..errors import InputError, note
from ..frozen import Frozen, FrozenDict
from ..sounds.charts import Chart
from ..sounds.cutting import CuttingRules, Segmenter
from ..sounds.distinctions import Distinctions
from ..sounds.identity import twins
from ..sounds.prosody import WordReader
from ..sounds.segments import nfc
from ..words import Word
from .derivations import BRANCHES, Derivation, Derivations
from .outputs import MOST, Outputs, not_a_function

if TYPE_CHECKING:
    from ..notation.syllables import Syllables
    from ..notation.wordpatterns import Vocabulary, WordPattern
    from .acceptor import Acceptor
    from .network import Network


class Machine(Frozen):
    """A map from words to words. Call it on a word; `None` means that there is no output.

    A word with several outputs raises `UndecidedError`; `all_outputs` lists them.

    A new kind sets the two alphabets and defines `outputs_of`. If it `is_open`, it also defines
    `distinctions` and `over`. All else has a default that is safe.

    Attributes:
        alphabet: The segments that an input may contain; if it is open, those that it lists.
        output_alphabet: The segments that it may write for such inputs.
        chart: The features of its segments, if it has any.
        report: What the learner that made it found or assumed, such as a `tier`.
        is_function: Whether it guarantees at most one output for each word.
        is_total: Whether it guarantees an output for each word over its alphabet.
        is_open: Whether it also takes any sound that its chart describes.
        has_wildcards: Whether it takes any symbol at all.
    """

    alphabet: Word
    output_alphabet: Word
    chart: Chart | None = None
    report: Mapping[str, Any] = FrozenDict()
    is_function: bool = False
    is_total: bool = False
    is_open: bool = False
    has_wildcards: bool = False

    is_acceptor: bool = False
    """Whether it is meant as a set of words, and guarantees that an output is its input."""
    may_be_function: bool = False
    """Whether it is often a function without guaranteeing that, so that a proof should test it."""
    is_literal: bool = False
    """Whether it is just arcs, as in other tools, whose symbols count as they are spelled."""
    is_cheap_to_compile: bool = False
    """Whether it is made of arcs already. Any other grammar is rather run on a list of words."""
    has_tableaux: bool = False
    """Whether it explains an output by the candidates that lose to it."""
    is_black_box: bool = False
    """Whether it is someone's code, which can be run and tested but not proved."""
    reads_letters: bool = False
    """Whether it is a machine on text, which knows no segments such as tʰ."""
    reads_morphemes: bool = False
    """Whether its inputs are morphemes, whose `underlying` forms go to its `phonology`."""
    domain: "Acceptor | None" = None
    """The sequences of morphemes that it takes, if not all."""
    listed: tuple[Word, ...] | None = None
    """Its inputs, if it is a set that was given word by word."""
    pattern: "WordPattern | None" = None
    """The pattern, if it is the set of words that match one."""
    syllabifier: "Syllables | None" = None
    """What parses its outputs, if it has syllables but no rules."""

    def outputs_of(self, word: Word, most: int) -> Outputs:
        """The first `most` outputs of a word of segments. This is the grammar's meaning."""
        raise NotImplementedError

    def output_of(self, word: Word) -> Word | None:
        if len(outputs := self.outputs_of(word, 2)) > 1:
            raise not_a_function(word, outputs)
        return outputs[0] if outputs else None

    def __call__(self, word: Sequence[str]) -> Word | None:
        if isinstance(word, str):
            output = self.output_of(word := self.read(word))
            if output is None and (why := self.why_no_output(word)):
                note(f"no output: {why}")
            elif output is not None:
                self.note_failed_changes(word)
            return output
        output = self.output_of(word := tuple(word))
        if output is None and (normal := tuple(map(nfc, word))) != word:
            return self.output_of(normal)
        return output

    def all_outputs(self, word: Sequence[str], most: int = MOST) -> Outputs:
        """List the outputs of a word.

        Args:
            word: A sequence of segments, or text.
            most: How many outputs to list.

        Returns:
            A tuple of words that says whether it is `complete`, and has their `weights` if any.

        Raises:
            InputError: The text has a segment that the machine does not take.
        """
        if most < 1:
            raise InputError(f"most must be at least 1, not {most!r}")
        if isinstance(word, str):
            if found := self.outputs_of(word := self.read(word), most):
                self.note_failed_changes(word)
        else:
            found = self.outputs_of(word := tuple(word), most)
        if not found and (normal := tuple(map(nfc, word))) != word:
            return self.outputs_of(normal, most)
        return found

    def explain(self, word: Word, most: int = BRANCHES) -> Derivations:
        """How a word comes to each of its first outputs."""
        outputs = self.all_outputs(word, most)
        found = tuple(Derivation(word, word, (), output) for output in outputs or [None])
        return Derivations((), found, outputs.complete)

    def why_no_output(self, word: Word) -> str | None:
        """What is amiss in the grammar, if that is why a word has no output."""
        return None

    def note_failed_changes(self, word: Word) -> None:
        """Say which feature changes failed on a word that has just been run. This is only for the
        words that a user gave, and never for those that a proof tries."""

    def read(self, text: str, separator: str | None = None) -> Word:
        """Cut text into this machine's input segments."""
        return self._reader.word(text, separator)

    def cutting(self) -> CuttingRules:
        """How it cuts unspaced words into the sounds that it takes without listing them."""
        return CuttingRules()

    @cached_property
    def _reader(self) -> Segmenter:
        if self.has_wildcards:
            return Segmenter(self.alphabet)
        if self.is_open:
            return WordReader(self.alphabet, closed=True, also=self.takes, guides=self.alphabet)
        return WordReader(self.alphabet, closed=True)

    def takes(self, segment: str) -> bool:
        """Whether an input may hold a segment."""
        described = self.is_open and self.distinctions().admits(segment)
        return self.has_wildcards or described or segment in self.alphabet

    def expect(self, segments: Iterable[str]) -> None:
        """Get ready for many words with these segments."""

    def sounds(self) -> Word:
        """The segments that questions about its natural classes range over."""
        return self.alphabet

    def kept_apart(self) -> frozenset[str]:
        """Its segments that are two spellings of a sound elsewhere, but two sounds here."""
        return twins({*self.alphabet, *self.output_alphabet})

    def distinctions(self) -> Distinctions:
        """Its tests on sounds and its changes to them."""
        if self.is_open:
            raise NotImplementedError("an open grammar must say how it tells sounds apart")
        return Distinctions(spelled=(*self.sounds(), *self.output_alphabet))

    def vocabulary(self, chart: Chart | None) -> "Vocabulary | None":
        """Its classes, boundaries and syllables, for a pattern that is read with this chart or else
        with its own."""
        return None

    def over(self, alphabet: Iterable[str]) -> "Machine":
        """The same grammar, to be compiled for just those of these segments that it takes.

        A kind with a closed inventory may return itself. An open one stays open.
        """
        if self.is_open:
            raise NotImplementedError("an open grammar must be able to list other segments")
        return self

    def widened(self, segments: Iterable[str]) -> "Machine":
        """Return a copy whose alphabet also has whichever of `segments` an open inventory takes."""
        return self.over({*self.alphabet, *segments}) if self.is_open else self

    def for_outputs(self, segments: Iterable[str]) -> "Machine":
        """The grammar as it is applied to its own outputs, which have these segments."""
        return self.over(segments) if self.has_wildcards else self.widened(segments)

    def on_segments(self, segments: Iterable[str]) -> "Machine":
        """A machine that `reads_letters`, on these segments. Any other stays as it is."""
        return self

    def part(self, stages: Sequence[int]) -> "Machine | None":
        """Some stages of an open grammar by themselves, for all that the others may write; `None`
        if it cannot be taken apart."""
        return None

    @property
    def phonology(self) -> "Machine":
        """The grammar without its lexicon, if it has one."""
        return self

    def underlying(self, word: Word) -> Word:
        """What its `phonology` is given for a word."""
        return word

    @property
    def stored_arcs(self) -> "Network | None":
        """The network by which it was given, which may be any relation and have weights."""
        return None

    def _repr_html_(self) -> str:
        # Pictures are of machines, so this is the one import that runs the wrong way.
        return importlib.import_module("phonocert.verify.pictures.drawing").inline(self)


class Function(Machine):
    """A kind that gives each word at most one output. It defines `output_of`."""

    is_function = True

    def outputs_of(self, word: Word, most: int) -> Outputs:
        return Outputs(() if (output := self.output_of(word)) is None else [output])


openers: list[Callable[[str | os.PathLike[str]], Machine]] = []
"""Files are read by a later layer, which puts its reader here."""


def opened(given: Any) -> Machine:
    """Accept a machine, or a name or path to load."""
    if isinstance(given, str | os.PathLike):
        return openers[0](given)
    if not isinstance(given, Machine):
        raise InputError(f"expected a machine, or its name or path, not {type(given).__name__}")
    return given


M = TypeVar("M", bound=Machine)


def with_report(machine: M, **findings: Any) -> M:
    """A copy of a machine that carries a learner's findings."""
    twin = copy.copy(machine)
    vars(twin)["report"] = FrozenDict({**machine.report, **findings})
    return twin


def checked_alphabet(segments: Iterable[str]) -> Word:
    """The distinct segments, sorted."""
    found = set(segments)
    limits.check("alphabet", len(found), "the number of segments")
    for segment in found:
        if not isinstance(segment, str) or not segment:
            raise InputError(f"a segment is a string that is not empty, not {segment!r}")
        if segment != nfc(segment):
            raise InputError(f"the segment {segment!r} is not in Unicode's normal form NFC")
    return tuple(sorted(found))


def check_states(used: Iterable[object], count: int) -> None:
    for state in used:
        if type(state) is not int or not 0 <= state < count:
            raise InputError(f"state {state!r} is used, but the states are 0 to {count - 1}")
