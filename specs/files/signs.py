"""What the signs in a table's forms are: letters of a chart, affricates, stress and breaks."""

import string
import unicodedata
from collections import Counter
from collections.abc import Collection, Sequence

from ..errors import listing, note
from ..sounds import affricates, lookalikes
from ..sounds.charts import Chart
from ..sounds.prosody import BREAK, SIGNS, fits
from ..sounds.segments import (
    APOSTROPHES,
    as_typed,
    clusters,
    nfd,
    respellings,
)
from .badrows import refuse_rows
from .disk import PathLike, fault
from .forms import Column

_FEW = 10
"""One row in so many may be a slip."""


def guides_of(chart: Chart | None, settled: frozenset[str], cells: list[str]) -> frozenset[str]:
    """The chart's segments as this text spells them."""
    charted = as_typed(
        [s for s in (chart.segments if chart else ()) if "+" not in s], "".join(cells)
    )
    return frozenset(charted - respellings(charted, settled).keys())


def affricates_of(
    columns: Sequence[Column], known: Collection[str], separator: str | None
) -> frozenset[str]:
    """The affricates that unspaced forms have without a tie bar."""
    unspaced = (c for c in columns if separator is None and c.separator(known) is None)
    return affricates.in_table(columns[0].path, [f for c in unspaced for f in c.cells], known)


def _check_apostrophes(
    path: PathLike, forms: list[tuple[int, str]], known: Collection[str]
) -> None:
    """An apostrophe that also stands where no ejective can may be a sign of stress."""
    signs = [sign for sign in "'’" if not any(sign in segment for segment in known)]
    signed = [(line, clusters(form)) for line, form in forms if any(s in form for s in signs)]
    odd = [(line, "".join(word)) for line, word in signed if any(s in word[:-1] for s in signs)]
    ejectives = [s for _, word in signed for s in word if s[1:] and s[-1] in signs]
    if odd and ejectives:
        cause = "the apostrophe in {!r} marks no ejective"
        if _FEW * len(odd) > len(signed):
            doubt = f"so that in {ejectives[0]} may be stress; {APOSTROPHES}"
            raise fault(path, odd[0][0], f"{cause.format(odd[0][1])}, {doubt}")
        refuse_rows(path, ((line, f"{cause.format(form)}; {APOSTROPHES}") for line, form in odd))


def _check_lookalikes(path: PathLike, forms: list[tuple[int, str]], known: Collection[str]) -> None:
    """In Latin text, a Cyrillic letter is a slip if the letter that it resembles is commoner."""
    counts = Counter(nfd("".join(form for _, form in forms)))
    letters = sum(count for sign, count in counts.items() if sign.isalpha())
    if 2 * sum(counts[sign] for sign in string.ascii_letters) < letters:
        return
    for sign, letter in filter(None, map(lookalikes.resembled, sorted(counts.keys() - {*known}))):
        lines = [line for line, form in forms if sign in nfd(form)]
        if counts[letter] > counts[sign] and "CYRILLIC" in unicodedata.name(sign):
            refuse_rows(path, ((line, lookalikes.naming(sign) or "") for line in lines))
        note(f"{path}, line {listing(lines)}: {lookalikes.naming(sign)}")


def signs_of(columns: Sequence[Column], known: Collection[str], separator: str | None) -> str:
    """The signs of stress and of breaks that most of the forms which have them use as such."""
    path, signs = columns[0].path, ""
    forms = [pair for c in columns for pair in zip(c.lines, c.cells, strict=True)]
    _check_apostrophes(path, forms, known)
    _check_lookalikes(path, forms, known)
    for sign in (s for s in SIGNS if s not in known and s != separator):
        signed = [(line, form) for line, form in forms if sign in form]
        odd = [(line, form) for line, form in signed if not fits(sign, form)]
        how = "stands outside a word's syllables" if sign == BREAK else "has no vowel after it"
        if 2 * len(odd) + any(form == sign for _, form in odd) > len(signed):
            note(f"{path}: took {sign} for a segment, since in {odd[0][1]!r} it {how}")
        elif signed:
            refuse_rows(path, ((line, f"in {form!r}, {sign} {how}") for line, form in odd))
            signs += sign
    if BREAK in signs:
        note(f"{path}: took dots for syllable breaks, which are no segments")
    return signs
