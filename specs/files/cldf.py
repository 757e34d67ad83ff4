"""The FormTable of CLDF (Forkel and others 2018), usually called forms.csv."""

import re
from collections.abc import Sequence

from ..errors import listing
from .disk import PathLike, fault
from .tables import Row

BOUNDARY = "+"


def column(header: Row | None, name: str) -> int | None:
    wanted, *names = (
        re.sub("[ _.]", "", n).casefold() for n in (name, *(header.cells if header else ()))
    )
    return names.index(wanted) if wanted in names else None


def is_header(row: Row | None) -> bool:
    return sum(column(row, name) is not None for name in ("Language_ID", "Form", "Segments")) > 1


def check_one_language(path: PathLike, header: Row, rows: Sequence[Row], flag: str) -> None:
    if (n := column(header, "Language_ID")) is None:
        return
    languages = list(dict.fromkeys(filter(None, (row.cell(n) for row in rows))))
    if languages[1:]:
        choice = f"{header.cells[n]}={languages[0]}"
        raise fault(
            path,
            header.line,
            f"the table has {len(languages):,} languages ({listing(languages, 20)}); pick one, as "
            f"in {flag} {repr(choice) if ' ' in choice else choice}",
        )


def word_column(header: Row, rows: Sequence[Row]) -> int:
    """Segments; or Form, in a table that was never cut into segments."""
    found = [n for name in ("Segments", "Form") if (n := column(header, name)) is not None]
    return next((n for n in found if any(row.cell(n) for row in rows)), found[0])


def words_in(segments: str, keep_boundaries: bool) -> list[str]:
    """The words in a cell of Segments, where _ parts words and é/e is the sound e."""
    sounds = [token.rpartition("/")[2] for token in segments.split()]
    kept = " ".join(s for s in sounds if s and (keep_boundaries or s != BOUNDARY))
    words = (word.strip(BOUNDARY + " ") for word in re.split(r"(?<!\S)[_#](?!\S)", kept))
    return list(filter(None, words)) or [""]
