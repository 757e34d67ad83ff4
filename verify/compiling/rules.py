"""Rule compilation. Each step becomes a small machine, and OpenFst composes these in a balanced
tree, shrinking as it goes."""

import itertools
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from weakref import WeakKeyDictionary

import numpy as np

from ...specs import limits, work
from ...specs.common import grouped
from ...specs.errors import LimitError
from ...specs.files.binary import numbering
from ...specs.graphs import Walk, quotient
from ...specs.machines.arcs import ArcTable, ints
from ...specs.machines.network import Network, from_table
from ...specs.notation.positions import NO_POSITION, SyllablePosition
from ...specs.notation.syllables import UNKNOWN
from ...specs.progress import working
from ...specs.rules.instances import is_resolved
from ...specs.rules.steps import Progress, Step
from ...specs.words import Word
from ..openfst.bridge import Fst

_SMALL_ARCS = 10_000
_Move = tuple[Hashable, Word, bool, int]
"""(kind of segment, output, whether the segment itself follows that output, next state)."""
_Token = tuple[int, SyllablePosition]
"""The number of a kind of segment, with its position in the syllable."""
_Moves = tuple[dict[str, Hashable], list[list[_Move]], list[tuple[int, Word]]]

_known: WeakKeyDictionary[Step, _Moves] = WeakKeyDictionary()


def kinds_of(step: Step, alphabet: Iterable[str]) -> dict[str, Hashable]:
    """For each segment, all that a step can tell of it."""
    kinds = one_pass(step)[0]
    return {segment: kinds.get(segment, 0) for segment in alphabet}


def _kinds(step: Step) -> dict[str, Hashable]:
    kinds = dict.fromkeys([UNKNOWN, *sorted(step.output_alphabet)], 0)
    for bit, members in enumerate({*step.ahead.sets, *step.behind.sets}):
        for segment in members.intersection(kinds):
            kinds[segment] |= 1 << bit
    if syllables := step.syllables:
        numbers, shift = dict[str, int](), len(step.ahead.sets) + len(step.behind.sets)
        for segment in sorted(step.output_alphabet):
            kinds[segment] |= numbers.setdefault(syllables.kind(segment), len(numbers) + 1) << shift
    # What a change writes, or treats in a way of its own, is like no other segment.
    own = {s for case in step.cases for s in case.written()}
    for piece in (piece for case in step.cases for piece in case.change):
        own.update(piece.results if len(set(piece.results.values())) > 1 else ())
    return {segment: segment if segment in own else kind for segment, kind in kinds.items()}


def _classes(kinds: Mapping[str, Hashable]) -> list[Word]:
    return list(map(tuple, grouped((kind, s) for s, kind in kinds.items()).values()))


def one_pass(step: Step) -> _Moves:
    if step not in _known:
        _known[step] = _moves(step)
    return _known[step]


def _parses(step: Step, classes: Sequence[Word]) -> tuple[list[dict[_Token, int]], Collection[int]]:
    """An acceptor of the inputs with their syllable positions, in the order of reading."""
    if step.syllables is None:
        return [{(n, NO_POSITION): 0 for n in range(len(classes))}], [0]
    numbers = grouped((step.syllables.kind(members[0]), n) for n, members in enumerate(classes))
    rows, finals = step.syllables.position_automaton(numbers, step.direction)
    return [
        {(n, position): target for (kind, position), target in row.items() for n in numbers[kind]}
        for row in rows
    ], finals


def _moves(step: Step) -> _Moves:
    """The step in one pass. A state is the writer's progress, with the states that the backward
    scan may be in if the guesses made so far about what lies ahead are to come true; and the state
    of the parse into syllables, whose positions are guesses too."""
    kinds = _kinds(step)
    classes = _classes(kinds)
    parses, parsed = _parses(step, classes)
    tokens = {token: (classes[token[0]][0], token[1].mirrored()) for row in parses for token in row}
    scan = Walk("a rule's context", step.ahead.start)
    before = [[scan.visit(step.ahead.read(q, *read)) for read in tokens.values()] for q in scan]
    # For each token and note: the scan's states left of the segment, each with those right of it.
    scans: dict[_Token, dict[int, dict[int, int]]] = {token: {} for token in tokens}
    for right, row in enumerate(before):
        for notes, left in zip(scans.values(), row, strict=True):
            sources = notes.setdefault(step.ahead.matches[scan.nodes[left]], {})
            sources[1 << left] = sources.get(1 << left, 0) | 1 << right
    walk = Walk[tuple[Progress, int, int]]("a rule", (step.start, (1 << len(before)) - 1, 0))
    rows, finals, known = [], [], {}
    weight = 1 + len(before) // 20
    for number, (progress, allowed, parse) in enumerate(walk):
        rows.append(row := [])
        for token, next_parse in parses[parse].items():
            members, position = classes[token[0]], token[1]
            after: dict[tuple[Word, Progress], int] = {}
            for ahead, sources in scans[token].items():
                if rights := sum([rights for left, rights in sources.items() if left & allowed]):
                    if (key := (progress, members[0], ahead, position)) not in known:
                        known[key] = [move for move in step.moves(*key) if is_resolved(move[0])]
                    for move in known[key]:
                        after[move] = after.get(move, 0) | rights
            for (output, progress_after), rights in after.items():
                kept = output[-1:] == members[:1]
                target = walk.visit((progress_after, rights, next_parse), "", weight)
                row.append((kinds[members[0]], output[: len(output) - kept], kept, target))
        if allowed & 1 and parse in parsed:
            finals += [(number, output) for output in step.endings(progress) if is_resolved(output)]
    if step.syllables:  # Many of its guesses cannot come true, or lead on alike.
        endings: dict[int, tuple[Word, ...]] = {}
        for state, output in sorted(set(finals)):
            endings[state] = (*endings.get(state, ()), output)
        merged, endings = quotient([[(m[:-1], m[-1]) for m in row] for row in rows], endings)
        rows = [[(*label, target) for label, target in row] for row in merged]
        finals = [(state, output) for state, outputs in endings.items() for output in outputs]
    return kinds, rows, finals


def _table(rows: Sequence[Sequence[int]], finals: Iterable[int], mirrored: bool) -> ArcTable:
    """Each row is flat: input, output, next state, and so on."""
    reads, writes, targets = ints(itertools.chain.from_iterable(rows)).reshape(-1, 3).T
    sources = np.repeat(ints(range(len(rows))), [len(row) // 3 for row in rows])
    if mirrored:
        table = ArcTable(len(rows), (), targets, reads, writes, sources, ints([0]))
        return table.starting_in(ints(finals))
    return ArcTable(len(rows), (), sources, reads, writes, targets, ints(finals))


def step_table(step: Step, alphabet: Iterable[str], numbers: Mapping[str, int]) -> ArcTable:
    kinds, moves, finals = one_pass(step)
    members = grouped((kinds.get(segment, 0), numbers[segment]) for segment in alphabet)
    rows: list[list[int]] = [[] for _ in moves]
    chains: dict[tuple[int, int, bool], int] = {}

    def link(state: int, segment: str, onward: bool) -> int:
        """A state that one arc, which only writes, joins to this one: after it or before it."""
        label = numbers[segment]
        if (key := (state, label, onward)) not in chains:
            chains[key] = len(rows)
            rows.append([] if onward else [0, label, state])
            rows[state] += (0, label, chains[key]) if onward else ()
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
            arcs = [0, numbers[output[0]] if output else 0, target] * len(labels)
            arcs[0::3] = labels
            if kept:
                arcs[1::3] = labels
            rows[source] += arcs
    ends = set()
    for state, output in finals:
        for segment in output:
            state = link(state, segment, True)
        ends.add(state)
    return _table(rows, sorted(ends), mirrored=step.direction == "right")


def _composed(leaf: Callable[[int], Fst], rules: range, advance: Callable[[], None]) -> Fst:
    """Compose the machines of the rules with these numbers, in a balanced tree."""
    middle = len(rules) // 2
    halves = (rules[:middle], rules[middle:]) if middle else ()
    parts = [_composed(leaf, half, advance) for half in halves]
    try:
        # Determinizing large machines costs more than the few arcs that it saves.
        small = sum(part.arcs for part in parts) < _SMALL_ARCS
        fst = parts[0].then(parts[1], small) if parts else leaf(rules[0])
    except LimitError as error:
        work.spend(limits.in_force()["arcs"])
        where = f"rule {rules[middle]}"
        if parts:
            sizes = " and ".join(f"{part.arcs:,}" for part in parts)
            where += f", which joins {sizes} arcs (rules {rules[0]} to {rules[-1]})"
        raise LimitError(f"the machine grows too large at {where}: {error}") from error
    work.spend(200 + fst.arcs)
    advance()
    return fst


def compile_steps(steps: Sequence[Step], alphabet: Iterable[str], first: int = 1) -> Network:
    """The steps as one machine. `first` is the number of the first, for messages."""
    if not steps:
        return Network(1, [(0, s, s, 0) for s in sorted(alphabet)], [0])
    alphabets = [frozenset(alphabet)]
    for step in steps:
        alphabets.append(alphabets[-1].union(*(case.written() for case in step.cases)))
    # Segments that no step changes, writes or tells apart share a label until the end.
    symbols = sorted(alphabets[-1])
    kinds = [kinds_of(step, symbols) for step in steps]
    touched = {s for step in steps for case in step.cases for part in case.focus for s in part}
    touched |= alphabets[-1] - alphabets[0]
    shared = _classes({s: s if s in touched else tuple([k[s] for k in kinds]) for s in symbols})
    others = {own: rest for own, *rest in shared}
    numbers = numbering(list(others))
    work.spend(len(steps) * (300 + len(symbols)))

    def leaf(rule: int) -> Fst:
        step, reaching = steps[rule - first], alphabets[rule - first]
        fst = Fst.of(step_table(step, filter(reaching.__contains__, others), numbers), len(others))
        return fst if step.direction == "left" else fst.shrunk(True)

    with working(f"compiling {len(steps):,} rules", 2 * len(steps) - 1) as advance:
        fst = _composed(leaf, range(first, first + len(steps)), advance)
    table = (fst.shrunk(True) if len(steps) == 1 else fst).table(tuple(numbers))
    if any(others.values()):
        table = table.expanded(lambda i, o: [(i, o), *((s, s) for s in others.get(i, ()))])
    return from_table(table, alphabets[0])
