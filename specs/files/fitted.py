"""Reading pairs for a machine: cut into its segments, or into its morphemes."""

from contextlib import suppress
from dataclasses import replace

from ..errors import InputError, note, quiet
from ..machines.base import Machine
from ..paradigms import SHARED
from ..samples import Pairs, Sample, as_sample
from ..sounds.charts import Chart
from ..sounds.prosody import SIGNS
from ..words import Word
from .memory import TableLike, as_source, is_table
from .pairs import Guide, check_not_paradigms, read_guided_pairs
from .tableoptions import TableOptions
from .yamltests import is_yaml, read_tests


def _for_lexicon(sample: Sample, grammar: Machine) -> Sample:
    """A paradigm table's cells as the sequences of morphemes that a grammar has for them."""
    assert sample.table is not None

    def morphemes(guess: Word, stem: str, name: str) -> Word:
        shapes = [(f"{name}-", stem, f"-{name}"), guess, (stem, name), (name, stem), (stem,)]
        first, last = ([shared] * (shared in grammar.alphabet) for shared in SHARED.values())
        shapes += [(*first, *shape, *last) for shape in shapes[2:] if first or last]
        return next((shape for shape in shapes if grammar(shape) is not None), guess)

    cells = zip(sample, sample.table.entries, strict=True)
    return sample.with_inputs([morphemes(pair[0], *cell) for pair, (cell, _) in cells])


def read_guided(
    table: TableLike,
    guide: Machine | None,
    options: TableOptions,
    *,
    held: bool = False,
    closed: bool = True,
    chart: Chart | None = None,
) -> Sample:
    """Read pairs with the segments of a guide. If they are `held` to it, it cuts their inputs, and
    if also `closed`, any that it cannot read is an error."""
    machine = guide if held else None
    morphemes = options.morphemes or bool(guide and guide.reads_morphemes)
    known = set(guide.output_alphabet if guide else ())
    if guide and not morphemes:
        known.update(guide.alphabet, SIGNS * guide.has_wildcards)
    strict = closed and machine is not None and not machine.has_wildcards
    looks_up = machine and machine.is_literal and (strict or machine.has_wildcards)
    if machine and machine.is_open:
        strict, looks_up = False, closed
    inventory = frozenset(machine.alphabet) if machine and strict else None
    cut = machine.read if machine and looks_up else None
    sample = read_guided_pairs(
        table, Guide(inventory, frozenset(known), chart, cut), replace(options, morphemes=morphemes)
    )
    check_not_paradigms(sample, morphemes or bool(options.wide))
    if sample.table and guide and guide.reads_morphemes:
        return _for_lexicon(sample, guide)
    return sample


def read_pairs_for(
    machine: Machine, table: TableLike, options: TableOptions, closed: bool = True
) -> tuple[Machine, Sample]:
    """Pairs, and what reads their inputs: the machine, or for sounds the phonology of an
    analysis."""
    source, options = as_source(table), replace(options, labels=True)
    if is_yaml(source):
        return read_tests(source, machine, options)

    def read(reader: Machine) -> Sample:
        return read_guided(source, reader, options, held=True, closed=closed)

    if machine.reads_morphemes and not options.morphemes:
        try:
            with quiet():
                read(machine)
        except InputError:
            with suppress(InputError):
                sample = read(machine.phonology)
                note("took the inputs for sounds, since they are no words of the lexicon")
                return machine.phonology, sample
    return machine, read(machine)


def as_pairs_for(machine: Machine, pairs: Pairs, closed: bool = True) -> tuple[Machine, Sample]:
    """As `read_pairs_for`, for pairs in any of the forms that the library takes."""
    if not isinstance(pairs, Sample):
        pairs = pairs if is_table(pairs) else list(pairs)
        if is_table(pairs) or any(isinstance(next(iter(row), ""), str) for row in pairs):
            machine, pairs = read_pairs_for(machine, pairs, TableOptions(), closed)
            note(pairs.summary)
    return machine, as_sample(pairs)
