"""What a column of a table holds: forms, glosses, spelling or numbers."""

import difflib
import re
from collections.abc import Sequence
from statistics import mean
from typing import Literal

from .english import ENGLISH, GRAMMATICAL
from .handouts import NUMBER, is_quoted
from .tables import Row

Role = Literal["forms", "glosses", "spelling", "numbers", "remarks"]

MORPHEMES = {"morphemes", "morpheme", "morphs", "morph", "morphology"}
INPUTS = {"ur", "uf", "underlying", "input", "phonemic", "source", *MORPHEMES}
OUTPUTS = {"sr", "sf", "surface", "output", "phonetic", "target"}
GLOSSES = {"gloss", "glos", "glosse", "meaning", "translation", "definition", "concept"}
ROW_NAMES = {*GLOSSES, "stem", "root", "lemma", "lexeme", "name", "english"}
REMARKS = {"remark", "comment", "note", "page", "source", "freq", "frequency", "count", *GLOSSES}
_SPELLINGS = {"spelling", "orthography", "orthographic", "orth", "written", "grapheme", "script"}
_NUMBERS = {"no", "nr", "num", "number", "id", "index", "row", "n"}
_TRANSCRIBED = re.compile(
    r"\bipa\b|transcri|pronunciation|phonetic|phones|\bsurface\b|^s[rf]$", re.I
)
_WORDS = re.compile(r"(words?|forms?|items?|tokens?|examples?|data)", re.I)
_IPA = re.compile("[\u0250-\u02ff\u0361æðøŋœβθχħ]")

ALIKE = 0.55
"""Two columns hold forms of the same words if, on average, this share of their letters matches."""
_SAMPLE = 200


def heading(cell: str) -> str:
    """A header cell without its case and its trimmings: "Underlying form (IPA)" is "underlying"."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", cell).casefold())
    words = [w for w in words if w not in ("form", "forms", "representation", "word", "ipa")]
    if len(words) == 2 and words[0] == "english":
        words = words[1:]
    name = re.sub("(form|representation)$", "", words[0]) if len(words) == 1 else ""
    return name if name in INPUTS | OUTPUTS else name.removesuffix("s")


def likeness(rows: Sequence[Row], one: int, other: int) -> float:
    pairs = (
        (row.cells[one].replace(" ", ""), row.cells[other].replace(" ", ""))
        for row in rows[:_SAMPLE]
        if len(row.cells) > max(one, other)
    )
    ratios = [
        difflib.SequenceMatcher(None, a[:60], b[:60]).ratio()
        for a, b in pairs
        if re.search(r"[^\W\d]", a) and re.search(r"[^\W\d]", b)
    ]
    return mean(ratios) if ratios else 0


def used_columns(rows: Sequence[Row]) -> list[int]:
    width = max((len(row.cells) for row in rows), default=0)
    return [n for n in range(width) if any(n < len(r.cells) and r.cells[n] for r in rows)]


def cells_of(rows: Sequence[Row], column: int) -> list[str]:
    return [cell for row in rows[:_SAMPLE] for cell in row.cells[column : column + 1] if cell]


def names_transcriptions(cell: str) -> bool:
    return _TRANSCRIBED.search(cell) is not None


def names_inflection(cell: str) -> bool:
    words = re.findall(r"[^\W\d_]+", cell.casefold())
    return bool(words) and all(word in GRAMMATICAL for word in words)


def names_a_column(cell: str) -> bool:
    """Whether a cell is something that only a header says."""
    name = heading(cell)
    known = name in GLOSSES | _SPELLINGS | {"english"} or cell in ("#", "No.", "no.")
    return known or names_transcriptions(cell) or _WORDS.fullmatch(cell) is not None


def has_ipa(cells: Sequence[str]) -> bool:
    """Whether a column has letters or brackets that only a transcription has."""
    return any(_IPA.search(cell) or re.fullmatch(r"\[.+\]|/.+/", cell) for cell in cells)


def englishness(cells: Sequence[str]) -> float:
    """The share of cells with a word that glosses often have."""

    def english(cell: str) -> bool:
        words = re.findall(r"[^\W\d_]+", cell.casefold())
        stems = (stem for word in words for stem in (word, word.removesuffix("s")))
        return cell.isascii() and any(len(stem) > 2 and stem in ENGLISH for stem in stems)

    return mean(map(english, cells)) if cells else 0


def _counts_rows(cells: Sequence[str]) -> bool:
    if len(cells) < 2 or not all(map(NUMBER.fullmatch, cells)):
        return False
    return len(set(cells)) == len(cells) or not all(map(str.isdigit, cells))


def _by_name(cell: str) -> Role | None:
    name = heading(cell)
    if name in INPUTS | OUTPUTS or names_transcriptions(cell):
        return "forms"
    if name in GLOSSES or name == "english":
        return "glosses"
    return "spelling" if name in _SPELLINGS else "remarks" if name in REMARKS else None


def roles_of(header: Row | None, rows: Sequence[Row]) -> dict[int, Role]:
    """For each column that is not empty. The header decides, and where it is silent the cells."""
    roles: dict[int, Role] = {}
    names = header.cells if header else []
    columns = {n: cells_of(rows, n) for n in used_columns(rows)}
    english = {n: englishness(cells) for n, cells in columns.items()}
    for n, cells in columns.items():
        name = names[n] if n < len(names) else ""
        numeric = all(re.fullmatch(r"-?[\d.,]+", cell) for cell in cells)
        if _counts_rows(cells) or (numeric and heading(name) in _NUMBERS):
            roles[n] = "forms" if _by_name(name) == "forms" else "numbers"
        elif role := _by_name(name):
            roles[n] = role
        elif numeric:
            roles[n] = "numbers"
        elif 2 * sum(map(is_quoted, cells)) > len(cells):
            roles[n] = "glosses"
        elif english[n] >= 0.5 and english[n] >= 2 * min(english.values()) and not has_ipa(cells):
            # English words beside their own transcriptions are spelling.
            spelled = any(likeness(rows, n, m) >= 0.45 for m in columns if m != n)
            roles[n] = "forms" if spelled or len(columns) == 1 else "glosses"
        else:
            roles[n] = "forms"
    return roles
