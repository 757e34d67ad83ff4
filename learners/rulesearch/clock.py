"""The one clock that the searches read, so that a test can stop it."""

import time


def now() -> float:
    return time.monotonic()
