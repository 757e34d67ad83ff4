"""Tableaux whose candidates and violations are given, as they are to OTSoft."""

from typing import NamedTuple

from .lattices import Profile


class ListedCandidate(NamedTuple):
    form: str
    frequency: float
    violations: Profile


class ListedTableau(NamedTuple):
    input: str
    candidates: tuple[ListedCandidate, ...]


class ViolationTable(NamedTuple):
    names: tuple[str, ...]
    tableaux: tuple[ListedTableau, ...]
