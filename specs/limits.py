"""Bounds on size and work, checked before the work that would pass them."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from .common import temporarily
from .errors import InputError, LimitError

DEFAULTS: Mapping[str, int] = {
    "alphabet": 5_000,
    "arcs": 3_000_000,
    "k": 12,
    "sample": 2_000_000,
    "length": 200_000,
    "unpacked": 400_000_000,
    "nesting": 40,
    "work": 100,
    "drawing": 60,
}
NAMES = (*DEFAULTS, "seconds")
"""`seconds` has no default. It is in force only if the user sets it, and then takes the place of
the budgets of z3 and of long cascades."""

_in_force: ContextVar[Mapping[str, int]] = ContextVar("limits", default=DEFAULTS)


@contextmanager
def using_limits(**bounds: int) -> Iterator[None]:
    """Change limits for the length of a `with` block.

    Args:
        bounds: New values by name: alphabet, arcs, k, sample, length, unpacked, nesting, work,
            drawing or seconds.

    Raises:
        InputError: There is no such limit, or a value is not a positive whole number.

    Example:
        >>> with using_limits(arcs=10**7):
        ...     machine = compiled("polish-raising")
    """
    for name, value in bounds.items():
        if name not in NAMES:
            raise InputError(f"there is no limit {name!r}; the limits are {', '.join(NAMES)}")
        if not isinstance(value, int) or value < 1:
            raise InputError(f"the limit {name} must be a positive whole number, not {value!r}")
    with temporarily(_in_force, {**_in_force.get(), **bounds}):
        yield


def at_most(**bounds: int) -> AbstractContextManager[None]:
    """Lower limits, for an attempt that should be given up early."""
    return using_limits(**{name: min(n, in_force()[name]) for name, n in bounds.items()})


def in_force() -> Mapping[str, int]:
    return _in_force.get()


def past(name: str, what: str) -> LimitError:
    return LimitError(
        f"{what} is past the limit {name}={in_force()[name]}; raise it with --limit {name}=N"
    )


def check(name: str, amount: int, what: str) -> None:
    """Refuse `what`, whose size is `amount` or more, if that passes the limit `name`."""
    if amount > in_force()[name]:
        size = f"{amount:,} or more" if amount < 10**15 else "more than 10^15"
        raise past(name, f"{what} ({size})")


def check_k(k: int) -> None:
    if not isinstance(k, int) or k < 1:
        raise InputError(f"k must be a whole number of at least 1, not {k!r}")
    if k > in_force()["k"]:
        raise past("k", f"k = {k}")
