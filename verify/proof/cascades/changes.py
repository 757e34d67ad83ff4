"""The words on which two rewritings can differ."""

from collections.abc import Iterable, Sequence

from ....specs import work
from ....specs.graphs import Walk, coreachable
from ....specs.machines.acceptor import Acceptor
from ....specs.words import Pair, Word, delay
from .passes import Pass
from .words import ArrayAcceptor, Symbols

Moves = Sequence[Sequence[tuple[str, Word, Word, int]]]
"""For each state: a segment or "", what each of the two writes, and the next state."""
_LEVEL: Pair = ((), ())


def _slack(moves: Moves, finals: set[int], sign: int, most: int) -> list[int]:
    """For each state, how many more segments the second can yet write than the first, or with
    `sign` -1 how many fewer."""
    steps = {(q, sign * (len(y) - len(x)), t) for q, row in enumerate(moves) for _, x, y, t in row}
    largest = len(moves) * max((abs(gain) for _, gain, _ in steps), default=0) + most
    known = [0 if q in finals else -2 * largest - 1 for q in range(len(moves))]
    growing = True
    while growing:
        growing = False
        for source, gain, target in steps:
            if (more := min(known[target] + gain, largest)) > known[source]:
                known[source], growing = more, True
    return known


def differing(symbols: Symbols, moves: Moves, finals: Iterable[int], most: int) -> ArrayAcceptor:
    """All words with a path on which the two write different things, and perhaps some on which one
    is more than `most` segments ahead and then caught up with."""
    live = coreachable(finals := set(finals), [[move[-1] for move in row] for row in moves])
    moves = [[move for move in row if move[-1] in live] for row in moves]
    gains, losses = _slack(moves, finals, 1, most), _slack(moves, finals, -1, most)
    walk, arcs = Walk[tuple[int, Pair | None]]("the words that a rule changes", (0, _LEVEL)), []
    for source, (state, lag) in enumerate(walk):
        for read, one, other, target in moves[state]:
            after = lag if not lag or (lag is _LEVEL and one == other) else None
            if lag and not after:
                after = delay(lag[0] + one, lag[1] + other)
                owed = len(after[0]) - len(after[1])
                if (
                    all(after)
                    or owed > min(most, gains[target])
                    or -owed > min(most, losses[target])
                ):
                    after = None
            arcs.append((source, read, walk.visit((target, after))))
    work.spend(2 * len(arcs))
    ends = [n for n, (state, lag) in enumerate(walk.nodes) if state in finals and lag != _LEVEL]
    return ArrayAcceptor.of(symbols, len(walk.nodes), arcs, ends)


def changed_by(step: Pass, most: int) -> ArrayAcceptor:
    """The words that a step changes, or for which it has no output."""
    moves: list[list[tuple[str, Word, Word, int]]] = [[] for _ in range(step.states)]
    for source, read, output, target in step.moves:
        moves[source].append((read, (read,) if read else (), output, target))
    changed = differing(step.symbols, moves, [step.states - 1], most)
    if step.step.total:
        return changed
    every = ArrayAcceptor.accepted(step.symbols, Acceptor.everything(step.step.output_alphabet))
    return every - (step.preimage(every) - changed)
