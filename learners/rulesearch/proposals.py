"""The rules that would best mend what is still wrong."""

import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...specs.rules.steps import MODES
from ...specs.sounds.charts import Chart
from ...specs.words import Pair, Word
from .conditions import (
    Condition,
    Problem,
    meeting,
    promising_sites,
    quick_conditions,
    tests_for,
)
from .operations import SLOT, Operation, on_the_way, operations, result
from .sites import OPENING, Aligner, Alignments, Site, View, union
from .tiers import Tier, likely_tiers
from .wording import Proposal

_SEARCHES = 4
"""In each view, how many ways of copying features get a search for part of their sites."""
_SIMPLE = 14
"""A local rule of this cost that is exact leaves no reason to look on tiers."""


class Prices(NamedTuple):
    """What exceptions cost, beside the costs of a rule's parts."""

    missed: float
    """A change that no rule makes."""
    spoiled: float
    """A site that a rule changes wrongly: more than a feature, less than a new context."""
    support: int
    """The fewest changes that can earn a rule."""

    @classmethod
    def for_sample(cls, changes: int) -> "Prices":
        """Where changes abound, no word or two earns a rule; in a small sample each must count."""
        scarce = 60 / max(changes, 1)
        return cls(max(5, scarce), max(3, scarce), min(3, 1 + changes // 12))


class Proposer:
    def __init__(
        self, chart: Chart, inventory: Word, width: int, prices: Prices, deadline: float
    ) -> None:
        self.chart, self.prices, self.deadline = chart, prices, deadline
        self._width, self._price = width, prices.missed
        self._tests = tests_for(chart, inventory)
        self._aligner = Aligner(chart, width)
        self._tiers: list[tuple[str, Tier]] | None = None

    def _sites(
        self, operation: Operation, view: View, alphabet: Word
    ) -> tuple[int, int, list[tuple[str, str]]]:
        """Where an operation mends and where it spoils, and the (focus, neighbour) it cannot do."""
        if operation.inserts:
            good = view.where(lambda site: site.inserted == operation.word)
            return good, view.where(lambda site: not site.inserted and site != OPENING), []
        good = bad = attested = 0
        undefined = []
        choices = (
            operation.triggers(self.chart, alphabet)
            if operation.copied
            else {operation.values: [""]}
        )
        for values, triggers in choices.items():
            results: dict[str, str | None] = dict.fromkeys(
                alphabet, next(iter(operation.word), None)
            )
            if values:
                results = {
                    segment: result(self.chart, segment, dict(values)) for segment in alphabet
                }
                visible = [s for s in alphabet if view.tier is None or s in view.tier[1]]
                undefined += [
                    (s, trigger)
                    for s in visible
                    if results[s] is None
                    for trigger in triggers
                    if not trigger or trigger in visible
                ]
            here = view.near(frozenset(triggers), operation.slot) if operation.copied else -1
            changed = [site for site in view.masks if site.have and results[site.have] != site.have]
            mends = here & union(
                view.masks[site]
                for site in changed
                if site.want == results[site.have] and not (values and site.want is None)
            )
            attested += bool(mends)
            good |= mends
            bad |= here & union(
                view.masks[site]
                for site in changed
                if not on_the_way(self.chart, site, results[site.have])
            )
        # Copying needs at least two different values to show for it.
        return (good if attested > bool(operation.copied) else 0), bad, undefined

    def _problem(
        self,
        operation: Operation,
        view: View,
        good: int,
        bad: int,
        undefined: list[tuple[str, str]],
    ) -> Problem:
        """Undefined changes become further bad sites, in bits above those of the words."""
        forbidden = ((1 << len(undefined)) - 1) << view.size
        by_segment: list[dict[str, int]] = [{}, {}]
        for number, pair in enumerate(undefined):
            for side, segment in enumerate(pair):
                by_segment[side][segment] = by_segment[side].get(segment, 0) | 1 << number
        words = (1 << view.size) - 1
        conditions = []
        for slot in sorted(range(-self._width, self._width + 1), key=abs)[operation.inserts :]:
            offset = slot - (operation.inserts and slot > 0)
            for test in self._tests:
                trigger = operation.copied and slot == operation.slot
                if (test.text and trigger) or (slot == 0 and test.text in ("#", "[]")):
                    continue
                if (mask := view.near(test.members, offset) & words) & good:
                    if undefined and (slot == 0 or trigger):
                        lets = by_segment[slot != 0]
                        mask |= union(lets[s] for s in test.members if s in lets) << view.size
                    else:
                        mask |= forbidden
                    conditions.append(Condition(slot, test, mask))
        return Problem(operation, conditions, good, bad | forbidden, forbidden)

    def _views(self, pairs: Sequence[Pair]) -> Iterator[tuple[View, str]]:
        """Each view, with the operations that it is for: "all", "gaps", or "segments"."""
        texts = list(map(self._aligner.texts, pairs))
        sites = self._aligner.sites
        late, *others = map("".join, zip(*texts, strict=True))
        yield (plain := View(sites, late, MODES[0], None)), "all"
        certain = "".join(versions.late for versions in texts if len(set(versions)) == 1)
        inside = "".join(
            v.inside_or_after for v in texts if v.inside_or_after == v.inside_or_before
        )
        for text in dict.fromkeys([*others, certain, inside]):
            if text and text != late:
                yield View(sites, text, MODES[0], None), "gaps"
        changed = plain.where(lambda site: site.have and site.have != site.want)
        if changed & union(changed << distance for distance in range(1, self._width + 1)):
            yield from ((View(sites, late, mode, None), "segments") for mode in MODES[1:])
        yield from self._tier_views(texts, late)

    def _tier_views(self, texts: list[Alignments], late: str) -> Iterator[tuple[View, str]]:
        sites = self._aligner.sites
        if self._tiers is None:
            sample = "".join(versions.late for versions in texts[:: 1 + len(texts) // 1500])
            self._tiers = likely_tiers(sample, sites, self._tests)
        for mode, tier in dict.fromkeys(
            [*self._tiers, *((MODES[0], tier) for _, tier in self._tiers)]
        ):
            yield View(sites, late, mode, tier), "segments"

    def propose(self, pairs: Sequence[Pair], alphabet: Word) -> list[Proposal]:
        """Rules that promise to save more than they cost, the most promising first."""
        found: list[tuple[float, Proposal]] = []
        solved: list[tuple[frozenset[Site], int]] = []  # Kinds of site that one rule fully mends.
        for view, scope in self._views(pairs):
            jobs = []
            for operation in operations(view.masks, self.chart, self._width):
                if scope != "all" and (scope == "gaps") == operation.keeps_length:
                    continue
                good, bad, undefined = self._sites(operation, view, alphabet)
                if good.bit_count() >= self.prices.support:
                    jobs.append((operation, good, bad, undefined))
            jobs.sort(key=lambda job: (-job[1].bit_count(), job[0].cost))
            searches = _SEARCHES
            for operation, good, bad, undefined in jobs:
                if time.monotonic() > self.deadline:
                    return self._ranked(found)
                kinds = self._kinds(operation, view, good)
                rival = min((cost for done, cost in solved if kinds <= done), default=None)
                if (
                    any(kinds < done for done, _ in solved)
                    or (rival or 99) <= operation.cost + SLOT
                ):
                    continue
                # Counts from other alignments say little about this one's.
                comparable = [item for item in found if scope != "gaps" or item[1].view is view]
                best = max((gain for gain, p in comparable if p.kinds >= kinds), default=0)
                if self._price * good.bit_count() - operation.cost <= best:
                    continue
                problem = self._problem(operation, view, good, bad, undefined)
                thorough = rival is None and (searches > 0 or not operation.copied)
                searches -= bool(thorough and operation.copied)
                for gain, proposal in self._solutions(problem, view, thorough=thorough):
                    found.append((gain, proposal))
                    if proposal.exact and scope != "gaps":
                        solved.append((proposal.kinds, proposal.cost))
            simple = frozenset().union(*(kinds for kinds, cost in solved if cost <= _SIMPLE))
            if scope == "all" and self._wrong_kinds(view) <= simple:
                break
        return self._ranked(found)

    def beside(self, rule: Proposal, other: Proposal) -> Proposal | None:
        """A rule reworded to leave another's sites alone, since in a group the first match wins."""
        problem = rule.problem._replace(bad=rule.problem.bad | other.problem.good)
        conditions = quick_conditions(problem, self.prices.spoiled)
        if conditions is None or meeting(conditions, other.problem.good):
            return None
        return rule._replace(
            problem=problem._replace(bad=problem.bad & ~meeting(conditions, problem.bad)),
            conditions=conditions,
        )

    @staticmethod
    def _wrong_kinds(view: View) -> frozenset[Site]:
        changed = {Site(have, want) for have, want, _ in view.masks if have and have != want}
        return frozenset(
            changed | {Site("", "", site.inserted) for site in view.masks if site.inserted}
        )

    @staticmethod
    def _kinds(operation: Operation, view: View, good: int) -> frozenset[Site]:
        if operation.inserts:
            return frozenset([Site("", "", operation.word)])
        return frozenset(
            Site(site.have, site.want) for site, mask in view.masks.items() if mask & good
        )

    def _solution(self, whole: Problem, view: View, good: int) -> tuple[float, Proposal] | None:
        """One rule for these good sites, and its promise.

        That is its gain, discounted if it leaves sites of its own kinds to yet another rule.
        """
        if good.bit_count() < self.prices.support:
            return None
        problem = whole.shared(good)
        if (conditions := quick_conditions(problem, self.prices.spoiled)) is None:
            return None
        spoiled = meeting(conditions, problem.bad)
        kinds = self._kinds(whole.operation, view, good)
        due = (
            whole.good
            if whole.operation.inserts
            else view.where(lambda s: Site(s.have, s.want) in kinds)
        )
        problem = problem._replace(bad=problem.bad & ~spoiled)
        proposal = Proposal(problem, conditions, kinds, view, good == due and not spoiled)
        gain = self._price * (good.bit_count() - spoiled.bit_count()) - proposal.cost
        return (gain * (good.bit_count() / due.bit_count()) ** 2, proposal) if gain > 0 else None

    def _solutions(
        self, whole: Problem, view: View, *, thorough: bool
    ) -> Iterator[tuple[float, Proposal]]:
        """One rule for all the good sites; unless that is short and exact, also rules for parts."""
        if found := self._solution(whole, view, whole.good):
            yield found
        if not thorough or (found and found[1].exact and len(found[1].conditions) <= 3):
            return
        parts = {promising_sites(whole, self._price)}
        if whole.operation.copied:  # Underspecified segments may each copy other features.
            sources = sorted({site.have for site in self._kinds(whole.operation, view, whole.good)})
            if len(sources) <= 4:
                parts.update(whole.good & view.near(frozenset([s]), 0) for s in sources)
        yield from filter(
            None, (self._solution(whole, view, good) for good in sorted(parts - {whole.good}))
        )

    @staticmethod
    def _ranked(found: list[tuple[float, Proposal]]) -> list[Proposal]:
        return [proposal for _, proposal in sorted(found, key=lambda item: -item[0])]
