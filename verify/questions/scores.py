"""A grammar held against pairs."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.errors import counted, listing, note
from ...specs.files.fitted import read_pairs_for
from ...specs.files.memory import is_table
from ...specs.machines.base import Machine
from ...specs.machines.operations import closed
from ...specs.machines.outputs import Outputs, listed
from ...specs.rules.comparing import derivation_lines
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Pair, Word, show
from ..compiling.grammars import as_machine, network_of
from ..running import known_outputs

_LISTED, _DERIVED = 20, 4


class Miss(NamedTuple):
    input: Word
    expected: Word
    output: Word | None
    outputs: Outputs
    """Some outputs, where there is more than one."""
    lines: tuple[int, ...]


@dataclass(frozen=True)
class Score(Shown):
    """The result of `score`. It is true if every pair is right.

    Attributes:
        correct: How many entries of the sample are right.
        total: How many entries it has.
        misses: The pairs that the machine gets wrong.
    """

    correct: int
    total: int
    misses: tuple[Miss, ...]
    _machine: Machine = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return not self.misses

    def _got(self, miss: Miss) -> str:
        if miss.outputs:
            return listed(miss.outputs)
        if miss.output is None:
            return self._machine.why_no_output(miss.input) or "no output"
        return f"[{show(miss.output)}]"

    def rows(self) -> list[Record]:
        """The pairs that are wrong."""
        return [
            {
                "lines": listing(m.lines) or None,
                "input": show(m.input),
                "expected": show(m.expected),
                "got": self._got(m),
            }
            for m in self.misses
        ]

    def _summary(self) -> str:
        share = self.correct * 10_000 // max(self.total, 1) / 100
        return f"{self.correct:,} of {counted(self.total, 'pair')} right ({share:g}%)."

    def __str__(self) -> str:
        lines = [self._summary()]
        for miss in self.misses[:_LISTED]:
            where = f"line {listing(miss.lines)}: " if miss.lines else ""
            pair = f"/{show(miss.input)}/ should be [{show(miss.expected)}]"
            lines.append(f"  {where}{pair}; got {self._got(miss)}")
        if len(self.misses) > _LISTED:
            lines.append(f"  and {len(self.misses) - _LISTED:,} more; --json lists all")
        failing = list(dict.fromkeys(miss.input for miss in self.misses))
        title = " of the first" if len(failing) > _DERIVED else ""
        return "\n".join(lines + derivation_lines(self._machine, failing[:_DERIVED], title))

    def _repr_html_(self) -> str:
        return panel([paragraphs([self._summary()]), html_table(self.rows())], bool(self))


def _miss(machine: Machine, sample: Sample, pair: Pair, apart: frozenset[str]) -> Miss | None:
    if outputs := machine.all_outputs(pair[0]):
        machine.note_failed_changes(pair[0])
    if any(sample.agrees(output, pair[1], apart) for output in outputs) or gives(
        machine, *pair, outputs
    ):
        return None
    only = outputs[0] if len(outputs) == 1 else None
    return Miss(*pair, only, outputs if len(outputs) > 1 else Outputs(), tuple(sample.lines(pair)))


def gives(machine: Machine, word: Word, output: Word, outputs: Outputs) -> bool:
    """Whether an output is among those of a word that `outputs` does not list."""
    if outputs.complete:
        return False
    network = network_of(closed(machine.widened(word), {*word, *output}))
    return network.paths.weight(word, output) is not None


def score(machine: Any, pairs: Pairs, *, allow_unknown: bool = False) -> Score:
    """Count the pairs that a machine gets right. A pair is right if it is among the machine's.

    Args:
        machine: A machine, or its name or path.
        pairs: Pairs of words, or a table of them.
        allow_unknown: Count a table's word with an unknown segment as wrong, and not as an error.

    Returns:
        A `Score`.

    Raises:
        InputError: The table cannot be read, or has an unknown segment.

    Example:
        >>> score("polish-raising", {"UR": ["dɔd", "dad"], "SR": ["dut", "dad"]}).correct
        1
    """
    machine = as_machine(machine)
    if not isinstance(pairs, Sample):
        pairs = pairs if is_table(pairs) else list(pairs)
        if is_table(pairs) or any(isinstance(next(iter(row), ""), str) for row in pairs):
            machine, pairs = read_pairs_for(machine, pairs, closed=not allow_unknown)
            note(pairs.summary)
    sample, apart = as_sample(pairs), machine.kept_apart()
    known = known_outputs(machine, (word for word, _ in sample))
    doubtful = dict.fromkeys(p for p in sample if not sample.agrees(known.get(p[0]), p[1], apart))
    misses = {pair: _miss(machine, sample, pair, apart) for pair in doubtful}
    right = [not any(map(misses.get, entry)) for entry in sample.entries()]
    return Score(sum(right), len(right), tuple(filter(None, misses.values())), machine)
