"""What a search may cost.

Work is counted in steps, so that the same input gives the same answer on any machine, however
busy. This is the only module in which the clock can affect an answer, and it is read only for a
timeout that the user gave.
"""

import math
import time
from typing import Literal

from . import limits
from .errors import InputError

Stop = Literal["budget", "timeout", "interrupt"]
"""What cut a search short."""


class Budget:
    """The work that one search may do.

    Args:
        steps: The usual number of steps, which the limit `work` scales.
        timeout: Seconds by the clock. If the user gave them, they take the place of `steps`.
    """

    def __init__(self, steps: int, timeout: float | None = None) -> None:
        if timeout is not None and not (isinstance(timeout, int | float) and timeout >= 0):
            raise InputError(f"the timeout is a number of seconds, not {timeout!r}")
        self.steps = max(steps * limits.in_force()["work"] // 100, 1)
        self.timeout = timeout
        self.spent = 0
        self.interrupted = False
        """Set this after Ctrl-C, and nothing is left."""
        self._started = 0.0 if timeout is None else time.monotonic()

    def spend(self, steps: int = 1) -> None:
        self.spent += steps

    @property
    def used(self) -> float:
        """The share that is gone: 1 or more once nothing is left."""
        if self.interrupted or self.timeout == 0:
            return math.inf
        if self.timeout is None:
            return self.spent / self.steps
        return (time.monotonic() - self._started) / self.timeout

    def lasts(self, share: float = 1) -> bool:
        """Whether less than this share is gone."""
        return self.used < share

    @property
    def stop(self) -> Stop:
        """What is to blame if the search did not finish."""
        if self.interrupted:
            return "interrupt"
        return "budget" if self.timeout is None else "timeout"

    def excuse(self) -> str:
        """The end of a sentence that begins "The search", for one that did not finish."""
        if self.interrupted:
            return "was interrupted"
        if self.timeout is not None:
            return f"ran out of its {self.timeout:g} s"
        more = 4 * limits.in_force()["work"]
        return f"used up its budget of work (--limit work={more} gives it four times as much)"
