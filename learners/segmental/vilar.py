"""Query learning of subsequential transducers (Vilar 1996), stated from memory.

It extends Angluin's observation table to translations: a prefix is taken to have written what its
outputs after all endings share, and its row holds the rest. Two things are ours. An entry may be
"no output", so the target may be partial. And a counterexample adds one ending, found by the binary
search of Rivest and Schapire (1993), so the states' rows always differ.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, LimitError, counted, note, quiet
from ...specs.machines.base import checked_alphabet, with_report
from ...specs.machines.transducer import Transducer
from ...specs.sounds.segments import nfc
from ...specs.words import Direction, Word, check_direction, oriented, show
from ...verify.classes.canonical import canonical
from ...verify.oracle import MatchOracle
from ...verify.testing.blackbox import as_model, black_box
from ...verify.testing.conformance import (
    EXTRA_STATES,
    RANDOM_WORDS,
    Examination,
    Examiner,
    check_count,
)
from ...verify.testing.suite import Signature, factored

_EDGES: tuple[Direction, ...] = ("left", "right")
_MOST_STATES = 200
_HEAD_START = 12
"""If the edge is unknown, the table from the left may have this many states more than the other."""

Ask = Callable[[Sequence[Word]], list[Word | None]]


class ObservationTable:
    """All words here are in reading order."""

    def __init__(self, alphabet: Word, ask: Ask, direction: Direction) -> None:
        self._alphabet, self._ask = alphabet, ask
        self.direction: Direction = direction
        self.states: list[Word] = [()]
        self._endings: list[Word] = [()]
        self._cells: dict[Word, list[Word | None]] = {}
        self._written: dict[Word, Word | None] = {}
        self._rows: dict[Word, Signature] = {}

    def _outputs(self, words: Iterable[Word]) -> list[Word | None]:
        outputs = self._ask([oriented(word, self.direction) for word in words])
        return [output and oriented(output, self.direction) for output in outputs]

    def _extensions(self) -> list[Word]:
        return [(*state, segment) for state in self.states for segment in self._alphabet]

    def _fill(self) -> None:
        cells, endings = self._cells, self._endings
        prefixes = [u for u in [(), *self._extensions()] if len(cells.get(u, ())) < len(endings)]
        empty = [(u, e) for u in prefixes for e in endings[len(cells.setdefault(u, [])) :]]
        for (prefix, _), output in zip(empty, self._outputs(u + e for u, e in empty), strict=True):
            cells[prefix].append(output)
        for prefix in prefixes:
            self._written[prefix], self._rows[prefix] = factored(cells[prefix])

    def _close(self) -> bool:
        """Make a state of each prefix whose row is new, and say if there was one."""
        rows, before = {self._rows[state] for state in self.states}, len(self.states)
        for prefix in self._extensions():
            if self._written[prefix] is not None and self._rows[prefix] not in rows:
                rows.add(self._rows[prefix])
                self.states.append(prefix)
        return len(self.states) > before

    def _make_consistent(self) -> bool:
        """If a state seems to have written more than a longer prefix, add an ending that shows
        otherwise, and say so."""
        for prefix in self._extensions():
            written = self._written[prefix[:-1]]
            for ending, output in zip(self._endings, self._cells[prefix], strict=True):
                if output is not None and (written is None or output[: len(written)] != written):
                    self._endings.append((prefix[-1], *ending))
                    return True
        return False

    def step(self) -> Transducer | None:
        """Extend the table; or if it is closed and consistent, return its machine."""
        self._fill()
        if self._make_consistent() or self._close():
            return None
        numbers = {self._rows[state]: number for number, state in enumerate(self.states)}
        arcs, finals = [{} for _ in self.states], {}
        for number, state in enumerate(self.states):
            done = len(self._written[state] or ())
            for segment in self._alphabet:
                if (written := self._written[prefix := (*state, segment)]) is not None:
                    arcs[number][segment] = written[done:], numbers[self._rows[prefix]]
            if (final := self._rows[state][0]) is not None:
                finals[number] = final
        initial = self._written[()] or ()
        return Transducer(
            arcs, finals, initial=initial, direction=self.direction, alphabet=self._alphabet
        )

    def add_counterexample(self, machine: Transducer, word: Word) -> None:
        """Find where the machine's run goes wrong, and add the rest of the word as an ending."""
        (expected,) = self._outputs([word])

        def is_right_up_to(length: int) -> bool:
            """Whether the output is right if the machine reads so far, and the oracle the rest."""
            if (walked := machine.walk(0, word[:length])) is None:
                return expected is None
            state = self.states[walked[1]]
            (output,), written = self._outputs([state + word[length:]]), self._written[state]
            if output is None or written is None or output[: len(written)] != written:
                return output is None and expected is None
            return machine.initial + walked[0] + output[len(written) :] == expected

        if is_right_up_to(len(word)):
            raise InputError(
                f"/{show(oriented(word, self.direction))}/ was given as a counterexample, but its "
                "output is the hypothesis's own; the answers must not vary from call to call"
            )
        right, wrong = 0, len(word) if is_right_up_to(0) else 0
        while wrong - right > 1:
            middle = (right + wrong) // 2
            right, wrong = (middle, wrong) if is_right_up_to(middle) else (right, middle)
        self._endings.append(word[wrong:])


class _Queries:
    """Asks each word once, and counts."""

    def __init__(self, ask: Ask, refute: Callable[[Transducer], Word | None]) -> None:
        self._ask, self._refute = ask, refute
        self.answers: dict[Word, Word | None] = {}
        self.hypotheses = 0

    def outputs(self, words: Sequence[Word]) -> list[Word | None]:
        new = [word for word in dict.fromkeys(words) if word not in self.answers]
        limits.check("sample", len(self.answers) + len(new), "the number of queries")
        self.answers.update(zip(new, self._ask(new), strict=True))
        return [self.answers[word] for word in words]

    def learn(self, alphabet: Word, edges: Sequence[Direction], max_states: int) -> Transducer:
        """With two edges their tables take turns, since one of them may grow for ever."""
        tables = [ObservationTable(alphabet, self.outputs, edge) for edge in edges]
        while tables := [table for table in tables if len(table.states) <= max_states]:
            table = min(tables, key=lambda t: len(t.states) + _HEAD_START * (t is not tables[0]))
            if (machine := table.step()) is not None:
                self.hypotheses += 1
                if (word := self._refute(machine)) is None:
                    return canonical(machine)
                table.add_counterexample(machine, oriented(word, table.direction))
        raise LimitError(
            f"no subsequential machine from the {' or the '.join(edges)} with at most "
            f"max_states={max_states} states gives the outputs of the "
            f"{counted(len(self.answers), 'word')} that were asked; raise max_states"
        )


def _from_teacher(oracle: Any, direction: Direction | None) -> tuple[_Queries, Direction | None]:
    def refute(machine: Transducer) -> Word | None:
        found: Any = oracle.counterexample(machine)
        if found is None and isinstance(oracle, MatchOracle):
            found = oracle.excess(machine)
        word: Any = getattr(found, "input", found)
        return None if word is None else tuple(word)

    ask = black_box(oracle.output, oracle.alphabet).run
    return _Queries(ask, refute), direction or getattr(oracle, "direction", None)


def from_queries(
    oracle: Any,
    alphabet: Iterable[str] | None = None,
    *,
    direction: Direction | None = None,
    max_states: int | None = None,
    extra_states: int = EXTRA_STATES,
    seed: int = 0,
) -> Transducer:
    """Learn a subsequential function from whole words' outputs and counterexamples (Vilar 1996).

    Given a callable, it extracts a machine from that black box. The tests of `conforms` then stand
    in for counterexamples, so the machine is the model's only as far as those can tell.

    Args:
        oracle: A `MatchOracle`, or any object with its `alphabet`, `output` and `counterexample`;
            a target for one; or a callable as `conforms` takes it.
        alphabet: The input segments. A callable needs them.
        direction: The edge from which words are read. By default a `MatchOracle` says which; for a
            callable both are tried, the left one first.
        max_states: The most states that the machine may have. By default 200, unless a
            `MatchOracle` has named the edge, since the search is then sure to end.
        extra_states: For a callable, as in `conforms`. It takes fewer if the limit `sample` allows
            no more.
        seed: For a callable, the seed of the random words.

    Returns:
        The least `Transducer`. Its `report` counts the `membership_queries`, which are distinct
        words, and the `equivalence_queries`. For a callable it also counts the `tests`, and has the
        `extra_states` that they covered.

    Raises:
        LimitError: It would take more than `max_states` states.
        OutsideClassError: The target of a `MatchOracle` is subsequential from neither edge.
        InputError: A callable comes without an alphabet, or its answers vary.

    Example:
        >>> assert_equivalent(from_queries(MatchOracle("polish-raising")), "polish-raising")
        >>> from_queries(lambda word: word[:1], alphabet="ab").states
        2
    """
    check_count("max_states", most := _MOST_STATES if max_states is None else max_states, 1)
    check_count("extra_states", extra_states)
    check_direction(direction or "left")
    segments = None if alphabet is None else checked_alphabet(nfc(str(s)) for s in alphabet)
    tested: dict[str, int] = {}
    if not hasattr(oracle, "counterexample") and not (oracle := as_model(oracle)).is_black_box:
        oracle = MatchOracle(oracle if segments is None else oracle.over(segments))
    if hasattr(oracle, "counterexample"):
        if segments is not None and segments != tuple(sorted(oracle.alphabet)):
            raise InputError("an oracle has its own alphabet; give one only with a callable")
        segments = checked_alphabet(oracle.alphabet)
        if isinstance(oracle, MatchOracle) and max_states is None and direction is None:
            most = limits.in_force()["arcs"]
        queries, direction = _from_teacher(oracle, direction)
    elif not segments:
        raise InputError("to extract a machine from a callable, give its input alphabet")
    else:
        model = black_box(oracle, segments)

        def refute(machine: Transducer) -> Word | None:
            test = Examination(model, Examiner(machine))
            test.run_all(extra_states, RANDOM_WORDS, seed)
            found = test.shrunk()
            test.require_cover(max(0, test.covered))
            tested.update(tests=tested.get("tests", 0) + test.tests, extra_states=test.covered)
            return found and found.input

        queries = _Queries(model.run, refute)
    with quiet():
        machine = queries.learn(segments, [direction] if direction else _EDGES, most)
    if tested:
        bound = counted(machine.states + tested["extra_states"], "state")
        note(
            "the extracted machine was tested, not proved: it equals the model if that is a "
            f"subsequential machine from the {machine.direction} with at most {bound}"
        )
    counts = {"membership_queries": len(queries.answers), "equivalence_queries": queries.hypotheses}
    return with_report(machine, **counts, **tested)
