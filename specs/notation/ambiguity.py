"""Text that has two readings. It is refused, with a way to write each of them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from ..sounds.marks import PLACE
from ..sounds.prosody import BREAK, STRESSES
from ..sounds.segments import is_mark, loose, nfd
from .names import SYLLABLE, Names
from .syntax import AmbiguityError, Symbol, escape
from .terms import Term, Terms, terms_in
from .trees import Many, Options

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_COUNTS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_BRACKETS = frozenset("{}()[]*")
NO_COPIES = (
    "a syllable cannot be copied or compared, since σ stands for its vowel there; write out its "
    "segments with indices, as in C₁ V₂ -> C₁ V₂ C₁ V₂"
)


def _uses(parts: Terms) -> Counter[str]:
    """How often each index can stand in one match."""
    found = Counter[str]()
    for part in parts:
        if isinstance(part, Term) and part.key:
            found[part.key] += 1
        elif isinstance(part, Many):
            found += _uses(part.parts)
        elif isinstance(part, Options):
            most = Counter[str]()
            for option in part.options:
                most |= _uses(option)
            found += most
    return found


def check_indices(matched: Iterable[Terms], change: Terms, names: Names, text: str) -> None:
    """In textbooks, C₂ is two or more consonants, and here it is one with an index.

    Each of `matched` holds all that one match tests. An index is surely one if something refers to
    it, or to another index on its class. C₁ and C₂ together are taken to number two consonants.
    """
    uses, terms = Counter[str](), list[Term]()
    for parts in matched:
        uses |= _uses(parts)
        terms += (term for term in terms_in(parts) if term.index)
    if compared := [term for term in terms if term.whole and uses[term.key] > 1]:
        names.ambiguities.append(AmbiguityError(NO_COPIES, text, compared[0].column))
    uses += _uses(change)
    for term in terms:
        related = [other for other in terms if other.name == term.name]
        if len(term.index) > 1 or not term.index.isascii() or any(uses[t.key] > 1 for t in related):
            continue
        name, count = term.name or "[…]", int(term.index)
        typed = name + term.index.translate(_SUBSCRIPTS)
        many = f"for {_COUNTS[count]} or more, write {f'{name} ' * count}{name}₀"
        numbers = {other.index for other in related}
        if len(numbers) > 1 and numbers == {str(n + 1) for n in range(len(numbers))}:
            names.note(f"read {typed} as one segment with an index; {many}", text)
        else:
            cause = f"nothing refers to the index of {typed}; {many}, and for just one, {name}"
            names.ambiguities.append(AmbiguityError(cause, text, term.column))


def bracketed_segments(text: str, segments: Iterable[str]) -> Iterator[AmbiguityError]:
    """An error for each of the segments that the text spells, and that reads as notation too.
    {A} is a choice that holds A, and also how Apertium spells an archiphoneme."""
    for segment in sorted(s for s in segments if len(s) > 1 and not _BRACKETS.isdisjoint(s)):
        before = r"(?<!\\)" if segment[0] in _BRACKETS else r"(?<![\w\\])"
        after = "" if segment[-1] in _BRACKETS else r"(?!\w)"
        if found := re.search(before + re.escape(segment) + after, text):
            inner = re.fullmatch(r"\{([^{},]+)\}", segment)
            spaced = re.sub(r"(?<=[{(\[])|(?=[})\]*])", " ", segment)
            other = f"what the braces hold, {inner[1]}" if inner else f"the notation, {spaced}"
            cause = (
                f"{segment} is both a segment and a piece of notation; for the segment, write "
                f"{escape(segment)}, and for {other}"
            )
            yield AmbiguityError(cause, text, found.start() + 1)


def _other_readings(name: str, names: Names) -> Iterator[str]:
    """What a name after the arrow may mean, if it is no new segment."""
    marks = {mark.name for mark in names.chart.marks} if names.chart else set[str]()
    pieces = name.split(BREAK)
    if len(pieces) > 1 and all(not p or p in names.segments or names.pieces(p) for p in pieces):
        yield (
            "breaks follow from the shapes of syllables, so no rule can write them; give the "
            'shapes, as in syllables = ["(C) V (C)"]'
        )
    if all(sign in STRESSES for sign in name):
        yield f"a stress cannot stand alone; to put it on a vowel, write V -> {name}V"
    if all(is_mark(sign) or PLACE + loose(sign) in marks for sign in name):
        yield f"a mark cannot stand alone; to put it on a vowel, write V -> V{name}"
    letters = {sign for sign in nfd(name) if sign.isalpha() and not is_mark(sign)} - set(STRESSES)
    if letters == {SYLLABLE} and name != SYLLABLE and SYLLABLE not in names.universe:
        yield f"{NO_COPIES}. To change its vowel, write σ without an index, as in σ -> [+stress]"


def check_new_segment(symbol: Symbol, text: str, names: Names) -> None:
    """A rule may write a segment that the file does not list, unless that is a sign of the
    notation."""
    if reading := next(_other_readings(symbol.name, names), None):
        cause = f"{reading}. If {symbol.name} is a segment, list it in outputs = [{symbol.name!r}]"
        names.ambiguities.append(AmbiguityError(cause, text, symbol.column))
