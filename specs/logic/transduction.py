"""What a program writes at each position of each word: its faults, and its transducer."""

from collections.abc import Callable, Mapping

import numpy as np

from ..graphs import Numbering, quotient
from ..machines.graph import Graph, Move
from ..machines.network import Network
from ..machines.transducer import Transducer, reduced
from ..words import Word
from .bimachines import ENDLESS, TRUE, Bimachine, aligned, joined, mapped
from .evaluating import Call
from .formulas import (
    Atom,
    Clause,
    Conditional,
    Definition,
    InputTest,
    Position,
    all_of,
    any_of,
    quantifier_depth,
)
from .scheme import OutputCopy, Scheme
from .translating import Translation, alike_segments
from .writing import NotOneSegmentError

Writer = Callable[[OutputCopy, str, Mapping[str, bool]], str]
_MOST_TRIES = 20_000
_NEVER_ENDS, _NOT_ONE, _REJECTED, _NOTHING = range(4)
"""The first values of a position. The others are words, and the least of several values counts."""


def _first_not_false(machine: Bimachine) -> Bimachine:
    """At each position of a word, the first value in that word that is not false. Two scans find
    it with far fewer states than a quantifier needs if some value never ends."""
    here, before, after = (Position("x", offset) for offset in (0, -1, 1))
    from_start = Clause(Atom("start", here), True, Atom("onwards", here))
    definitions = {
        "onwards": Definition("x", any_of([Atom("given", here), Atom("onwards", after)])),
        "anywhere": Definition("x", Conditional((from_start,), Atom("anywhere", before))),
    }
    letters = [[str(letter)] for letter in range(machine.left.shape[1])]
    translation = Translation(letters, {"start": InputTest(frozenset(), True)}, definitions)
    translation.give("given", machine.minimized)
    return translation.predicate("anywhere")


class Transduction:
    """A bimachine over the segments of a program, whose values are what it writes."""

    def __init__(self, scheme: Scheme, alphabet: Word, write: Writer) -> None:
        self._alphabet, self._write = alphabet, write
        letters = alike_segments(alphabet, scheme.tests.values())
        self._letters = [next(n for n, own in enumerate(letters) if s in own) for s in alphabet]
        self._values = Numbering[Word | int](_NEVER_ENDS, _NOT_ONE, _REJECTED, ())
        translation = Translation(letters, scheme.tests, scheme.definitions)
        parts = [self._of_copy(copy, translation) for copy in scheme.copies]
        if scheme.reject:
            own = translation.predicate(scheme.reject).minimized.with_letters(self._letters)
            parts.append(own.with_table(np.array([_NOTHING, _REJECTED, _NEVER_ENDS])[own.table]))
        self._quantified = {
            name: (depth, translation.predicate(name))
            for name in scheme.needed
            if (depth := quantifier_depth(scheme.definitions[name].body))
        }
        machine, values = joined(parts)
        together = np.array([self._in_turn(own) for own in values])
        self._machine = machine.with_table(together[machine.table]).minimized
        self._faults = self._machine
        if scheme.reject and (self._machine.table < _REJECTED).any():
            self._excuse_rejected_words(_first_not_false(translation.predicate(scheme.reject)))

    def _excuse_rejected_words(self, is_rejected: Bimachine) -> None:
        """A fault counts only in a word that has an output. Any other merely rejects its word."""
        own, rejected = aligned([self._machine, is_rejected.minimized.with_letters(self._letters)])
        values = np.where(rejected.table == TRUE, _REJECTED, own.table)
        self._faults = own.with_table(np.where(rejected.table == ENDLESS, _NEVER_ENDS, values))
        table = np.maximum(self._machine.table, _REJECTED)
        self._machine = self._machine.with_table(table).minimized

    def _in_turn(self, values: tuple[int, ...]) -> int:
        if min(values) < _NOTHING:
            return min(values)
        return self._values.number(sum(map(self._word, values), ()))

    def _word(self, value: int) -> Word:
        word = self._values[value]
        assert isinstance(word, tuple)
        return word

    def _of_copy(self, copy: OutputCopy, translation: Translation) -> Bimachine:
        out, *others = (Atom(name, Position("x")) for name in (copy.out, *copy.predicates))
        formulas = [out, *(all_of([out, other]) for other in others)]
        machine, values = joined(list(map(translation.formula, formulas)))
        machine = machine.minimized.with_letters(self._letters)

        def written(number: int, letter: int) -> int:
            out, *truths = values[number]
            if ENDLESS in values[number]:
                return _NEVER_ENDS
            if out != TRUE:
                return _NOTHING
            known = dict(zip(copy.predicates, map(bool, truths), strict=True))
            try:
                return self._values.number((self._write(copy, self._alphabet[letter], known),))
            except NotOneSegmentError:
                return _NOT_ONE

        table, letters = np.full_like(machine.table, _NOTHING), np.arange(len(self._alphabet))
        table[1:, :, 1:] = mapped(written, machine.table[1:, :, 1:], letters[:, None])
        return machine.with_table(table)

    def costly_values(self, word: Word) -> dict[Call, bool]:
        """The values of the definitions whose quantifiers would try too many positions in a word.
        Their machines give them in one pass."""
        found: dict[Call, bool] = {}
        for name, (depth, machine) in self._quantified.items():
            if (len(word) + 2) ** (depth + 1) > _MOST_TRIES:
                letter_of = dict(zip(self._alphabet, self._letters, strict=True))
                values = enumerate(machine.values_on([letter_of[segment] for segment in word]))
                found |= {(name, at): value == TRUE for at, value in values if value != ENDLESS}
        return found

    def faulty_word(self) -> Word | None:
        """A shortest word on which the program never ends, or else one on which it does not give
        exactly one segment."""
        machine = self._faults
        for fault in (_NEVER_ENDS, _NOT_ONE):
            if found := machine.shortest(machine.table == fault):
                return tuple(self._alphabet[letter] for letter in found[0])
        return None

    def machine(self, of_empty: Word | None) -> Transducer | Network:
        """For a program without faults, which gives `of_empty` for the empty word. It is
        deterministic if the program looks only one way."""
        left, right = len(self._machine.left), len(self._machine.right)
        is_mirrored = left == 2 < right
        graph = self._graph(self._machine.mirrored() if is_mirrored else self._machine, of_empty)
        if min(left, right) > 2:
            return graph.network(self._alphabet)
        if is_mirrored:
            arcs = [{s: [(w[::-1], t) for w, t in m] for s, m in row.items()} for row in graph.arcs]
            graph = graph._replace(
                arcs=arcs, finals={q: [w[::-1]] for q, [w] in graph.finals.items()}
            )
        return reduced(graph.transducer("right" if is_mirrored else "left", self._alphabet))

    def _graph(self, machine: Bimachine, of_empty: Word | None) -> Graph:
        """A state is a gap between two positions, with the states of both automata there. State 0
        is the gap after the left edge, before anything is known of what follows."""
        left, right, table = machine.left.tolist(), machine.right.tolist(), machine.table.tolist()
        width = len(right)
        rows: list[list[tuple[tuple[str, int], int]]] = [[] for _ in range(len(left) * width)]
        for before in range(1, len(left)):
            for letter, segment in enumerate(self._alphabet):
                values, first = table[before][letter], left[before][letter] * width
                for after in range(1, width):
                    if values[after] != _REJECTED:
                        arc = (segment, values[after]), first + after
                        rows[before * width + right[after][letter]].append(arc)
        starts = (after for after in range(1, width) if table[0][0][after] != _REJECTED)
        rows[0] = [arc for after in starts for arc in rows[width + after]]
        ends = (before for before in range(1, len(left)) if table[before][0][0] != _REJECTED)
        endings: dict[int, Word] = {before * width + 1: () for before in ends}
        least, endings = quotient(rows, endings | ({} if of_empty is None else {0: of_empty}))
        arcs: list[dict[str, list[Move]]] = [{} for _ in least]
        for row, moves in zip(least, arcs, strict=True):
            for (segment, value), target in row:
                moves.setdefault(segment, []).append((self._word(value), target))
        return Graph([((), 0)], arcs, {state: [word] for state, word in endings.items()}, True)
