"""The question `tiers`, and its answer."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ...specs import limits
from ...specs.errors import InputError, counted
from ...specs.files.loading import is_pairs_file
from ...specs.samples import as_function
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, Word, braces
from ..classes.canonical import canonical
from ..classes.evidence import Clash, Conflict, MachineEvidence, SampleEvidence
from ..classes.locality import Side
from ..classes.memory import on_tiers
from ..compiling.grammars import as_machine
from .tiersearch import SeveralTiers, TierSearch, Together


class _Asked(NamedTuple):
    kind: str = "tier"
    setting: str = "for this k"
    given: Together | None = None
    of_sample: bool = False
    several: bool = False


@dataclass(frozen=True)
class Tiers(Shown):
    """The result of `tiers`. It is true if one tier suffices, or several do together.

    Attributes:
        tiers: The maximal tiers that suffice, or the one that was tested.
        conflicts: If none suffices, the words that show it.
        scope: What the answer is about: a machine or a sample.
        together: The tiers that suffice together, if several were asked for.
    """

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
    """Find all maximal tiers on which a machine or a sample is strictly k-local.

    Args:
        source: A machine, an iterable of pairs, or the name or path of either.
        k: The size of the window on the tier.
        side: Whether the tier is on the "input" or the "output".
        direction: The edge from which words are read; by default the machine's own, or else "left".
        tier: Test only this tier.
        features: A chart whose natural classes are the only tiers that count. With `several` they
            are only preferred, as are those of the machine's own chart by default.
        natural: With `several`, require natural classes.
        several: Find the fewest tiers that suffice together.
        together: Test only these tiers together.

    Returns:
        The `Tiers`.

    Raises:
        InputError: `side` is neither, or `tier` is given with `several` or `together`.
        OutsideClassError: The machine is not subsequential from that edge.

    Example:
        >>> tiers("georgian-dissimilation", 2, side="output").tiers
        (('l', 'r'),)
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
        segment = Segmenter(evidence.alphabet, closed=True).segment
        given = tuple(tuple(sorted(set(map(segment, segments)))) for segments in given)
        answer = Tiers((), (), evidence.scope, asked._replace(given=given))
        if clash := next(evidence.clashes(on_tiers(k, *given)), None):
            return replace(answer, conflicts=(clash.explain(),))
        return replace(answer, together=given) if several else replace(answer, tiers=given)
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
