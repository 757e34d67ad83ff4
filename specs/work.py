"""The budget in force, to which the parts of a search charge their steps.

A step is about a microsecond of work. Each charge is worked out from the sizes of what was handled,
and so is the same in every run. Work whose result is kept for later questions is `uncounted`,
because a later question would not repeat it.
"""

from contextlib import AbstractContextManager
from contextvars import ContextVar

from . import limits
from .budget import Budget
from .common import temporarily
from .errors import UndecidedError

_budget = ContextVar[Budget | None]("the budget in force", default=None)


class OutOfWorkError(UndecidedError):
    """The budget in force is used up."""


def budget_of(steps: int) -> Budget:
    """A budget of so many steps, or of the limit `seconds` if the user has set that."""
    return Budget(steps, limits.in_force().get("seconds"))


def excuse(budget: Budget) -> str:
    """The end of a sentence about a search that has used up a budget from `budget_of`."""
    return budget.excuse() + ("" if budget.timeout is None else " (--limit seconds=N gives more)")


def charged_to(budget: Budget | None) -> AbstractContextManager[None]:
    return temporarily(_budget, budget)


def uncounted() -> AbstractContextManager[None]:
    return charged_to(None)


def spend(steps: int) -> None:
    if (budget := _budget.get()) is not None:
        budget.spend(steps)


def check(steps: int = 0) -> None:
    """Spend so many steps, and raise `OutOfWorkError` if nothing is left."""
    if (budget := _budget.get()) is not None:
        budget.spend(steps)
        if not budget.lasts():
            raise OutOfWorkError(f"the search {excuse(budget)}")
