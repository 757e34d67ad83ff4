"""Working out from a sample which sequences of morphemes are words."""

import graphlib
import itertools
from collections import Counter
from collections.abc import Collection

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.transducer import Transducer
from ...specs.notation.writing import write_set
from ...specs.words import Word, segments_of


def _slots(words: Collection[Word]) -> list[list[str]] | None:
    """Position classes, or `None` if morphemes recur or stand in both orders."""
    before: dict[str, set[str]] = {morpheme: set() for morpheme in segments_of(words)}
    after: dict[str, set[str]] = {morpheme: set() for morpheme in before}
    for one, other in {pair for word in words for pair in itertools.pairwise(word)}:
        before[other].add(one)
        after[one].add(other)
    try:
        order = list(graphlib.TopologicalSorter(before).static_order())
    except graphlib.CycleError:
        return None
    slot: dict[str, int] = {}
    for morpheme in order:
        slot[morpheme] = max((slot[earlier] + 1 for earlier in before[morpheme]), default=0)
    # A stem that was never seen with a prefix still belongs with the stems.
    for morpheme in order:
        if after[morpheme] and not before[morpheme]:
            slot[morpheme] = min(slot[later] for later in after[morpheme]) - 1
    sizes = Counter(slot[morpheme] for morpheme in order if before[morpheme] or after[morpheme])
    for morpheme in order:
        if not before[morpheme] and not after[morpheme]:
            slot[morpheme] = max(sorted(sizes), key=sizes.__getitem__, default=0)
    return [sorted(m for m in slot if slot[m] == n) for n in sorted(set(slot.values()))]


def infer_domain(words: Collection[Word]) -> tuple[Transducer, str]:
    """A template of slots, each optional if some word lacks it; failing that, any sequence.

    Returns the acceptor and its pattern.
    """
    slots = _slots(words)
    if slots is None:
        morphemes = segments_of(words)
        return Acceptor.everything(morphemes), f"{write_set(morphemes)}*"
    optional = [any(map(set(slot).isdisjoint, words)) for slot in slots]
    rows = [
        {m: n + 1 for n in range(state, len(slots)) if all(optional[state:n]) for m in slots[n]}
        for state in range(len(slots) + 1)
    ]
    finals = [state for state in range(len(slots) + 1) if all(optional[state:])]
    parts = [
        f"({write_set(s)})" if skip else write_set(s)
        for s, skip in zip(slots, optional, strict=True)
    ]
    return Acceptor(rows, finals), " ".join(parts)
