"""A lexicon followed by a phonology (Hua, Jardine and Dai 2021, section 2)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..errors import InputError, counted, note, quiet
from ..frozen import FrozenDict
from ..sounds.segments import unknown_segment
from ..words import Word, segments_of, show
from .acceptor import Acceptor
from .base import Machine, checked_alphabet, opened
from .derivations import BRANCHES, Derivation, Derivations
from .network import Network
from .outputs import MOST, Outputs
from .transducer import Transducer


class LexiconGrammar(Machine):
    """A grammar that maps morphemes to their underlying forms, and those through a phonology.

    Args:
        lexicon: The underlying form of each morpheme.
        phonology: A machine, or its name or path.
        domain: If given, only the morpheme sequences that it accepts have an output.

    Raises:
        InputError: An underlying form has a segment that the phonology does not take.
    """

    reads_morphemes = True

    def __init__(
        self,
        lexicon: Mapping[str, Sequence[str]],
        phonology: Any,
        domain: Transducer | None = None,
    ) -> None:
        self.alphabet = checked_alphabet(lexicon)
        self.lexicon: Mapping[str, Word] = FrozenDict((m, tuple(lexicon[m])) for m in self.alphabet)
        self._phonology = phonology = opened(phonology).widened(segments_of(self.lexicon.values()))
        self.domain = domain and Acceptor(domain.targets(), domain.finals, domain.direction)
        self.chart, self.is_function = phonology.chart, phonology.is_function
        self.is_total = phonology.is_total and domain is None
        self.is_cheap_to_compile = phonology.is_cheap_to_compile
        self.output_alphabet = phonology.output_alphabet
        for segment in checked_alphabet(segments_of(self.lexicon.values())):
            if segment not in phonology.alphabet and not phonology.has_wildcards:
                raise InputError(f"in the lexicon: {unknown_segment(segment, phonology.alphabet)}")

    @property
    def phonology(self) -> Machine:
        return self._phonology

    @property
    def stored_arcs(self) -> Network | None:
        return self.phonology.stored_arcs

    def kept_apart(self) -> frozenset[str]:
        return self.phonology.kept_apart()

    def for_outputs(self, segments: Iterable[str]) -> Machine:
        return self.phonology.for_outputs(segments)

    def explain(self, word: Word, most: int = BRANCHES) -> Derivations:
        if self._takes(word):
            found = self.phonology.explain(form := self.underlying(word), most)
            branches = (branch._replace(input=word, underlying=form) for branch in found)
            return replace(found, derivations=tuple(branches))
        form = self.underlying(word) if self.lexicon.keys() >= set(word) else None
        return replace(self.phonology.explain(()), derivations=(Derivation(word, form, (), None),))

    def __call__(self, word: Sequence[str]) -> Word | None:
        """Text that is no sequence of the morphemes is taken for sounds."""
        if isinstance(word, str) and (machine := read_input(self, word)[0]) is not self:
            return machine(word)
        return super().__call__(word)

    def read(self, text: str, separator: str | None = None) -> Word:
        return super().read(text, separator) if separator else self._reader.morphemes(text)

    def sounds(self) -> Word:
        return self.phonology.sounds()

    def why_no_output(self, word: Word) -> str | None:
        known = all(morpheme in self.lexicon for morpheme in word)
        return self.phonology.why_no_output(self.underlying(word)) if known else None

    def note_failed_changes(self, word: Word) -> None:
        if self._takes(word):
            self.phonology.note_failed_changes(self.underlying(word))

    def underlying(self, word: Word) -> Word:
        return tuple(segment for morpheme in word for segment in self.lexicon[morpheme])

    def _takes(self, word: Word) -> bool:
        known = all(morpheme in self.lexicon for morpheme in word)
        return known and (self.domain is None or self.domain(word) is not None)

    def outputs_of(self, word: Word, most: int) -> Outputs:
        if not self._takes(word):
            return Outputs()
        return self.phonology.all_outputs(self.underlying(word), most)

    def all_outputs(self, word: Sequence[str], most: int = MOST) -> Outputs:
        if isinstance(word, str) and (machine := read_input(self, word)[0]) is not self:
            return machine.all_outputs(word, most)
        return super().all_outputs(word, most)

    def __repr__(self) -> str:
        return f"<LexiconGrammar: {counted(len(self.lexicon), 'morpheme')}, {self.phonology!r}>"

    def __str__(self) -> str:
        width = max(map(len, self.lexicon), default=0)
        forms = [f"  {name:{width}}  /{show(form)}/" for name, form in self.lexicon.items()]
        rules = [f"  {line}" for line in str(self.phonology).splitlines()]
        return "\n".join(["Lexicon", *forms, "Phonology", *rules])


def read_input(machine: Machine, text: str, separator: str | None = None) -> tuple[Machine, Word]:
    """A word, and what reads it: the machine, or for sounds the phonology of an analysis."""
    if not machine.reads_morphemes:
        return machine, machine.read(text, separator)
    try:
        with quiet():
            sounds = machine.phonology.read(text, separator)
    except InputError:
        return machine, machine.read(text, separator)
    try:
        morphemes = machine.read(text, separator)
    except InputError:
        morphemes = None
    # Where short names such as "a" happen to spell it, the word is still one of sounds.
    if morphemes is None or (
        text.strip() not in machine.alphabet
        and " " not in text
        and machine(morphemes) is None
        and sounds
    ):
        note(f"took {text!r} for sounds, since it is no word of the lexicon")
        return machine.phonology, machine.phonology.read(text, separator)
    if sounds:
        note(f"took {text!r} for morphemes of the lexicon; --on sounds reads it as sounds")
    return machine, morphemes


def on_common_inputs(machine: Machine, other: Machine) -> Machine:
    """An analysis beside a machine or a domain that reads sounds stands for its phonology."""
    if not machine.reads_morphemes or other.reads_morphemes:
        return machine
    read = set(other.alphabet)
    if read <= set(machine.alphabet) and not other.has_wildcards:
        return machine
    if len(read.intersection(machine.alphabet)) > len(read.intersection(machine.sounds())):
        return machine
    note("took the rules of the analysis without its lexicon, since the inputs are sounds")
    return machine.phonology
