"""The work of one search: what each task costs in steps, and where the search stops.

A step is about a nanosecond. The costs are a least-squares fit to the processor time of the
benchmarks. A task that a cache of the search has answered is not counted again. One that only the
chart or the process remembers is, so that the count is the same on every run.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from ...specs.budget import Budget


class Task(NamedTuple):
    """What it costs to do something once, and what each unit of its size adds."""

    once: int
    per_unit: int


# Beside each task stands its unit.

# The sample's segments
DESCRIBE = Task(1, 1)  # segments
LIST_CLASSES = Task(2, 1)  # classes
CHANGE_FEATURES = Task(3, 1)  # segments
COMPARE_SEGMENTS = Task(4, 1)  # segments

# Running rules
READ_RULE = Task(5, 1)  # segments
LOOK_UP = Task(6, 1)  # segments
APPLY = Task(7, 1)  # segments
APPLY_IN_SYLLABLES = Task(8, 1)  # segments
BRANCH = Task(9, 1)  # segments × outputs × rules
CORRECT = Task(10, 1)  # segments
SPLICE = Task(11, 1)  # words
PRICE_RULE = Task(12, 1)  # rules

# Edit distances
PAD = Task(13, 1)  # segments
FILL_ROW = Task(14, 1)  # cells
TRACE_ROW = Task(15, 1)  # words
ALIGN = Task(16, 1)  # cells
WEIGH_OUTCOMES = Task(17, 1)  # cells

# Proposing rules
LIST_SITES = Task(18, 1)  # positions
SUGGEST = Task(19, 1)  # changes
SURROUND = Task(20, 1)  # cells
PROMISE = Task(21, 1)  # sites
POSE = Task(22, 1)  # cells
WEIGH_SITES = Task(23, 1)  # cells
FORESEE = Task(24, 1)  # sites
TRY_USUAL = Task(25, 1)  # sites
START_CLIMB = Task(26, 1)  # cells
SUM_SAVINGS = Task(27, 1)  # sites
SCORE_CLASSES = Task(28, 1)  # hundreds of slots × classes × segments

# Wording
PHRASE = Task(29, 1)  # cells
PRICE_CLASSES = Task(30, 1)  # classes
PRICE_WORDING = Task(31, 1)  # conditions
PROVE = Task(32, 1)  # rules × segments

# Lexicons
PRICE_LEXICON = Task(33, 1)  # segments
CUT = Task(34, 1)  # segments
LOOK_UP_SHAPES = Task(35, 1)  # segments
COPY_LEXICON = Task(36, 1)  # morphemes
TRY_FORMS = Task(37, 1)  # words
MATCH = Task(38, 1)  # cells
READ_SITES = Task(39, 1)  # segments
ESTIMATE = Task(40, 1)  # sites
DESCRIBE_SITES = Task(41, 1)  # sites
SCORE_CHANGE = Task(42, 1)  # sites
FIND_CONTEXT = Task(43, 1)  # sites


class _Spent(Exception):
    """Ends a stage whose share of the budget is gone."""


class Effort(Budget):
    """A budget that is spent in stages."""

    def __init__(self, steps: int, timeout: float | None = None) -> None:
        super().__init__(steps, timeout)
        self._share: float | None = None
        self._was_cut = False

    def count(self, task: Task, units: int = 0) -> None:
        self.spend(task.once + task.per_unit * units)

    def check(self) -> None:
        """End the current stage if its share is gone. Call this only where no cache is half
        filled, since the next stage may use it. Outside a stage, it does nothing."""
        if self._share is not None and not self.lasts(self._share):
            raise _Spent

    @contextmanager
    def stage(self, share: float = 1) -> Iterator[None]:
        """The block is left at the first `check` after this share of the whole budget is gone."""
        self._share = share
        try:
            yield
        except _Spent:
            self._was_cut = True
        finally:
            self._share = None

    @property
    def finished(self) -> bool:
        """Whether no stage so far was cut short."""
        return not (self._was_cut or self.interrupted)

    def report(self) -> dict[str, Any]:
        return {"finished": True} if self.finished else {"finished": False, "stopped_by": self.stop}
