"""Endings that expose what the states of a canonical transducer still have to write."""

from ...specs.graphs import Walk
from ...specs.machines.transducer import Transducer
from ...specs.words import Word, shortlex


class Tails:
    """All words here are in reading order."""

    def __init__(self, machine: Transducer) -> None:
        self.machine = machine
        # For each state: what a tail can begin with, and a shortest ending that does so.
        self._firsts: list[dict[Word, Word]] = [{} for _ in machine.arcs]
        before: list[list[tuple[int, str, Word]]] = [[] for _ in machine.arcs]
        for state, row in enumerate(machine.arcs):
            for segment, (output, target) in row.items():
                before[target].append((state, segment, output))
        queue = [(state, output[:1], Word()) for state, output in machine.finals.items()]
        for state, first, ending in queue:
            self._firsts[state][first] = ending
        for target, first, ending in queue:
            for state, segment, output in before[target]:
                begins, known = output[:1] or first, self._firsts[state]
                if begins not in known and (len(known) < 2 or begins == ()):
                    known[begins] = (segment, *ending)
                    queue.append((state, begins, (segment, *ending)))

    def pins(self, state: int) -> list[Word]:
        """One or two endings whose tails have no common prefix.

        With them in a sample, its longest common prefix after this state is the true one.
        """
        firsts = self._firsts[state]
        return [firsts[()]] if () in firsts else sorted(firsts.values(), key=shortlex)[:2]

    def separating(self, one: int, other: int, *, defined: bool = False) -> Word | None:
        """An ending with different tails from two states; if `defined`, both must have one."""
        machine = self.machine
        walk = Walk("the search for a telling ending", (one, other))

        def differ(ending: Word) -> bool:
            tails = machine.tail(one, ending), machine.tail(other, ending)
            return tails[0] != tails[1] and not (defined and None in tails)

        for p, q in walk:
            so_far = walk.word((p, q))
            if differ(so_far):
                return so_far
            for segment in sorted({*machine.arcs[p], *machine.arcs[q]}):
                moves = [machine.arcs[n][segment] for n in (p, q) if segment in machine.arcs[n]]
                if len(moves) == 2 and moves[0][0] == moves[1][0]:
                    if moves[0][1] != moves[1][1]:
                        walk.visit((moves[0][1], moves[1][1]), segment)
                    continue
                # Outputs that differ on this arc still differ after one of these endings.
                for _, target in moves:
                    for pin in self.pins(target):
                        if differ(ending := (*so_far, segment, *pin)):
                            return ending
        return None
