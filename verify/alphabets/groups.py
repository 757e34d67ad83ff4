"""A few sounds that stand for all the sounds of a chart, with any marks.

There are far too many to try, so the marks go on one at a time. After each, the sounds so far are
sorted into groups that no choice of the remaining marks can tell apart (`outcomes`, `profiles`),
and a few members of each group are kept (`choosing`). By induction on the marks, every sound is
then like one that is kept. Of the marks that only ride along, a few stand for all that changes
treat alike (`ordering`).
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from ...specs import limits
from ...specs.sounds.charts import Chart, diphthongs, further_letters, is_diphthong
from ...specs.sounds.letters import RARE, letter_rank
from ...specs.sounds.marks import PLACE
from ...specs.words import Word
from .choosing import SoundChooser
from .distinctions import AllDistinctions
from .ordering import MarkLimit, MarkOrder
from .ordinary import mark_rank, oddness, unfitting
from .outcomes import INNER, Outcomes, subsets
from .profiles import Profiles, ResultCounter
from .results import Results
from .sounds import NO_MARKS, Marks, Memo
from .stages import NotCoveredError, past_limit

_SORTING, _IN_FAMILIES = 8, 25
"""Sorting one sound takes as much work as so many changes: alone, or with its family."""


class Groups(NamedTuple):
    sounds: Word
    """The most ordinary first."""
    exact: frozenset[str] = frozenset()
    """Those of the sounds that stand for none that is missing."""
    limit: MarkLimit = MarkLimit()
    obstacle: str | None = None
    """If set, the sounds do not stand for all, for this reason. They can only refute."""


class _Search:
    def __init__(self, distinctions: AllDistinctions, like: Word, most: int, work: int) -> None:
        self._distinctions, self._sounds = distinctions, distinctions.sounds
        self.order = MarkOrder(distinctions)
        self._like, self._most = self._sounds.read_all(like), most
        self._results, self._budget = Results(self._sounds), ResultCounter(work)
        self._cost = Memo(self._rarity).__getitem__
        self._count = distinctions.count(True)
        self.kept: list[int] = []
        self.inexact: set[int] = set()
        """The sounds that represent some which were not kept."""

    def _rarity(self, sound: int) -> float:
        """By this measure, a common letter with two common marks comes before one with a rare or
        an unfitting mark."""
        sounds = self._sounds
        letters, names = sounds.spelling(sound)
        cost = letter_rank(letters) + sum(30 + 5 * mark_rank(name) for name in names)
        if names and sounds.charts:
            cost += RARE * unfitting(sounds.charts[0], *sounds.parts(0, sound))
        return cost - 10 * RARE * (sound in self._distinctions.declared)

    def _diphthongs(self, chart: Chart) -> Iterator[int]:
        """Changes can only add marks to one, so those with the same values are alike."""
        sounds, named = self._sounds, self._distinctions.individual
        stems = {sounds.spelling(sound).letters for sound in named}
        features = [(own, self.order.features(n)) for n, own in enumerate(sounds.charts)]
        kinds: dict[tuple[str | int, ...], list[str]] = {}
        for letters in diphthongs(chart):
            kind = [own.code(letters) & bits for own, bits in features]
            kinds.setdefault((letters if letters in stems else "", *kind), []).append(letters)
        for (letters, *_), members in kinds.items():
            chosen = [sounds.of(stem, NO_MARKS) for stem in members[: self._count]]
            self.inexact.update(() if letters else chosen)
            yield from chosen

    def _letters(self, symbols: Iterable[str], pending: Marks) -> list[int]:
        sounds, order = self._sounds, self.order
        found = [*map(sounds.read, symbols)]
        for chart in sounds.charts:
            found += (sounds.read(row) for row in (*chart.segments, *further_letters(chart)))
            found += self._diphthongs(chart)
        for sound in sorted(self._distinctions.individual):
            found += (sounds.without(sound, order.every), sounds.without_outer(sound, pending))
        for sound in [s for s in found if sounds.inner_marks(s) and not sounds.is_whole(s)]:
            letters, marks = sounds.spelling(sound)
            found += (sounds.of(letters, marks), sounds.of(sounds.stems[sound], NO_MARKS))
        return list(dict.fromkeys(found))

    def _with(self, sounds: Iterable[int], markings: Collection[Marks]) -> Iterator[int]:
        for sound in sounds:
            for marks in [NO_MARKS] if self._sounds.is_whole(sound) else markings:
                marked = self._sounds.with_marks(sound, marks)
                if sound in self.inexact:
                    self.inexact.add(marked)
                yield marked

    def _with_inner_marks(self, riders: Iterable[str]) -> Iterator[int]:
        """A mark between two letters has the same values as one after them, and a change to a
        single letter moves it there. Until then the two are different sounds."""
        sounds = self._sounds
        for sound in self.kept:
            stem, own = sounds.stems[sound], sounds.marks[sound]
            if len(sounds.spelling(sound).letters) > 1 and not sounds.is_whole(sound):
                for name in sorted({*own, *riders} - sounds.inner_marks(sound)):
                    if name.startswith(PLACE):
                        inner = sounds.read(stem[0] + name[1] + stem[1:])
                        self.inexact.add(variant := sounds.of(sounds.stems[inner], own - {name}))
                        yield variant

    def _reduce(self, candidates: Iterable[int], pending: Marks) -> Outcomes:
        distinctions = self._distinctions
        outcomes = Outcomes(distinctions, self._results, pending)
        ordered = sorted(filter(outcomes.may_occur, dict.fromkeys(candidates)), key=self._cost)
        self._budget.spend(len(ordered) * (_IN_FAMILIES if distinctions.compares else _SORTING))
        profiles = Profiles(distinctions, outcomes, self._budget)
        compares_relations = distinctions.is_relation and distinctions.asked.equality
        each_value = distinctions.compares or compares_relations
        groups = profiles.groups(ordered, each_value)
        choice = SoundChooser(distinctions, profiles, groups)
        if not each_value and (each_value := choice.needs_each_value):
            choice = SoundChooser(distinctions, profiles, groups := profiles.groups(ordered, True))
        kept = set(choice.sounds(self._cost, each_value))
        like = {self._sounds.without_outer(sound, pending) for sound in self._like}
        for group in groups:
            if models := like.intersection(group):
                kept.update(models, group[: self._most])
            if not kept.issuperset(group):
                self.inexact.update(group)
        self.kept = [sound for sound in ordered if sound in kept]
        if len(kept) > limits.in_force()["alphabet"]:
            raise past_limit("alphabet", "the number of sounds that it needs")
        return outcomes

    def run(self, symbols: Iterable[str], taken: Callable[[int], bool]) -> None:
        order, distinctions, sounds = self.order, self._distinctions, self._sounds
        named = distinctions.individual
        exact = distinctions.asked.equality or distinctions.compares or distinctions.wanted
        varies = bool(distinctions.moves and exact)
        varies |= any(len(sounds.spelling(sound).letters) > 1 for sound in named)
        varies &= not order.limit.marks
        pending = order.every - order.first | {INNER if varies else ""}
        free = list(subsets(order.first - order.limit.single))
        markings = [own | one for one in subsets(order.limit.single, 1) for own in free]
        letters = dict.fromkeys(self._letters(symbols, pending))
        plain = [marks for marks in markings if marks.isdisjoint(order.limit.marks)]
        parts = {s: sounds.parts_in_each(s) for s in letters} if order.limit.marks else {}
        glides = [s for s in parts if all(is_diphthong(chart, base) for chart, base, _ in parts[s])]
        others = [sound for sound in letters if sound not in glides]
        self._budget.require(_SORTING * len(others) * len(markings))
        first = [*self._with(glides, plain), *self._with(others, markings)]
        first = [s for s in first if s in letters or order.limit.allows(sounds.parts_in_each(s))]
        outcomes = self._reduce(first, pending)
        kinds = order.riders(outcomes.fates)
        size = self._count.bit_length()  # So many marks make that many sounds of any one, or more.
        riders, firsts = [n for names in kinds for n in names[:size]], [names[0] for names in kinds]
        sampled = {name for names in kinds if len(names) > size for name in names}
        pending -= {*order.riding} - {*riders}
        # The order only bears on how many groups there are on the way.
        names = [*riders, *order.written, *order.tested]
        names = order.tested_first(names) if distinctions.compares else names
        for done, name in enumerate(names, 1):
            pending -= {name}
            candidates = list(self._with(self.kept, [NO_MARKS, frozenset([name])]))
            if name in sampled:
                self.inexact.update(s for s in candidates if name in sounds.marks[s])
            left = self._budget.left
            self._reduce(candidates, pending)
            # Give up early if even half as much for each further mark would be too much.
            self._budget.require((left - self._budget.left) * (len(names) - done) / 2)
        last = [*self.kept, *(self._with_inner_marks(firsts) if varies else ())]
        if not varies and not order.limit.marks:
            self.inexact |= {s for s in last if len(sounds.spelling(s).letters) > 1} - named
        self._reduce([s for s in last if s in named or taken(s)], NO_MARKS)


def groups_of(
    distinctions: AllDistinctions,
    taken: Callable[[str], bool],
    work: int,
    *,
    symbols: Collection[str] = (),
    like: Word = (),
    most: int = 0,
) -> Groups:
    """The sounds that stand for all which are `taken`. `symbols` are letters beside the charts'.

    Up to `most` members are kept of each group that has one of the sounds in `like`.
    Raises `NotCoveredError` if no few sounds serve, or if it takes more than so much `work`.
    """
    if distinctions.obstacle and not distinctions.asked.is_rough:
        raise NotCoveredError(distinctions.obstacle)
    sounds, search = distinctions.sounds, _Search(distinctions, like, most, work)
    search.run(symbols, lambda sound: taken(sounds.text(sound)))
    chart = sounds.charts[0] if sounds.charts else None
    found = {sounds.text(s): s for s in search.kept if taken(sounds.text(s))}
    ranked = sorted(found, key=lambda s: (found[s] not in distinctions.declared, oddness(s, chart)))
    exact = frozenset(segment for segment in ranked if found[segment] not in search.inexact)
    return Groups(tuple(ranked), exact, search.order.limit)
