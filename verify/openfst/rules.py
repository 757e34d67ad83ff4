"""Rule compilation. Each step becomes a small machine, and OpenFst composes these in a balanced
tree, shrinking as it goes."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from weakref import WeakKeyDictionary

from ...specs.errors import LimitError
from ...specs.files.binary import Table, numbering
from ...specs.graphs import Walk
from ...specs.machines.network import Network, from_table
from ...specs.progress import working
from ...specs.rules.instances import is_resolved
from ...specs.rules.steps import Progress, Step
from ...specs.words import Word
from .bridge import Fst

_SMALL_ARCS = 10_000
_ANY = "\0"
"""Stands for every segment that a step does not know."""
_Move = tuple[Hashable, Word, bool, int]
"""(kind of segment, output, whether the segment itself follows that output, next state)."""
_Moves = tuple[dict[str, Hashable], list[list[_Move]], list[tuple[int, Word]]]

_known: WeakKeyDictionary[Step, _Moves] = WeakKeyDictionary()


def kinds_of(step: Step, alphabet: Iterable[str]) -> dict[str, Hashable]:
    """For each segment, all that a step can tell of it."""
    kinds = one_pass(step)[0]
    return {segment: kinds.get(segment, 0) for segment in alphabet}


def _kinds(step: Step) -> dict[str, Hashable]:
    kinds = dict.fromkeys([_ANY, *sorted(step.output_alphabet)], 0)
    for bit, members in enumerate({*step.ahead.sets, *step.behind.sets}):
        for segment in members.intersection(kinds):
            kinds[segment] |= 1 << bit
    # What a change writes, or treats in a way of its own, is like no other segment.
    own = {s for case in step.cases for s in case.written()}
    for piece in (piece for case in step.cases for piece in case.change):
        own.update(piece.results if len(set(piece.results.values())) > 1 else ())
    return {segment: segment if segment in own else kind for segment, kind in kinds.items()}


def _classes(kinds: Mapping[str, Hashable]) -> list[Word]:
    found: dict[Hashable, list[str]] = {}
    for segment, kind in kinds.items():
        found.setdefault(kind, []).append(segment)
    return list(map(tuple, found.values()))


def one_pass(step: Step) -> _Moves:
    if step not in _known:
        _known[step] = _moves(step)
    return _known[step]


def _moves(step: Step) -> _Moves:
    """The step in one pass. A state is the writer's progress, with the states that the backward
    scan may be in if the guesses made so far about what lies ahead are to come true."""
    kinds = _kinds(step)
    classes = _classes(kinds)
    scan = Walk("a rule's context", step.ahead.start)
    before = [[scan.visit(step.ahead.step(state, c[0])) for c in classes] for state in scan]
    # For each class and note: the scan's states left of the segment, each with those right of it.
    ways: list[dict[int, dict[int, int]]] = [{} for _ in classes]
    for right, row in enumerate(before):
        for way, left in zip(ways, row, strict=True):
            sources = way.setdefault(step.ahead.matches[scan.nodes[left]], {})
            sources[1 << left] = sources.get(1 << left, 0) | 1 << right
    walk = Walk[tuple[Progress, int]]("a rule", (step.start, (1 << len(before)) - 1))
    rows, finals, known = [], [], {}
    weight = 1 + len(before) // 20
    for number, (progress, allowed) in enumerate(walk):
        rows.append(row := [])
        for members, way in zip(classes, ways, strict=True):
            after: dict[tuple[Word, Progress], int] = {}
            for ahead, sources in way.items():
                if rights := sum([rights for left, rights in sources.items() if left & allowed]):
                    if (key := (progress, members[0], ahead)) not in known:
                        known[key] = [move for move in step.moves(*key) if is_resolved(move[0])]
                    for move in known[key]:
                        after[move] = after.get(move, 0) | rights
            for (output, progress_after), rights in after.items():
                kept, target = (
                    output[-1:] == members[:1],
                    walk.visit((progress_after, rights), "", weight),
                )
                row.append((kinds[members[0]], output[: len(output) - kept], kept, target))
        if allowed & 1:
            finals += [(number, output) for output in step.endings(progress) if is_resolved(output)]
    return kinds, rows, finals


def _reversed(table: Table) -> Table:
    rows: list[list[int]] = [[] for _ in table.rows]
    for source, row in enumerate(table.rows):
        for at in range(0, len(row), 4):
            rows[row[at + 3]] += (row[at], row[at + 1], 0, source)
    rows.append([n for state in sorted(table.finals) for n in (0, 0, 0, state)])
    return Table(rows, frozenset([table.start]), len(rows) - 1)


def step_table(step: Step, alphabet: Iterable[str], numbers: Mapping[str, int]) -> Table:
    kinds, moves, finals = one_pass(step)
    members: dict[Hashable, list[int]] = {}
    for segment in alphabet:
        members.setdefault(kinds.get(segment, 0), []).append(numbers[segment])
    rows: list[list[int]] = [[] for _ in moves]
    chains: dict[tuple[int, int, bool], int] = {}

    def link(state: int, segment: str, onward: bool) -> int:
        """A state that one arc, which only writes, joins to this one: after it or before it."""
        label = numbers[segment]
        if (key := (state, label, onward)) not in chains:
            chains[key] = len(rows)
            rows.append([] if onward else [0, label, 0, state])
            rows[state] += (0, label, 0, chains[key]) if onward else ()
        return chains[key]

    for state, row in enumerate(moves):
        for kind, output, kept, target in row:
            if (labels := members.get(kind)) is None:
                continue
            source = state
            for segment in output if kept else ():
                source = link(source, segment, True)
            for segment in () if kept else output[:0:-1]:
                target = link(target, segment, False)
            arcs = [0, numbers[output[0]] if output else 0, 0, target] * len(labels)
            arcs[0::4] = labels
            if kept:
                arcs[1::4] = labels
            rows[source] += arcs
    ends = set()
    for state, output in finals:
        for segment in output:
            state = link(state, segment, True)
        ends.add(state)
    table = Table(rows, frozenset(ends))
    return table if step.direction == "left" else _reversed(table)


class Compiler:
    """Compiles runs of steps for inputs over one alphabet.

    Segments that no step changes, writes or tells apart share a label until `network`.
    """

    def __init__(self, steps: Sequence[Step], alphabet: Iterable[str], first: int = 1) -> None:
        self._steps, self._first = steps, first
        self._alphabets = [frozenset(alphabet)]
        for step in steps:
            written = (s for case in step.cases for s in case.written())
            self._alphabets.append(self._alphabets[-1].union(written))
        symbols = sorted(self._alphabets[-1])
        kinds = [kinds_of(step, symbols) for step in steps]
        touched = {s for step in steps for case in step.cases for part in case.focus for s in part}
        touched |= self._alphabets[-1] - self._alphabets[0]
        shared = _classes({s: s if s in touched else tuple([k[s] for k in kinds]) for s in symbols})
        self._members = {members[0]: members for members in shared}
        self._numbers = numbering(list(self._members))

    def _leaf(self, place: int) -> Fst:
        alphabet = [segment for segment in self._members if segment in self._alphabets[place]]
        fst = Fst.of(step_table(self._steps[place], alphabet, self._numbers), len(self._members))
        return fst if self._steps[place].direction == "left" else fst.shrunk(True)

    def _run(self, start: int, end: int, advance: Callable[[], None]) -> Fst:
        middle = (start + end) // 2
        parts = (
            [self._run(start, middle, advance), self._run(middle, end, advance)]
            if end - start > 1
            else []
        )
        try:
            # Determinizing large machines costs more than the few arcs that it saves.
            small = sum(part.arcs for part in parts) < _SMALL_ARCS
            fst = parts[0].then(parts[1], small) if parts else self._leaf(start)
        except LimitError as error:
            first, last = start + self._first, end - 1 + self._first
            where = f"rule {first}"
            if parts:
                sizes = " and ".join(f"{part.arcs:,}" for part in parts)
                where = f"rule {middle + self._first}, which joins {sizes} arcs"
                where += f" (rules {first} to {last})"
            raise LimitError(f"the machine grows too large at {where}: {error}") from error
        advance()
        return fst

    def network(self) -> Network:
        alphabet = sorted(self._alphabets[0])
        if not self._steps:
            return Network(1, [(0, s, s, 0) for s in alphabet], [0])
        with working(f"compiling {len(self._steps):,} rules", 2 * len(self._steps) - 1) as advance:
            fst = self._run(0, len(self._steps), advance)
        fst = fst.shrunk(True) if len(self._steps) == 1 else fst
        table, members = fst.table(tuple(self._numbers)), self._members
        if any(len(twins) > 1 for twins in members.values()):
            table = table.expanded(lambda i, o: [(i, o), *((s, s) for s in members.get(i, ())[1:])])
        return from_table(table, alphabet)


def compile_steps(steps: Sequence[Step], alphabet: Iterable[str], first: int = 1) -> Network:
    """The steps as one machine. `first` is the number of the first, for messages."""
    return Compiler(steps, alphabet, first).network()
