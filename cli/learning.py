"""From the command line's options to a learner's."""

from typing import Any

from ..learners.registry import find
from ..learners.segmental.skeletons import as_skeleton
from ..specs import Chart, Machine
from .opening import open_aside


def learner_options(
    arguments: dict[str, Any], chart: Chart | None, domain: Machine | None
) -> dict[str, Any]:
    """The options that were given, as the learners' keywords."""
    options = {
        key: value
        for key, value in arguments.items()
        if value not in (None, ()) and value is not False
    }
    options |= {"features": chart, "domain": domain}
    if "inner" in options:
        options["learner"] = find(options.pop("inner"))
    if "skeleton" in options:
        options["skeleton"] = as_skeleton(
            open_aside(options["skeleton"]), options.get("direction", "left")
        )
    return {key: value for key, value in options.items() if value is not None}
