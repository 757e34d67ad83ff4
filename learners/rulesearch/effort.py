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
DESCRIBE = Task(2_000_000, 40_000)  # segments
LIST_CLASSES = Task(5_000_000, 55_000)  # classes
CHANGE_FEATURES = Task(220_000, 41_000)  # segments
COMPARE_SEGMENTS = Task(0, 7_800)  # segments

# Running rules
READ_RULE = Task(100_000, 22_000)  # segments
LOOK_UP = Task(2_000, 18)  # segments
APPLY = Task(0, 280)  # segments
APPLY_IN_SYLLABLES = Task(0, 1_400)  # segments
BRANCH = Task(5_000, 2_200)  # segments × outputs × rules
CORRECT = Task(3_000, 210)  # segments
SPLICE = Task(3_000, 110)  # words
COST_RULE = Task(2_000, 400)  # rules

# Edit distances
PAD = Task(30_000, 120)  # segments
FILL_ROW = Task(4_600, 6)  # cells
TRACE_ROW = Task(100_000, 1_100)  # words
ALIGN = Task(13_000, 150)  # cells
WEIGH_OUTCOMES = Task(55_000, 740)  # cells

# Proposing rules
LIST_SITES = Task(50_000, 50)  # positions
SUGGEST = Task(0, 160_000)  # changes
SURROUND = Task(61_000, 8)  # cells
PROMISE = Task(7_100, 42)  # sites
POSE = Task(30_000, 8)  # cells
WEIGH_SITES = Task(57_000, 3)  # cells
FORESEE = Task(310_000, 2_000)  # sites
TRY_USUAL = Task(20_000, 2)  # sites
START_CLIMB = Task(0, 2)  # cells
SUM_SAVINGS = Task(11_000, 9)  # sites
SCORE_CLASSES = Task(45_000, 8)  # hundreds of slots × classes × segments

# Wording
PHRASE = Task(0, 68)  # cells
COST_CLASSES = Task(100_000, 8_000)  # classes
COST_WORDING = Task(40_000, 15_000)  # conditions
PROVE = Task(0, 40_000_000)  # rules

# Lexicons
COST_LEXICON = Task(20_000, 60)  # segments
CUT = Task(1_800, 200)  # segments
LOOK_UP_SHAPES = Task(4_400, 30)  # segments
COPY_LEXICON = Task(2_000, 200)  # morphemes
TRY_FORMS = Task(20_000, 2_000)  # words
MATCH = Task(7_900, 8)  # cells
READ_SITES = Task(3_300, 7_000)  # segments
ESTIMATE = Task(360_000, 25)  # sites
DESCRIBE_SITES = Task(0, 3_200)  # sites
SCORE_CHANGE = Task(30_000, 180)  # sites
INVERT = Task(100_000, 20_000)  # states
FIND_CONTEXT = Task(190_000, 70)  # sites


class _Spent(Exception):
    """Ends a stage whose share of the budget is gone."""


class StagedBudget(Budget):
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
