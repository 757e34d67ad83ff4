"""Opening the machines, charts, domains and tables that arguments name."""

import dataclasses
import os
import sys
from collections.abc import Collection, Iterator, Sequence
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
from ..specs.files.tableoptions import TableOptions
from ..specs.files.wordlists import read_surface_words
from ..specs.samples import Sample, Skipped
from ..specs.sounds.given import as_chart
from ..specs.words import segments_of
from ..verify.compiling.grammars import as_machines
from ..verify.proof.domains import listed_domain, read_domain
from ..verify.testing.blackbox import as_model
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
    encoding, tokens, flags = map(option, ("encoding", "tokens", "flags"))
    reading = Reading(table, encoding, tokens, wildcard, _inventory(), flags)
    if reading != Reading(encoding=encoding) and not any(
        loading.is_foreign(machine, encoding) for machine in (name, *_machine_arguments())
    ):
        if reading.inventory and _keeps_to(name, reading.inventory):
            reading = dataclasses.replace(reading, inventory=frozenset())
        reading.refuse_for(name)
    return reading


def _keeps_to(name: str, inventory: frozenset[str]) -> bool:
    """Whether an inventory already holds of one of phonocert's own grammars."""
    with quiet():
        machine = loading.load(name, encoding=option("encoding"))
    return not (machine.is_open or machine.has_wildcards) and inventory >= set(machine.alphabet)


def _machine_arguments() -> Iterator[str]:
    for key, value in click.get_current_context().params.items():
        if key in ("a", "b", "old", "new", "machine", "rulefile", "target", "skeleton") and value:
            yield value
        elif key == "machines":
            yield from value
        elif key == "domain" and value and names_machine(value):
            yield value


def _on(machine: Machine) -> Machine:
    return machine.phonology if option("on") == "sounds" else machine


def open_machine(name: str) -> Machine:
    return _on(read_machine(name, _reading(name)))


def open_model(name: str) -> Machine:
    """A machine, or a Python function as `module:function`."""
    module, _, function = name.rpartition(":")
    if not (module and function.isidentifier()) or os.path.exists(name):
        return open_machine(name)
    from ..learners.registry import folder_of, imported  # Most commands start without these.

    sys.path.insert(0, folder_of(name))  # It may import its neighbours while it runs.
    return as_model(imported(name))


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


def _flag(name: str) -> str:
    return f"--{'no-' * (option(name) is False)}{name.replace('_', '-')}"


def refuse_table_options(used: Collection[str] = ()) -> None:
    """Raise an error for an option on tables, unless a table has been read or it is `used`."""
    names = ["domain_columns", "domain_where"]
    if option("tables") is None:
        names += ["columns", "header", "header_line", "wide", "separator", "where"]
        names += filter(option, ("morphemes", "skip_bad"))
    for name in names:
        if option(name) is not None and name not in used:
            whose = (
                "a --domain that is a word list" if "domain" in name else "a table or a word list"
            )
            raise InputError(f"{_flag(name)} is for {whose}, and none is given")


def _conditions(name: str) -> dict[int | str, list[str]]:
    found: dict[int | str, list[str]] = {}
    for column, value in option(name) or ():
        found.setdefault(column, []).append(value)
    return found


def _table_options(morphemes: bool = False) -> TableOptions:
    header = option("header_line") or option("header")
    if option("header_line") and option("header") is False:
        raise InputError("--header-line and --no-header contradict each other")
    return TableOptions(
        option("columns"),
        header,
        option("wide"),
        option("separator"),
        bool(option("morphemes")) or morphemes,
        option("encoding"),
        _conditions("where"),
        bool(option("skip_bad")),
    )


def _domain_options(morphemes: bool) -> TableOptions:
    """Beside DATA, the options that describe a table are those of DATA."""
    if option("tables") is None:
        options = _table_options(morphemes)
        columns, where = option("domain_columns") or options.columns, _conditions("domain_where")
        return dataclasses.replace(options, columns=columns, where={**options.where, **where})
    return TableOptions(
        option("domain_columns"),
        morphemes=morphemes,
        encoding=option("encoding"),
        where=_conditions("domain_where"),
        skip_bad=bool(option("skip_bad")),
        columns_flag="--domain-columns",
        where_flag="--domain-where",
    )


def _record(path: str, skipped: Sequence[Skipped]) -> None:
    """Remember which tables were read, and without which rows."""
    click.get_current_context().meta.setdefault("tables", {})[path] = skipped


def open_domain(
    given: str | None,
    machines: Sequence[Machine],
    sample: Sample | None = None,
    chart: Chart | None = None,
    *,
    skip_unknown: bool = False,
    used: Collection[str] = (),
) -> Machine | None:
    """Call this after DATA has been read. The `used` options on tables have another use too."""
    known = segments_of(word for word, _ in sample or ())
    if given is None or names_machine(given) or not loading.is_pairs_file(given):
        refuse_table_options(used)
        if given is None or names_machine(given):
            return None if given is None else open_aside(given)
        return read_domain(typed(given), machines, known, chart)
    options = _domain_options(bool(sample and sample.of_morphemes))
    options = dataclasses.replace(options, skip_unknown=skip_unknown)
    domain = read_domain(given, machines, known, chart, options)
    _record(given, domain.report["skipped"])
    return domain


def open_list(path: str, machine: Machine) -> Machine:
    """The words of a table, for a machine."""
    words = listed_domain(path, [machine], set(machine.alphabet), _table_options())
    _record(path, words.report["skipped"])
    return words


def _announced(sample: Sample) -> Sample:
    note(sample.summary)
    _record(sample.source, sample.skipped)
    return sample


def open_words(path: str, chart: Chart | None, sounds: Sequence[Sequence[str]]) -> Sample:
    """A list of surface words, each paired with itself."""
    known = {sound for group in sounds for sound in group}
    chart = chart or read_chart("hayes")
    return _announced(read_surface_words(path, known, chart, _table_options()))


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
    options, held = _table_options(morphemes), machine is not None
    return _announced(read_guided(path, guide, options, held=held, closed=closed, chart=chart))


def open_pairs_for(machine: Machine, path: str, closed: bool) -> tuple[Machine, Sample]:
    machine, sample = read_pairs_for(machine, path, _table_options(), closed)
    return machine, _announced(sample)
