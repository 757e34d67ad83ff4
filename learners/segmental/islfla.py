"""ISLFLA (Chandlee, Eyraud and Heinz 2014, Algorithm 1): merge each state of the onward prefix
tree with the state for its last k - 1 segments."""

from ...specs import limits
from ...specs.errors import SampleError
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.words import Direction, Word, oriented, show, tier_suffix
from .merging import Merger
from .refusals import Refusal, Table, checked, misfit, outside, state_conflict, unseen_extensions
from .skeletons import state_names


def islfla(pairs: Pairs, k: int = 2, *, direction: Direction = "left") -> Transducer:
    """Learn a k-ISL function by merging states (Chandlee, Eyraud and Heinz 2014).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window: the machine remembers the last k - 1 segments that it read.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`. Transitions that the sample never shows stay undefined.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> islfla(characteristic_sample("german-devoicing", islfla))("DND")
        ('D', 'N', 'T')
    """
    limits.check_k(k)
    sample = as_function(pairs, direction)
    merger = Merger(tree := PrefixTree(sample))
    suffixes: dict[int, Word] = {0: ()}
    states: dict[Word, int] = {(): 0}
    for parent, segment, state in merger.frontier():
        suffix = tier_suffix((*suffixes[parent], segment), k - 1)
        if suffix not in states:
            merger.promote(parent, segment)
            states[suffix], suffixes[state] = state, suffix
        elif not merger.merge(parent, segment, states[suffix]):
            prefixes = [(*suffixes[parent], segment), suffix]
            raise Refusal(lambda p=prefixes: _insufficient(sample, tree.alphabet, p, k, direction))
    names = state_names(states, direction)
    return checked(merger.machine(direction, names), sample, f"{k}-ISL machine")


def _insufficient(
    sample: Table, alphabet: Word, prefixes: list[Word], k: int, direction: Direction
) -> SampleError:
    kind = f"{k}-ISL machine"
    if found := state_conflict(sample, (), lambda q, s: tier_suffix((*q, s), k - 1), direction):
        return outside(kind, found)
    one, other = (show(oriented(prefix, direction)) for prefix in prefixes)
    wanted = unseen_extensions(sample, prefixes, alphabet, k - 1)
    wanted = wanted or unseen_extensions(sample, [()], alphabet, 2 * k - 1)
    cause = f"what follows /{one}/ does not agree with what follows /{other}/"
    return misfit(kind, cause, wanted, direction)
