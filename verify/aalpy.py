"""The match oracle as a teacher for AALpy's learners of Mealy machines.

A Mealy machine answers each letter. Here the answer to a segment is the output that it makes
certain, and the answer to one extra letter is what is still to be written if the word
ends there. That machine is finite exactly when the target is subsequential.
"""

from typing import Any

from ..specs.errors import require
from ..specs.machines.transducer import Transducer, reduced
from ..specs.words import Direction, Word, oriented
from .classes.canonical import canonical
from .oracle import MatchOracle
from .proof.equivalence import equivalent

__all__ = ["Teacher"]

_base = require("aalpy.base", "pip install 'phonocert[aalpy]', or '.[aalpy]' in a checkout")
_END = "⋉ end"
_NOTHING = "no output"
"""The answer outside the domain. L# takes `None` for an answer that it has not seen yet."""


class _System(_base.SUL):
    def __init__(self, oracle: MatchOracle, machine: Transducer) -> None:
        super().__init__()
        self._oracle, self._machine = oracle, machine
        self._state: int | None = 0
        self._owed = machine.initial

    def reset(self) -> None:
        self._state, self._owed = 0, self._machine.initial

    def pre(self) -> None:
        self._oracle.membership_queries += 1
        self.reset()

    def post(self) -> None:
        """Nothing is left to clean up after a query."""

    def step(self, letter: str | None) -> Word | str:
        if self._state is None or letter is None:
            return _NOTHING
        if letter == _END:
            final = self._machine.finals.get(self._state)
            return _NOTHING if final is None else self._owed + final
        output, self._state = self._machine.arcs[self._state].get(letter, (None, None))
        owed, self._owed = self._owed, ()
        return _NOTHING if output is None else owed + output


class Teacher(_base.Oracle):
    """A teacher for AALpy's learners of Mealy machines.

    Pass `teacher.alphabet`, `teacher.sul` and `teacher` to `run_Lstar`, `run_KV` or `run_Lsharp`,
    with `automaton_type="mealy"`. `teacher.transducer(mealy)` converts the result.

    Args:
        oracle: The `MatchOracle` that knows the target and counts the queries.
        direction: The edge from which words are read: "left" or "right".

    Raises:
        OutsideClassError: The target is not subsequential from that edge.
    """

    def __init__(self, oracle: MatchOracle, direction: Direction = "left") -> None:
        self._oracle = oracle
        self._direction: Direction = direction
        self._system = _System(oracle, canonical(oracle.target, direction))
        super().__init__([*oracle.alphabet, _END], self._system)

    def transducer(self, mealy: Any) -> Transducer:
        """A Mealy machine that AALpy learned from this teacher, as a transducer."""
        states = [mealy.initial_state, *(s for s in mealy.states if s is not mealy.initial_state)]
        numbers = {id(state): number for number, state in enumerate(states)}
        arcs, finals = [{} for _ in states], {}
        for number, state in enumerate(states):
            for letter, output in state.output_fun.items():
                if output != _NOTHING and letter == _END:
                    finals[number] = output
                elif output != _NOTHING:
                    arcs[number][letter] = output, numbers[id(state.transitions[letter])]
        return reduced(Transducer(arcs, finals, direction=self._direction))

    def find_cex(self, hypothesis: Any) -> Word | None:
        """AALpy's equivalence query: a counterexample, cut after the first wrong answer."""
        machine, target = self.transducer(hypothesis), self._oracle.target
        found = self._oracle.counterexample(machine) or equivalent(machine, target).counterexample
        if found is None:
            return None
        letters = (*oriented(found.input, self._direction), _END)
        hypothesis.reset_to_initial()
        self._system.reset()
        wrong = (n for n, s in enumerate(letters, 1) if hypothesis.step(s) != self._system.step(s))
        return letters[: next(wrong)]
