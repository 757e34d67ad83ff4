"""What pyfoma and printed figures write in AT&T text, restated as foma would write it."""

import itertools
import re
from collections.abc import Collection

from ..errors import InputError, listing, note
from ..sounds.cutting import Segmenter
from ..sounds.segments import EMPTY_WORD
from .attlines import Lines
from .disk import PathLike

_PYFOMA_FLAG = re.compile(r"\[\[(!?)\$(\w+)(?:([?!=]?=)(\$?\w+|\{\})?)?\]\]")
_WITH_VALUE = {"=": "P", "==": "R", "!=": "D", "?=": "U"}
_WITHOUT_VALUE = {"=": "C", "==": "D", "!=": "R", "?=": "D", "!": "D", "": "R"}
_GREEK_IN_THE_IPA = "λεϵβθχ"


def xerox_flag(symbol: str) -> str:
    """pyfoma's flag diacritic as foma spells it. Any other symbol stays as it is."""
    if not symbol.startswith("[[") or not (found := _PYFOMA_FLAG.fullmatch(symbol)):
        return symbol
    negation, feature, operator, value = found.groups("")
    if value.startswith("$"):
        raise InputError(f"pyfoma's flag {symbol} reads another flag; eliminate the flags first")
    if value in ("", "{}"):
        return f"@{_WITHOUT_VALUE[operator or negation]}.{feature}@"
    return f"@{_WITH_VALUE[operator]}.{feature}.{value}@"


def has_greek(labels: Collection[str]) -> bool:
    """Whether a machine has Greek letters that phonologists do not use."""
    return any(re.fullmatch("[α-ω]", label) and label not in _GREEK_IN_THE_IPA for label in labels)


def strings_among(
    outputs: Collection[str], segments: Collection[str]
) -> dict[str, tuple[str, ...]]:
    """The outputs that are no segments, but sequences of them."""
    cut = {label: Segmenter(segments).word(label) for label in sorted(outputs)}
    return {s: word for s, word in cut.items() if word[1:] and set(word) <= set(segments)}


def as_in_a_figure(path: PathLike, text: str, lines: Lines, known: Collection[str]) -> str | None:
    """For a transducer with λ or ∅ for the empty string, and with strings for outputs: the text
    with one symbol on each side of an arc. The `known` symbols are segments."""
    arcs = [row.cells for row in lines.rows if len(row.cells) == 4]
    inputs, outputs = ({cells[n] for cells in arcs} for n in (2, 3))
    labels = inputs | outputs
    empty = labels.intersection(EMPTY_WORD).difference(known)
    is_own = any(re.fullmatch(r"@.*@|<eps.*>", label) for label in labels) or has_greek(labels)
    if not empty or is_own or any(cells[2] == cells[3] in empty for cells in arcs):
        return None
    strings = strings_among(outputs - {*known}, segments := (inputs - empty).union(known))
    if not known:
        more = f", and {listing(list(strings))} may be one segment or several" * bool(strings)
        raise InputError(
            f"{path}: {min(empty)} may be a letter here, or the empty string{more}. Give the "
            f"segments, as in --inventory {','.join(sorted(segments))}"
        )
    note(f"{path}: read {min(empty)} as the empty string, and outputs as strings of segments")
    states = itertools.count(int(max(lines.sources.max(), lines.targets.max())) + 1)
    restated, further = [], []
    for line in text.split("\n"):
        cells = ["@0@" if cell in empty else cell for cell in line.split()]
        if len(cells) == 4:
            written = strings.get(cells[3], cells[3:])
            stops = [cells[0], *(str(next(states)) for _ in written[1:]), cells[1]]
            read = [cells[2], *["@0@"] * len(written)]
            cells, *rest = ([*stops[n : n + 2], read[n], s] for n, s in enumerate(written))
            further += rest
        restated.append(cells)
    return "\n".join(map("\t".join, restated + further))  # Each line keeps its number.
