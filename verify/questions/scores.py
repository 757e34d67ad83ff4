"""A grammar held against pairs."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.errors import counted, listing
from ...specs.files.fitted import as_pairs_for
from ...specs.machines.base import Machine
from ...specs.machines.lookup import Lookup
from ...specs.machines.operations import closed
from ...specs.machines.outputs import MOST, Outputs, listed
from ...specs.rules.comparing import derivation_lines
from ...specs.samples import Expectation, Pairs, Sample
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Pair, Word, segments_of, show
from ..compiling.grammars import network_of
from ..running import known_outputs
from ..testing.blackbox import as_model, on_words

_LISTED, _DERIVED = 20, 4


class Miss(NamedTuple):
    input: Word
    expected: Word | None
    """An output that the word should have and lacks, if there is one."""
    output: Word | None
    outputs: Outputs
    """Some outputs, where there is more than one."""
    lines: tuple[int, ...]
    extra: tuple[Word, ...] = ()
    """Outputs that the word has and must not."""


@dataclass(frozen=True)
class Score(Shown):
    """The result of `score`. It is true if every entry is right.

    Attributes:
        correct: How many entries of the sample are right.
        total: How many entries it has.
        misses: What the machine gets wrong.
        extra: For each word with outputs that the sample does not list, the first of those.
    """

    correct: int
    total: int
    misses: tuple[Miss, ...]
    extra: Mapping[Word, Outputs]
    _machine: Machine = field(repr=False, compare=False)
    _noun: str = field(default="pair", repr=False, compare=False)

    def __bool__(self) -> bool:
        return not self.misses

    def _got(self, miss: Miss) -> str:
        if miss.outputs:
            return listed(miss.outputs)
        if miss.output is None:
            return self._machine.why_no_output(miss.input) or "no output"
        return f"[{show(miss.output)}]"

    def _wanted(self, miss: Miss) -> str:
        return show(miss.expected) if miss.expected is not None else self._fault(miss)

    def _fault(self, miss: Miss) -> str:
        if miss.extra:
            return f"should not give {listed(Outputs(miss.extra))}"
        wanted = "have an output" if miss.expected is None else f"be [{show(miss.expected)}]"
        return f"should {wanted}; got {self._got(miss)}"

    def rows(self) -> list[Record]:
        """The pairs that are wrong."""
        return [
            {
                "lines": listing(m.lines) or None,
                "input": show(m.input),
                "expected": self._wanted(m),
                "got": self._got(m),
            }
            for m in self.misses
        ]

    def _summary(self) -> str:
        share = self.correct * 10_000 // max(self.total, 1) / 100
        text = f"{self.correct:,} of {counted(self.total, self._noun)} right ({share:g}%)."
        if self.extra:
            more = "at least " * (not all(outputs.complete for outputs in self.extra.values()))
            count, word = sum(map(len, self.extra.values())), next(iter(self.extra))
            text += (
                f" The machine also gives {counted(len(self.extra), 'word')} {more}"
                f"{counted(count, 'extra output')}, such as /{show(word)}/ → "
                f"[{show(self.extra[word][0])}]."
            )
        return text

    def __str__(self) -> str:
        lines = [self._summary()]
        for miss in self.misses[:_LISTED]:
            where = f"line {listing(miss.lines)}: " if miss.lines else ""
            lines.append(f"  {where}/{show(miss.input)}/ {self._fault(miss)}")
        if len(self.misses) > _LISTED:
            lines.append(f"  and {len(self.misses) - _LISTED:,} more; --json lists all")
        failing = list(dict.fromkeys(miss.input for miss in self.misses))
        title = " of the first" if len(failing) > _DERIVED else ""
        return "\n".join(lines + derivation_lines(self._machine, failing[:_DERIVED], title))

    def _repr_html_(self) -> str:
        return panel([paragraphs([self._summary()]), html_table(self.rows())], bool(self))


class _Judge:
    """Holds the outputs of a machine against those that a sample lists."""

    def __init__(self, machine: Machine, sample: Sample, pairs: Iterable[Pair]) -> None:
        self._machine, self._sample, self._apart = machine, sample, machine.kept_apart()
        self._listed: dict[Word, list[Word]] = {}
        for word, output in pairs:
            self._listed.setdefault(word, []).append(output)
        self._single = known_outputs(machine, self._listed)
        self._outputs: dict[Word, Outputs] = {}

    def outputs(self, word: Word) -> Outputs:
        if word not in self._outputs:
            most = MOST + len(self._listed.get(word, ()))
            if outputs := self._machine.all_outputs(word, most):
                self._machine.note_failed_changes(word)
            self._outputs[word] = outputs
        return self._outputs[word]

    def _among(self, output: Word, forms: Iterable[Word]) -> bool:
        return any(self._sample.agrees(output, form, self._apart) for form in forms)

    def has(self, word: Word, form: Word) -> bool:
        if self._sample.agrees(self._single.get(word), form, self._apart):
            return True
        if any(self._among(output, [form]) for output in self.outputs(word)):
            return True
        if self._sample.expectations and not self.outputs(word).complete:  # Its forms are uncut.
            form = Lookup(self._machine.output_alphabet, closed=False).cut("".join(form))
        return gives(self._machine, word, form, self.outputs(word))

    def extra(self, word: Word) -> Outputs:
        """The outputs that no entry lists for a word."""
        own, single = self._listed.get(word, ()), self._single.get(word)
        outputs = self.outputs(word) if single is None else Outputs([single])
        return Outputs((o for o in outputs if not self._among(o, own)), outputs.complete)

    def miss(
        self, word: Word, expected: Word | None, lines: Iterable[int], extra: Iterable[Word] = ()
    ) -> Miss:
        outputs = self.outputs(word)
        only, several = (outputs[0], Outputs()) if len(outputs) == 1 else (None, outputs)
        return Miss(word, expected, only, several, tuple(lines), tuple(extra))

    def misses(self, asked: Expectation) -> Iterator[Miss]:
        line, word, wanted, forbidden, exact, is_accepted = asked
        lacking = [form for form in wanted if not self.has(word, form)]
        yield from (self.miss(word, form, [line]) for form in lacking)
        if is_accepted and not self.outputs(word):
            yield self.miss(word, None, [line])
        banned = [form for form in forbidden if self.has(word, form)]
        others = [o for o in self.extra(word) if not self._among(o, banned)] if exact else []
        if banned or (others and not lacking):
            yield self.miss(word, None, [line], [*banned, *others])


def _of_test(machine: Machine, sample: Sample) -> Score:
    asked = sample.expectations
    judge = _Judge(machine, sample, ((e.input, form) for e in asked for form in e.wanted))
    misses = [tuple(judge.misses(expectation)) for expectation in asked]
    found = tuple(itertools.chain.from_iterable(misses))
    return Score(misses.count(()), len(asked), found, {}, machine, "word")


def _of_pairs(machine: Machine, sample: Sample, exact: bool) -> Score:
    judge, pairs = _Judge(machine, sample, sample), dict.fromkeys(sample)
    misses = {p: judge.miss(*p, sample.lines(p)) for p in pairs if not judge.has(*p)}
    # An output in place of the right one is a miss already.
    words = () if machine.is_function else dict.fromkeys(p[0] for p in pairs if p not in misses)
    extra = {word: outputs for word in words if (outputs := judge.extra(word))}
    for pair in (pair for pair in pairs if exact and pair[0] in extra and pair not in misses):
        misses[pair] = judge.miss(pair[0], None, sample.lines(pair), extra[pair[0]])
    right = [not any(map(misses.get, entry)) for entry in sample.entries()]
    in_order = tuple(misses[pair] for pair in pairs if pair in misses)
    return Score(sum(right), len(right), in_order, extra, machine)


def gives(machine: Machine, word: Word, output: Word, outputs: Outputs) -> bool:
    """Whether an output is among those of a word that `outputs` does not list."""
    if outputs.complete:
        return False
    network = network_of(closed(machine.widened(word), {*word, *output}))
    return network.paths.weight(word, output) is not None


def score(machine: Any, pairs: Pairs, *, allow_unknown: bool = False, exact: bool = False) -> Score:
    """Count the pairs that a machine gets right. A pair is right if it is among the machine's.

    Args:
        machine: A machine, or its name or path; or a callable as `conforms` takes it.
        pairs: Pairs of words, or a table of them; a table of words labelled TRUE or FALSE; or the
            path of a paradigm test in YAML.
        allow_unknown: Count a table's word with an unknown segment as wrong, and not as an error.
        exact: Also count a pair as wrong if its word has an output that the sample does not list.
            A paradigm test always asks that.

    Returns:
        A `Score`.

    Raises:
        InputError: The table cannot be read, or has an unknown segment.

    Example:
        >>> score("polish-raising", {"UR": ["dɔd", "dad"], "SR": ["dut", "dad"]}).correct
        1
    """
    machine = as_model(machine)
    allow_unknown = allow_unknown or machine.is_black_box
    machine, sample = as_pairs_for(machine, pairs, not allow_unknown)
    if machine.is_black_box:
        tests = ((e.input, form) for e in sample.expectations for form in ((), *e.wanted))
        asked = [*sample, *tests]
        machine = on_words(machine, dict(asked), segments_of(w for pair in asked for w in pair))
    return _of_test(machine, sample) if sample.expectations else _of_pairs(machine, sample, exact)
