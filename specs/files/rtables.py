"""Tables as R writes them: all text in quotes, and a bare NA for a missing value."""

import re
from collections.abc import Sequence

from .disk import PathLike, fault

_MADE_UP_NAMES = re.compile(r'(""\W)?("x"|"V1"(\W"V\d+")*)')
"""The header of a vector, or of a frame without names."""


def is_spaced(lines: Sequence[str]) -> bool:
    """Whether spaces part the cells, as they do by default in write.table."""
    used = [line.strip() for line in lines[:1000] if line.strip()]
    return len(used) > 1 and all(
        re.fullmatch(r'"[^"]*"( ("[^"]*"|NA|[-\d.e]+))' + "*+"[n > 0], line)
        for n, line in enumerate(used)
    )


def plain_lines(path: PathLike, lines: list[str], delimiter: str) -> list[str]:
    """The lines with empty cells for NA, without names that R made up, and with the corner that
    it leaves out above the names of rows. Any other text stays as it is."""
    between = re.escape(delimiter)
    if not re.fullmatch(rf'"[^"]*"({between}"[^"]*")*', lines[0]):
        return lines
    for number, line in enumerate(lines, 1):
        if set(line.strip().split(delimiter)) == {"NA"}:
            cause = 'the row has only missing values (NA); delete it, or write "NA" for a word'
            raise fault(path, number, cause)
    quoted_or_bare = re.compile(rf'("[^"]*")|(?<![^{between}])NA(?![^{between}])')
    header, *rest = (quoted_or_bare.sub(lambda found: found[1] or '""', line) for line in lines)
    widths = {re.sub('"[^"]*"', "", line).count(delimiter) for line in rest if line.strip()}
    if _MADE_UP_NAMES.fullmatch(header):
        header = ""
    elif widths == {re.sub('"[^"]*"', "", header).count(delimiter) + 1}:
        header = f'""{delimiter}{header}'
    return [header, *rest]
