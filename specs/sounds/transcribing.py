"""Words as a linguist writes them: unspaced, with stress before the syllable."""

from ..words import Word, run_together
from .prosody import BREAK, STRESSES


def has_stressed_vowel(word: Word) -> bool:
    return any(segment[0] in STRESSES and segment[1:] for segment in word)


def transcribed(parsed: Word, *, breaks: bool) -> str:
    """Write a word that has a dot at each break between syllables, and its strays in angled
    brackets. Those signs stay only with `breaks`."""
    found: list[str] = []
    start = 0
    for segment in parsed:
        is_stray = segment[0] == "⟨" and segment[-1] == "⟩" and len(segment) > 2
        if segment == BREAK:
            found += [BREAK] if breaks else []
        elif is_stray:
            found.append(segment if breaks else segment[1:-1])
        elif has_stressed_vowel((segment,)):
            found.insert(start, segment[0])
            found.append(segment[1:])
        else:
            found.append(segment)
        opens_with_boundary = start == len(found) - 1 and not any(map(str.isalpha, segment))
        if segment == BREAK or is_stray or opens_with_boundary:
            start = len(found)
    return run_together(tuple(found))
