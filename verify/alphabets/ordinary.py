"""Which sounds make good examples."""

from collections.abc import Callable, Sequence

from ...specs.sounds.charts import Chart
from ...specs.sounds.letters import RARE, letter_rank
from ...specs.sounds.marks import PLACE, spelling
from ...specs.sounds.segments import identity
from ...specs.words import Word

_MARKS = "ː\u0303ʰʷʲ\u0301\u0325\u0329\u032fʼ\u0300\u032a"
_MARK_RANKS = {PLACE + mark: rank for rank, mark in enumerate(_MARKS)}


def mark_rank(name: str) -> int:
    return _MARK_RANKS.get(name, 2 * len(_MARKS))


def oddness(segment: str, chart: Chart | None) -> tuple[int, int, int, str]:
    """A sort key: plain before marked, fitting marks before odd ones, common before rare."""
    letters, names = spelling(segment)
    base, marks = chart.parts(segment) if chart else ("", ())
    odd = sum(
        mark.suits is None or not chart.has(base, mark.suits) or chart.has(base, mark.values)
        for mark in marks
        if chart
    )
    rank = letter_rank(identity(letters))
    return len(names), odd, rank + 5 * sum(map(mark_rank, names)), segment


def rarity(segment: str, chart: Chart | None) -> int:
    """By this measure, a common letter with two common marks comes before one with a rare mark."""
    count, odd, rank, _ = oddness(segment, chart)
    return rank + 30 * count + RARE * odd


def polished(word: Word, sounds: Sequence[str], shows: Callable[[Word], bool]) -> Word:
    """A word that shows the same, of sounds as early in `sounds` as can be had one at a time."""
    for _ in range(2):
        for place, old in enumerate(word):
            for sound in sounds[: sounds.index(old)] if old in sounds else ():
                one, every = list(word), [sound if s == old else s for s in word]
                one[place] = sound
                if better := next(filter(shows, dict.fromkeys(map(tuple, (one, every)))), None):
                    word = better
                    break
    return word
