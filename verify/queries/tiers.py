"""Tiers for any k: the sets of segments whose last k - 1 members fix a function's state.

Two prefixes with different tails must differ on the tier. z3 proposes tiers that respect
the conflicts met so far, and each proposal that fails adds more.
"""

import itertools
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs import limits
from ...specs.errors import InputError, counted
from ...specs.files.loading import is_pairs_file
from ...specs.samples import as_function
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, either_chart, optional_chart
from ...specs.sounds.segments import Segmenter
from ...specs.words import Direction, Word
from ..classes.canonical import canonical
from ..classes.evidence import Clash, Conflict, Evidence, MachineEvidence, SampleEvidence
from ..classes.locality import Side
from .solver import Solver


class _Asked(NamedTuple):
    kind: str = "tier"
    setting: str = "for this k"
    tier: Word | None = None
    of_sample: bool = False


def _braces(segments: Word) -> str:
    return f"{{{', '.join(segments)}}}"


@dataclass(frozen=True)
class Tiers(Shown):
    """True if there is a consistent tier. If not, `conflicts` are words that rule all out."""

    tiers: tuple[Word, ...]
    conflicts: tuple[Conflict, ...]
    scope: str
    _asked: _Asked = field(default=_Asked(), repr=False, compare=False)

    def __bool__(self) -> bool:
        return bool(self.tiers)

    def rows(self) -> list[Record]:
        """The tiers; or if there are none, the conflicts."""
        tiers = [{"tier": _braces(tier)} for tier in self.tiers]
        return tiers or [{"conflict": str(conflict)} for conflict in self.conflicts]

    def _heading(self) -> str:
        kind, setting, tier, _ = self._asked
        if tier is not None:
            return f"The {kind} {_braces(tier)} is {'' if self else 'not '}consistent {setting}."
        if self:
            return f"{counted(len(self.tiers), 'maximal ' + kind)} {setting}:"
        return f"There is no {kind} {setting}. None keeps apart all of these:"

    def _caveat(self) -> list[str]:
        end = "; more words may rule a tier out." if self else "."
        return [f"This rests on {self.scope}{end}"] * self._asked.of_sample

    def __str__(self) -> str:
        listed = [] if self and self._asked.tier is not None else self.rows()
        rows = (f"  {cell}" for row in listed for cell in row.values())
        return "\n".join([self._heading(), *rows, *self._caveat()])

    def _repr_html_(self) -> str:
        parts = [paragraphs([self._heading()]), html_table(self.rows()), paragraphs(self._caveat())]
        return panel(parts, bool(self))


def preference(tier: Word) -> tuple[int, Word]:
    return -len(tier), tier


class TierSearch:
    def __init__(self, evidence: Evidence, k: int, natural_in: Chart | None = None) -> None:
        self._evidence, self._k = evidence, k
        self._alphabet = alphabet = evidence.alphabet
        self._solver = solver = Solver("the search for a tier", len(alphabet))
        self._on = dict(zip(alphabet, solver.variables, strict=True))
        self._clashes: list[tuple[Any, Clash]] = []
        self._equal: dict[tuple[Word, Word, int], Any] = {}
        self._all = solver.z3.FreshBool(ctx=solver.context)
        if natural_in is not None:
            natural_in.require(alphabet)
            values = [(f, sign) for f in natural_in.features for sign in "+-"]
            asks = {value: solver.z3.FreshBool(ctx=solver.context) for value in values}
            for segment, on in self._on.items():
                lacked = (
                    ask for (f, sign), ask in asks.items() if natural_in.value(segment, f) != sign
                )
                solver.add(on == ~solver.any_of(lacked))

    def _same_suffix(self, one: Word, other: Word) -> Any:
        """The formula for: the last k - 1 tier segments of two strings are the same."""
        solver, on, table = self._solver, self._on, self._equal
        yes, no = solver.all_of([]), solver.any_of([])
        for n, i, j in itertools.product(
            range(self._k), range(len(one) + 1), range(len(other) + 1)
        ):
            u, v = one[:i], other[:j]
            if (u, v, n) in table:
                continue
            if not n or u == v:
                table[u, v, n] = yes
                continue
            # Skip what is off the tier at either end; then the ends must match.
            formula = table[u[:-1], v[:-1], n - 1] if u and v and u[-1] == v[-1] else no
            if v:
                formula = solver.z3.If(on[v[-1]], formula, table[u, v[:-1], n])
            if u:
                formula = solver.z3.If(on[u[-1]], formula, table[u[:-1], v, n])
            table[u, v, n] = formula
        return table[one, other, self._k - 1]

    def _consistent(self, *assumptions: Any) -> frozenset[int] | None:
        solver = self._solver
        while (chosen := solver.solve(self._all, *assumptions)) is not None:
            tier = {self._alphabet[n] for n in chosen}
            found = list(itertools.islice(self._evidence.clashes(tier, self._k), 12))
            if not found:
                break
            for clash in found:
                switch = solver.guarded(~self._same_suffix(*clash.strings))
                solver.add(solver.z3.Implies(self._all, switch))
                self._clashes.append((switch, clash))
        return chosen

    def maximal(self) -> list[Word]:
        """The consistent tiers that no consistent tier includes, in the order of `preference`."""
        return sorted(self._maximal(), key=preference)

    def _maximal(self) -> Iterator[Word]:
        solver, everything = self._solver, range(len(self._alphabet))
        chosen = self._consistent(*solver.variables)
        chosen = self._consistent() if chosen is None else chosen
        while chosen is not None:
            beyond = solver.any_of(solver.pick(n for n in everything if n not in chosen))
            solver.add(beyond)
            larger = self._consistent(*solver.pick(sorted(chosen)))
            if larger is None:
                yield tuple(self._alphabet[n] for n in sorted(chosen))
            chosen = self._consistent() if larger is None else larger

    def first(self) -> Word | None:
        """The consistent tier that takes in the earliest segments; it is a maximal one."""
        chosen = self._consistent(*self._solver.variables)
        if chosen is None and (chosen := self._consistent()) is None:
            return None
        fixed = []
        for n, variable in enumerate(self._solver.variables):
            if n not in chosen:
                chosen = self._consistent(*fixed, variable) or chosen
            fixed.append(variable if n in chosen else ~variable)
        return tuple(self._alphabet[n] for n in sorted(chosen))

    def core(self) -> tuple[Conflict, ...]:
        """When there is no tier: conflicts that rule out all, of which none can be spared."""
        self._solver.satisfiable(*(switch for switch, _ in self._clashes))
        named = {switch.get_id() for switch in self._solver.solver.unsat_core()}
        core = [item for item in self._clashes if item[0].get_id() in named]
        core.sort(key=lambda item: (sum(map(len, item[1].strings)), item[1].strings))
        for item in core[::-1]:
            rest = [other for other in core if other is not item]
            if not self._solver.satisfiable(*(switch for switch, _ in rest)):
                core = rest
        return tuple(clash.explain() for _, clash in core)


def tiers(
    source: Any,
    k: int,
    *,
    side: Side,
    direction: Direction | None = None,
    natural_in: ChartLike | None = None,
    tier: Iterable[str] | None = None,
    features: ChartLike | None = None,
) -> Tiers:
    """All maximal tiers on which a machine, or an iterable of pairs, is strictly k-local.

    With `natural_in`, also called `features`, only the natural classes of that chart count. With
    `tier`, only that one is tested.
    """
    limits.check_k(k)
    if side not in ("input", "output"):
        raise InputError(f"side must be 'input' or 'output', not {side!r}")
    named = isinstance(source, str | os.PathLike)
    if of_sample := is_pairs_file(source) if named else isinstance(source, Iterable):
        direction = direction or "left"
        evidence = SampleEvidence(as_function(source, direction), side, direction)
    else:
        machine = canonical(source, direction)
        evidence, direction = MachineEvidence(machine, side), machine.direction
    asked = _Asked(f"{side} tier", f"for k = {k}, from the {direction}", None, of_sample)
    if tier is not None:
        given = tuple(sorted(set(map(Segmenter(evidence.alphabet, closed=True).segment, tier))))
        clash = next(evidence.clashes(given, k), None)
        found = ((), (clash.explain(),)) if clash else ((given,), ())
        return Tiers(*found, evidence.scope, asked._replace(tier=given))
    natural_in = optional_chart(either_chart(natural_in, features))
    chart = natural_in and natural_in.covering(evidence.alphabet)
    search = TierSearch(evidence, k, chart)
    maximal = tuple(search.maximal())
    asked = asked._replace(kind=f"natural {asked.kind}") if chart else asked
    return Tiers(maximal, () if maximal else search.core(), evidence.scope, asked)
