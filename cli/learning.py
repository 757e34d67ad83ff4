"""From the command line's options to a learner's."""

from typing import Any

from ..learners.registry import FROM_MORPHEMES, LEARNERS, PHONOTACTIC, find, takes
from ..learners.segmental.skeletons import as_skeleton
from ..specs import Chart, InputError, Machine
from ..specs.files.destinations import GRAMMAR, suffix_for
from .opening import open_aside

SEARCHES = ("rules", "paradigms", "phonemes")
"""The built-in learners that search within a budget."""


def check_format(learner: str, output: str | None) -> None:
    """Refuse a rule file for a learner that will have no rules to put in it."""
    without_rules = learner in LEARNERS and learner not in (
        *SEARCHES,
        *FROM_MORPHEMES,
        *PHONOTACTIC,
    )
    if output and without_rules and suffix_for(GRAMMAR, output) == ".toml":
        raise InputError(f"cannot write {output}: {learner} learns no rules; save it as .json")


def learner_options(
    learner: str, arguments: dict[str, Any], chart: Chart | None, domain: Machine | None
) -> dict[str, Any]:
    """The options that were given, as the learners' keywords."""
    options = {
        key: value
        for key, value in arguments.items()
        if value not in (None, ()) and value is not False
    }
    options |= {"features": chart, "domain": domain}
    if tiers := options.pop("tier", ()):
        if takes(learner, "tiers") and (tiers[1:] or not takes(learner, "tier")):
            options["tiers"] = tiers
        elif tiers[1:]:
            raise InputError(f"{learner} does not take several tiers; omtsl and imtsl do")
        else:
            options["tier"] = tiers[0]
    if "inner" in options:
        options["learner"] = find(options.pop("inner"))
    if options.pop("no_new_rules", False):
        options["new_rules"] = False
    if "skeleton" in options:
        options["skeleton"] = as_skeleton(
            open_aside(options["skeleton"]), options.get("direction", "left")
        )
    return {key: value for key, value in options.items() if value is not None}
