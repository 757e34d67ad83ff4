"""Counting the words of each change with machines, where they are too many to look up."""

from collections.abc import Sequence
from typing import NamedTuple

from ...specs.machines.arcs import ArcTable, union
from ..openfst.networks import composition
from ..proof.relations.comparison import work_budget
from ..proof.relations.losses import Inputs, Split, split
from ..proof.relations.searching import DifferenceSearch
from .changes import EditKind, Verb


class InputSet(NamedTuple):
    """The inputs of some machines, which may be too few or too many for what they are meant to
    be."""

    tables: list[ArcTable]
    has_all: bool
    has_no_others: bool

    @property
    def is_empty(self) -> bool:
        return not any(len(table.finals) for table in self.tables)


class _CountingPart(NamedTuple):
    """Pairs that only one machine has, with the words from which edits lead to their outputs."""

    verb: Verb
    pairs: ArcTable
    bases: ArcTable
    backwards: bool = False
    """Whether the edits lead from the outputs to the bases instead."""


class Counting:
    """Takes the pairs of one change after another out of the exact losses of a search.

    It and its methods raise `LimitError` once they have taken too many steps.
    """

    def __init__(self, search: DifferenceSearch) -> None:
        self._name, self._budget = search.setting.speller.name, work_budget()
        own = {side: self._respelled(lost.through()) for side, lost in search.losses.items()}
        inputs = {side: Inputs([table]) for side, table in own.items()}
        self._parts: list[_CountingPart] = []
        if len(own) == 2:
            lost, gained = (composition(inputs[1 - n].acceptor, own[n]) for n in (0, 1))
            self._parts += [
                _CountingPart("changed", gained, lost),
                _CountingPart("changed", lost, gained, True),
            ]
        for side, table in own.items():
            if len(own) == 2:
                table = composition(inputs[1 - side].complement(table.used(table.reads)), table)
            words = Inputs([table]).acceptor
            kept = composition(words, search.networks[1 - side].unweighted().flagless)
            bases = self._respelled(union([words, kept]))
            self._parts.append(_CountingPart("gained" if side else "lost", table, bases))
        self._parts = [part for part in self._parts if len(part.pairs.finals)]
        self._rest = [InputSet([part.pairs], True, True) for part in self._parts]

    def _respelled(self, table: ArcTable) -> ArcTable:
        return table.expanded(lambda read, written: [(read, written and self._name(written))])

    def _split(self, part: _CountingPart, table: ArcTable, change: EditKind) -> Split:
        edits = change.machine(part.bases.used(part.bases.writes) - {""})
        explained = composition(part.bases, edits.inverse() if part.backwards else edits)
        found = split(table, explained, self._budget)
        self._budget -= found.work
        return found

    def take(self, change: EditKind) -> InputSet:
        """The words of a change. Its pairs are no longer among the rest."""
        words = InputSet([], change.verb != "reweighted", True)
        for n, part in enumerate(self._parts):
            if part.verb == change.verb:
                (table,), _, exact = self._rest[n]
                found = self._split(part, table, change)
                self._rest[n] = InputSet([found.outside], True, exact and found.exact)
                if not part.backwards:
                    found = found if table is part.pairs else self._split(part, part.pairs, change)
                    words = InputSet([found.inside], found.exact, True)
        return words

    def rest(self, mixtures: Sequence[EditKind]) -> tuple[InputSet, InputSet]:
        """The words with a pair of no change that was taken: those that one of the mixtures
        explains, and those that none does."""
        mixed, others, before, now = [], [], True, True
        for part, ((table,), _, exact) in zip(self._parts, self._rest, strict=True):
            before = before and exact
            for mixture in mixtures:
                if mixture.verb == part.verb and len(table.finals):
                    found = self._split(part, table, mixture)
                    mixed.append(found.inside)
                    table, now = found.outside, now and found.exact
            others.append(table)
        return InputSet(mixed, now, before), InputSet(others, True, before and now)
