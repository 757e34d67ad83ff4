"""A learned grammar, as JSON keys and as lines for a phonologist."""

from collections.abc import Mapping
from typing import Any

from ..specs import (
    FeatureGrammar,
    LexiconGrammar,
    LimitError,
    Machine,
    MissingDependencyError,
    RuleGrammar,
    Transducer,
    save,
    using_limits,
)
from ..specs.errors import counted, listing, note
from ..specs.files.loading import COMPILED, check_suffix
from ..specs.words import show
from ..verify import compiled
from ..verify.alphabets.setting import is_open
from .analyses import paradigm_lines, phoneme_lines, rule_lines
from .reporting import table

_MOST_EXCEPTIONS = 30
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


def _explanation(entries: list[Mapping[str, Any]]) -> list[str]:
    lines = []
    for entry in entries:
        lines += ["", f"{entry['morpheme']} is /{show(entry['underlying'])}/: {entry['reason']}."]
        rows = [
            [
                f"[{show(a['form'])}]",
                ", ".join(a["contexts"]),
                {True: "yes", False: "no", None: ""}[a["natural"]],
            ]
            for a in entry["allomorphs"]
        ]
        if len(rows) > 1:
            lines += [
                f"  {line}" for line in table(["allomorph", "contexts", "natural class"], rows)
            ]
        else:
            lines.append(f"  {rows[0][0]}, next to {rows[0][1]}")
    return lines


def _exception(entry: Mapping[str, Any]) -> str:
    where = f"line {listing(entry['lines'])}: " if entry["lines"] else ""
    clash = entry["conflicting_lines"]
    return (
        f"  {where}/{show(entry['input'])}/ → [{show(entry['output'])}], but the rules give "
        f"[{show(entry['predicted'])}]"
        + (f" (line {listing(clash)} has another output)" if clash else "")
    )


def _rival(rival: Mapping[str, Any] | None) -> list[str]:
    if rival is None:
        return ["No rival: no equally simple rewording or reordering fits the data and differs."]
    return [
        "An equally simple grammar fits the data too:",
        *(f"  {rule}" for rule in rival["rules"]),
        f"Ask a speaker about /{show(rival['input'])}/: ours gives [{show(rival['left'])}], the "
        f"rival [{show(rival['right'])}].",
    ]


def grammar_lines(machine: Machine, pairs: int, explain: bool = False) -> list[str]:
    report, source = machine.report, f"from {counted(pairs, 'pair')}"
    if "sounds" in report:
        lines = phoneme_lines(machine)
    elif "predictions" in report and isinstance(machine, LexiconGrammar):
        lines = paradigm_lines(machine)
    elif "details" in report:
        lines = [f"Learned {source}:", *rule_lines(machine)]
    elif isinstance(machine, Transducer):
        size = counted(machine.states, "state")
        lines = [
            f"Learned a transducer with {size} {source}; it reads from the {machine.direction}."
        ]
    elif isinstance(machine, FeatureGrammar | LexiconGrammar | RuleGrammar):
        lines = [f"Learned {source}:", *(f"  {line}" for line in str(machine).splitlines())]
    else:
        lines = [f"Learned {machine!r} {source}."]
    if "tier" in report:
        lines.append(f"Tier: {{{', '.join(report['tier'])}}}")
    if "k" in report:
        wide = [f"[{feature}] {k}" for feature, k in report["k"].items() if k > 1]
        lines.append(f"Least k: {listing([*wide, 'all others 1'], 99)}")
    if exceptions := report.get("exceptions"):
        lines.append(f"{counted(len(exceptions), 'exception')}:")
        lines += map(_exception, exceptions[:_MOST_EXCEPTIONS])
        if (more := len(exceptions) - _MOST_EXCEPTIONS) > 0:
            lines.append(f"  and {more:,} more; --json lists all, as does `phonocert score`")
    if "rival" in report:
        lines += _rival(report["rival"])
    if explain and "explanation" in report:
        lines += _explanation(report["explanation"])
    return lines
