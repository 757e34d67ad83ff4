"""What a word list shows about sounds before any rule is sought."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ...specs import limits
from ...specs.words import Pair, Word
from ..rulesearch.inventory import Inventory
from .distribution import Environments, neighbours_of

_LISTED = 10


def environments_of(words: Sequence[Word]) -> dict[str, Environments]:
    """For each sound, its pairs of neighbours, with # for the edge of the word."""
    return {
        sound: {(before or "#", after or "#") for before, after in contexts}
        for sound, contexts in neighbours_of(words).items()
    }


def minimal_pairs(words: Sequence[Word], sounds: Word) -> list[Pair]:
    """Words that differ only in having two of the sounds at one position, in the list's order."""
    ranks = {word: rank for rank, word in enumerate(dict.fromkeys(words))}
    # Only words that are the same but for these sounds are compared, and only where they differ.
    alike: dict[Word, list[Word]] = {}
    for word in ranks:
        alike.setdefault(tuple("" if s in sounds else s for s in word), []).append(word)
    sets: list[tuple[int, int, list[Word]]] = []
    for group in (group for group in alike.values() if group[1:]):
        for n in (n for n, column in enumerate(zip(*group, strict=True)) if len(set(column)) > 1):
            frames: dict[Word, list[Word]] = {}
            for word in group:
                frames.setdefault(word[:n] + word[n + 1 :], []).append(word)
            sets += [(ranks[found[0]], n, found) for found in frames.values() if found[1:]]
    total = sum(math.comb(len(found), 2) for *_, found in sets)
    limits.check("sample", total, "the number of minimal pairs")
    return [pair for *_, found in sorted(sets) for pair in itertools.combinations(found, 2)]


def evidence_on(
    sounds: Word, words: Sequence[Word], environments: Mapping[str, Environments]
) -> dict[str, Any]:
    shared = Counter(context for sound in sounds for context in environments[sound])
    return {
        "sounds": sounds,
        "minimal_pairs": minimal_pairs(words, sounds),
        "overlap": [f"{a} _ {b}" for (a, b), count in sorted(shared.items()) if count > 1],
        "environments": {s: [f"{a} _ {b}" for a, b in sorted(environments[s])] for s in sounds},
    }


def likely_pairs(words: Sequence[Word], inventory: Inventory) -> list[dict[str, Any]]:
    """Similar sounds that never share an environment, and would if chance had placed them."""
    contexts, counts = environments_of(words), Counter(itertools.chain(*words))
    codes = {s: inventory.chart.code(s) for s in sorted(contexts) if inventory.chart.describes(s)}
    sides = {s: list(map(set, zip(*contexts[s], strict=True))) for s in codes}
    found = []
    for one, other in itertools.combinations(codes, 2):
        if contexts[one].isdisjoint(contexts[other]):
            chance = math.log2(math.comb(counts[one] + counts[other], counts[one]))
            neighbours = zip(sides[one], sides[other], strict=True)
            apart = max(1 - len(a & b) / min(len(a), len(b)) for a, b in neighbours)
            distance = (codes[one] ^ codes[other]).bit_count() // 2
            found.append((-apart * math.log2(1 + chance) / max(distance, 1), (one, other)))
    ranked = heapq.nsmallest(_LISTED, found)
    return [{"sounds": sounds, "score": round(-score, 2)} for score, sounds in ranked if score]
