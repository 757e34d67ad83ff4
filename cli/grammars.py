"""A learned grammar as JSON keys, and the saving of grammars and certificates."""

import os
from typing import Any

import click

from ..specs import (
    FeatureGrammar,
    InputError,
    LimitError,
    Machine,
    MissingDependencyError,
    save,
    using_limits,
)
from ..specs.errors import note
from ..specs.files.destinations import GRAMMAR, is_stream, suffix_for
from ..specs.files.loading import COMPILED
from ..specs.rules.grammar import rules_of
from ..verify import compiled
from ..verify.proof.certificates import Proved, write_certificate
from . import outputs

_COUNTED_ARCS = 100_000
CUT_SHORT = "the search was cut short, and more work could find a better grammar"


def store(machine: Machine, path: str) -> None:
    if machine.is_black_box:
        raise InputError(
            f"cannot write {path}: the learner returned a Python function; "
            "phonocert.learners.from_queries extracts a machine from one"
        )
    if suffix_for(GRAMMAR, path) in COMPILED:
        if machine.is_open:
            note(
                f"{path} reads the {len(machine.alphabet):,} segments of the chart and the file; "
                "to have it read others, list them in the inventory"
            )
        if is_unfinished(machine) and "unfinished" not in os.path.basename(path):
            note(f"{path} has no place to say that for this grammar {CUT_SHORT}")
        machine = compiled(machine)
    save(machine, path)


def store_certificate(proof: Proved, path: str) -> list[str]:
    """A certificate that would pass a limit is left out, and the verdict stands."""
    try:
        data = proof.certificate()
    except LimitError as error:
        note(f"did not write {path}: {error}")
        click.get_current_context().meta["no_certificate"] = str(error)
        return [f"There is no certificate in {path}: it would be too large."]
    line = f"The certificate is in {path}."
    return outputs.saved(path, lambda name: write_certificate(data, name), line)


def is_unfinished(grammar: Machine) -> bool:
    """Whether the search that made it was cut short."""
    return grammar.report.get("finished") is False


def store_learned(grammar: Machine, path: str) -> tuple[dict[str, Any], list[str]]:
    """Save a learner's result. Return the JSON key and the line that say where it is."""
    line = ""
    if is_unfinished(grammar) and not is_stream(path):
        beside = outputs.unused_name(path, "unfinished")
        if os.path.exists(path) and grammar.report.get("stopped_by") != "budget":
            path, line = beside, f"Saved in {beside}; {path} is as it was."
        elif suffix_for(GRAMMAR, path) in COMPILED:
            path = beside
            line = f"Saved in {beside}, since this format has no other place to say so."
    failed = len(outputs.failed_writes())
    lines = outputs.saved(path, lambda name: store(grammar, name), line)
    return {"file": path} if len(outputs.failed_writes()) == failed else {}, lines


def _states(machine: Machine) -> int | None:
    if machine.is_black_box:
        return None
    # A search has used up its budget by now, so a long cascade goes uncounted.
    bounds = {"arcs": _COUNTED_ARCS} if "details" in machine.report else {}
    try:
        with using_limits(**bounds):
            return machine.report.get("states") or compiled(machine).states
    except (MissingDependencyError, LimitError):
        # Rules are counted by compiling them, which takes OpenFst.
        return None


def grammar_data(machine: Machine) -> dict[str, Any]:
    data = dict(machine.report)
    if isinstance(machine, FeatureGrammar):
        states = sum(part.states for part in machine.parts.values())
        return data | {"states": states, "feature_sets": machine.feature_sets}
    data["states"] = _states(machine)
    if machine.reads_morphemes:
        data["lexicon"] = {name: machine.underlying((name,)) for name in machine.alphabet}
    return data | ({"rules": rules.rules} if (rules := rules_of(machine)) else {})
