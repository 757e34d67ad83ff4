"""The positions of all words in a row, with sets of positions as the bits of an integer.

A rule's context is then a few shifts and ANDs, at a cost of microseconds for a whole sample.
"""

import functools
import itertools
import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import NamedTuple

from ...specs.rules.patterns import EDGE
from ...specs.sounds.charts import Chart
from ...specs.words import Pair, Word, align


class Site(NamedTuple):
    """A segment, what it should become (`None` if deleted), and what should go in before it."""

    have: str
    want: str | None
    inserted: Word = ()


class Alignments(NamedTuple):
    """In a run of one segment a gap could stand anywhere, so a pair is aligned in four ways."""

    late: str
    """Gaps at the run's end."""
    inside_or_before: str
    """Gaps inside the run, and one that is left over at its start."""
    inside_or_after: str
    early: str


def union(masks: Iterable[int]) -> int:
    return functools.reduce(operator.or_, masks, 0)


class Aligner:
    """Writes each pair as a string with one character for each site."""

    def __init__(self, chart: Chart, width: int) -> None:
        self._chart = chart
        self.sites: list[Site | None] = [None]  # Character 0 is the padding between words.
        self._codes: dict[Site, str] = {}
        self._head = "\0" * width + self._code(OPENING)
        self._cost = functools.cache(self._substitution)
        self.texts = functools.cache(self._texts)

    def _code(self, site: Site) -> str:
        if site not in self._codes:
            self._codes[site] = chr(len(self.sites))
            self.sites.append(site)
        return self._codes[site]

    def _substitution(self, one: str, other: str) -> float:
        rows = self._chart.rows
        if one not in rows or other not in rows or not self._chart.features:
            return 1.5
        return 1 + 0.9 * sum(map(operator.ne, rows[one], rows[other])) / len(self._chart.features)

    def _text(self, sites: Iterable[Site]) -> str:
        return self._head + "".join(map(self._code, sites))

    def _texts(self, pair: Pair) -> Alignments:
        form, target = pair
        late = _sites(align(form, target, self._cost))
        if len(form) == len(target):
            return Alignments(*[self._text(late)] * 4)
        early = _sites(align(form[::-1], target[::-1], self._cost)[::-1])
        spread = (_shifted(_spread(late, spare), spare) for spare in (len(form), 0, 1))
        return Alignments(*map(self._text, (*spread, early)))


def _sites(columns: Iterable[tuple[str | None, str | None]]) -> list[Site]:
    sites, inserted = [], ()
    for have, want in [*columns, (EDGE, EDGE)]:
        if have is None:
            inserted += (want or "",)
        else:
            sites.append(Site(have, want, inserted))
            inserted = ()
    return sites


def _spread(sites: list[Site], spare: int) -> list[Site]:
    """Deal copies of a segment that were inserted after a run of it out over the run's last gaps.
    The gap after the run stays empty if the run is longer than the copies by `spare` or more."""
    dealt = list(sites)
    for end, (have, want, inserted) in enumerate(sites):
        if len(set(inserted)) != 1:
            continue
        same, run = (inserted[0], inserted[0]), 0
        while run < end and sites[end - run - 1][:2] == same:
            run += 1
        last = end - (run - len(inserted) >= spare)
        places = range(last - len(inserted) + 1, last + 1)
        if places.start >= end - run and not any(s.inserted for s in dealt[places.start : end]):
            dealt[end] = Site(have, want)
            for place in places:
                dealt[place] = dealt[place]._replace(inserted=inserted[:1])
    return dealt


def _shifted(sites: list[Site], spare: int) -> list[Site]:
    """Move the deletions at a run's end back by one, if more than `spare` of the run is kept."""
    moved: list[Site] = []
    for _, group in itertools.groupby(sites, lambda site: site.have):
        run = list(group)
        have = run[0].have
        kept = run.count(Site(have, have))
        if spare < kept < len(run) and set(run[kept:]) == {Site(have, None)}:
            run[kept - 1], run[-1] = run[-1], run[kept - 1]
        moved += run
    return moved


OPENING = Site(EDGE, None)
"""The edge before a word. The edge after it is a site where something can be inserted."""


class View:
    """The sites as a rule sees them: all or those on a tier, with its own output as the context
    on one side if it is iterative."""

    def __init__(
        self,
        sites: Sequence[Site | None],
        text: str,
        mode: str,
        tier: tuple[str, frozenset[str]] | None,
    ) -> None:
        self.mode, self.tier = mode, tier
        if tier is not None:
            text = on_tier(text, sites, tier[1])
        self.size = len(text)
        self.masks: dict[Site, int] = {}
        for code in sorted(map(ord, set(text))):
            if (site := sites[code]) is not None:
                self.masks[site] = int(text.translate("0" * code + "1" + "0" * len(sites)), 2)
        self._classes: dict[tuple[frozenset[str], bool], int] = {}

    def where(self, test: Callable[[Site], object]) -> int:
        return union(mask for site, mask in self.masks.items() if test(site))

    def near(self, members: frozenset[str], offset: int) -> int:
        """The sites that have a member at this distance: negative to the left."""
        written = self.mode == ("left-to-right" if offset < 0 else "right-to-left") and offset != 0
        if (members, written) not in self._classes:
            self._classes[members, written] = self.where(
                lambda site: ((site.want or site.have) if written else site.have) in members
            )
        mask = self._classes[members, written]
        return mask << offset if offset > 0 else mask >> -offset


def on_tier(text: str, sites: Sequence[Site | None], tier: Collection[str]) -> str:
    return text.translate(
        [n if not s or not s.have or s.have in tier else None for n, s in enumerate(sites)]
    )
