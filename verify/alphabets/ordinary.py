"""Which sounds make good examples."""

from collections.abc import Callable, Sequence

from ...specs.sounds.charts import Chart
from ...specs.sounds.letters import RARE, letter_rank
from ...specs.sounds.marks import PLACE, Mark, spelling
from ...specs.sounds.segments import identity
from ...specs.words import Word

_MARKS = "ː\u0303ʰʷʲ\u0301\u0325\u0329\u032fʼ\u0300\u032a"
_MARK_RANKS = {PLACE + mark: rank for rank, mark in enumerate(_MARKS)}


def mark_rank(name: str) -> int:
    return _MARK_RANKS.get(name, 2 * len(_MARKS))


def unfitting(chart: Chart, base: str, marks: Sequence[Mark]) -> int:
    """Count the marks that do not suit a base, or say what it has already."""
    suited = (mark for mark in marks if mark.suits is not None and chart.has(base, mark.suits))
    return len(marks) - sum(not chart.has(base, mark.values) for mark in suited)


def oddness(segment: str, chart: Chart | None) -> tuple[int, int, int, str]:
    """A sort key: plain before marked, fitting marks before odd ones, common before rare."""
    letters, names = spelling(segment)
    odd = unfitting(chart, *chart.parts(segment)) if chart else 0
    rank = letter_rank(identity(letters))
    return len(names), odd, rank + 5 * sum(map(mark_rank, names)), segment


def rarity(segment: str, chart: Chart | None) -> int:
    """By this measure, a common letter with two common marks comes before one with a rare mark."""
    count, odd, rank, _ = oddness(segment, chart)
    return rank + 30 * count + RARE * odd


def with_ordinary_sounds(word: Word, sounds: Sequence[str], shows: Callable[[Word], bool]) -> Word:
    """A word that shows the same, of sounds as early in `sounds` as can be had one at a time."""
    for _ in range(2):
        for n, old in enumerate(word):
            for sound in sounds[: sounds.index(old)] if old in sounds else ():
                one, every = list(word), [sound if s == old else s for s in word]
                one[n] = sound
                if better := next(filter(shows, dict.fromkeys(map(tuple, (one, every)))), None):
                    word = better
                    break
    return word
