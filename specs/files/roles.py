"""What a column of a table holds: forms, glosses, spelling or numbers."""

import difflib
import re
from collections.abc import Collection, Sequence
from statistics import mean
from typing import Literal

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
_INFLECTIONS = """
    abl ablative abs absolutive acc accusative active adjective adverb affirmative augmentative
    bare base causative citation comparative conditional dat dative def definite dim diminutive
    dual erg ergative fem feminine first form fut future gen genitive gerund her his imp
    imperative imperfect imperfective impf indef indefinite indicative inf infinitive inst instr
    instrumental loc locative masc masculine my nd negative neut neuter nom nominative nonfuture
    noun obl oblique our participle passive past perf perfect perfective person pl plur plural
    positive poss possessed possessive pres present progressive rd reciprocal second sg simple
    sing singular st subjunctive superlative tense their third uninflected unpossessed verb voc
    vocative your
"""
_TRANSCRIBED = re.compile(
    r"\bipa\b|transcri|pronunciation|phonetic|phones|\bsurface\b|^s[rf]$", re.I
)
_WORDS = re.compile(r"(words?|forms?|items?|tokens?|examples?|data)", re.I)
_IPA = re.compile("[\u0250-\u02ff\u0361æðøŋœβθχħ]")
_ENGLISH_SPELLING = re.compile(
    r"[tscwg]h|ck|e[ea]|o[oauw]|[^aeiou]y\b|[rn][cgs]e\b|[a-z]{2} [a-z]{2}"
)

ALIKE = 0.55
"""Two columns hold forms of the same words if, on average, this share of their letters matches."""
_SAMPLE = 200


def _sample(rows: Sequence[Row]) -> Sequence[Row]:
    return rows[:: 1 + len(rows) // _SAMPLE]


def heading(cell: str) -> str:
    """A header cell without its case and its trimmings: "Underlying form (IPA)" is "underlying"."""
    words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", cell).casefold())
    words = [w for w in words if w not in ("form", "forms", "representation", "word", "ipa")]
    if len(words) == 2 and words[0] == "english":
        words = words[1:]
    name = re.sub("(form|representation)$", "", words[0]) if len(words) == 1 else ""
    return name if name in INPUTS | OUTPUTS else name.removesuffix("s")


def headed(header: Row | None, names: Collection[str]) -> list[int]:
    """The columns that have one of these headings."""
    return [n for n, cell in enumerate(header.cells if header else ()) if heading(cell) in names]


def likeness(rows: Sequence[Row], one: int, other: int) -> float:
    pairs = ((r.cell(one).replace(" ", ""), r.cell(other).replace(" ", "")) for r in _sample(rows))
    ratios = [
        difflib.SequenceMatcher(None, a[:60], b[:60]).ratio()
        for a, b in pairs
        if re.search(r"[^\W\d]", a) and re.search(r"[^\W\d]", b)
    ]
    return mean(ratios) if ratios else 0


def used_columns(rows: Sequence[Row]) -> list[int]:
    width = max((len(row.cells) for row in rows), default=0)
    return [n for n in range(width) if any(row.cell(n) for row in rows)]


def cells_of(rows: Sequence[Row], column: int) -> list[str]:
    """Some of the cells that are not empty, from all through a column."""
    return [row.cell(column) for row in _sample([row for row in rows if row.cell(column)])]


def names_transcriptions(cell: str) -> bool:
    return _TRANSCRIBED.search(cell) is not None


def names_inflection(cell: str) -> bool:
    words = re.findall(r"[^\W\d_]+", cell.casefold())
    return bool(words) and all(word in _INFLECTIONS.split() for word in words)


def names_a_column(cell: str) -> bool:
    """Whether a cell is something that only a header says."""
    name = heading(cell)
    known = name in GLOSSES | _SPELLINGS | {"english"} or cell in ("#", "No.", "no.")
    return known or names_transcriptions(cell) or _WORDS.fullmatch(cell) is not None


def has_ipa(cells: Sequence[str]) -> bool:
    """Whether a column has letters or brackets that only a transcription has, and not by a slip."""
    marked = sum(bool(_IPA.search(cell) or re.fullmatch(r"\[.+\]|/.+/", cell)) for cell in cells)
    return 20 * marked > len(cells)


def spelled_as_english(cells: Sequence[str]) -> int:
    """How many cells have a phrase, or a digraph such as th or ee."""
    return sum(_ENGLISH_SPELLING.search(cell) is not None for cell in cells)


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


def _role(name: str, cells: Sequence[str]) -> Role:
    named, numeric = _by_name(name), all(re.fullmatch(r"-?[\d.,]+", cell) for cell in cells)
    if named != "forms" and (_counts_rows(cells) or (numeric and heading(name) in _NUMBERS)):
        return "numbers"
    quoted = 2 * sum(map(is_quoted, cells)) > len(cells)
    return named or ("numbers" if numeric else "glosses" if quoted else "forms")


def roles_of(header: Row | None, rows: Sequence[Row]) -> dict[int, Role]:
    """For each column that is not empty. The header decides, and where it is silent the cells."""
    return {
        n: _role(header.cell(n) if header else "", cells_of(rows, n)) for n in used_columns(rows)
    }
