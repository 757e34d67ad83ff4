"""From a word on which two windows of a cascade differ, to an input of the whole that shows it.

This is a search, and it may fail. Its draws are seeded, so it gives the same word on every run.
"""

import itertools
import random
from collections.abc import Callable, Sequence

from ...specs.rules.steps import Step
from ...specs.words import Word, shortlex, words_up_to
from ..openfst.rules import step_arcs
from .windows import Versions, Window, run

_BEAM = 120
"""How many words are carried back through the rules."""
_BRANCHING = 25
"""How many of them are asked for other sources at each rule."""
_VARIATIONS = 2_000
_SHORT_WORDS = 1_500
"""How many of the shortest words are simply tried."""


def _sources(step: Step, words: Sequence[Word]) -> set[Word]:
    """Words that a step turns into these, at most two segments longer."""
    rows, finals, start = step_arcs(step, step.alphabet)
    writing: list[dict[str, list[tuple[str, int]]]] = [{} for _ in rows]
    for row, by_output in zip(rows, writing, strict=True):
        for read, written, target in row:
            by_output.setdefault(written, []).append((read, target))
    found = set()
    for word in words:
        places: list[tuple[int, int, Word]] = [(start, 0, ())]
        for count, (state, at, source) in enumerate(places):
            if at == len(word) and state in finals:
                found.add(source)
            for written in ("", *word[at : at + 1]) if count < 40 * (len(word) + 1) else ():
                for read, target in writing[state].get(written, ()):
                    if len(source) < at + 3:
                        places.append(
                            (target, at + bool(written), (*source, read) if read else source)
                        )
    return found


def _edited(word: Word, alphabet: Sequence[str], rng: random.Random) -> Word:
    """With one segment replaced or added, most often at an edge."""
    at = rng.choice((0, len(word), rng.randint(0, len(word))))
    return (*word[:at], rng.choice(alphabet), *word[at + (rng.random() < 0.5) :])


def _variations(
    word: Word, alphabet: Sequence[str], shows: Callable[[Word], bool], rng: random.Random
) -> list[Word]:
    """The word, and others that random edits make of it, as far as they show the difference."""
    found = {word: None}
    for _ in range(_VARIATIONS):
        edited = _edited(rng.choice(list(found)), alphabet, rng)
        if len(found) < _BEAM and len(edited) < len(word) + 3 and shows(edited):
            found[edited] = None
    return list(found)


def witness(versions: Versions, window: Window, word: Word, seed: int) -> Word | None:
    left, right, rng = versions.left.steps, versions.right.steps, random.Random(seed)
    start = window.left.start

    def differ_here(word: Word) -> bool:
        one, other = left[start : window.left.stop], right[window.right.start : window.right.stop]
        return run(one, word) != run(other, word)

    def differ(word: Word, place: int) -> bool:
        word = run(left[place:start], word)
        return differ_here(word) and run(left[start:], word) != run(
            right[window.right.start :], word
        )

    beam = _variations(word, sorted(versions.alphabet(window)), differ_here, rng)
    beam = [w for w in beam if differ(w, start)]
    for place in reversed(range(start)):
        step = left[place]
        kept = [w for w in beam if step.alphabet.issuperset(w) and step(w) == w]
        lost = sorted(set(beam).difference(kept), key=shortlex)
        asked = [*lost, *rng.sample(kept, min(len(kept), _BRANCHING))][: _BRANCHING + len(lost)]
        found = sorted(_sources(step, asked).union(kept), key=shortlex)
        if lost and 2 * len(found) < len(beam):  # The rule may write them in a wider context.
            alphabet = sorted(step.output_alphabet)
            edits = {_edited(rng.choice(lost[:20]), alphabet, rng) for _ in range(_VARIATIONS)}
            more = sorted(_sources(step, sorted(edits)).difference(found), key=shortlex)
            found += itertools.islice(
                (w for w in more[: 3 * _BEAM] if differ(w, place)), _BRANCHING
            )
        beam = sorted(found, key=lambda w: len(w) + 4 * rng.random())[:_BEAM]
    shown = (w for w in sorted(beam, key=shortlex) if versions.left(w) != versions.right(w))
    return next(shown, None)


def among_short_words(
    alphabet: Sequence[str], shows: Callable[[Word], bool]
) -> tuple[Word | None, int]:
    """The first short word that shows a difference, and the length up to which all were tried."""
    length = 1
    while length < 12 and len(alphabet) ** (length + 1) <= _SHORT_WORDS:
        length += 1
    return next(filter(shows, words_up_to(alphabet, length)), None), length


def shortened(word: Word, shows: Callable[[Word], bool]) -> Word:
    while shorter := [w for n in range(len(word)) if shows(w := word[:n] + word[n + 1 :])]:
        word = min(shorter)
    return word
