"""The question `tiers`, and its answer."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs import limits
from ...specs.errors import InputError, counted
from ...specs.files.loading import is_pairs_file
from ...specs.samples import as_function
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.sounds.segments import Segmenter
from ...specs.words import Direction, Word, braces
from ..classes.canonical import canonical
from ..classes.evidence import Clash, Conflict, Evidence, MachineEvidence, SampleEvidence
from ..classes.locality import Side
from ..classes.memory import on_tiers
from ..compiling.grammars import as_machine
from .several import SeveralTiers, Together
from .tiersearch import TierSearch


class _Asked(NamedTuple):
    kind: str = "tier"
    setting: str = "for this k"
    given: Together | None = None
    of_sample: bool = False
    several: bool = False


@dataclass(frozen=True)
class Tiers(Shown):
    """True if there is a consistent tier, or if several suffice `together`. If not, `conflicts` are
    words that rule all out."""

    tiers: tuple[Word, ...]
    conflicts: tuple[Conflict, ...]
    scope: str
    _asked: _Asked = field(default=_Asked(), repr=False, compare=False)
    together: Together | None = None

    def __bool__(self) -> bool:
        return bool(self.tiers) or self.together is not None

    def rows(self) -> list[Record]:
        """The tiers; or if there are none, the conflicts."""
        tiers = [{"tier": braces(tier)} for tier in self.together or self.tiers]
        return tiers or [{"conflict": str(conflict)} for conflict in self.conflicts]

    def _heading(self) -> str:
        kind, setting, given, _, several = self._asked
        if given is not None:
            named, verdict = " and ".join(map(braces, given)), "" if self else "not "
            if several:
                return f"Together, the {kind}s {named} are {verdict}consistent {setting}."
            return f"The {kind} {named} is {verdict}consistent {setting}."
        if self.together is not None:
            if not self.together:
                return f"No {kind} is needed {setting}: nothing that came before matters."
            suffice = "suffice together, and no fewer do," if self.together[1:] else "suffices"
            return f"{counted(len(self.together), kind)} {suffice} {setting}:"
        if self:
            return f"{counted(len(self.tiers), 'maximal ' + kind)} {setting}:"
        if several:
            return f"No {kind}s suffice {setting}. These two are alike on every one:"
        return f"There is no {kind} {setting}. None keeps apart all of these:"

    def _caveat(self) -> list[str]:
        end = "; more words may rule a tier out." if self else "."
        return [f"This rests on {self.scope}{end}"] * self._asked.of_sample

    def __str__(self) -> str:
        listed = [] if self and self._asked.given is not None else self.rows()
        rows = (f"  {cell}" for row in listed for cell in row.values())
        return "\n".join([self._heading(), *rows, *self._caveat()])

    def _repr_html_(self) -> str:
        parts = [paragraphs([self._heading()]), html_table(self.rows()), paragraphs(self._caveat())]
        return panel(parts, bool(self))


def _tested(evidence: Evidence, k: int, given: Iterable[Iterable[str]], asked: _Asked) -> Tiers:
    segment = Segmenter(evidence.alphabet, closed=True).segment
    named = tuple(tuple(sorted(set(map(segment, tier)))) for tier in given)
    asked = asked._replace(given=named)
    if clash := next(evidence.clashes(on_tiers(k, *named)), None):
        return Tiers((), (clash.explain(),), evidence.scope, asked)
    if asked.several:
        return Tiers((), (), evidence.scope, asked, named)
    return Tiers(named, (), evidence.scope, asked)


def tiers(
    source: Any,
    k: int,
    *,
    side: Side,
    direction: Direction | None = None,
    tier: Iterable[str] | None = None,
    features: ChartLike | None = None,
    natural: bool = False,
    several: bool = False,
    together: Iterable[Iterable[str]] | None = None,
) -> Tiers:
    """All maximal tiers on which a machine, or an iterable of pairs, is strictly k-local.

    With `features`, only the natural classes of that chart count. With
    `tier`, only that one is tested, and with `together` only those.

    With `several`, the answer's `together` has the fewest tiers that suffice together. The natural
    classes of `features`, or of the machine's own chart, are then only preferred, unless
    `natural` requires them.
    """
    limits.check_k(k)
    if side not in ("input", "output"):
        raise InputError(f"side must be 'input' or 'output', not {side!r}")
    if tier is not None and (several or together is not None):
        raise InputError("give one tier as `tier`, or several as `together`")
    chart, own = optional_chart(features), None
    named = isinstance(source, str | os.PathLike)
    if of_sample := is_pairs_file(source) if named else isinstance(source, Iterable):
        direction = direction or "left"
        evidence = SampleEvidence(as_function(source, direction), side, direction)
    else:
        machine = canonical(source := as_machine(source), direction)
        evidence, direction, own = MachineEvidence(machine, side), machine.direction, source.chart
    several = several or together is not None
    asked = _Asked(f"{side} tier", f"for k = {k}, from the {direction}", None, of_sample, several)
    if (given := together if tier is None else [tier]) is not None:
        return _tested(evidence, k, given, asked)
    if chart and (natural or not several):
        asked = asked._replace(kind=f"natural {asked.kind}")
    if several:
        found = SeveralTiers(evidence, k, chart or own, natural).fewest()
        if isinstance(found, Clash):
            return Tiers((), (found.explain(),), evidence.scope, asked)
        return Tiers((), (), evidence.scope, asked, found)
    search = TierSearch(evidence, k, chart and chart.covering(evidence.alphabet))
    maximal = tuple(search.maximal())
    return Tiers(maximal, () if maximal else search.core(), evidence.scope, asked)
