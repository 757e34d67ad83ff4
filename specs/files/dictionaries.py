"""Pronouncing dictionaries: a spelling, and then its pronunciation.

CMUdict and the Montreal Forced Aligner part the two with white space, and the latter may have
probabilities between them. WikiPron has a tab, and ipa-dict a tab and slashes.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence

from ..sounds.segments import could_be_segment

_COMMENT = re.compile(r"^(;;;|#+(\s|$)).*|\s+#\s.*")
_VARIANT = re.compile(r"(?<=\S)\(\d+\)$")
_PROBABILITY = re.compile(r"\d+\.\d+(e-\d+)?|\d")
_NOISE = ("spn", "sil")
"""The aligner's labels for what is not speech."""
_SAMPLE = 1_000


def _most(cells: Sequence[str], test: Callable[[str], object]) -> bool:
    """Whether the test holds of most cells, from all through the file."""
    sample = cells[:: 1 + len(cells) // _SAMPLE]
    return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)


def _are_phones(text: str) -> bool:
    return all(token in _NOISE or could_be_segment(token) for token in text.split())


def _entry(line: str) -> list[str]:
    """The headword without its number, and the phones."""
    line = _COMMENT.sub("", line).strip()
    headword, *rest = line.split("\t" if "\t" in line else None, 1) or [""]
    tokens = "".join(rest).split()
    while tokens[1:] and _PROBABILITY.fullmatch(tokens[0]):
        del tokens[0]
    return [_VARIANT.sub("", headword.strip()), " ".join(tokens)]


def _is_entry(line: str) -> bool:
    headword, phones = _entry(line)
    if " " not in phones or not _are_phones(phones) or re.search(r"[,;|]|->|→", phones):
        return False
    if "\t" in line:  # Two plain columns are a table like any other.
        middle = line.strip().split("\t")[1:-1]
        return bool(middle) and all("." in cell and _PROBABILITY.fullmatch(cell) for cell in middle)
    is_script = any(unicodedata.category(sign) == "Lo" for sign in headword[1:])
    is_word = is_script or not could_be_segment(headword) or "  " in line.strip()
    return is_word and re.fullmatch(r"[^,;|]*[^\W\d_][^,;|.)]*\.?", headword) is not None


def dictionary_rows(lines: Sequence[str]) -> list[list[str]] | None:
    """The two cells of each line, if the text is laid out as CMUdict or the aligner has it. A line
    of any other shape, such as a title, is one cell."""
    used = [line for line in lines if line.strip() and not _COMMENT.match(line)]
    tabs = [line.strip().count("\t") for line in used]
    if any(count > 1 and _is_entry(line) for line, count in zip(used, tabs, strict=True)):
        # The aligner needs no probabilities on the other lines.
        used = [line for line, count in zip(used, tabs, strict=True) if count != 1]
    if not _most(used, _is_entry):
        return None
    entries = list(map(_entry, lines))
    return [
        entry if _are_phones(entry[1]) else [line]
        for line, entry in zip(lines, entries, strict=True)
    ]


def is_dictionary(first: Sequence[str], second: Sequence[str]) -> bool:
    """Whether the second of two columns stands in slashes or is cut into segments, and the first
    is neither."""

    def is_transcribed(cell: str) -> bool:
        return cell.startswith("/") or (" " in cell and _are_phones(cell))

    return _most(second, is_transcribed) and not _most(first, is_transcribed)


def headword(cell: str) -> str:
    """A spelling, without the (2) that numbers its pronunciations."""
    return _VARIANT.sub("", cell)
