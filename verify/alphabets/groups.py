"""Representatives for all the sounds of a chart, marked ones included.

Sounds with one profile are a group: exchanging one for another changes no test's result. What is
left to differ is whether two sounds of the outputs happen to be the same. So a group gets a second
member for each change that does not send all of its members to one sound, and where the question
compares sounds, members that changes bring together.

The sounds are found by adding marks: each kind of mark to each letter, and then further marks to
one sound for each combination of profile and feature values.
"""

import heapq
import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ...specs.sounds.charts import Chart, further_letters, usual_spellings
from ...specs.sounds.features import Values, present
from ...specs.sounds.identity import Speller
from ...specs.sounds.marks import displaced, marked, spelling
from ...specs.words import Word
from .ordinary import mark_rank, oddness, rarity
from .senses import Profile, Senses

_MOST_WORK = 25_000
"""Tests and changes, after which the rarer sounds are left out."""
_MOST_GROUPS = 100
"""Groups of marked sounds, after which the same happens."""
_MOST_WITH_CASES = 25
"""The same where a rule has a case for each sound, or for each place."""
_RAREST_WITH_PLACES = 130
"""Where a rule copies place, odd marks are left out too: each sound costs a change for each
place."""
_MOST_COMPARED = 4
_MOST_SOURCES = 200
_FEW_LETTERS = 6


class Groups(NamedTuple):
    sounds: Word
    """The most ordinary first."""
    left_out: tuple[str, ...]
    exact: frozenset[str]
    """Those of the sounds that stand for none that is missing."""


class _Marks:
    """The marks of some charts, sorted by what a question can tell of them."""

    def __init__(self, senses: Senses, charts: Sequence[Chart]) -> None:
        self.charts = charts
        bundles = [(m, term.values) for m, term in senses.terms]
        bundles += [(m, item.values) for m, item in senses.written]
        self._features = {
            f for m, values in bundles for name, _ in values for f in m.groups.get(name, (name,))
        }
        self._losable = {c for chart in charts for c in self._conditions_lost(senses, chart)}
        self.spelled_out = frozenset[str]().union(
            *(term.marks for _, term in senses.terms), *(item.marks for _, item in senses.written)
        )
        copied = {f for m, _ in bundles for g in senses.copied_groups for f in m.groups.get(g, ())}
        every = [mark for chart in charts for mark in chart.marks]
        self.heavy = {m.name for m in every if not copied.isdisjoint(dict(m.values))}
        """They make new values for a group that is copied, and each value is a change of its
        own."""
        adding = {m.name for m in every if not self._features.isdisjoint(dict(m.values))}
        self._displaced = {
            n: displaced([n]) & (adding | self.spelled_out) for n in {m.name for m in every}
        }
        in_use = {name for sound in senses.named for name in spelling(sound).marks}
        self.names = sorted(
            {*(mark.name for mark in every), *self.spelled_out},
            key=lambda name: (name in in_use, mark_rank(name), name),
        )
        kinds: dict[Hashable, list[str]] = {}
        for name in self.names:
            kinds.setdefault(self._kind(name), []).append(name)
        # The largest kind is of marks that nothing heeds. Two of them make two sounds of any group.
        largest = max(kinds.values(), key=len, default=[])
        self.chosen = list(dict.fromkeys([*(names[0] for names in kinds.values()), *largest[:2]]))
        written = {
            f for m, item in senses.written for n, _ in item.values for f in m.groups.get(n, (n,))
        }
        addable = {m.suits for m in every if not written.isdisjoint(dict(m.values))}
        self._suits = [
            [
                c
                for c in dict.fromkeys(m.suits for m in chart.marks)
                if c and c in addable | self._losable
            ]
            for chart in charts
        ]
        self._columns = [
            [n for n, f in enumerate(chart.all_features) if f in self._features] for chart in charts
        ]

    @staticmethod
    def _conditions_lost(senses: Senses, chart: Chart) -> Iterator[Values]:
        """What marks ask of a letter and changes can take from it, so that the mark goes."""
        conditions = {mark.suits for mark in chart.marks if mark.suits}
        for row in chart.segments if any(item.values for _, item in senses.written) else ():
            if senses.work > _MOST_WORK:
                yield from conditions
                return
            bases = {chart.parts(form)[0] for form in senses.profile(row).forms} - {"", row}
            lost = {
                c
                for c in conditions
                if chart.has(row, c) and not all(chart.has(b, c) for b in bases)
            }
            conditions -= lost
            yield from lost

    def _kind(self, name: str) -> Hashable:
        if name in self.spelled_out:
            return name
        meanings = []
        for chart in self.charts:
            own = [mark for mark in chart.marks if mark.name == name]
            heeded = [tuple(p for p in mark.values if p[0] in self._features) for mark in own]
            conditions = [m.suits for m in own if m.suits in self._losable or len(set(heeded)) > 1]
            # A mark that a change takes off may leave some of its values behind.
            whole = [mark.values for mark in own if any(heeded) and len(mark.values) > 2]
            meanings.append((frozenset(heeded), *conditions, *whole))
        return tuple(meanings), self._displaced[name]

    def values(self, sound: str) -> Hashable:
        """What of a sound bears on the effect of a further mark."""
        found: list[Hashable] = [spelling(sound).marks & self.spelled_out]
        for chart, columns, conditions in zip(self.charts, self._columns, self._suits, strict=True):
            if vector := chart.vector(sound):
                base = chart.parts(sound)[0]
                found += [vector[n] for n in columns]
                found += [chart.has(base, condition) for condition in conditions]
        return tuple(found)


class _Search:
    def __init__(
        self,
        senses: Senses,
        charts: Sequence[Chart],
        speller: Speller,
        taken: Callable[[str], bool],
        own: Collection[str],
    ) -> None:
        self._senses, self._charts, self._name, self._taken = senses, charts, speller.name, taken
        self._chart = charts[0] if charts else None
        self._own = set(map(speller.name, own))
        self.marks = _Marks(senses, charts)
        self.profiles: dict[str, Profile] = {}
        self.groups: dict[Hashable, list[str]] = {}
        self.unprofiled: list[str] = []
        self.first_left_out: str | None = None
        """Set if the search had to stop."""
        self.sources: set[str] = set()
        self._queue: list[tuple[bool, int, str]] = []
        self._seen: set[str] = set()

    def rank(self, sound: str) -> tuple[object, ...]:
        return sound not in self._own, *oddness(sound, self._chart)

    def _offer(self, sounds: Iterable[str], first: bool = False) -> None:
        for sound in map(self._name, sounds):
            if sound not in self._seen:
                self._seen.add(sound)
                if self._taken(sound):
                    heapq.heappush(self._queue, (not first, rarity(sound, self._chart), sound))

    def _dressed(self, sound: str, names: Iterable[str]) -> Iterator[str]:
        own = spelling(sound).marks
        return (marked(sound, [name]) for name in names if name not in own)

    def _diphthongs(self, letters: Sequence[str]) -> Iterator[str]:
        for chart in self._charts:
            syllabic = [(f, "+") for f in present("syllabic", chart.features)]
            kinds: dict[Hashable, list[str]] = {}
            for letter in letters:
                if chart.marks and syllabic and len(letter) == 1 and chart.has(letter, syllabic):
                    kinds.setdefault(self.marks.values(letter), []).append(letter)
            few = list(kinds.values())[: 2 if self.marks.heavy else None]
            for one, other in itertools.product(few, repeat=2):
                if last := next((vowel for vowel in other if vowel != one[0]), None):
                    yield f"{one[0]}\u0361{last}"

    def _near_named(self, letters: Sequence[str]) -> Iterator[str]:
        """Sounds that a change of letter, or one more mark, can turn into a named one."""
        worn = {spelling(sound).marks for sound in self._senses.named}
        some = {
            frozenset(c)
            for m in worn
            for n in (1, 2, 3, len(m))
            for c in itertools.combinations(m, n)
        }
        for names in some - {frozenset[str]()}:
            if self._senses.written or self.marks.spelled_out:
                yield from (marked(letter, names) for letter in letters)

    def run(self, symbols: Iterable[str], targets: Collection[str], closed: bool) -> None:
        """`symbols` are letters beside the charts'. Sounds that can become one of the `targets` are
        all sought. If `closed`, so is whatever changes make of a sound."""
        senses, marks = self._senses, self.marks
        rows = [row for chart in self._charts for row in usual_spellings(chart)]
        letters = sorted({*map(self._name, [*symbols, *rows])} - {"#"}, key=self.rank)
        further = {letter for chart in self._charts for letter in further_letters(chart)}
        self._offer([*set(letters) - further, *senses.named, *self._own], first=True)
        heavy = marks.heavy - marks.spelled_out
        light = [name for name in marks.chosen if name not in heavy]
        self._offer(s for letter in letters for s in (letter, *self._dressed(letter, light)))
        self._offer(s for letter in letters[:_FEW_LETTERS] for s in self._dressed(letter, heavy))
        bare = [marked(sound, remove=spelling(sound).marks) for sound in sorted(senses.named)]
        self._offer([*bare, *self._diphthongs(letters), *self._near_named([*letters, *bare])])
        room = _MOST_WITH_CASES if senses.has_indices or marks.heavy else _MOST_GROUPS
        extended: set[Hashable] = set()
        while self._queue and senses.work <= _MOST_WORK:
            optional, rare, sound = self._queue[0]
            if optional and marks.heavy and rare > _RAREST_WITH_PLACES:
                break
            profile = senses.profile(sound)
            if (room := room - (optional and profile.kind not in self.groups)) < 0:
                break
            heapq.heappop(self._queue)
            self.profiles[sound] = profile
            self.groups.setdefault(profile.kind, []).append(sound)
            self._offer(profile.forms if closed else ())
            if len(self.sources) < _MOST_SOURCES and not set(profile.forms).isdisjoint(targets):
                self.sources.add(sound)
                self._offer(self._dressed(sound, marks.names))
            elif (key := (profile.kind, marks.values(sound))) not in extended:
                extended.add(key)
                if not optional or heavy.isdisjoint(spelling(sound).marks):
                    self._offer(self._dressed(sound, light))
        if self._queue:
            self._stop(letters)

    def _stop(self, letters: Sequence[str]) -> None:
        """The plain sounds that are left stand for themselves, beside each mark on a vowel and on a
        consonant."""
        self.unprofiled = [sound for optional, _, sound in self._queue if not optional]
        names = [name for name in self.marks.chosen if name not in self.marks.heavy]
        common = (self._name(s) for letter in letters[:2] for s in self._dressed(letter, names))
        self.unprofiled += [s for s in common if self._taken(s) and s not in self.profiles]
        waiting = (s for _, _, s in sorted(self._queue) if s not in self.unprofiled)
        self.first_left_out = next(waiting, None)

    def representatives(self, least: int) -> Iterator[str]:
        for members in self.groups.values():
            members.sort(key=self.rank)
            yield from members[:least]
            forms = [self.profiles[member].forms for member in members]
            for place, form in enumerate(forms[0]):
                others = (m for m, own in zip(members, forms, strict=True) if own[place] != form)
                yield from itertools.islice(others, 1)

    def collisions(self) -> Iterator[str]:
        """For each way in which two sounds can become one, two that do."""
        numbers = {kind: n for n, kind in enumerate(self.groups)}
        becoming: dict[str, dict[tuple[int, int], list[str]]] = {}
        for sound, (kind, forms) in self.profiles.items():
            for place, form in enumerate(forms):
                becoming.setdefault(form, {}).setdefault((numbers[kind], place), []).append(sound)
        shown: set[Hashable] = set()
        for ways in becoming.values():
            if (way := frozenset((w, len(sounds) > 1) for w, sounds in ways.items())) not in shown:
                shown.add(way)
                if sum(map(len, ways.values())) > 1:
                    yield from (sound for sounds in ways.values() for sound in sounds[:2])


def groups_of(
    senses: Senses,
    charts: Sequence[Chart],
    speller: Speller,
    taken: Callable[[str], bool],
    *,
    own: Collection[str] = (),
    symbols: Collection[str] = (),
    merging: bool = False,
    targets: Collection[str] = (),
) -> Groups:
    """The sounds that stand for all which are `taken`. The user's `own` make the best examples.

    `merging` is for a question on whether two inputs can have one output, and `targets` for one on
    the inputs of an output with these sounds.
    """
    compares = merging or senses.comparisons > 0
    if compares:  # A sound may be compared with what has become of a named one.
        senses.named.update([s for sound in senses.named for s in senses.profile(sound).forms])
    search = _Search(senses, charts, speller, taken, own)
    search.run(symbols, set(map(speller.name, targets)), compares)
    least = min(2 + senses.comparisons, _MOST_COMPARED)
    sounds = {*search.representatives(least), *search.unprofiled, *search.sources}
    sounds.update(search.collisions() if compares else ())
    left_out = []
    if search.first_left_out is not None:
        left_out.append(f"some rarer sounds, such as {search.first_left_out}")
    elif search.marks.heavy:
        copied = " or ".join(sorted(senses.copied_groups))
        left_out.append(f"most diphthongs and most sounds whose marks change their {copied}")
    if senses.comparisons and any(len(members) > least for members in search.groups.values()):
        left_out.append(f"words with more than {least} sounds that only an index tells apart")
    # A sound of two letters has further sources, with a mark on the first.
    halves = any(len(spelling(s).letters) > 1 for s in search.sources.difference(targets))
    exact = set[str]() if halves or len(search.sources) >= _MOST_SOURCES else search.sources
    return Groups(tuple(sorted(sounds, key=search.rank)), tuple(left_out), frozenset(exact))
