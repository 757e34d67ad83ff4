"""A chart in any of the forms in which it may be given."""

import os
from collections.abc import Callable, Collection
from typing import Protocol

from ..errors import InputError
from .charts import Chart


class _HasChart(Protocol):
    @property
    def chart(self) -> Chart | None: ...

    def sounds(self) -> Collection[str]: ...


ChartLike = Chart | str | os.PathLike[str] | _HasChart
"""A chart, "hayes", a chart file, or a grammar that has a chart, itself or by its name."""

openers: list[Callable[[str | os.PathLike[str]], Chart | _HasChart]] = []
"""Files are read by a later layer, which puts its reader here."""


def as_chart(given: ChartLike, *, inventory: bool = False) -> Chart:
    """With `inventory`, a grammar's chart has only the segments of that grammar."""
    found = openers[0](given) if isinstance(given, str | os.PathLike) else given
    if isinstance(found, Chart):
        return found
    if not isinstance(chart := getattr(found, "chart", None), Chart):
        what = "has no feature chart" if hasattr(found, "sounds") else "is no chart"
        raise InputError(f'{given!r} {what}; give a Chart, a chart file or "hayes"')
    return chart.covering(found.sounds()).only(found.sounds()) if inventory else chart


def optional_chart(given: ChartLike | None) -> Chart | None:
    return None if given is None else as_chart(given)
