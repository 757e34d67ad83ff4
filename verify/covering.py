"""Characteristic samples, built from a target's transitions and never from a list of all words.

Every learner here takes the longest common prefix of the outputs after an input prefix for
what that prefix has written. A sample "pins" a prefix if that estimate is the true one; more
pairs can then never change it.
"""

import functools
import itertools
from collections import Counter
from collections.abc import Collection, Iterable, Iterator

from ..specs import limits
from ..specs.graphs import Product, Walk
from ..specs.machines.base import Machine
from ..specs.machines.network import is_fresh_symbol
from ..specs.machines.operations import naming
from ..specs.machines.transducer import Transducer, access_words
from ..specs.words import Pair, Word, lcp, oriented, shortlex, words_up_to
from .alphabets.inventories import is_endless
from .classes.evidence import Conflict, telling_endings
from .classes.locality import Side, label
from .classes.memory import OnTiers, Suffixes, on_tiers
from .classes.tails import Tails
from .compiling.grammars import inputs_of, network_of
from .proof.domains import open_ended


def spelled_out(target: Machine, within: Machine | None) -> Machine:
    """A target over a closed alphabet, which has those segments of a domain that it takes."""
    if within is not None and not is_endless(within):
        if target.has_wildcards:
            named = itertools.filterfalse(is_fresh_symbol, within.alphabet)
            target = naming(network_of(target), named)
        elif target.is_open:
            target = target.widened(within.alphabet)
    return open_ended(target)


def pairs_of(machine: Machine, words: Iterable[Word]) -> list[Pair]:
    """The words that have an output, with it."""
    found = ((word, machine(word)) for word in words)
    return [(word, output) for word, output in found if output is not None]


def all_pairs(machine: Machine, length: int) -> list[Pair]:
    """Every word of a machine's domain up to a length, shortest first, with its output."""
    domain = inputs_of(machine := open_ended(machine))
    counts, total = {0: 1}, 0
    for size in range(length):  # Count first: a list past the limit must never be started.
        after = Counter[int]()
        for state, count in counts.items():
            for _, target in domain.arcs[state].values():
                after[target] += count
        # Over one segment there are few words, but they are long.
        total += max(after.total(), size // 10)
        limits.check("sample", total, f"the number of words up to length {length}")
        if not (counts := after):
            length = size
            break
    level: list[tuple[Word, int]] = [((), 0)]
    words = [()]
    for _ in range(length):
        level = [((*w, s), t) for w, state in level for s, (_, t) in domain.arcs[state].items()]
        words += [word for word, state in level if state in domain.finals]
    return pairs_of(machine, words)


class _Builder:
    """Collects words in reading order for a canonical transducer."""

    def __init__(self, machine: Transducer) -> None:
        self.machine = machine
        self.tails = Tails(machine)
        self._pins = functools.cache(self.tails.pins)
        self.words: set[Word] = set()

    def add(self, words: Iterable[Word]) -> None:
        self.words.update(words)
        limits.check("sample", len(self.words), "the number of pairs in the sample")

    def pin(self, prefix: Word, state: int) -> None:
        self.add(prefix + ending for ending in self._pins(state))

    def kernel(self, access: Iterable[tuple[Word, int]]) -> Iterator[tuple[Word, int]]:
        """The prefixes given, and each with one more segment."""
        for prefix, state in access:
            yield prefix, state
            for segment, (_, target) in self.machine.arcs[state].items():
                yield (*prefix, segment), target

    def pairs(self) -> list[Pair]:
        words = (oriented(word, self.machine.direction) for word in self.words)
        return pairs_of(self.machine, sorted(words, key=shortlex))


def _remembered(machine: Transducer, side: Side, memory: OnTiers) -> list[tuple[Word, int]]:
    """The earliest prefix for each state together with suffixes that lead to it."""
    opening = memory.of(machine.initial if side == "output" else ())
    walk = Walk[tuple[Suffixes, int]]("the learner's machine", (opening, 0))
    for suffixes, state in walk:
        for segment, (output, target) in machine.arcs[state].items():
            walk.visit((memory.after(suffixes, label(side, segment, output)), target), segment)
    return [(walk.word(node), node[1]) for node in walk.nodes]


def transition_sample(
    machine: Transducer, k: int, side: Side = "input", tiers: Iterable[Word] | None = None
) -> list[Pair]:
    """For SOSFIA, OSLFIA and the learners with tiers: each state's earliest prefix as a word, and
    that prefix pinned alone and with each next segment."""
    is_total = all(len(row) == len(machine.alphabet) for row in machine.arcs)
    if side == "input" and tiers is None and is_total:
        words_up_to(machine.alphabet, k)  # Refuses a size past the limit at once.
    memory = on_tiers(k, *([None] if tiers is None else tiers))
    return _transitions(machine, _remembered(machine, side, memory))


def skeleton_sample(machine: Transducer, skeleton: Transducer) -> list[Pair]:
    """The same for SOSFIA on any skeleton."""
    product = Product("the skeleton", [(0, 0)], machine.choices, skeleton.choices)
    return _transitions(machine, [(product.word(pair), pair[0]) for pair in product.pairs])


def _transitions(machine: Transducer, access: list[tuple[Word, int]]) -> list[Pair]:
    builder = _Builder(machine)
    builder.add(prefix for prefix, _ in access)
    for prefix, state in builder.kernel(access):
        builder.pin(prefix, state)
    return builder.pairs()


def islfla_seed(machine: Transducer, k: int, *, repaired: bool = True) -> list[Pair]:
    """Chandlee, Eyraud and Heinz's (2014) Definition 8.

    That seed can leave a prefix unpinned, and then does not suffice; `repaired` pins those.
    """
    builder = _Builder(machine)
    words_up_to(machine.alphabet, k)  # Refuses a size past the limit before anything is built.
    walked = ((word, machine.walk(0, word)) for word in words_up_to(machine.alphabet, k - 1))
    prefixes = list(dict(builder.kernel((word, end[1]) for word, end in walked if end)).items())
    builder.add(prefix for prefix, _ in prefixes)
    for prefix, state in prefixes:
        if len(prefix) == k and machine.finals.get(state) != ():
            builder.add((*prefix, segment) for segment in machine.arcs[state])
    if repaired:
        shared: dict[Word, Word] = {}
        for word in builder.words:
            if (output := machine.tail(0, word)) is not None:
                for prefix in (word[:n] for n in range(min(len(word), k) + 1)):
                    shared[prefix] = lcp(shared.get(prefix, output), output)
        for prefix, state in prefixes:
            if shared.get(prefix) != (machine.walk(0, prefix) or ((), 0))[0]:
                builder.pin(prefix, state)
    return builder.pairs()


def otsl2_seed(machine: Transducer, tier: Collection[str]) -> list[Pair]:
    """Burness and McMullin's (2019) Definition 18, with x empty."""
    builder = _Builder(machine)
    access = _remembered(machine, "output", on_tiers(2, tier))
    limits.check("sample", len(access) * len(machine.alphabet) ** 3, "the size of the seed")
    for (prefix, _), ending in itertools.product(access, words_up_to(machine.alphabet, 3)):
        builder.words.add(prefix + ending)
    return builder.pairs()


def conflict_sample(machine: Transducer, conflicts: Iterable[Conflict], side: Side) -> list[Pair]:
    """Pairs that show conflicts. On the output side, both prefixes need every next segment."""
    builder = _Builder(machine)
    for found in conflicts:
        one, other = (oriented(word, machine.direction) for word in found.prefixes)
        if side == "output":
            endings = list(words_up_to(machine.alphabet, 1))
        else:
            endings = telling_endings(builder.tails, (one, other))
        builder.add(prefix + ending for prefix in (one, other) for ending in endings)
        builder.add(oriented(word, machine.direction) for word, _ in found.pairs)
    return builder.pairs()


def ostia_sample(machine: Transducer) -> list[Pair]:
    """After Oncina, García and Vidal (1993): each state's earliest prefix and its extensions,
    pinned, and with endings that tell their state from every other."""
    builder = _Builder(machine)
    limits.check("arcs", machine.states**2, "the number of pairs of states to tell apart")
    endings: list[set[Word]] = [{()} for _ in machine.arcs]
    for one, other in itertools.combinations(range(machine.states), 2):
        if (ending := builder.tails.separating(one, other, defined=True)) is not None:
            endings[one].add(ending)
            endings[other].add(ending)
    access = [(prefix, state) for state, prefix in access_words(machine).items()]
    for prefix, state in builder.kernel(access):
        builder.pin(prefix, state)
        builder.add(prefix + ending for ending in endings[state])
    return builder.pairs()


def class_sample(
    machine: Transducer, kind: str, k: int, tiers: Iterable[Word] | None
) -> list[Pair]:
    """One sample that is characteristic for every learner here of a class with the machine."""
    pairs = ostia_sample(machine)
    if kind != "subsequential":
        pairs += transition_sample(machine, k, "input" if kind[0] == "i" else "output", tiers)
    if kind == "isl":
        pairs += islfla_seed(machine, k)
    if kind in ("osl", "otsl") and k == 2:
        pairs += otsl2_seed(machine, machine.output_alphabet)
    return list(dict.fromkeys(pairs))
