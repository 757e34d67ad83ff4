"""What the three searches share: their arguments, and how one ends when it is cut short."""

import abc
import contextvars
from collections.abc import Sequence
from typing import Any, Generic

from ...specs import limits
from ...specs.errors import InputError, listing, note
from ...specs.machines.base import M
from ...specs.progress import searching
from ...specs.rules.grammar import RuleGrammar
from ...specs.rules.groups import shapes_from
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike, as_chart
from ...specs.words import Pair, Word
from ..reports import SearchInterrupted
from .analyses import Analysis
from .drafts import Draft
from .effort import StagedBudget
from .inventory import Inventory
from .phrasings import Wordings
from .search import RuleSearch
from .wording import worded


def chart_and_budget(
    features: ChartLike | None, context: int, steps: int, timeout: float | None
) -> tuple[Chart, StagedBudget]:
    """Check the arguments that the three searches share."""
    if context < 1:
        raise InputError(f"context must be at least 1, not {context!r}")
    limits.check_k(context)
    effort = StagedBudget(steps, timeout)
    if features is None:
        note("no chart was given, so the features are those of Hayes (2009)")
    return as_chart("hayes" if features is None else features), effort


def inventory_of(
    chart: Chart,
    pairs: Sequence[Pair],
    syllables: Sequence[str] | None,
    effort: StagedBudget,
    given: RuleGrammar | None = None,
    more: Word = (),
) -> Inventory:
    shapes = None if syllables is None else shapes_from(syllables)
    inventory = Inventory(chart, pairs, shapes, more, effort, given)
    if syllables is not None and not inventory.shapes:
        raise InputError("with C, V, σ or a dot among the segments, rules cannot have syllables")
    if bare := listing(list(map(repr, inventory.featureless))):
        note(f"the chart lacks {bare}: a rule can name such a segment, but no feature matches it")
    return inventory


class Learning(abc.ABC, Generic[M]):
    """One run of a learner.

    Ctrl-C may come between any two instructions. So `explore` records what it has found only by
    assigning whole values that never change, and `grammar` runs those rules on the words again.
    """

    def __init__(self, search: RuleSearch) -> None:
        self.search, self.effort = search, search.effort
        self.worded: tuple[Draft, ...] = ()
        """The rules, as far as `reword` has come."""
        self.wordings: list[Wordings] = []
        self.choices: list[dict[str, Any]] = []
        self.rival: dict[str, Any] = {}

    def reword(self, analysis: Analysis, named: bool = False) -> Analysis:
        """Put each rule into its final words, and record its other wordings."""
        for reworded, others in worded(self.search, analysis, named):
            analysis, self.worded = reworded, reworded.rules
            self.wordings.append(others)
        return analysis

    @abc.abstractmethod
    def explore(self) -> None:
        """Search, in stages of the budget."""

    @abc.abstractmethod
    def grammar(self, search: RuleSearch) -> M:
        """The best result so far, with its report. It uses no cache but those of this `search`."""

    def result(self) -> M:
        """Search, and return the grammar. After Ctrl-C, raise `SearchInterrupted` with it."""
        # A block that is interrupted as it begins may leave notes or progress switched off.
        if (grammar := contextvars.copy_context().run(self._unless_interrupted)) is not None:
            return grammar
        self.effort.interrupted = True
        old = self.search
        inventory = old.inventory.varied(effort=StagedBudget(0))
        raise SearchInterrupted(self.grammar(RuleSearch(inventory, old.targets, old.depth, 1)))

    def _unless_interrupted(self) -> M | None:
        try:
            with searching(lambda: self.search.status()):
                self.explore()
            return self.grammar(self.search)
        except KeyboardInterrupt:
            return None
