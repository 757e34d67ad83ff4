"""Sets of words in a few words."""

from collections.abc import Sequence

from ...specs.errors import listing
from ...specs.machines.transducer import Transducer
from ...specs.words import show


def all_words(alphabet: Sequence[str]) -> str:
    return f"all words over {{{listing([show((s,)) for s in alphabet], 12)}}}"


def describe(domain: Transducer) -> str:
    if not domain.finals:
        return "an empty domain"
    if domain.states == 1:
        return all_words(tuple(domain.arcs[0]))
    return f"a domain of some words over {{{listing([show((s,)) for s in domain.alphabet], 12)}}}"
