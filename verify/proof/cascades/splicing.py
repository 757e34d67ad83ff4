"""A search for an input whose output has a rare sequence: inputs that give its first half are
joined to inputs that give its second, and varied until nothing stands between the two."""

import itertools
from collections.abc import Iterator

from ....specs import work
from ....specs.words import Word, shortlex
from .carrier import Carrier
from .runs import Run
from .words import ArrayAcceptor

_SEEDS, _JOINED, _KEPT, _ROUNDS, _BRANCHES = 200, 1_500, 300, 5, 8
_CUT = 3
"""So many segments may go on each side of a joint."""


def _occurrences(part: Word, word: Word) -> list[int]:
    return [n for n in range(len(word)) if word[n : n + len(part)] == part]


def _seeds(carrier: Carrier, part: Word) -> list[Word]:
    """Find inputs with an output that contains `part`."""
    samples = carrier.samples.outputs.items()
    if known := [word for word, outputs in samples if any(_occurrences(part, o) for o in outputs)]:
        return known[:_SEEDS]
    arcs = [(q, s, q) for q in (0, len(part)) for s in carrier.symbols.names[1:]]
    arcs += [(q, s, q + 1) for q, s in enumerate(part)]
    words = ArrayAcceptor.of(carrier.symbols, len(part) + 1, arcs, [len(part)])
    found = carrier.quickly(len(carrier.steps), words)
    return carrier.drawn(found.inputs, _SEEDS) if found else []


def spliced(carrier: Carrier, sequence: Word) -> Iterator[Word]:
    """Yield inputs whose output contains the sequence. Some may lie outside the domain."""
    head, tail = sequence[: len(sequence) // 2], sequence[len(sequence) // 2 :]
    if not (head and (firsts := _seeds(carrier, head)) and (seconds := _seeds(carrier, tail))):
        return
    rng, gaps = carrier.rng, dict[Word, tuple[int, float]]()
    pool = [
        one[: len(one) - rng.randint(0, _CUT) or None] + other[rng.randint(0, _CUT) :]
        for one, other in ((rng.choice(firsts), rng.choice(seconds)) for _ in range(_JOINED))
    ]
    for _ in range(_ROUNDS):
        work.check()
        for word, outputs in Run(carrier.steps, _BRANCHES).add(pool).outputs.items():
            both = ((_occurrences(head, output), _occurrences(tail, output)) for output in outputs)
            pairs = (pair for heads, tails in both for pair in itertools.product(heads, tails))
            if between := [b - a - len(head) for a, b in pairs if b >= a + len(head)]:
                gaps[word] = min(between), rng.random()
        best = sorted(gaps, key=gaps.__getitem__)[:_KEPT]
        yield from sorted((word for word in best if not gaps[word][0]), key=shortlex)
        pool = carrier.varied(best * (_JOINED // _KEPT - 1))
