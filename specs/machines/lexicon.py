"""A lexicon followed by a phonology (Hua, Jardine and Dai 2021, section 2)."""

from collections.abc import Mapping, Sequence

from ..errors import InputError, counted
from ..frozen import FrozenDict
from ..sounds.segments import unknown_segment
from ..words import Word, segments_of, show
from .base import Machine, checked_alphabet
from .transducer import Transducer, identity_on


class LexiconGrammar(Machine):
    """Maps morphemes to their underlying forms, and those through the phonology.

    If there is a `domain`, only the morpheme sequences that it accepts have an output.
    """

    def __init__(
        self,
        lexicon: Mapping[str, Sequence[str]],
        phonology: Machine,
        domain: Transducer | None = None,
    ) -> None:
        self.alphabet = checked_alphabet(lexicon)
        self.lexicon: Mapping[str, Word] = FrozenDict((m, tuple(lexicon[m])) for m in self.alphabet)
        self.phonology = phonology = phonology.widened(segments_of(self.lexicon.values()))
        self.domain = domain and identity_on(domain)
        self.chart = phonology.chart
        self.output_alphabet = phonology.output_alphabet
        for segment in checked_alphabet(segments_of(self.lexicon.values())):
            if segment not in phonology.alphabet and not phonology.has_wildcards:
                raise InputError(f"in the lexicon: {unknown_segment(segment, phonology.alphabet)}")

    def read(self, text: str, separator: str | None = None) -> Word:
        return super().read(text, separator) if separator else self._reader.morphemes(text)

    def sounds(self) -> Word:
        return self.phonology.sounds()

    def why_no_output(self, word: Word) -> str | None:
        known = all(morpheme in self.lexicon for morpheme in word)
        return self.phonology.why_no_output(self.underlying(word)) if known else None

    def underlying(self, morphemes: Word) -> Word:
        return tuple(segment for morpheme in morphemes for segment in self.lexicon[morpheme])

    def _run(self, word: Word) -> Word | None:
        if not all(morpheme in self.lexicon for morpheme in word):
            return None
        if self.domain is not None and self.domain(word) is None:
            return None
        return self.phonology(self.underlying(word))

    def __repr__(self) -> str:
        return f"<LexiconGrammar: {counted(len(self.lexicon), 'morpheme')}, {self.phonology!r}>"

    def __str__(self) -> str:
        width = max(map(len, self.lexicon), default=0)
        forms = [f"  {name:{width}}  /{show(form)}/" for name, form in self.lexicon.items()]
        rules = [f"  {line}" for line in str(self.phonology).splitlines()]
        return "\n".join(["Lexicon", *forms, "Phonology", *rules])
