"""Which natural classes are worth trying as tiers."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence

from ...specs.rules.writing import write_bundle
from .conditions import Test
from .sites import Site, on_tier

Tier = tuple[str, frozenset[str]]
"""A bundle, and the segments that it picks out."""


def _classes(tests: Sequence[Test], seen: frozenset[str]) -> dict[frozenset[str], Tier]:
    """The classes of up to three features, one for each set of the sample's segments."""
    valued = [(test.value, test.members) for test in tests if test.value]
    found: dict[frozenset[str], Tier] = {}
    for size in (1, 2, 3):
        for group in itertools.combinations(valued, size):
            members = frozenset.intersection(*(members for _, members in group))
            if len(members & seen) > 1 and members & seen not in found:
                found[members & seen] = (write_bundle(value for value, _ in group), members)
    return found


def _confusion(text: str, sites: Sequence[Site | None], changing: re.Pattern[str]) -> Counter[str]:
    """For each segment that changes: how badly the segment before it predicts its fate."""
    fates: dict[tuple[str, str | None], Counter[str | None]] = {}
    for (before, here), count in Counter(changing.findall(text)).items():
        neighbour, site = sites[ord(before)], sites[ord(here)]
        if neighbour and site:
            fates.setdefault((site.have, neighbour.want or neighbour.have), Counter())[
                site.want
            ] += count
    confusion = Counter[str]()
    for (segment, _), counts in fates.items():  # Each neighbour to remember is half an error.
        confusion[segment] += 2 * (counts.total() - max(counts.values())) + 1
    return confusion


def likely_tiers(
    text: str, sites: Sequence[Site | None], tests: Sequence[Test]
) -> list[tuple[str, Tier]]:
    """Modes and tiers on which a neighbour predicts some change better than the adjacent
    segments do."""
    sources = {site.have for site in sites if site and site.have and site.want != site.have}
    codes = "".join(
        re.escape(chr(n)) for n, site in enumerate(sites) if site and site.have in sources
    )
    if not codes:
        return []
    changing = re.compile(f"(?=(.)([{codes}]))", re.DOTALL)
    texts = {"left-to-right": text, "right-to-left": text[::-1]}
    local = [_confusion(version, sites, changing) for version in texts.values()]
    baseline = {segment: min(found[segment] for found in local) for segment in sources}
    classes = _classes(tests, frozenset(site.have for site in sites if site))
    chosen = []
    for mode, version in texts.items():
        gains: dict[Tier, dict[str, int]] = {}
        for members, tier in classes.items():
            if not members.isdisjoint(sources):
                confusion = _confusion(on_tier(version, sites, members), sites, changing)
                gains[tier] = {
                    s: baseline[s] - c for s, c in confusion.items() if baseline[s] - c > 2
                }
        for _ in range(3):
            best = max(
                gains, key=lambda tier: sum(gains[tier].values()) - tier[0].count(" "), default=None
            )
            if best is None or not gains[best]:
                break
            chosen.append((mode, best))
            helped = gains.pop(best)
            for others in gains.values():  # Then look for a tier that helps other segments.
                others.update({s: gain // 2 for s, gain in others.items() if s in helped})
    return chosen
