"""What the distribution of sounds shows before any rule is sought: contrast, and allophony."""

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

from ...specs import limits
from ...specs.sounds.features import present
from ...specs.words import Pair, Word
from ..rulesearch.inventory import Inventory

_WEIGHTS = {("#", "V"): 2, ("V", "C"): 0.5, ("V", "#"): 0.5}
"""A word's beginning counts as two environments, since it is where sounds are least changed; and
codas are one environment."""
_NARROWER = 3
"""Sounds that share no neighbour on one side are allophones if one has so many times as many."""

Environments = set[tuple[str, str]]


def environments_of(words: Iterable[Word], edge: str = "#") -> dict[str, Environments]:
    """For each sound, its pairs of neighbours."""
    found: dict[str, Environments] = {}
    for word in words:
        for before, segment, after in zip((edge, *word), word, (*word[1:], edge), strict=False):
            found.setdefault(segment, set()).add((before, after))
    return found


def contexts_of(words: Iterable[Word], inventory: Inventory) -> dict[str, Environments]:
    """The same, with each neighbour reduced to consonant, vowel or word edge."""
    kind = {"": "#"} | {s: "V" if s in inventory.vowels else "C" for s in inventory.segments}
    found = environments_of(words, edge="").items()
    return {sound: {(kind[a], kind[b]) for a, b in around} for sound, around in found}


def width(contexts: Collection[tuple[str, str]]) -> float:
    return sum(_WEIGHTS.get(context, 1) for context in contexts)


def allophones(
    paradigms: Collection[Collection[Word]], inventory: Inventory
) -> dict[tuple[str, str], bool]:
    """The ordered pairs of sounds that never share an environment, or of which the second is the
    first with a mark; and for each, whether the first is the allophone. That is the one with a
    mark, or with the narrower distribution, or else a glide or a glottal. The words of one stem
    alone show no distribution."""
    neighbours = environments_of(words := list(itertools.chain(*paradigms)), edge="")
    stems = Counter(s for forms in paradigms for s in set(itertools.chain(*forms)))
    contexts, chart, found = contexts_of(words, inventory), inventory.chart, {}
    sides = {s: list(map(set, zip(*p, strict=True))) for s, p in neighbours.items()}
    marks = {s: chart.spelling(s).marks for s in contexts}
    letters = {s: chart.spelling(s).letters for s in contexts}
    firm = [(feature, "+") for feature in present("consonantal", chart.features)]
    strength = {s: (width(contexts[s]), chart.has(s, firm)) for s in contexts}
    for one, other in itertools.permutations([s for s in contexts if stems[s] > 1], 2):
        neighbouring = zip(sides[one], sides[other], strict=True)
        apart = [(len(a), len(b)) for a, b in neighbouring if a.isdisjoint(b)]
        narrower, is_variant = False, letters[one] == letters[other]
        if contexts[one].isdisjoint(contexts[other]):
            narrower = strength[one] < strength[other]
        elif any(_NARROWER * min(sizes) <= max(sizes) for sizes in apart):
            narrower = any(_NARROWER * a <= b for a, b in apart)
        elif not (is_variant and marks[one] < marks[other]):
            continue
        if is_variant:
            narrower = marks[one] > marks[other]
        found[one, other] = narrower and (one in inventory.vowels) == (other in inventory.vowels)
    return found


_LISTED = 10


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


def entries_of(words: Sequence[Word], headwords: Sequence[Hashable]) -> dict[Word, set[Hashable]]:
    """The entries of a dictionary that each word is a pronunciation of."""
    found: dict[Word, set[Hashable]] = {}
    for word, headword in zip(words, headwords or words, strict=True):
        found.setdefault(word, set()).add(headword)
    return found


def without_variants(entries: Mapping[Word, set[Hashable]], sounds: Collection[str]) -> list[Word]:
    """Of the pronunciations of one entry that differ only in these sounds, the one with the rarest
    stands for all. It shows where that sound can occur, and the others show no contrast with it."""
    counts = Counter(segment for word in entries for segment in word if segment in sounds)
    alike: dict[Hashable, list[Word]] = {}
    for word, headwords in entries.items():
        frame = tuple("" if segment in sounds else segment for segment in word)
        for headword in headwords:
            alike.setdefault((headword, frame), []).append(word)
    kept = {min(own, key=lambda w: sum(counts[s] for s in w)) for own in alike.values()}
    lost = set(sounds).difference(*kept)
    return sorted(kept.union(word for word in entries if not lost.isdisjoint(word)))


def evidence_on(
    sounds: Word, entries: Mapping[Word, set[Hashable]], environments: Mapping[str, Environments]
) -> dict[str, Any]:
    shared = Counter(context for sound in sounds for context in environments[sound])
    pairs = minimal_pairs(list(entries), sounds)
    variants = [(a, b) for a, b in pairs if not entries[a].isdisjoint(entries[b])]
    return {
        "sounds": sounds,
        "minimal_pairs": [(a, b) for a, b in pairs if entries[a].isdisjoint(entries[b])],
        **({"variants": variants} if variants else {}),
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
