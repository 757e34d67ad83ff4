"""Growing a grammar, one rule after another."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ...specs.errors import counted
from ...specs.words import Word
from . import costs
from .analyses import Analysis, Analyst
from .drafts import Draft
from .inventory import Inventory
from .proposals import Memory, Proposer
from .sites import Later, Sites

_EDITS_A_RULE = 3_000
"""With corrections of this cost left, a round takes one more rule, so that long lists finish."""
_MOST_AT_ONCE = 10
_INDEPENDENT = 0.85
"""A further rule of a round must keep this share of what it saved alone."""
_WEIGHT_OF_A_WORD = 0.3
_FEWEST_WORDS = 300
_FORESIGHT = 400
"""How many applications of later rules are spent on seeing what one change leads to."""
_ROUNDS = 3
"""A promise may not be kept, and then the next best gets its turn."""
_LONG_LIST = 600
_TRIES = 48, 16
"""A revision tries only so many changes and views: in a short list, and in a long one."""


class Grower(Analyst):
    def __init__(
        self,
        inventory: Inventory,
        targets: Sequence[Word],
        depth: int,
        trust: float,
        stems: Sequence[str] = (),
    ) -> None:
        super().__init__(inventory, targets, trust, stems)
        self.depth, self._caution = depth, 1
        self.is_long = len(targets) > _LONG_LIST
        self._attempts: set[tuple[Hashable, ...]] = set()
        self.best: Analysis | None = None
        """What a search that is cut short falls back on."""

    @property
    def best_rules(self) -> tuple[Draft, ...]:
        return self.best.rules if self.best else self.given

    def _remember(self, analysis: Analysis) -> Analysis:
        def cost(found: Analysis) -> float:
            """The trust may have changed since it was found."""
            return self.rules_cost(found.rules) + self.trust * sum(found.corrections)

        if self.best is None or cost(analysis) < cost(self.best):
            self.best = analysis
        return analysis

    def status(self) -> str:
        """The best rules so far, for a line of progress."""
        if (analysis := self.best) is None:
            return "searching: no rules yet"
        size = len(self.targets)
        texts = "; ".join(rule.group(self.inventory).text for rule in analysis.rules)
        right = f"{size - analysis.exceptions:,} of {counted(size, 'word')} right"
        return f"{counted(len(analysis.rules), 'rule')} so far, {right}: {texts}".removesuffix(": ")

    def proposer(self, analysis: Analysis, index: int, rival: Analysis | None = None) -> Proposer:
        """While corrections weigh little, every so-many-th word is evidence enough. To beat a
        `rival`, only the changes are tried which the words need that it does better on."""
        self.effort.check()
        stride = int(_WEIGHT_OF_A_WORD / self.trust)
        stride = max(1, min(stride, len(self.targets) // _FEWEST_WORDS))
        wrong = np.array(analysis.corrections[::stride]) > 0

        def savings(words: list[Word], numbers: list[int]) -> list[int]:
            words = self.applied_in_turn(analysis.rules[index:], words)
            new = self.corrections(words, [self.targets[n * stride] for n in numbers])
            return [analysis.corrections[n * stride] - c for n, c in zip(numbers, new, strict=True)]

        rest = len(analysis.rules) - index
        later = Later(savings, _FORESIGHT // (rest + 1)) if rest else None
        forms, targets = analysis.forms[index][::stride], self.targets[::stride]
        sites = Sites(self.inventory, forms, targets, wrong, later)
        if rival is not None:
            wrong = np.greater(analysis.corrections, rival.corrections)[::stride]
        edits, trust = sites.edits(wrong), stride * self.trust
        return Proposer(
            sites, edits, self.classes, self.depth, trust, self._caution, bool(self.stems)
        )

    def _is_new(self, attempt: Sequence[Hashable]) -> bool:
        """In a long list, the same rules are not revised twice."""
        known = self.is_long and tuple(attempt) in self._attempts
        self._attempts.add(tuple(attempt))
        return not known

    def _gain(self, old: Analysis, new: Analysis) -> float:
        harm = np.subtract(new.corrections, old.corrections).clip(0).sum()
        return old.cost - new.cost - (self._caution - 1) * self.trust * harm

    def _with_new_rule(
        self,
        analysis: Analysis,
        index: int,
        memory: Memory,
        most: int = 1,
        rival: Analysis | None = None,
        share: float = 0,
    ) -> Analysis:
        """The rule must make up this `share` of the gap to a `rival`."""
        if not analysis.exceptions:
            return analysis
        least = costs.ordering_cost(len(analysis.rules)) - self.trust * costs.WORD
        least += share * max(0, analysis.cost - rival.cost) if rival else 0
        proposer, gains = self.proposer(analysis, index, rival), dict[Draft, float]()
        for _ in range(_ROUNDS):
            drafts = proposer.best(memory, least, most, _TRIES[self.is_long] if rival else math.inf)
            for draft in drafts:
                longer = self.spliced(analysis, index, index, [draft])
                if (gain := self._gain(analysis, longer)) > 0:
                    gains[draft] = gain
                else:
                    memory.disappointed(draft, least)
            if gains or not drafts:
                break
        for draft in sorted(gains, key=lambda draft: -gains[draft])[:most]:
            longer = self.spliced(analysis, index, index, [draft])
            if self._gain(analysis, longer) >= _INDEPENDENT * gains[draft]:
                analysis, index = longer, index + 1
        return analysis

    def add_rules(self, analysis: Analysis, size: float = math.inf) -> Analysis:
        """Add rules at the end while they pay."""
        memory = Memory()
        while len(analysis.rules) < size:
            most = 1 + int(self.trust * sum(analysis.corrections)) // _EDITS_A_RULE
            end, most = len(analysis.rules), min(most, _MOST_AT_ONCE)
            if (longer := self._with_new_rule(analysis, end, memory, most)) is analysis:
                break
            analysis = self._remember(longer)
        return analysis
