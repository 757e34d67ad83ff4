"""OSTIA (Oncina, García and Vidal 1993) and, on a known domain, OSTIA-D (Oncina and Varó 1996)."""

from collections.abc import Sequence
from typing import Any

from ...specs.errors import SampleError
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.words import Direction, oriented, segments_of, show
from ...verify.proof.domains import domain_acceptor
from .merging import Merger
from .refusals import Table, checked


def _merge_greedily(
    sample: Table, tree: PrefixTree, domain_states: Sequence[int], direction: Direction
) -> Transducer:
    """Merge each state into the first kept one that fits and has the same state of the domain."""
    merger = Merger(tree)
    kept = {domain_states[0]: [0]}
    for parent, segment, state in merger.frontier():
        candidates = kept.setdefault(domain_states[state], [])
        if not any(merger.merge(parent, segment, into) for into in candidates):
            merger.promote(parent, segment)
            candidates.append(state)
    return checked(merger.machine(direction), sample, "subsequential machine")


def ostia(pairs: Pairs, *, direction: Direction = "left") -> Transducer:
    """Learn a total subsequential function (Oncina, García and Vidal 1993).

    Args:
        pairs: Pairs of words, or a table of them.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer` that fits the sample. OSTIA cannot tell whether the sample suffices.

    Raises:
        SampleError: An input has two outputs.

    Example:
        >>> ostia(characteristic_sample("german-devoicing", ostia))("DND")
        ('D', 'N', 'T')
    """
    sample = as_function(pairs, direction)
    tree = PrefixTree(sample)
    return _merge_greedily(sample, tree, [0] * len(tree), direction)


def ostia_d(pairs: Pairs, domain: Any, *, direction: Direction = "left") -> Transducer:
    """Learn a partial subsequential function whose domain is known (Oncina and Varó 1996).

    Two prefixes may merge only if they lead to one state of the domain's minimal acceptor.

    Args:
        pairs: Pairs of words, or a table of them.
        domain: A machine, a pattern or words.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`.

    Raises:
        SampleError: An input is outside the domain, or has two outputs.

    Example:
        >>> ostia_d([(("d",), ("t",)), (("d", "d"), ("t", "t"))], "d d*")("dd")
        ('t', 't')
    """
    sample = as_function(pairs, direction, empty_word=False)
    acceptor = domain_acceptor(domain, segments_of(sample), direction)
    for word in sample:
        if acceptor.tail(0, word) is None:
            raise SampleError(f"/{show(oriented(word, direction))}/ is outside the domain")
    if 0 in acceptor.finals:
        sample.setdefault((), ())
    tree = PrefixTree(sample)
    domain_states = [0] * len(tree)
    for node, row in enumerate(tree.children):
        for segment, child in row.items():
            domain_states[child] = acceptor.arcs[domain_states[node]][segment][1]
    return _merge_greedily(sample, tree, domain_states, direction)
