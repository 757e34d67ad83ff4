"""Sounds as numbers. A sound is a stem with a set of marks, however it is spelled."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import Generic, TypeVar

from ...specs.sounds.charts import Chart
from ...specs.sounds.identity import Speller
from ...specs.sounds.marks import PLACE, Mark, Spelling, displaced, marked, spelling
from ...specs.sounds.segments import identity

Marks = frozenset[str]
NO_MARKS: Marks = frozenset()
NO_SOUND = 0
"""In place of a result: the change ties, or the sound has no features to change."""

Key = TypeVar("Key", bound=Hashable)
Value = TypeVar("Value")


class Memo(dict[Key, Value], Generic[Key, Value]):
    """A function's results, which are worked out when they are first looked up."""

    def __init__(self, function: Callable[[Key], Value]) -> None:
        self._function = function

    def __missing__(self, key: Key) -> Value:
        self[key] = value = self._function(key)
        return value


class Sounds:
    """Numbers the sounds of one question.

    A stem is one or more letters. It has marks of its own only where they stand between its
    letters, as in t̪͡s, which is another sound than t͡s̪ with the same features.
    """

    def __init__(self, speller: Speller, charts: Sequence[Chart]) -> None:
        self.charts, self._name = charts, speller.name
        self._known_marks = frozenset(mark.name for chart in charts for mark in chart.marks)
        self.stems, self.marks = [""], [NO_MARKS]
        """For each number. The marks are those before and after the stem."""
        self._numbers = {("", NO_MARKS): NO_SOUND}
        self._stems = Memo[str, Spelling](lambda stem: spelling(stem, self._known_marks))
        self.read = Memo(self._read).__getitem__
        self.text = Memo(self._text).__getitem__
        self._rows = [{self.read(row): row for row in chart.segments} for chart in charts]
        self.codes = [Memo[int, int](partial(self._code, n)) for n in range(len(charts))]
        """For each chart, each sound's `Chart.code`."""
        self.bases = [Memo[int, str](partial(self._base, n)) for n in range(len(charts))]

    def of(self, stem: str, marks: Marks) -> int:
        number = self._numbers.setdefault((stem, marks), len(self.stems))
        if number == len(self.stems):
            self.stems.append(stem)
            self.marks.append(marks)
        return number

    def _read(self, segment: str) -> int:
        name = self._name(segment)
        stem, marks = identity(name), set[str]()
        every = spelling(stem, self._known_marks).marks
        while len(stem) > 1 and stem[0] + PLACE in every:
            marks.add(stem[0] + PLACE)
            stem = stem[1:]
        while len(stem) > 1 and PLACE + stem[-1] in every - marks:
            marks.add(PLACE + stem[-1])
            stem = stem[:-1]
        # What a file keeps apart from another spelling is a stem of its own.
        whole = self._spelled(stem, frozenset(marks)) != name
        return self.of(f"\0{name}", NO_MARKS) if whole else self.of(stem, frozenset(marks))

    def _spelled(self, stem: str, marks: Marks) -> str:
        inner = marks & self._stems[stem].marks
        return self._name(identity(marked(stem, marks) + "".join(name[1] for name in inner)))

    def _text(self, sound: int) -> str:
        stem = self.stems[sound]
        return stem[1:] if self.is_whole(sound) else self._spelled(stem, self.marks[sound])

    def is_whole(self, sound: int) -> bool:
        """Whether it is known only by its spelling, so that marks go on another sound."""
        return self.stems[sound].startswith("\0")

    def spelling(self, sound: int) -> Spelling:
        letters, inner = self._stems[self.stems[sound].lstrip("\0")]
        return Spelling(letters, inner | self.marks[sound] if inner else self.marks[sound])

    def inner_marks(self, sound: int) -> Marks:
        return self._stems[self.stems[sound].lstrip("\0")].marks

    def _described(self, chart: int, sound: int) -> str | Spelling:
        if self.is_whole(sound):
            return self.text(sound)
        return self._rows[chart].get(sound) or self.spelling(sound)

    def parts(self, chart: int, sound: int) -> tuple[str, tuple[Mark, ...]]:
        return self.charts[chart].parts(self._described(chart, sound))

    def parts_in_each(self, sound: int) -> list[tuple[Chart, str, tuple[Mark, ...]]]:
        return [(chart, *self.parts(n, sound)) for n, chart in enumerate(self.charts)]

    def _base(self, chart: int, sound: int) -> str:
        return self.parts(chart, sound)[0]

    def _code(self, chart: int, sound: int) -> int:
        return sound and self.charts[chart].code(self._described(chart, sound))

    def without(self, sound: int, marks: Marks) -> int:
        if not marks.isdisjoint(self.inner_marks(sound)):
            return self.read(marked(self.text(sound), remove=marks))
        return self.without_outer(sound, marks)

    def without_outer(self, sound: int, marks: Marks) -> int:
        own = self.marks[sound]
        return sound if marks.isdisjoint(own) else self.of(self.stems[sound], own - marks)

    def with_marks(self, sound: int, marks: Marks) -> int:
        """The sound with those of the marks that it lacks."""
        if not marks:
            return sound
        if self.is_whole(sound):
            return self.read(marked(self.text(sound), marks))
        return self.of(self.stems[sound], self.marks[sound] | marks - self.inner_marks(sound))

    def remarked(self, sound: int, stripped: Marks, added: Marks) -> int:
        """What a rule such as Vː -> Ṽ writes. A new tone or length replaces the old."""
        sound = self.without(sound, stripped) if stripped else sound
        new = added and added - self.spelling(sound).marks
        return self.with_marks(self.without(sound, displaced(new)), new) if new else sound

    def read_all(self, segments: Iterable[str]) -> frozenset[int]:
        return frozenset(map(self.read, segments))
