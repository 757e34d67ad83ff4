"""Opening the machines, charts, domains and tables that arguments name."""

import dataclasses
import os
from collections.abc import Sequence
from typing import Any

import click

from ..specs import (
    Chart,
    InputError,
    Machine,
    UndecidedError,
    read_chart,
)
from ..specs.errors import listing, note, quiet
from ..specs.files import loading
from ..specs.files.disk import read_text
from ..specs.files.fitted import read_guided, read_pairs_for
from ..specs.files.loading import names_machine, read_machine
from ..specs.files.reading import Reading
from ..specs.files.wordlists import read_surface_words, read_words
from ..specs.machines.acceptor import Acceptor
from ..specs.samples import Sample
from ..specs.sounds.given import as_chart
from ..specs.sounds.segments import Segmenter
from ..specs.words import segments_of
from ..verify.compiling.grammars import as_machines
from ..verify.proof.domains import read_domain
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


def _on(machine: Machine) -> Machine:
    return machine.phonology if option("on") == "sounds" else machine


def open_machine(name: str) -> Machine:
    return _on(read_machine(name, _reading(name)))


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
    return _on(machines[0]), _on(machines[1])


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
    known = segments_of(word for word, _ in sample or ())
    if not loading.is_pairs_file(given):
        return read_domain(typed(given), machines, known, chart)
    if sample and sample.of_morphemes:
        words = read_words(given, Segmenter(known).morphemes, known, option("encoding"))
        return Acceptor.of_words(word for word, _ in _announced(words))
    return read_domain(given, machines, known, chart, option("encoding"))


def _announced(sample: Sample) -> Sample:
    note(sample.summary)
    return sample


def _table_options() -> dict[str, Any]:
    options = {name: option(name) for name in ("columns", "separator", "encoding")}
    return options | {"header": option("header_line") or option("header")}


def open_words(path: str, chart: Chart | None, sounds: Sequence[Sequence[str]]) -> Sample:
    """A list of surface words, each paired with itself."""
    known = {sound for group in sounds for sound in group}
    return _announced(
        read_surface_words(path, known, chart or read_chart("hayes"), **_table_options())
    )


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
    options = {"wide": option("wide"), "morphemes": bool(option("morphemes") or morphemes)}
    options |= {"features": chart, "held": machine is not None, "closed": closed}
    return _announced(read_guided(path, guide, **options, **_table_options()))


def open_pairs_for(machine: Machine, path: str, closed: bool) -> tuple[Machine, Sample]:
    options = {"wide": option("wide"), "morphemes": bool(option("morphemes")), "closed": closed}
    machine, sample = read_pairs_for(machine, path, **options, **_table_options())
    return machine, _announced(sample)
