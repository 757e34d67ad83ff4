"""Flag diacritics: symbols that read nothing, and set or test a feature along a path."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graphs import Walk
from .arcs import EPSILON, ArcTable, distances, ints

_FLAG = re.compile(r"@([PNRDCUEd])\.([^@.]+)(?:\.([^@]+))?@")
_UNSET = (True, "")

Setting = tuple[bool, str]
"""Whether a feature is set to a value or against it, and that value."""
Settings = tuple[Setting, ...]


class Flag(NamedTuple):
    """The operation d is HFST's D, which unlike foma's passes a feature that is set against some
    other value."""

    operation: str
    feature: str
    value: str


def flag_of(symbol: str) -> Flag | None:
    return Flag(*found.groups("")) if (found := _FLAG.fullmatch(symbol)) else None


def is_flag(symbol: str) -> bool:
    """As the symbol would be taken in another tool's file."""
    return not symbol.startswith("@d") and _FLAG.fullmatch(symbol) is not None


def disputed(symbols: Iterable[str]) -> set[str]:
    """The flags that foma and HFST obey differently."""
    flags = {symbol: flag for symbol in symbols if (flag := flag_of(symbol))}
    negated = {flag.feature for flag in flags.values() if flag.operation == "N"}
    return {
        symbol
        for symbol, (operation, feature, value) in flags.items()
        if operation == "E" or (operation in "Dd" and value and feature in negated)
    }


def as_obeyed(table: ArcTable, by_hfst: bool) -> ArcTable:
    """The lookup tools obey the flags that they read, and print none."""
    flags = set(filter(is_flag, table.used(table.reads, table.writes)))
    for symbol in sorted(flags):
        operation, _, value = flag_of(symbol) or ("", "", "")
        odd = operation == "E" if by_hfst else "." in value or (operation == "C" and value)
        if odd or (operation in "PNUE" and not value):
            raise InputError(f"{symbol} looks like a flag diacritic, but its tool obeys none such")
    names = {s: "@d" + s[2:] for s in disputed(flags)} if by_hfst else {}
    return table.expanded(lambda i, o: [(names.get(i, i), EPSILON if o in flags else o)])


class Flags:
    """The flags that a machine reads."""

    def __init__(self, symbols: Iterable[str]) -> None:
        self.flags = {symbol: flag for symbol in symbols if (flag := flag_of(symbol))}
        features = {flag.feature for flag in self.flags.values()}
        features.update(flag.value for flag in self.flags.values() if flag.operation == "E")
        self.places = {feature: n for n, feature in enumerate(sorted(features))}
        self.start: Settings = (_UNSET,) * len(features)

    def after(self, settings: Settings, symbol: str) -> Settings | None:
        """`None` if the flag bars the way."""
        operation, feature, value = self.flags[symbol]
        place = self.places[feature]
        positive, held = old = new = settings[place]
        fits = not held or (held == value) == positive
        match operation:
            case "P" | "N":
                passes, new = True, (operation == "P", value)
            case "C":
                passes, new = True, _UNSET
            case "U":
                passes, new = fits, (True, value)
            case "R":
                passes = old == (True, value) if value else bool(held)
            case "D":
                passes = not held or (bool(value) and not fits)
            case "d":
                passes = old != (True, value)
            case _:
                passes = old == settings[self.places[value]]
        return (*settings[:place], new, *settings[place + 1 :]) if passes else None


def _still_tested(table: ArcTable, flags: Flags) -> list[tuple[int, ...]]:
    """For each state, the features whose settings no later flag can see."""
    idle = np.zeros((table.states, len(flags.places)), bool)
    for feature, place in flags.places.items():
        own = {s: f for s, f in flags.flags.items() if f.feature == feature}
        sets = {symbol for symbol, flag in own.items() if flag.operation in "PNC"}
        tests = {s for s, f in flags.flags.items() if f[::2] == ("E", feature)} | own.keys() - sets
        kept = table.taken(~table.among(table.reads, sets))
        ends = table.sources[table.among(table.reads, tests)]
        free = np.zeros(len(kept), bool)
        idle[:, place] = distances(table.states, kept.sources, kept.targets, ends, free) < 0
    kinds, places = np.unique(idle, axis=0, return_inverse=True)
    found = [tuple(np.flatnonzero(kind).tolist()) for kind in kinds]
    return [found[place] for place in places.ravel().tolist()]


def eliminated(table: ArcTable) -> ArcTable:
    """The same relation without flags: a state for each setting that still matters."""
    table, flags = table.by_source(), Flags(table.used(table.reads))
    if not flags.flags:
        return table
    idle, names = _still_tested(table, flags), table.names
    bounds = np.searchsorted(table.sources, np.arange(table.states + 1)).tolist()
    settings, numbers, steps = [flags.start], {flags.start: 0}, dict[object, int]()

    def step(number: int, read: int, forgotten: tuple[int, ...]) -> int:
        after: Settings | None = settings[number]
        if names[read] in flags.flags and (after := flags.after(after, names[read])) is None:
            return -1
        after = tuple(_UNSET if n in forgotten else held for n, held in enumerate(after))
        if after not in numbers:
            numbers[after] = len(settings)
            settings.append(after)
        return numbers[after]

    reads = np.where(table.among(table.reads, flags.flags), table.reads, 0).tolist()
    targets, walk = (
        table.targets.tolist(),
        Walk[tuple[int, int]]("a machine without its flags", (0, 0)),
    )
    sources, places, ends = [], [], []
    for source, (state, number) in enumerate(walk):
        for arc in range(bounds[state], bounds[state + 1]):
            if (after := steps.get(key := (number, reads[arc], idle[targets[arc]]))) is None:
                after = steps[key] = step(*key)
            if after >= 0:
                sources.append(source)
                places.append(arc)
                ends.append(walk.visit((targets[arc], after), "", 3))
    endings, kept = table.endings(), table.taken(ints(places))
    finals = {n: endings[state] for n, (state, _) in enumerate(walk.nodes) if state in endings}
    plain = np.where(kept.among(kept.reads, flags.flags), 0, kept.reads).astype(np.int32)
    whole = ArcTable(
        len(walk.nodes), names, ints(sources), plain, kept.writes, ints(ends), ints(finals)
    )
    return whole.weighted(kept.weights, np.array(list(finals.values()), np.int64))
