"""A 2-ISL phonology as edits to the identity, and underlying forms that yield every row under it.

Usually these are the basic allomorphs. Where a change hides its own trigger or creates a false
one, no allomorph is underlying, and the change must be undone inside the form (Hua, Jardine and
Dai 2021, Algorithm 1, lines 18 to 25). The search here does that wherever in a form it is
needed, and also moves a cut between morphemes if it must.
"""

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ...specs.notation.patterns import EDGE
from ...specs.notation.writing import write_set, write_word
from ...specs.words import Direction, Word, distance, oriented

Rows = Mapping[Word, Word]
Changes = Mapping[tuple[str, str], Word]
"""What a segment becomes after an underlying segment, or after the word edge."""


def change_between(underlying: Word, surface: Word) -> Word | None:
    """What the first segment must become, given that the rest stays; `None` if it does not."""
    cut = len(surface) - len(underlying) + 1
    return surface[:cut] if underlying and cut >= 0 and surface[cut:] == underlying[1:] else None


def realized(changes: Changes, form: Word, context: str = EDGE) -> Word:
    written: list[str] = []
    for segment in form:
        written += changes.get((context, segment), (segment,))
        context = segment
    return tuple(written)


def as_rules(changes: Changes, direction: Direction) -> list[str]:
    """One rule for each target and result, over all its contexts."""
    contexts: dict[tuple[str, Word], list[str]] = {}
    for (context, target), result in changes.items():
        contexts.setdefault((target, result), []).append(context)
    rules = []
    for (target, result), found in sorted(contexts.items()):
        parts = [write_set(found), "_"]
        focus = (target,)
        if result[-1:] == focus:
            focus, result, parts = (), result[:-1], [*parts, write_word(focus)]
        context = " ".join(oriented(tuple(parts), direction))
        written = write_word(oriented(result, direction))
        rules.append(f"{write_word(focus)} -> {written} / {context}")
    return rules


Lexicon = dict[str, Word]


@dataclass
class _Level:
    """A row that brings in new morphemes, and the rows that can be tested once they are fixed."""

    word: Word
    new: list[str]
    tests: list[Word]
    options: Iterator[Lexicon] | None = None
    blamed: set[str] = field(default_factory=set)


def _levels(rows: Rows) -> list[_Level]:
    """Take rows with few new morphemes first, and among those the ones with frequent morphemes."""
    uses: dict[str, list[Word]] = {}
    for word in rows:
        for morpheme in dict.fromkeys(word):
            uses.setdefault(morpheme, []).append(word)
    lacking = {word: set(word) for word in rows}

    def rank(word: Word) -> tuple[int, int, int, Word, Word]:
        frequency = max(len(uses[morpheme]) for morpheme in lacking[word])
        return len(lacking[word]), -frequency, len(word), rows[word], word

    queue = sorted(map(rank, rows))
    levels = []
    while queue:
        word = heapq.heappop(queue)[-1]
        if new := sorted(lacking[word]):
            levels.append(level := _Level(word, new, []))
            for morpheme in new:
                for other in uses[morpheme]:
                    lacking[other].remove(morpheme)
                    if lacking[other]:
                        heapq.heappush(queue, rank(other))
                    else:
                        level.tests.append(other)
    return levels


def _sources(changes: Changes, context: str, surface: Word, start: int) -> list[tuple[Word, int]]:
    """Forms that come out as a stretch of the surface from `start`, each with where that ends.

    Only a form's first and last segments meet other morphemes, so of forms that agree in those
    the most faithful one serves.
    """
    found: dict[tuple[str, str, int], Word] = {}
    queue: list[tuple[int, int, Word]] = [(0, start, ())]
    while queue:
        hidden, at, form = heapq.heappop(queue)
        if form and found.setdefault((form[0], form[-1], at), form) is not form:
            continue
        last = form[-1] if form else context
        for segment in {*surface[at : at + 1], *(target for c, target in changes if c == last)}:
            written = changes.get((last, segment), (segment,))
            if surface[at : at + len(written)] == written:
                changed = written != (segment,)
                heapq.heappush(queue, (hidden + changed, at + len(written), (*form, segment)))
    return [(form, end) for (_, _, end), form in found.items()]


def _readings(
    changes: Changes, level: _Level, surface: Word, lexicon: Lexicon, basic: Mapping[str, Word]
) -> Iterator[Lexicon]:
    """Forms for a level's new morphemes that yield its row, nearest to the basic ones first."""
    yield (first := {morpheme: basic[morpheme] for morpheme in level.new})
    partial: list[tuple[int, Lexicon, int, str]] = [(0, {}, 0, EDGE)]
    for morpheme in level.word:
        longer = []
        for cost, chosen, at, context in partial:
            if (form := chosen.get(morpheme, lexicon.get(morpheme))) is None:
                options = _sources(changes, context, surface, at)
                options += [] if basic[morpheme] else [((), at)]
            else:
                end = at + len(written := realized(changes, form, context))
                options = [(form, end)] if surface[at:end] == written else []
            for option, end in options:
                more = {morpheme: option} if form is None else {}
                total = cost + (distance(option, basic[morpheme]) if more else 0)
                longer.append((total, chosen | more, end, option[-1] if option else context))
        partial = sorted(longer, key=lambda item: (item[0], list(item[1].values())))[:500]
    yield from (chosen for _, chosen, at, _ in partial if at == len(surface) and chosen != first)


def wrong_rows(changes: Changes, lexicon: Mapping[str, Word], rows: Rows) -> Iterator[Word]:
    for word, surface in rows.items():
        if realized(changes, sum((lexicon[morpheme] for morpheme in word), ())) != surface:
            yield word


class Repair:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._levels = _levels(rows)
        self._depths = {m: n for n, level in enumerate(self._levels) for m in level.new}

    def lexicon(self, changes: Changes, basic: Mapping[str, Word]) -> Lexicon | None:
        """Backtrack, jumping straight to the latest morpheme that a failure involves."""
        rows, levels = self._rows, self._levels
        lexicon: Lexicon = {}
        depth, visits = 0, Counter[int]()
        fresh = True
        while depth < len(levels):
            level = levels[depth]
            if fresh:
                visits[depth] += 1
                if visits[depth] > 300:
                    return None
                known = {m: lexicon[m] for m in level.word if m not in level.new}
                level.options = _readings(changes, level, rows[level.word], known, basic)
                level.blamed = set(level.word)
            for option in level.options or ():
                lexicon |= option
                wrong = next(wrong_rows(changes, lexicon, {w: rows[w] for w in level.tests}), None)
                if wrong is None:
                    depth, fresh = depth + 1, True
                    break
                level.blamed.update(wrong)
            else:
                earlier = {m for m in level.blamed if self._depths[m] < depth}
                if not earlier:
                    return None
                depth, fresh = max(map(self._depths.__getitem__, earlier)), False
                levels[depth].blamed |= earlier
        return lexicon
