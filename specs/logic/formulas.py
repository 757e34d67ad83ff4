"""The formulas of a program. `not`, `and`, `or` and `forall` are stated through the other forms."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..graphs import components


class Position(NamedTuple):
    """A variable, with one step to the right for each `s` and one to the left for each `p`."""

    variable: str
    offset: int = 0


@dataclass(frozen=True, eq=False)
class Atom:
    """A test on the input or a defined predicate. Beyond the edges it is false."""

    name: str
    at: Position


@dataclass(frozen=True, eq=False)
class OrderTest:
    """`left < right` if it is strict, and else `left = right`. Beyond the edges it is false."""

    left: Position
    right: Position
    is_strict: bool


class Branch(NamedTuple):
    """A part of a program's text that a word may take."""

    start: int
    """The index of its first character in the program."""
    text: str


class Clause(NamedTuple):
    """If the condition has the `wanted` value, the result is the value of the whole."""

    condition: "Formula"
    wanted: bool
    result: "Formula"
    branch: Branch | None = None


@dataclass(frozen=True, eq=False)
class Conditional:
    """The result of the first case that applies. Later cases are not evaluated."""

    cases: tuple[Clause, ...]
    otherwise: "Formula"
    last_branch: Branch | None = None


@dataclass(frozen=True, eq=False)
class Exists:
    """Tries the positions from left to right, edges included, until the body is true."""

    variable: str
    body: "Formula"


Formula = bool | Atom | OrderTest | Conditional | Exists


class Definition(NamedTuple):
    variable: str
    body: Formula
    line: str = ""
    """The line on which it begins; empty if the program only implies it."""
    head: Branch | None = None


class InputTest(NamedTuple):
    """The segments of which a test is true, and whether it is true at each edge."""

    segments: frozenset[str]
    at_start: bool = False
    at_end: bool = False

    @property
    def is_edge(self) -> bool:
        return self.at_start or self.at_end


def negation(formula: Formula) -> Conditional:
    return Conditional((Clause(formula, True, False),), True)


def all_of(formulas: Iterable[Formula]) -> Conditional:
    return Conditional(tuple(Clause(formula, False, False) for formula in formulas), True)


def any_of(formulas: Iterable[Formula]) -> Conditional:
    return Conditional(tuple(Clause(formula, True, True) for formula in formulas), False)


def operands(formula: Formula) -> list[Formula]:
    if isinstance(formula, Conditional):
        parts = (part for case in formula.cases for part in (case.condition, case.result))
        return [*parts, formula.otherwise]
    return [formula.body] if isinstance(formula, Exists) else []


def subformulas(formula: Formula) -> Iterator[Formula]:
    """A formula and all within it, from left to right."""
    pending = [formula]
    while pending:
        yield (part := pending.pop())
        pending += reversed(operands(part))


def atoms(formula: Formula) -> list[Atom]:
    return [part for part in subformulas(formula) if isinstance(part, Atom)]


def free_variables(formula: Formula) -> frozenset[str]:
    if isinstance(formula, Atom):
        return frozenset([formula.at.variable])
    if isinstance(formula, OrderTest):
        return frozenset([formula.left.variable, formula.right.variable])
    found = frozenset[str]().union(*map(free_variables, operands(formula)))
    return found - {formula.variable} if isinstance(formula, Exists) else found


def quantifier_depth(formula: Formula) -> int:
    """The most quantifiers that stand within one another."""
    return isinstance(formula, Exists) + max(map(quantifier_depth, operands(formula)), default=0)


def calls_of(definitions: Mapping[str, Definition]) -> dict[str, list[str]]:
    """For each definition, the definitions that it mentions."""
    return {
        name: list(dict.fromkeys(a.name for a in atoms(own.body) if a.name in definitions))
        for name, own in definitions.items()
    }


def recursive_groups(calls: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """For each definition that can call itself, all those that it can do so through."""
    groups = components(calls, calls.__getitem__)
    return {name: g for g in groups for name in g if len(g) > 1 or name in calls[name]}
