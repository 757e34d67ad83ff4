"""Opening the machines, charts, domains and tables that arguments name."""

import dataclasses
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from ..specs import (
    Chart,
    InputError,
    LexiconGrammar,
    Machine,
    Network,
    RuleGrammar,
    UndecidedError,
    read_pairs,
)
from ..specs.errors import listing, quiet
from ..specs.files import loading
from ..specs.files.disk import read_text
from ..specs.files.loading import names_machine, read_machine
from ..specs.files.pairs import read_surface_words, read_words
from ..specs.files.reading import Reading
from ..specs.samples import Sample
from ..specs.sounds.charts import as_chart
from ..specs.sounds.segments import Segmenter
from ..specs.words import Word, segments_of
from ..verify.openfst.compiling import as_machines
from ..verify.proof.domains import as_domain, word_list, word_reader
from .inputs import segment_list, typed


def option(name: str) -> Any:
    """One of the options that say how files are read."""
    return click.get_current_context().meta.get(name)


def _inventory() -> frozenset[str]:
    if (given := option("inventory")) is None:
        return frozenset()
    if names_machine(given):
        return frozenset(loading.load(given, encoding=option("encoding")).alphabet)
    text = read_text(given, option("encoding")) if os.path.isfile(given) else given
    return frozenset(segment.replace("␣", " ") for segment in segment_list(text))


def _shared_table() -> str | None:
    return next((t for t in option("symbols") or () if "=" not in t or os.path.exists(t)), None)


def _reading(name: str) -> Reading:
    own = [t.removeprefix(f"{name}=") for t in option("symbols") or () if t.startswith(f"{name}=")]
    wildcard = option("wildcard") and typed(option("wildcard"))
    table = own[0] if own else _shared_table()
    return Reading(table, option("encoding"), option("tokens"), wildcard, _inventory())


def open_machine(name: str) -> Machine:
    return read_machine(name, _reading(name))


def open_aside(name: str) -> Machine:
    """A domain or a skeleton. A symbol table is for it only if it cannot do without."""
    try:
        return read_machine(name, dataclasses.replace(_reading(name), symbols=None))
    except InputError:
        return open_machine(name)


def open_both(left: str, right: str) -> tuple[Machine, Machine]:
    machines = as_machines(left, right, _reading(left), _reading(right))
    table = _shared_table()
    if table and left != right and all(m.has_wildcards for m in machines):
        with quiet():
            bare = [open_aside(name) for name in (left, right)]
        # One table for two machines cannot say which of them forbids a symbol that is on no arc.
        lost = [set(m.alphabet) - set(b.alphabet) for m, b in zip(machines, bare, strict=True)]
        if _reading(left).symbols == _reading(right).symbols and (
            both := sorted(lost[0] & lost[1])
        ):
            raise UndecidedError(
                f"{table} lists {listing(both)}, which neither file has on an arc. If it is the "
                f"alphabet of one machine only, they are not equivalent on /{both[0]}/. Say "
                f"whose it is, as in --symbols {left}={table}, once for each that it serves"
            )
    return machines


def open_chart(name: str | None, *, inventory: bool = False) -> Chart | None:
    if name is None:
        return None
    return as_chart(loading.open_chart(name, option("encoding")), inventory=inventory)


def open_domain(
    given: str | None,
    machines: Sequence[Machine],
    sample: Sample | None = None,
    chart: Chart | None = None,
) -> Machine | None:
    if given is None:
        return None
    if names_machine(given):
        return open_aside(given)
    known = set(segments_of(word for word, _ in sample or ())).union(
        *(machine.alphabet for machine in machines)
    )
    if os.path.exists(given) or re.fullmatch(r"\.(txt|tsv|csv|xlsx)", Path(given).suffix.lower()):
        cut = word_reader(machines, known, strict=bool(machines))
        if sample and sample.of_morphemes:
            cut = Segmenter(known).morphemes
        return word_list(read_words(given, cut, known, option("encoding")))
    return as_domain(typed(given), machines, known, chart)


def open_words(path: str, chart: Chart | None, sounds: Sequence[Sequence[str]]) -> Sample:
    """A list of surface words, each paired with itself."""
    known = {sound for group in sounds for sound in group}
    return read_surface_words(path, known, chart, option("separator"), option("encoding"))


def _for_lexicon(sample: Sample, grammar: LexiconGrammar) -> Sample:
    """A paradigm table's cells as the sequences of morphemes that a grammar has for them."""
    assert sample.table is not None

    def morphemes(guess: Word, stem: str, name: str) -> Word:
        shapes = [(f"{name}-", stem, f"-{name}"), guess, (stem, name), (name, stem), (stem,)]
        return next((shape for shape in shapes if grammar(shape) is not None), guess)

    cells = zip(sample, sample.table.forms, strict=True)
    return sample.with_inputs([morphemes(pair[0], *cell) for pair, cell in cells])


def open_pairs(
    path: str,
    arguments: dict[str, Any],
    machine: Machine | None = None,
    chart: Chart | None = None,
    *,
    morphemes: bool = False,
    closed: bool = True,
) -> Sample:
    """Read DATA. Inputs are held to the machine's."""
    domain = arguments.get("domain")
    guide = machine or (open_aside(domain) if domain and names_machine(domain) else None)
    morphemes = option("morphemes") or morphemes or isinstance(guide, LexiconGrammar)
    known = set(guide.output_alphabet if guide else ())
    if guide and not morphemes:
        known.update(guide.alphabet)
    strict = closed and machine is not None and not machine.has_wildcards
    looks_up = isinstance(machine, Network) and (strict or machine.has_wildcards)
    if isinstance(machine, RuleGrammar) and machine.source.is_open:
        strict, looks_up = False, closed
    sample = read_pairs(
        path,
        inventory=machine.alphabet if machine and strict else None,
        known=known,
        features=chart,
        columns=option("columns"),
        separator=option("separator"),
        morphemes=bool(morphemes),
        encoding=option("encoding"),
        header=option("header_line") or option("header"),
        wide=option("wide"),
        cut=machine.read if machine and looks_up else None,
    )
    if sample.table and not morphemes and not option("wide"):
        raise InputError(
            f"{path} looks like a paradigm table, which has no underlying forms. Use a learner of "
            "those, such as si2dla-nc, or pick two columns with --columns"
        )
    return (
        _for_lexicon(sample, guide)
        if sample.table and isinstance(guide, LexiconGrammar)
        else sample
    )
