"""OTSL2FIA (Burness and McMullin 2019, Algorithms 2 and 3): find the canonical 2-tier, then
build the transducer on it."""

from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.words import Direction, Word, segments_of, tier_suffix
from .oslfia import build_fst


def estimate_fp(tree: PrefixTree) -> dict[int, Word]:
    """The prefix function, where the sample shows it.

    The paper asks only for a continuation by each segment; the prefix itself is needed too.
    """
    return {node: tree.settled(node) for node in range(len(tree)) if tree.supported(node)}


def canonical_tier(tree: PrefixTree, outputs: Word) -> set[str]:
    """Start with every segment. Drop one if prefixes that last wrote it contribute differently."""
    known = estimate_fp(tree)
    tier = set(outputs)
    while True:
        contributions: dict[tuple[Word, str], set[Word | None]] = {}
        for node, written in known.items():
            last = tier_suffix(written, 1, tier)
            contributions.setdefault((last, ""), set()).add(tree.final(node))
            for segment, child in tree.children[node].items():
                if child in known:
                    contributions.setdefault((last, segment), set()).add(tree.contribution(child))
        dropped = {s for (last, _), seen in contributions.items() if len(seen) > 1 for s in last}
        if not dropped:
            return tier
        tier -= dropped


def otsl2fia(pairs: Pairs, *, direction: Direction = "left") -> Transducer:
    """Learn a total 2-OTSL function and its tier (Burness and McMullin 2019).

    Args:
        pairs: Pairs of words, or a table of them.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`, with its canonical tier in `report["tier"]`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> otsl2fia(characteristic_sample("georgian-dissimilation", otsl2fia)).report["tier"]
        ['l', 'r']
    """
    sample = as_function(pairs, direction)
    tree = PrefixTree(sample)
    return build_fst(sample, tree, canonical_tier(tree, segments_of(sample.values())), 2, direction)
