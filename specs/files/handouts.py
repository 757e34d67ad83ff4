"""Rows as handouts print them: numbered, with a gloss in quotes, aligned by spaces, or with
variants."""

import difflib
import re
from collections.abc import Collection, Sequence

from ..sounds.segments import clusters

GLOSS = re.compile(
    r"""(?<!\S)(?:['‘`](?=[^\s'’]).*?['’]|["“„](?=[^\s"]).*?["”“])(?=[\s.,;]*$|\s{2}|\t|\s+\(?\d+[.)])"""
)
"""A gloss stands after a space and ends its cell. The apostrophe of k'a does neither."""
NUMBER = re.compile(r"\(?(?:\d{1,4}[a-z]?|[a-z]|[ivx]{2,4})[.)]\)?|\d{1,6}")
_NUMBERED = re.compile(r"\s*\(?(?:\d{1,4}[a-z]?|[a-z])[.)]\s+|\s*[•*–-]\s+(?=\S\S)")
_ARROW = re.compile(r"\s*(?:→|⟶|-->|->|=>)\s*|\s+>\s+|(?<=\w/)\s+(?=\[)")
_RULE = re.compile(r"[\s|+:]*(?:[-=—_]{3,}[\s|+:]*)+")
_ALIKE = 0.5


def is_quoted(cell: str) -> bool:
    return GLOSS.fullmatch(cell) is not None


def is_ruled(cells: Sequence[str]) -> bool:
    """Whether a row is only a line that is drawn across a table."""
    return _RULE.fullmatch(" ".join(cells)) is not None


def _most(lines: Sequence[str], test: re.Pattern[str]) -> bool:
    return 2 * sum(test.search(line.strip()) is not None for line in lines) > len(lines)


def entries(lines: Sequence[str]) -> list[list[list[str]]]:
    """For each line of a text without a delimiter, its rows. A handout may set two side by side."""
    used = [line for line in lines if line.strip() and not line.startswith("#")]
    glossed, arrows = _most(used, GLOSS), _most(used, _ARROW)
    bare = [_NUMBERED.sub("", GLOSS.sub("", line), 1).split() for line in used]
    sizes = {len(words) for words in bare[1:]}
    # Single spaces part columns if all rows have as many words, and those are no single segments.
    worded = len(bare) > 2 and len(sizes) == 1 and glossed
    worded = worded and all(len(clusters(word)) > 1 for words in bare for word in words)
    gap = r"\s+" if worded else r"\s{2,}" if _most(used, re.compile(r"\S\s{2,}\S")) else "\t"

    def cells(text: str) -> list[str]:
        parts = _ARROW.split(text.strip()) if arrows else [text.strip()]
        return [cell for part in parts for cell in re.split(gap, part) if cell]

    def rows(line: str) -> list[list[str]]:
        found = list(GLOSS.finditer(line)) if glossed else []
        if line.startswith("#"):
            return [[line]]
        if not found:
            return [cells(line)]
        if not _NUMBERED.sub("", line[: found[0].start()], 1).strip():
            return [[found[0][0], *cells(line[found[0].end() :])]]
        starts = [0, *(gloss.end() for gloss in found)]
        made = [
            [*cells(_NUMBERED.sub("", line[start : gloss.start()], 1)), gloss[0]]
            for start, gloss in zip(starts, found, strict=False)
        ]
        rest = cells(line[starts[-1] :].strip(" .,;"))
        return [*made[:-1], made[-1] + rest]

    numbered = _most(used, re.compile(f"^(?:{_NUMBERED.pattern})"))
    return [
        rows(_NUMBERED.sub("", line, 1) if numbered and _NUMBERED.match(line) else line)
        for line in lines
    ]


def trimmed(rows: Sequence[list[str]]) -> list[list[str]]:
    """Rows without the numbers in their first cells, and with the glosses that end their last ones
    in a column of their own."""
    numbered = 2 * sum(_NUMBERED.match(cells[0]) is not None for cells in rows) > len(rows)
    found = [
        [_NUMBERED.sub("", cells[0], 1), *cells[1:]]
        if numbered and _NUMBERED.match(cells[0])
        else cells
        for cells in rows
    ]
    for column in reversed(range(max(map(len, found)))):
        glosses = [GLOSS.search(c[column]) if column < len(c) else None for c in found]
        if 2 * sum(bool(gloss and gloss.start()) for gloss in glosses) <= len(found):
            continue
        width = max(map(len, found))
        for n, (cells, gloss) in enumerate(zip(found, glosses, strict=True)):
            found[n] = cells = [*cells, *[""] * (width - len(cells)), gloss[0] if gloss else ""]
            if gloss:
                cells[column] = cells[column][: gloss.start()].strip()
    return found


def has_spaced_variants(text: str) -> bool:
    """Whether a sign that parts variants stands between spaces, where it is no segment."""
    return " " in text and re.search(r"\S\S [~∼〜/] \S\S", text) is not None


def variants(cell: str, symbols: Collection[str]) -> list[str]:
    """The forms in a cell such as "bat ~ bad". A sign that is one of the `symbols` parts none."""
    if len(cell) < 3 or not re.search("[~∼〜/,;]| or ", cell[1:-1]):
        return [cell]
    wrapped = re.fullmatch(r"\[([^][]*)\]|/([^/]*)/", cell)
    signs = "".join(sign for sign in "~∼〜/,;" if sign not in symbols)
    if not wrapped and re.fullmatch(r"/[^/]+/([^/\w]+/[^/]+/)+", cell):
        return re.findall(r"/[^/]+/", cell)
    text = cell[1:-1] if wrapped else cell
    parts = re.split(rf"\s*[{signs}\0]\s*|(?<=\S\S) or (?=\S\S)", text)
    spaced = has_spaced_variants(text)
    ratios = (difflib.SequenceMatcher(None, parts[0], part).ratio() for part in parts[1:])
    if len(parts) < 2 or not all(parts) or not (spaced or min(ratios) >= _ALIKE):
        return [cell]
    return [cell[0] + part + cell[-1] for part in parts] if wrapped else parts
