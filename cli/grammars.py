"""A learned grammar, as JSON keys, and saved."""

from typing import Any

from ..specs import (
    FeatureGrammar,
    LexiconGrammar,
    LimitError,
    Machine,
    MissingDependencyError,
    RuleGrammar,
    save,
    using_limits,
)
from ..specs.errors import note
from ..specs.files.loading import COMPILED, check_suffix
from ..verify import compiled
from ..verify.alphabets.inventories import is_open

_COUNTED_ARCS = 100_000


def store(machine: Machine, path: str) -> None:
    if check_suffix(path) in COMPILED and is_open(machine):
        note(
            f"{path} reads the {len(machine.alphabet):,} segments of the chart and the file; "
            "to have it read others, list them in the inventory"
        )
    save(compiled(machine) if check_suffix(path) in COMPILED else machine, path)


def _states(machine: Machine) -> int | None:
    if isinstance(machine, FeatureGrammar):
        return sum(part.states for part in machine.parts.values())
    # A search has used up its time by now, so a long cascade goes uncounted.
    bounds = {"arcs": _COUNTED_ARCS} if "details" in machine.report else {}
    try:
        with using_limits(**bounds):
            return machine.report.get("states") or compiled(machine).states
    except (MissingDependencyError, LimitError):
        # Rules are counted by compiling them, which takes OpenFst.
        return None


def grammar_data(machine: Machine) -> dict[str, Any]:
    data = {**machine.report, "states": _states(machine)}
    if isinstance(machine, FeatureGrammar):
        data["feature_sets"] = machine.feature_sets
    if isinstance(machine, LexiconGrammar):
        data["lexicon"] = machine.lexicon
        machine = machine.phonology
    if isinstance(machine, RuleGrammar):
        data["rules"] = machine.rules
    return data
