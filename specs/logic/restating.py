"""A subsequential transducer, stated as a program (after Bhaskar and others 2020)."""

import functools
import re
from collections.abc import Callable

from ..common import grouped
from ..graphs import reachable
from ..machines.transducer import Transducer
from ..sounds.charts import Chart
from ..words import Word, oriented
from .memory import memory_of, unused_name
from .program import LogicProgram
from .syntax import escaped_name

_WIDTH = 92
_Property = Callable[[int, str], bool]
"""Of the state before a segment, and the segment."""


def _defined(head: str, body: str) -> str:
    """A long body gets a line for each alternative. They are parted by line breaks."""
    short = f"{head}(x) = {body}".replace("\n", " ")
    return short if len(short) <= _WIDTH else f"{head}(x) =\n{body}".replace("\n", "\n    ")


class _Restater:
    def __init__(self, machine: Transducer, chart: Chart | None) -> None:
        self._machine, self._chart, self._alphabet = machine, chart, machine.alphabet
        self.rows = [dict(row) for row in machine.arcs]
        # Where the machine has no arc, it goes to a further state that it never leaves.
        if any(len(row) < len(self._alphabet) for row in self.rows):
            stuck = dict.fromkeys(self._alphabet, ((), machine.states))
            self.rows = [stuck | row for row in (*self.rows, {})]
        self.taken = {*machine.alphabet, *machine.output_alphabet}
        self._memory = memory_of(self.rows, chart, self.taken)
        self._condition = functools.cache(self._memory.condition)
        is_from_left = machine.direction == "left"
        self._first, self._last = ("start", "end") if is_from_left else ("end", "start")
        self._before, self._after = ("p", "s") if is_from_left else ("s", "p")

    def _segments(self, segments: list[str]) -> str:
        others = [segment for segment in self._alphabet if segment not in segments]
        if len(others) < len(segments) - 1:
            return f"not {self._segments(others)}"
        names = list(map(escaped_name, segments))
        return f"{{{', '.join(names)}}}(x)" if names[1:] else f"{names[0]}(x)"

    def _formula(self, holds: _Property) -> str:
        """One that is right at each segment."""
        states, terms = range(len(self.rows)), list[str]()
        sets = ((frozenset(q for q in states if holds(q, s)), s) for s in self._alphabet)
        groups = grouped(sets)
        always = len(groups.get(frozenset(states), ()))
        for own, segments in groups.items():
            needless = always if len(own) < len(states) else 0
            is_any = len(segments) + needless == len(self._alphabet)
            parts = [] if is_any else [self._segments(segments)]
            if 0 < len(own) < len(states):
                parts.append(self._condition(own, f"{self._before}(x)"))
            if own:
                terms.append(" and ".join(parts) or "true")
        return "\nor ".join(terms) or "false"

    def memory(self, callers: list[str]) -> list[str]:
        """The definitions of those predicates that these lines need."""
        lines = self._memory_lines()

        def called(line: str) -> list[str]:
            return [name for name in re.findall(r"([\w']+)\([ps]\(", line) if name in lines]

        needed = reachable(called("\n".join(callers)), lambda name: called(lines[name]))
        return [line for name, line in lines.items() if name in needed]

    def _memory_lines(self) -> dict[str, str]:
        lines = {}
        for name, states in self._memory.predicates.items():
            body = self._formula(lambda q, s, states=states: self.rows[q][s][1] in states)
            edge = f"{self._first}(x)"
            if 0 in states:
                body = edge if body == "false" else f"{edge}\nor {body}"
            elif body == "true":
                body = f"not {edge}"
            elif any(term.startswith(("not ", "(")) for term in body.split("\nor ")):
                body = f"not {edge} and ({body})" if "\n" in body else f"not {edge} and {body}"
            lines[name] = _defined(name, body)
        return lines

    def _written(self, state: int, segment: str, is_first: bool, is_last: bool) -> Word:
        machine, (output, target) = self._machine, self.rows[state][segment]
        ending = machine.finals.get(target, ()) if is_last else ()
        return oriented((machine.initial if is_first else ()) + output + ending, machine.direction)

    def _output(self, holds: Callable[[Word], bool]) -> str:
        """A formula for a property of what a position writes."""

        def choice(edge: str, formula: Callable[[bool], str]) -> str:
            there, elsewhere = formula(True), formula(False)
            if there == elsewhere:
                return there
            there = f"({there})" if there.startswith("if ") else there
            return f"if {edge} then {there}\nelse {elsewhere}"

        def formula(is_first: bool, is_last: bool) -> str:
            return self._formula(lambda q, s: holds(self._written(q, s, is_first, is_last)))

        return choice(
            f"{self._first}({self._before}(x))",
            lambda is_first: choice(
                f"{self._last}({self._after}(x))", functools.partial(formula, is_first)
            ),
        )

    def outputs(self) -> list[str]:
        pairs = {
            (segment, self._written(state, segment, is_first, is_last))
            for state in range(len(self.rows))
            for segment in self._alphabet
            for is_first in (False, True)
            for is_last in (False, True)
        }
        lines = []
        for index in range(max(1, *(len(word) for _, word in pairs))):
            suffix = index + 1 if index else "o"
            out = self._output(lambda word, index=index: len(word) > index)
            own = {(segment, word[index]) for segment, word in pairs if len(word) > index}
            changed = {written for segment, written in own if written != segment}
            # With a chart, or without any such definition, a segment stays as it is.
            named = changed if self._chart or not changed else {written for _, written in own}
            if out != "true" or index or not named:
                lines.append(_defined(f"out_{suffix}" if index else "out", out))
            for segment in sorted(named):
                body = self._output(lambda w, n=index, s=segment: w[n : n + 1] == (s,))
                lines.append(_defined(f"{escaped_name(segment)}_{suffix}", body))
        return lines

    def rejection(self, name: str) -> list[str]:
        unfinished = frozenset(range(len(self.rows))).difference(self._machine.finals)
        if not unfinished:
            return []
        is_always = len(unfinished) == len(self.rows)
        own = "true" if is_always else self._condition(unfinished, f"{self._before}(x)")
        return [_defined(name, f"{self._last}(x) and {own}")]


def program_of(machine: Transducer, chart: Chart | None) -> LogicProgram:
    """The program has a `reject` if some word has no output."""
    restater = _Restater(machine, chart)
    name = unused_name("stuck", restater.taken)
    lines = [*restater.outputs(), *(rejection := restater.rejection(name))]
    return LogicProgram(
        machine.alphabet,
        [*restater.memory(lines), *lines],
        empty=machine.output_of(()) or (),
        reject=name if rejection else None,
        features=chart,
        outputs=[segment for segment in machine.output_alphabet if segment not in machine.alphabet],
    )
