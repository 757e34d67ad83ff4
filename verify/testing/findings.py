"""What the tests of a black box have found."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...specs.errors import counted
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer, access_words
from ...specs.rules.comparing import derivation_lines
from ...specs.showing import Record, Shown, html_table, panel, paragraphs, text_table
from ...specs.words import Direction, Word, common_length, oriented, shortlex, show
from ..alphabets.scopes import Scope, Scoped
from ..proof.verdicts import Counterexample

_LISTED, _LENGTHS_IN_A_BAND = 10, 5

Transition = tuple[int, str | None]
"""A state and a segment, or `None` for the end of the word."""


class WrongTransition(NamedTuple):
    context: Word
    """The shortest word that leads the target to the state."""
    segment: str | None
    """What is read there; `None` is the edge of the word."""
    output: Word | None
    """What the target writes; `None` if it has no output from there on."""
    wrong: int
    """How many tests go wrong here."""
    tests: int
    """How many tests come here."""
    example: Counterexample
    rules: tuple[str, ...]
    """The target's rules that change the example."""


def _path(machine: Transducer, word: Word) -> list[tuple[Transition, Word | None]]:
    """The transitions that a word takes, each with its output, up to one that is missing."""
    path, state = list[tuple[Transition, Word | None]](), 0
    for segment in oriented(word, machine.direction):
        output, target = machine.arcs[state].get(segment, (None, 0))
        path.append(((state, segment), output))
        if output is None:
            return path
        state = target
    return [*path, ((state, None), machine.finals.get(state))]


def _suspects(machine: Transducer, found: Counterexample) -> list[Transition]:
    """The transitions that write, or end at, the first place where the outputs differ."""
    path = _path(machine, found.input)
    if found.left is None or found.right is None:
        return [transition for transition, _ in (path if found.left is None else path[-1:])]
    agreed = common_length(*(oriented(w, machine.direction) for w in (found.left, found.right)))
    suspects, written = [], len(machine.initial)
    for transition, output in path:
        if written <= agreed <= written + len(output or ()):
            suspects.append(transition)
        written += len(output or ())
    return suspects or [path[0][0]]


def wrong_transitions(
    machine: Transducer, target: Machine, tried: Iterable[Word], failures: list[Counterexample]
) -> tuple[WrongTransition, ...]:
    """Blame each failure on the suspect whose tests fail most often. `machine` is the canonical
    form of the target."""
    tests = Counter(step for word in tried for step in dict(_path(machine, word)))
    failed = Counter(step for found in failures for step in dict(_path(machine, found.input)))
    blamed: dict[Transition, list[Counterexample]] = {}
    for found in sorted(failures, key=lambda found: shortlex(found.input)):
        worst = max(reversed(_suspects(machine, found)), key=lambda t: failed[t] / tests[t])
        blamed.setdefault(worst, []).append(found)
    access, edge, wrong = access_words(machine), machine.direction, []
    for (state, segment), examples in blamed.items():
        output = dict(_path(machine, examples[0].input))[state, segment]
        derived = target.explain(examples[0].input)
        changes = zip(derived.rules, derived[0].changes(), strict=False)
        wrong.append(
            WrongTransition(
                oriented(access[state], edge),
                segment,
                output and oriented(output, edge),
                len(examples),
                tests[state, segment],
                examples[0],
                tuple(rule.label for rule, changed in changes if changed),
            )
        )
    return tuple(sorted(wrong, key=lambda found: -found.wrong / found.tests))


@dataclass(frozen=True)
class Conformance(Shown, Scoped):
    """The result of `conforms`. It is true if the model passed, which proves only what it prints.

    Attributes:
        counterexample: A shrunk word that the model, `left`, gets wrong; or `None`.
        scope: The words that the answer is about.
        tests: How many words the model was given.
        states: The size of the target's least subsequential machine, if it has one.
        extra_states: How many more states the tests allow for.
        direction: The edge from which that machine reads.
        exhaustive: Whether every word of a finite domain was tried, so that a pass assumes nothing.
        accuracy: For each length, the share of the random words that came out right.
        transitions: The target's transitions at which outputs go wrong, the worst first. Each has
            the `context` that leads to its state, the `segment` that it reads (`None` at the edge),
            its `output`, the counts `wrong` and `tests`, an `example`, and the `rules` that change
            the example.
    """

    counterexample: Counterexample | None
    scope: Scope
    tests: int
    states: int | None
    extra_states: int
    direction: Direction
    exhaustive: bool
    accuracy: Mapping[int, float]
    transitions: tuple[WrongTransition, ...]
    _is_confined: bool = field(repr=False, compare=False)
    _target: Machine = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.counterexample is None

    @property
    def proves(self) -> str | None:
        """What a pass proves, as a sentence; `None` after a failure."""
        if not self:
            return None
        if self.exhaustive:
            return f"These are all of {self.scope}, so the two are equal there."
        model = "the model, confined to those words," if self._is_confined else "the model"
        states = self.states or 0
        return (
            f"The two are equal on {self.scope} if {model} is a subsequential machine that reads "
            f"from the {self.direction} and has at most "
            f"{counted(states + self.extra_states, 'state')}: the target's {states:,} and "
            f"{self.extra_states:,} more. Any other model may differ on words that were not tried."
        )

    def rows(self) -> list[Record]:
        """The transitions that are wrong."""
        rows = []
        for context, segment, output, wrong, tests, example, rules in self.transitions:
            sides = [show(context) if context else "", "_"]
            right = show(None) if example.right is None else f"[{show(example.right)}]"
            row = {
                "context": " ".join(sides if self.direction == "left" else sides[::-1]).strip(),
                "reads": "#" if segment is None else show((segment,)),
                "writes": show(output),
                "wrong": wrong,
                "tests": tests,
                "example": f"/{show(example.input)}/ → {right}",
                "model": show(example.left),
            }
            rows.append(row | {"rules": "; ".join(rules) or None})
        return rows

    def _heading(self) -> list[str]:
        if self.counterexample is None:
            return [f"The model passed {counted(self.tests, 'test')}.", self.proves or ""]
        lines = self.counterexample.lines("model", "target")
        return [f"The model does not conform on {self.scope}. A counterexample:", *lines]

    def _accuracy_lines(self) -> list[str]:
        bands: dict[int, list[int]] = {}
        for length in self.accuracy:
            bands.setdefault(max(length - 1, 0) // _LENGTHS_IN_A_BAND, []).append(length)
        cells = []
        for lengths in bands.values():
            share = sum(self.accuracy[length] for length in lengths) / len(lengths)
            span = "-".join(map(str, dict.fromkeys((lengths[0], lengths[-1]))))
            cells.append(f"{span}: {int(share * 100 + 1e-9)}%")  # Only all right is 100%.
        return [f"Right, by word length: {', '.join(cells)}."] if cells and not self else []

    def __str__(self) -> str:
        lines = self._heading()
        if self.counterexample:
            lines += derivation_lines(self._target, [self.counterexample.input], " in the target")
        lines += self._accuracy_lines()
        if rows := self.rows():
            keys = [key for key in rows[0] if any(row[key] for row in rows)]
            cells = ([row[key] for key in keys] for row in rows[:_LISTED])
            title = f"It goes wrong at {counted(len(rows), 'transition')} of the target"
            lines += text_table(keys, cells, title + (", above all:" if rows[_LISTED:] else ":"))
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        text = paragraphs([*self._heading(), *self._accuracy_lines()])
        return panel([text, html_table(self.rows())], None if self else False)
