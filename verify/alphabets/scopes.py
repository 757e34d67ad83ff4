"""The set of words that an answer is about: a sentence that names it, and a test of membership."""

import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, Self

from ...specs.errors import InputError, listing, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.sounds.marks import PLACE, STANDARD
from ...specs.sounds.segments import identity, nfc
from ...specs.words import Word, show
from .ordering import MarkLimit


class Scope(str):
    """A sentence that knows which words it names. The `machines` cut text into segments."""

    all_sounds: bool
    _has: Callable[[Word], bool]
    _machines: Sequence[Machine]

    @classmethod
    def of(
        cls, text: str, has: Callable[[Word], bool], machines: Sequence[Machine], all_sounds: bool
    ) -> Self:
        scope = cls(text)
        scope._has, scope._machines, scope.all_sounds = has, machines, all_sounds
        return scope

    def covers(self, word: Sequence[str]) -> bool:
        with quiet():
            if not isinstance(word, str):
                return self._has(tuple(map(nfc, word)))
            readings, cuts = [], set()
            for machine in self._machines:
                with suppress(InputError):
                    readings.append(machine.read(word))
                    if not machine.reads_letters:
                        cuts.add(tuple(map(identity, readings[-1])))
            return bool(readings) and len(cuts) < 2 and all(map(self._has, readings))


class Narrowing(NamedTuple):
    """A condition on the words of a scope, and the clause that states it."""

    text: str
    allows: Callable[[Word], bool]


class Scoped:
    """An answer that holds for the words of its `scope`."""

    scope: Scope

    def covers(self, word: Sequence[str]) -> bool:
        """Tell whether a word is one of those that the answer is about.

        `word` is a sequence of segments, or text that is cut as `apply` cuts it. Text is not
        covered if no machine of the question can read it, or two cut it into different sounds.
        """
        return self.scope.covers(word)

    @property
    def all_sounds(self) -> bool:
        """Whether the scope has every sound that the machines take, as far as a domain allows."""
        return self.scope.all_sounds


def segments(alphabet: Sequence[str]) -> str:
    return f"{{{listing([show((s,)) for s in alphabet], 12)}}}"


def all_words(alphabet: Sequence[str]) -> str:
    return f"all words over {segments(alphabet)}"


def describe(domain: Acceptor) -> str:
    if domain.listed and domain.alphabet:
        return f"the domain's words over {segments(domain.alphabet)}"
    if not domain.finals:
        return "an empty domain"
    if domain.states == 1:
        return all_words(tuple(domain.arcs[0]))
    return f"the domain's words over {segments(domain.alphabet)}"


def _marks(names: frozenset[str]) -> str:
    """A mark that stands above or below its letter is shown on a dotted circle."""
    order = {name: rank for rank, name in enumerate(STANDARD)}
    signs = (name.replace(PLACE, "") for name in sorted(names, key=lambda n: (order.get(n, 99), n)))
    return " ".join(PLACE * bool(unicodedata.combining(sign)) + sign for sign in signs)


def chart_sounds(limit: MarkLimit) -> str:
    """What follows "all words over" for an open inventory."""
    text = "the chart's sounds, with any marks"
    if not limit.marks:
        return text
    clauses = [f"none of {_marks(limit.marks)} on a diphthong", "no mark inside a sound"]
    if limit.single:
        more = f" or of {_marks(limit.marks - limit.single)}" if limit.marks != limit.single else ""
        clauses[0] = f"none of these{more} on a diphthong"
        clauses.insert(0, f"at most one of {_marks(limit.single)} on a letter")
    return f"{text}, but {', '.join(clauses[:-1])} and {clauses[-1]}"
