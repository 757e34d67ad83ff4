"""One machine follows the paths of another: it reads the same input, and may write the same output
a little earlier or later."""

import functools
from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from ....specs import limits
from ....specs.graphs import shortest_path
from .pairs import Excess, PairAutomaton, Row, Rows
from .tolerance import STEP, Allowances

Label = tuple[int, int, int]
"""(input, output, weight)."""
Config = tuple[int, str, str, int]
"""The follower's state, what it has yet to write, what it has written ahead, and by
how much its path is heavier. A symbol is the character of its number."""
ArcPath = tuple[int, ...]
"""A path of the follower's, by the index of each arc in its row."""
Configs = frozenset[Config]

START: Config = (0, "", "", 0)
_LOOKAHEAD = 60
"""How many states are searched for what a machine can read or write next."""
_SMALLEST = 6
"""How many of a state's sets of configurations are tried as a subset of a new one."""


class Terms(NamedTuple):
    """What a follower is allowed."""

    delay: int
    inverted: bool = False
    """Whether it keeps in step with the output, so that the delay is in the input."""
    rigid: Collection[int] = ()
    """The symbols that it may not write early or late."""
    rounding: Allowances | None = None
    """By how much it may be heavier on each of the leader's arcs. With no delay, it must keep
    within that arc by arc, and saves up no allowance for later."""


class _Next(dict[int, int]):
    """For each state, a bit for each symbol that may come next on one side."""

    def __init__(self, rows: Mapping[int, Row], side: int) -> None:
        self._rows, self._side = rows, side

    def __missing__(self, state: int) -> int:
        found, states, side = 0, [state], self._side
        for here in states:
            for arc in self._rows[here]:
                if arc[side]:
                    found |= 1 << arc[side]
                elif (known := self.get(arc[3])) is not None:
                    found |= known
                elif arc[3] not in states:
                    states.append(arc[3])
            if len(states) > _LOOKAHEAD:
                found = -1
                break
        self[state] = found
        return found


def _choices(row: Row) -> tuple[dict[int, list[Any]], dict[str, list[Any]]]:
    """The arcs that read, by their input; and the others, by their output."""
    reading, silent = {}, {}
    for n, (read, written, weight, target) in enumerate(row):
        out = chr(written) if written else ""
        if read:
            reading.setdefault(read, []).append((n, out, weight, target))
        else:
            silent.setdefault(out, []).append((n, weight, target))
    return reading, silent


class Follower:
    """The simulating machine. Its pruning can make a proof fail, but never makes one wrong."""

    def __init__(self, machine: PairAutomaton, terms: Terms, heaviest: int) -> None:
        rows, self._final = Rows(machine.table, terms.inverted), machine.final
        self._reads, self._writes = _Next(rows, 0), _Next(rows, 1)
        self._margin = STEP if terms.rounding else 0
        self._delay, self._slack = terms.delay, (terms.delay + 1) * heaviest + self._margin
        self._in_step = terms.rounding is not None and not terms.delay
        self._rigid = frozenset(map(chr, terms.rigid))
        self._choices = functools.cache(lambda state: _choices(rows[state]))
        self.work, self.weighs = 0, heaviest > 0
        self.work_budget = limits.in_force()["arcs"]
        """The most work for one step, in which it may write ahead along very many paths."""

    def step(self, config: Config, label: Label, found: dict[Config, ArcPath]) -> bool:
        """Add to `found` the follower's configurations after one arc of the leader's. Return
        whether the terms ruled one out. The follower writes without reading only to reach the next
        input, or to catch up."""
        (state, owed, ahead, weight), (read, written, step) = config, label
        if written and not ahead:
            owed += chr(written)
        elif written:
            if ahead[0] != chr(written):
                return False
            ahead = ahead[1:]
        pending: list[tuple[int, str, str, int, int, ArcPath]]
        pending = [(state, owed, ahead, weight - step, read, ())]
        delay, slack, lightest, cut = self._delay, self._slack, {}, False
        for state, owed, ahead, weight, read, path in pending:
            if len(ahead) > delay or weight > slack:
                cut = True
                continue
            weight = weight if weight >= -slack else -slack
            if len(path) > 1:  # Only a longer path can meet another, or go round a loop.
                if lightest.get(key := (state, owed, ahead, read), weight + 1) <= weight:
                    continue
                lightest[key] = weight
                if len(pending) > self.work_budget:
                    raise limits.past("arcs", "the search for a proof")
            reading, silent = self._choices(state)
            for n, out, more, target in reading.get(read, ()):
                if not out or not owed:
                    pending.append((target, owed, ahead + out, weight + more, 0, (*path, n)))
                elif out == owed[0]:
                    pending.append((target, owed[1:], "", weight + more, 0, (*path, n)))
            for out in ("", owed[0]) if silent and owed else silent if read else ("",):
                for n, more, target in silent.get(out, ()):
                    if not read or self._reads[target] >> read & 1:
                        rest, lead = (owed[len(out) :], "") if owed else ("", ahead + out)
                        pending.append((target, rest, lead, weight + more, read, (*path, n)))
            if read or (owed and not (reading and self._writes[state] >> ord(owed[0]) & 1)):
                continue
            if len(owed) > delay or (self._rigid and not self._rigid.isdisjoint(owed + ahead)):
                cut = True
            elif not self._in_step:
                found[state, owed, ahead, weight] = path
            elif weight <= self._margin:
                found[state, owed, ahead, max(weight, 0)] = path
        self.work += len(pending)
        return cut

    def paths(self, config: Config, label: Label) -> dict[Config, ArcPath]:
        found: dict[Config, ArcPath] = {}
        self.step(config, label, found)
        return found

    def ending(self, config: Config) -> ArcPath | None:
        """Return a path by which the follower ends where the leader does, or `None`."""
        if config[1] or config[2]:
            return None
        paths = self.paths(config, (0, 0, 0)).items()
        ends = (path for end, path in paths if self._final[end[0]] and end[3] <= self._margin)
        return next(ends, None)


def _implies(better: Configs, worse: Configs) -> bool:
    """Whether the follower can do from the first set whatever it can from the second."""
    weights = {config[:3]: config[3] for config in better}
    return all(config[:3] in weights and weights[config[:3]] <= config[3] for config in worse)


class Simulation:
    """A simulation by the subset construction. A node is a state of the `excess`, with all the
    configurations that the follower may be in. For a proof, a node with more or lighter
    configurations than another can be left out; to tell `exactly` which paths are not followed, it
    cannot."""

    def __init__(
        self, excess: Excess, other: PairAutomaton, terms: Terms, heaviest: int, exactly: bool
    ) -> None:
        self.excess, self.terms, self._exactly = excess, terms, exactly
        self.follower = Follower(other, terms, heaviest)
        self._rows = Rows(excess.table, terms.inverted)
        self._writes, self._finals = _Next(self._rows, 1), set(excess.table.finals.tolist())
        self.nodes: list[tuple[int, Configs]] = [(0, frozenset([START]))]
        self._numbers = {self.nodes[0]: 0}
        self._smallest: dict[int, list[Configs]] = {}
        self._heaviest: dict[tuple[int, frozenset[tuple[int, str, str]]], list[Configs]] = {}
        """Among the nodes that differ only in weights, those that no other makes needless."""
        self._parents: list[tuple[int, Label]] = [(-1, (0, 0, 0))]
        self.arcs: list[tuple[int, int, int]] = []
        """If it works `exactly`: (node, the index of an arc in its row, next node)."""
        self.cut: set[int] = set()
        """The nodes reached by an arc on which the terms ruled a configuration out."""

    def allowed(self, label: Label, state: int) -> Label:
        """The label of an arc into a state, with the most that the follower's path may weigh."""
        if self.terms.rounding is None:
            return label
        allowance = self.terms.rounding.of(*label, self.excess.pairs[state, 0])
        return label[0], label[1], label[2] + allowance

    def after(self, configs: Configs, label: Label, state: int) -> tuple[int, bool]:
        """The node for an arc into a state, which may be a new one."""
        follower, cut, label = self.follower, False, self.allowed(label, state)
        reached: dict[Config, ArcPath] = {}
        for config in configs:
            cut |= follower.step(config, label, reached)
        if follower.weighs and len(reached) > 1:
            reached = dict.fromkeys({p[:3]: p for p in sorted(reached)[::-1]}.values(), ())
        writes = self._writes
        after = frozenset([p for p in reached if not p[2] or writes[state] >> ord(p[2][0]) & 1])
        if (number := self._numbers.get((state, after))) is not None:
            return number, cut
        if not self._exactly and (known := self._weaker(state, after)) is not None:
            return self._numbers.setdefault((state, after), self._numbers[state, known]), cut
        self._numbers[state, after] = len(self.nodes)
        self.nodes.append((state, after))
        return len(self.nodes) - 1, cut

    def _weaker(self, state: int, configs: Configs) -> Configs | None:
        """Find the configurations of a node whose proof also serves for these. If there is none,
        remember these for later nodes."""
        smallest = self._smallest.get(state, ())
        if not self.follower.weighs:
            for known in smallest:
                if known and known <= configs:
                    return known
        else:
            alike = self._heaviest.setdefault((state, frozenset(p[:3] for p in configs)), [])
            self.follower.work += len(alike)
            for known in (*alike, *smallest):
                if known and _implies(configs, known):
                    return known
            alike[:] = [*(known for known in alike if not _implies(known, configs)), configs]
        self._smallest[state] = sorted([*smallest, configs], key=len)[:_SMALLEST]
        return None

    def failures(self, most: int) -> Iterator[int]:
        """The nodes at which a path ends and the follower cannot, the nearest first."""
        self.follower.work_budget = most
        for number, (state, configs) in enumerate(self.nodes):
            if self.follower.work > most:
                raise limits.past("arcs", "the search for a proof")
            if (
                state in self._finals and all(self.follower.ending(p) is None for p in configs)
            ) or (not configs and not self._exactly):
                yield number
            for n, arc in enumerate(self._rows[state] if configs or self._exactly else ()):
                target, cut = self.after(configs, arc[:3], arc[3])
                if target == len(self._parents):
                    self._parents.append((number, arc[:3]))
                if self._exactly:
                    self.arcs.append((number, n, target))
                    self.follower.work += 1
                    if cut:
                        self.cut.add(target)

    def path(self, number: int) -> list[Label]:
        """Return the labels of a path through a node to a final state, with any inversion
        undone."""
        start, before = self.nodes[number][0], list[Label]()
        while number:
            number, label = self._parents[number]
            before.append(label)
        after = shortest_path(start, lambda q: ((a[:3], a[3]) for a in self._rows[q]), self._finals)
        labels = [*reversed(before), *after]
        return [(o, i, w) if self.terms.inverted else (i, o, w) for i, o, w in labels]
