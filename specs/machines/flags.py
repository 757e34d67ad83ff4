"""Flag diacritics: symbols that read nothing, and set or test a feature along a path."""

import functools
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..graphs import Numbering, Walk
from .arcs import EPSILON, ArcTable, ints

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
    """The flags that a machine reads. Their settings are numbered, and begin as number 0."""

    def __init__(self, symbols: Iterable[str]) -> None:
        self.flags = {symbol: flag for symbol in symbols if (flag := flag_of(symbol))}
        features = {flag.feature for flag in self.flags.values()}
        features.update(flag.value for flag in self.flags.values() if flag.operation == "E")
        self.indices = {feature: n for n, feature in enumerate(sorted(features))}
        self._settings = Numbering[Settings]((_UNSET,) * len(features))

    def without(self, number: int, features: Collection[int]) -> int:
        """The settings in which the features with these indices are unset."""
        kept = (_UNSET if n in features else held for n, held in enumerate(self._settings[number]))
        return self._settings.number(tuple(kept))

    def after(self, number: int, symbol: str) -> int | None:
        """The settings after a flag; `None` if it blocks the path."""
        operation, feature, value = self.flags[symbol]
        settings, at = self._settings[number], self.indices[feature]
        positive, held = old = new = settings[at]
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
                passes = old == settings[self.indices[value]]
        return self._settings.number((*settings[:at], new, *settings[at + 1 :])) if passes else None


def _idle_features(table: ArcTable, flags: Flags) -> list[tuple[int, ...]]:
    """For each state, the features whose settings no later flag can see."""
    idle = np.zeros((table.states, len(flags.indices)), bool)
    for feature, index in flags.indices.items():
        own = {s: f for s, f in flags.flags.items() if f.feature == feature}
        sets = {symbol for symbol, flag in own.items() if flag.operation in "PNC"}
        tests = {s for s, f in flags.flags.items() if f[::2] == ("E", feature)} | own.keys() - sets
        kept = table.taken(~table.among(table.reads, sets))
        testing = table.sources[table.among(table.reads, tests)]
        idle[:, index] = ~replace(kept, finals=testing).live()
    kinds, indices = np.unique(idle, axis=0, return_inverse=True)
    found = [tuple(np.flatnonzero(kind).tolist()) for kind in kinds]
    return [found[index] for index in indices.ravel().tolist()]


def eliminated(table: ArcTable) -> ArcTable:
    """The same relation without flags: a state for each setting that still matters."""
    table, flags = table.by_source(), Flags(table.used(table.reads))
    if not flags.flags:
        return table

    @functools.cache
    def step(number: int, flag: int, forgotten: tuple[int, ...]) -> int | None:
        after = flags.after(number, table.names[flag]) if flag else number
        return None if after is None else flags.without(after, forgotten)

    is_flagged, idle = table.among(table.reads, flags.flags), _idle_features(table, flags)
    reads, targets = (table.reads * is_flagged).tolist(), table.targets.tolist()
    walk = Walk[tuple[int, int]]("a machine without its flags", (0, 0))
    bounds, sources, arcs, ends = table.bounds.tolist(), [], [], []
    for source, (state, number) in enumerate(walk):
        for arc in range(bounds[state], bounds[state + 1]):
            if (after := step(number, reads[arc], idle[targets[arc]])) is not None:
                sources.append(source)
                arcs.append(arc)
                ends.append(walk.visit((targets[arc], after), "", 3))
    kept = replace(table, reads=table.reads * ~is_flagged).taken(ints(arcs))
    endings = table.endings()
    finals = {n: endings[state] for n, (state, _) in enumerate(walk.nodes) if state in endings}
    columns = ints(sources), kept.reads, kept.writes, ints(ends)
    whole = ArcTable(len(walk.nodes), table.names, *columns, ints(finals))
    return whole.weighted(kept.weights, np.array(list(finals.values()), np.int64))
