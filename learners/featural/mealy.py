"""Machines that write one value for each symbol, at once.

Every position in every word then shows a transition, whatever comes after it. A machine may
remember each symbol together with the value that it wrote for it. The value alone would not do,
since a tier must tell vowels from the consonants that have the same value.
"""

import functools
from collections.abc import Iterator

from ...specs.errors import counted
from ...specs.graphs import Walk
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer
from ...specs.words import Direction, Word, oriented, segments_of
from ...verify.classes.evidence import Clash, conflict
from ...verify.classes.memory import Memory, OnTiers, Suffixes
from ..segmental.refusals import Table, too_few
from ..segmental.skeletons import state_names

BECAME = "→"


def value_of(symbol: str, glue: str) -> str:
    """The value of the feature that is predicted, which comes first in a symbol."""
    return symbol.split(glue)[0] if glue else symbol[0]


class Aligned:
    """A sample in reading order, in which each output is as long as its input."""

    def __init__(self, sample: Table, with_values: bool, direction: Direction, glue: str) -> None:
        self._sample, self._with_values, self._glue = sample, with_values, glue
        self._direction: Direction = direction
        self._strings = {w: tuple(map(self.seen, w, output)) for w, output in sample.items()}
        self.alphabet, self.scope = segments_of(self._strings.values()), "this sample"

    def seen(self, symbol: str, value: str) -> str:
        """What is remembered of a symbol for which a value was written."""
        changed = self._with_values and value != value_of(symbol, self._glue)
        return f"{symbol}{BECAME}{value}" if changed else symbol

    def _transitions(self, memory: Memory) -> Iterator[tuple[tuple[Suffixes, str], Word, int]]:
        """The earliest first, so that a clash has short strings."""
        after, states = functools.cache(memory.after), dict.fromkeys(self._sample, memory.of(()))
        for n in range(max(map(len, states))):
            states = {word: state for word, state in states.items() if n < len(word)}
            for word, state in states.items():
                yield (state, word[n]), word, n
                states[word] = after(state, self._strings[word][n : n + 1])

    def _output(self, word: Word) -> Word:
        return oriented(self._sample[oriented(word, self._direction)], self._direction)

    def clashes(self, memory: Memory) -> Iterator[Clash]:
        first: dict[tuple[Suffixes, str], tuple[Word, int]] = {}
        for transition, word, n in self._transitions(memory):
            other, at = first.setdefault(transition, (word, n))
            if self._sample[other][at] != self._sample[word][n]:
                yield Clash(
                    (self._strings[other][:at], self._strings[word][:n]),
                    lambda pair=(other, word): conflict(pair, [()], self._output, self._direction),
                )

    def machine(self, memory: OnTiers, fill: bool) -> Transducer:
        """For a memory without clashes. With `fill`, an unseen transition changes nothing."""
        values = {t: self._sample[word][n] for t, word, n in self._transitions(memory)}
        symbols, walk = segments_of(self._sample), Walk("the machine", memory.of(()))
        arcs, unseen = [], []
        for state in walk:
            arcs.append(row := {})
            for symbol in symbols:
                if (value := values.get((state, symbol))) is None:
                    unseen.append((*walk.word(state), symbol))
                    if not fill:
                        continue
                    value = value_of(symbol, self._glue)
                after = memory.after(state, (self.seen(symbol, value),))
                row[symbol] = (value,), walk.visit(after, symbol)
        if unseen and not fill:
            cause = f"the sample is too small: it leaves {counted(len(unseen), 'transition')} open"
            raise too_few(cause, unseen, self._direction)
        machine = Transducer(
            arcs,
            dict.fromkeys(range(len(arcs)), ()),
            direction=self._direction,
            names=state_names((suffix for (suffix,) in walk.nodes), self._direction),
        )
        assumed = [oriented(word, self._direction) for word in unseen]
        return with_report(machine, assumed=assumed) if assumed else machine
