"""A question over a finite alphabet, with the mapping back to the machines and words as given."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from ...specs.errors import UndecidedError, listing
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.outputs import MOST, Outputs
from ...specs.sounds.identity import Speller
from ...specs.sounds.segments import identity, respellings
from ...specs.sounds.tones import BARS, is_tone
from ...specs.words import Word
from .distinctions import charts_of
from .groups import Groups
from .inventories import Question, is_endless, not_covered
from .ordering import MarkLimit
from .ordinary import with_ordinary_sounds
from .scopes import Narrowing, Scope, chart_sounds, describe


class TooFewSoundsError(UndecidedError):
    """A proof holds over its alphabet, but needs `spare` more sounds of each group to cover all."""

    def __init__(self, spare: int) -> None:
        super().__init__(
            "the two have the same outputs on the symbols that were tried, but no number of those "
            "was found that stands for all others; list an inventory"
        )
        self.spare = spare


@dataclass(frozen=True)
class Setting:
    """A question over a finite alphabet, with one spelling for each sound that is written."""

    machines: tuple[Machine, ...]
    """Ready to be compiled."""
    originals: tuple[Machine, ...]
    """As the user gave them, unless text had to be cut into segments."""
    domain: Machine | None
    alphabet: Word
    scope: str
    """The sentence for all words over the alphabet, or for all that they stand for."""
    speller: Speller
    question: Question
    partial: bool = False
    """Whether the scope leaves out words that one of the machines reads."""
    others: Word = ()
    """The symbols of the alphabet that stand for any that nothing names."""
    groups: Groups | None = None
    """Set if the alphabet stands for more sounds than it has."""
    readings: tuple[Mapping[str, str], ...] = ()
    narrowings: tuple[Narrowing, ...] = ()
    all_sounds: bool = True
    """False if some sound that one of the machines takes was left out of the comparison."""
    is_settled: bool = False
    """True if the answer is known to be yes for all sounds, from some of the rules alone."""

    @property
    def given(self) -> Sequence[Machine]:
        return self.question.machines

    @property
    def representatives(self) -> frozenset[str]:
        """The symbols that are there for others too, which are not."""
        groups = self.groups
        return frozenset(self.others).union(set(groups.sounds) - groups.exact if groups else ())

    def own_outputs(self, word: Word, most: int = MOST) -> list[list[Word]]:
        """For each of two machines, the outputs that the other is sure to lack."""
        both = [self.outputs(side, word, most) for side in (0, 1)]
        if both[0] == both[1]:
            return [[], []]
        known = [set(map(self.sounds, found)) for found in both]
        return [
            [output for output in found if other.complete and self.sounds(output) not in sounds]
            for found, other, sounds in zip(both, both[::-1], known[::-1], strict=True)
        ]

    def outputs(self, side: int, word: Word, most: int = MOST) -> Outputs:
        """What `apply --all` gives for a word."""
        if self.readings and (known := self.readings[side]):
            word = tuple(known.get(segment, segment) for segment in word)
        return self.originals[side].all_outputs(word, most)

    def prepare(self, segments: Collection[str]) -> None:
        """Get the originals ready to run words with these segments."""
        for machine in self.originals:
            machine.expect(segments)

    def sounds(self, word: Word | None) -> Word | None:
        """Equal for two outputs that differ only in spelling."""
        return None if word is None else tuple(map(self.speller.name, word))

    def example(self, word: Word, shows: Callable[[Word], bool]) -> Word:
        """A word that shows the same as this one, of ordinary sounds if there is a choice."""
        if self.groups is None:
            return word
        sounds = [sound for sound in self.groups.sounds if sound in self.alphabet]
        self.prepare(sounds)

        def serves(other: Word) -> bool:
            return bool(not self.domain or self.domain.all_outputs(other, 1)) and shows(other)

        return with_ordinary_sounds(word, sounds, serves)

    def spelling_notes(self, segments: Word) -> list[str]:
        """Sentences on those of the segments that a machine knows only in another spelling."""
        alike: dict[str, str] = {}
        for machine in self.originals:
            if machine.is_literal and (arcs := machine.stored_arcs):
                alike |= respellings(segments, set(arcs.symbols), identity)
        pairs = sorted({tuple(sorted(pair)) for pair in alike.items()})
        return [f"One machine spells {a!r} what the other spells {b!r}." for a, b in pairs]

    @property
    def is_sample(self) -> bool:
        """Whether the alphabet can only refute, since it does not stand for all sounds."""
        return bool(self.groups and self.groups.obstacle) and not self.is_settled

    def settled(self) -> "Setting":
        """The same sample, once some of the rules alone have shown the answer for all sounds."""
        assert self.groups is not None
        scope = self.scope.replace(chart_sounds(self.groups.limit), chart_sounds(MarkLimit()))
        groups = self.groups._replace(limit=MarkLimit())
        return replace(self, scope=scope, groups=groups, is_settled=True)

    def require_cover(self) -> None:
        """Raise `NotCoveredError` if the alphabet is only a sample."""
        if self.groups and self.groups.obstacle and self.is_sample:
            raise not_covered(self.groups.obstacle)

    def require_spare(self, held: int) -> None:
        """Raise `TooFewSoundsError` if a proof about relations has written `held` representatives
        earlier or later than a machine does, and the alphabet has too few for that to show
        nothing."""
        if held > self.question.asked.spare and not self.is_settled:
            raise TooFewSoundsError(held)

    def is_shortest(self, word: Word) -> bool:
        """For a word that is a shortest one over the alphabet."""
        return len(word) < 2 or not self.is_sample

    def has_sound(self, segment: str) -> bool:
        """Where the alphabet stands for more sounds than it has."""
        question = self.question
        if self.others or segment in self.alphabet:
            return True
        charts = charts_of([*question.grammars, *question.patterns])
        allowed = self.groups is None or self.groups.limit.allows_in(charts, segment)
        return allowed and question.takes(segment) and not (is_tone(segment) or segment in BARS)

    def _has(self, word: Word) -> bool:
        machines, given = self.given, self.question.domain
        if self.groups or self.others:
            if not all(map(self.has_sound, word)):
                return False
        else:
            literal = all(m.is_literal or m.reads_morphemes for m in machines)
            if not literal and not any(machine.has_wildcards for machine in machines):
                names = respellings(word, set(self.alphabet), identity)
                word = tuple(names.get(segment, segment) for segment in word)
            if not set(self.alphabet).issuperset(word):
                return False
        if not all(narrowing.allows(word) for narrowing in self.narrowings):
            return False
        own = machines[0].domain
        if len(machines) == 1 and own and own(word) is None:
            return False
        if given and given.pattern:
            return given.pattern.matches(word)
        domain = given if is_endless(given) else self.domain
        return given is None or domain is None or bool(domain.all_outputs(word, 1))

    def _sentence(self, domain: Acceptor | None) -> str:
        given = self.question.domain
        if domain is None and len(self.given) == 1 and self.given[0].reads_morphemes:
            return "all the words of the lexicon"
        if domain is None:
            return self.scope
        is_one_state = not domain.listed and domain.states == 1
        whole = is_one_state and set(self.alphabet) <= domain.arcs[0].keys() and domain.finals
        if given and given.pattern and (self.groups or self.others or domain.states > 1):
            return self.scope.replace("all words", f"the words that match {given.pattern.text},", 1)
        if self.groups is not None or (given is None and whole):
            return self.scope if whole else self.scope.replace("all words", "the domain's words", 1)
        if self.others and self.others[0] in domain.alphabet:
            return f"{describe(domain)} ({listing(self.others)} stand for all other symbols)"
        partly = self.partial and (self.narrowings or not {*domain.alphabet} <= {*self.alphabet})
        return describe(domain) + (f", as far as it lies in {self.scope}" if partly else "")

    def scope_on(self, domain: Acceptor | None) -> Scope:
        """The words that an answer is about. `domain` is the acceptor of the setting's own."""
        every = self.all_sounds and not (self.groups and self.groups.limit.marks)
        return Scope.of(self._sentence(domain), self._has, self.given, every)
