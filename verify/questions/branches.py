"""The review of a logic program: which of its branches no word takes.

Whether a predicate is called at a position is itself defined by a program, which follows each call
backwards. Its machine is made as that of any other.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...specs.logic.bimachines import ENDLESS, TRUE, Bimachine, aligned
from ...specs.logic.formulas import (
    Atom,
    Branch,
    Conditional,
    Definition,
    Exists,
    Formula,
    InputTest,
    OrderTest,
    Position,
    all_of,
    any_of,
    negation,
)
from ...specs.logic.program import LogicProgram
from ...specs.logic.quantifiers import MarkedAutomaton
from ...specs.logic.scheme import Scheme
from ...specs.logic.translating import Translation, alike_segments
from ...specs.machines.acceptor import Acceptor
from ...specs.rules.groups import Entry, Group
from ...specs.showing import Record
from ...specs.words import Word
from ..alphabets.stages import Asked
from ..proof.domains import setting_for
from .liveness import Cause
from .reviewed import Review

# No name in a program has a bare space.
_HERE, _EARLIER, _SEGMENT = "the callee", "an earlier one", "a segment"
_Scope = Callable[[Formula], Formula]
"""Puts a formula under the quantifiers, and their conditions, that lead to some part of a body."""


@dataclass(frozen=True)
class ProgramReview(Review):
    """As a `Review`, in which `rules` are the definitions, the branches of each `if` and the
    alternatives of each `or`. `live` has a shortest word that takes each one that is not dead."""

    def rows(self) -> list[Record]:
        return [
            {"rule": n, "text": self.rules[n - 1].label, "finding": f"dead: {cause.text}"}
            for n, cause in self.causes.items()
        ]

    def __str__(self) -> str:
        lines = [f"  {self.rules[n - 1].label}" for n in self.dead]
        lines.insert(
            0, "No word takes these branches:" if lines else "Some word takes each branch."
        )
        return "\n".join([*lines, f"Reviewed on {self.scope}."])


class _CallGraph:
    """Defines `called f`, which holds where an output needs f, and a predicate for each branch."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self.definitions = dict(scheme.definitions)
        self.branches: dict[Branch, tuple[str, Formula]] = {}
        """For each, its definition, and a formula that holds where a word takes it."""
        self._callers: dict[str, list[Formula]] = {name: [] for name in scheme.definitions}
        here = Position(_HERE)
        is_rejected = Exists(_HERE, Atom(scheme.reject, here)) if scheme.reject else False
        writes = all_of([Atom(_SEGMENT, here), negation(is_rejected)])
        for copy in scheme.copies:
            self._callers[copy.out].append(writes)
            for name in copy.predicates:
                self._callers[name].append(all_of([writes, Atom(copy.out, here)]))
        if scheme.reject and is_rejected:
            self._callers[scheme.reject].append(_is_tried(is_rejected))
        for name, definition in scheme.definitions.items():
            # Calls that go round in a circle are made by no output, and are not followed.
            ends = Atom(f"ends {name}", Position(definition.variable))
            self._take(name, definition.head, True, None)
            self._follow(name, definition.body, ends, None)
        for name, callers in self._callers.items():
            self.definitions[f"called {name}"] = Definition(_HERE, any_of(callers))

    def _take(self, name: str, branch: Branch | None, guard: Formula, scope: _Scope | None) -> None:
        called = Atom(f"called {name}", Position(self.definitions[name].variable))
        if branch:
            self.branches[branch] = name, all_of([called, scope(guard) if scope else guard])

    def _narrowed(self, name: str, guard: Formula, more: Formula, scope: _Scope | None) -> Formula:
        """Outside quantifiers a guard gets a name, so that a long chain of cases shares it."""
        if scope:
            return all_of([guard, more])
        variable, own = self.definitions[name].variable, f"guard {len(self.definitions)}"
        self.definitions[own] = Definition(variable, all_of([guard, more]))
        return Atom(own, Position(variable))

    def _follow(self, name: str, formula: Formula, guard: Formula, scope: _Scope | None) -> None:
        """Note the calls and branches in a part of a body, which is reached if the guard holds."""
        if isinstance(formula, Conditional):
            for condition, wanted, result, branch in formula.cases:
                self._follow(name, condition, guard, scope)
                met = condition if wanted else negation(condition)
                unmet = negation(condition) if wanted else condition
                self._take(name, branch, taken := self._narrowed(name, guard, met, scope), scope)
                self._follow(name, result, taken, scope)
                guard = self._narrowed(name, guard, unmet, scope)
            self._take(name, formula.last_branch, guard, scope)
            self._follow(name, formula.otherwise, guard, scope)
        elif isinstance(formula, Exists):
            self._follow(name, formula.body, _is_tried(formula), _within(formula, guard, scope))
        elif isinstance(formula, Atom) and formula.name in self._callers:
            self._callers[formula.name].append(self._caller(name, formula.at, guard, scope))

    def _caller(self, name: str, at: Position, guard: Formula, scope: _Scope | None) -> Formula:
        if scope is None:
            assert isinstance(guard, Atom)
            there = Position(_HERE, -at.offset)
            return all_of([Atom(guard.name, there), Atom(f"called {name}", there)])
        variable = self.definitions[name].variable
        calls = scope(all_of([guard, OrderTest(at, Position(_HERE), False)]))
        return Exists(variable, all_of([Atom(f"called {name}", Position(variable)), calls]))


def _is_tried(formula: Exists) -> Formula:
    """Whether the body is false at all positions before that of the variable."""
    own, earlier = Position(formula.variable), Position(_EARLIER)
    there = Exists(formula.variable, all_of([OrderTest(own, earlier, False), formula.body]))
    return negation(Exists(_EARLIER, all_of([OrderTest(earlier, own, True), there])))


def _within(formula: Exists, guard: Formula, outer: _Scope | None) -> _Scope:
    def scope(inner: Formula) -> Formula:
        found = all_of([guard, Exists(formula.variable, inner)])
        return outer(found) if outer else found

    return scope


def _membership(domain: Acceptor, alphabet: Word) -> Bimachine:
    """Whether the word is in a domain, at each of its positions."""
    rows = domain.targets()

    def step(state: int | None, letter: int, marks: int) -> int:
        return 0 if state is None else -1 if state < 0 else rows[state].get(alphabet[letter], -1)

    found = MarkedAutomaton.build((), len(alphabet), None, step, lambda q, _: q in domain.finals)
    return found.bimachine("")


def review_program(program: LogicProgram, domain: Any) -> ProgramReview:
    setting, within = setting_for(program, domain, asked=Asked(equality=False))
    scheme, alphabet, graph = program.scheme, program.alphabet, _CallGraph(program.scheme)
    tests = {**scheme.tests, _SEGMENT: InputTest(frozenset(alphabet))}
    letters = [[s] for s in alphabet] if within else alike_segments(alphabet, tests.values())
    translation = Translation(letters, tests, graph.definitions)
    for name in scheme.definitions:
        values = translation.predicate(name)
        translation.give(f"ends {name}", values.with_table(values.table != ENDLESS))
    allowed = _membership(within, alphabet) if within else translation.formula(True)
    names, dead, live = list[Group](), dict[int, Cause](), dict[int, Word]()
    for number, (branch, (name, formula)) in enumerate(sorted(graph.branches.items()), 1):
        head = scheme.definitions[name].head
        label = branch.text if head in (None, branch) else f"{head.text}: {branch.text}"
        names.append(Group((Entry(label),)))
        taken, inside = aligned([translation.formula(formula), allowed])
        if found := taken.shortest(np.logical_and(taken.table == TRUE, inside.table)):
            live[number] = tuple(letters[letter][0] for letter in found[0])
        else:
            dead[number] = Cause(f"no word takes {label}", None)
    return ProgramReview(
        tuple(names), setting.scope_on(within), dead, (), (), live=live, parts=("dead",)
    )
