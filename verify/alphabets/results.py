"""Feature changes on numbered sounds, as a grammar's `Changer` makes them."""

from collections.abc import Callable

from ...specs.sounds.changes import Candidate
from ...specs.sounds.marks import Mark, displaced
from .sounds import NO_MARKS, Marks, Memo, Sounds
from .stages import Move

Found = list[tuple[int, Candidate]]


class Results:
    """The changer is asked once for all sounds that have one base and differ only in marks which
    just stay on."""

    def __init__(self, sounds: Sounds) -> None:
        self._sounds = sounds
        self._known: dict[tuple[Move, int], Found] = {}
        self._candidates: dict[tuple[Move, str, Marks], list[Candidate]] = {}
        self._touching, self._parts = Memo(self._marks_touching), Memo(self._parted)
        self._displaced = Memo[tuple[Mark, ...], Marks](lambda m: displaced([n for n, *_ in m]))
        self.suited = [Memo[str, int](self._suiting(n)) for n in range(len(sounds.charts))]
        """For each chart and row, a bit for each condition of a mark that the row meets."""

    def _suiting(self, number: int) -> Callable[[str], int]:
        chart = self._sounds.charts[number]
        wanted = list({chart.bits({*mark.suits}) for mark in chart.marks if mark.suits})
        return lambda row: sum(1 << n for n, own in enumerate(wanted) if not own & ~chart.code(row))

    def _marks_touching(self, move: Move) -> Marks:
        features, chart = dict(move.values).keys(), self._sounds.charts[move.chart]
        setting = (mark.name for mark in chart.marks if not features.isdisjoint(dict(mark.values)))
        return chart.marks_in_rows.union(setting)

    def _parted(self, key: tuple[int, int]) -> tuple[str, tuple[Mark, ...], Marks]:
        """A sound's base, its marks, and their names."""
        base, marks = self._sounds.parts(*key)
        return base, marks, frozenset([mark.name for mark in marks])

    def _asked(
        self, move: Move, base: str, marks: tuple[Mark, ...], names: Marks
    ) -> list[Candidate]:
        """For those of a base's marks that have these names."""
        if (found := self._candidates.get(key := (move, base, names))) is None:
            own = [mark for mark in marks if mark.name in names]
            kept = move.change.surviving(base, own, move.values) if own else ()
            found = self._candidates[key] = move.change.candidates(base, kept, move.values)
        return found

    def __call__(self, move: Move, sound: int) -> Found:
        """The candidates, each after its number, if the sound does not have the values already."""
        if (found := self._known.get((move, sound))) is not None:
            return found
        sounds, suited = self._sounds, self.suited[move.chart]
        base, marks, names = self._parts[move.chart, sound]
        staying = names - self._touching[move]
        candidates = self._asked(move, base, marks, names - staying if staying else names)
        for (_, _, row, added), _ in candidates if staying else ():
            if suited[base] & ~suited[row] or not staying.isdisjoint(self._displaced[added]):
                staying, candidates = NO_MARKS, self._asked(move, base, marks, names)
                break
        found = self._known[move, sound] = []
        for candidate in candidates:
            row, marks = candidate.option.row, staying | candidate.marks
            if sounds.inner_marks(sound):
                whole = candidate._replace(marks=marks)
                result = sounds.read(move.change.spelled(sounds.text(sound), whole))
            else:
                bare = sounds.without(sound, names) if row == base else sounds.read(row)
                result = sounds.with_marks(bare, marks)
            found.append((result, candidate))
        return found
