"""From one value that was seen to spread, to agreement in all values."""

import numpy as np

from .changes import DraftChange, copies
from .drafts import Draft
from .foci import affected
from .gaps import morphemes_among
from .inventory import Ints
from .priors import agreeing, witnesses
from .proposals import Proposer


class Agreements:
    def __init__(self, rule: Draft, helps: Ints, proposer: Proposer) -> None:
        """The rule changes one segment, and `helps` at some positions."""
        self._rule, self._proposer, sites = rule, proposer, proposer.sites
        self._inventory, self._seen = sites.inventory, sites.ids[helps]
        self._written = sites.outcome[helps]
        self._one, self._other = (sites.inventory.names[r[0]] for r in (self._seen, self._written))
        self.also = (self._other,) if self._one in sites.inventory.vowels else ()
        """What the focus must have besides, since a harmony goes both ways."""

    def changes(self) -> list[DraftChange]:
        """List feature copies that may replace the rule: for a consonant, of place or of
        voicing."""
        change, offsets, inventory = self._rule.change, list(self._rule.context), self._inventory
        found = copies(inventory, self._one, self._other)[::-1]
        if not self.also:
            found = [features for features in found if features in (("place",), inventory.voice)]
        is_one = change.copied in found or (self.also and change.source)
        if offsets not in ([-1], [1]) or change.mark or is_one:
            return []
        return [DraftChange(copied=features, source=offsets[0]) for features in found]

    def _is_whole(self, draft: Draft) -> bool:
        """Whether a copy has not been narrowed to keep clear of words that disagree."""
        change, classes = draft.change, self._proposer.classes
        among = agreeing(change.copied, self._seen, self._inventory)
        if list(draft.context) != [change.source] or not among[self._seen].all():
            return False
        sources, focus = classes.mask(draft.context[change.source]), classes.mask(draft.focus)
        fewest = among if change.copied == self._inventory.voice else sources
        is_kept = focus[affected(self._rule, classes) & among].all()
        return bool(is_kept and (fewest <= sources).all() and (sources <= among).all())

    def are_borne_out(self, draft: Draft) -> bool:
        """Whether enough words agree in the values that were not seen to spread, and have what the
        rule writes for another reason."""
        change, classes, sites = draft.change, self._proposer.classes, self._proposer.sites
        at, columns = self._proposer.around(draft.view)
        values = self._inventory.copy_kinds(change.copied)
        agreed = classes.meeting(dict(draft.conditions), columns)
        agreed &= ~np.isin(values[columns[change.source]], values[self._written])
        free = ~classes.meeting(draft.context, columns) & np.isin(columns[0], self._written)
        needed = witnesses(change, draft.view.is_local, self._inventory)
        shown = (morphemes_among(at[those], sites) for those in (agreed, free))
        return self._is_whole(draft) and min(shown) >= needed
