"""Writing rule files (TOML)."""

import re
from collections.abc import Mapping
from typing import Any

from ..constraints.bans import BanGrammar
from ..constraints.rankings import ranking_of
from ..errors import InputError
from ..logic.program import LogicProgram
from ..machines.base import Machine
from ..notation.writing import write_pattern
from ..rules.grammar import rules_of
from ..words import show
from .banfile import bans_data
from .programfile import program_data
from .rankingfile import ranking_data
from .rulekeys import form_reader, rules_data
from .upgrade import VERSION

_UNFINISHED = "Unfinished: the search was cut short, and these are the best rules it had found."
_KEYS = "features marks segments inventory outputs classes open transparent changes syllables heavy"
_TABLES = ("constraints", "marks", "features")
_AS_WRITTEN = re.compile(
    rf"(# {_UNFINISHED}\n)?rules = \[\n(  .*\n)*\]\n"
    + "".join(
        rf"({key} = [^#\n]*\n)?"
        for key in [*_KEYS.split(), "groups", "stress", "letters", "notation"]
    )
    + r"version = \d\n(?!(?!claims|examples|domain)\w)"
)


def is_as_written(text: str) -> bool:
    """Whether a file's rules and keys stand as phonocert writes them, or once wrote them."""
    return _AS_WRITTEN.match(re.sub(r'"(\\.|[^"\\\n])*"', '""', text)) is not None


def says_unfinished(text: str) -> bool:
    """Whether a rule file says that its search was cut short."""
    return f"# {_UNFINISHED}" in text.splitlines()


def as_comment(text: str) -> str:
    """Without the control characters that TOML forbids in a comment."""
    return re.sub(r"[\x00-\x08\x0a-\x1f\x7f]", "?", text)


def _inline(value: Any) -> Any:
    import tomlkit

    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({key: _inline(item) for key, item in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value


def _one_a_line(items: Any, indent: str = "  ") -> Any:
    import tomlkit

    array = tomlkit.array()
    for item in items:
        array.add_line(item, indent=indent)
    array.add_line(indent=indent[2:])
    return array


def _rule(rule: Any) -> Any:
    if isinstance(rule, list):
        return _one_a_line(map(_inline, rule), "    ")
    if isinstance(rule, dict) and "rules" in rule:
        table = _inline({key: value for key, value in rule.items() if key != "rules"})
        table["rules"] = _rule(rule["rules"])
        return table
    return _inline(rule)


def _lexicon_keys(machine: Machine) -> dict[str, Any]:
    rules = rules_of(machine)
    assert rules is not None
    reader, forms = form_reader(rules), {m: machine.underlying((m,)) for m in machine.alphabet}
    spelled = {m: " ".join(f) if reader.word(" ".join(f)) == f else f for m, f in forms.items()}
    return ({"domain": write_pattern(machine.domain)} if machine.domain else {}) | {
        "lexicon": spelled
    }


def _keys(machine: Machine) -> dict[str, Any] | None:
    """The keys of a grammar's file. The first has its rules, bans, strata or program."""
    if isinstance(machine, BanGrammar):
        return bans_data(machine)
    if ranking := ranking_of(machine):
        return ranking_data(ranking)
    if isinstance(machine, LogicProgram):
        return program_data(machine)
    return rules_data(grammar) if (grammar := rules_of(machine)) else None


def has_rule_file(machine: Machine) -> bool:
    """Whether it is of a kind that people write by hand."""
    return _keys(machine) is not None


def rule_file_text(machine: Machine) -> str:
    """A rule file that holds its chart or names a built-in one, so that it can be moved."""
    import tomlkit

    keys, document, report = _keys(machine), tomlkit.document(), machine.report
    if keys is None:
        raise InputError("this grammar has no rules; save it as .json")
    if report.get("finished") is False:
        document.add(tomlkit.comment(_UNFINISHED))
    first = next(iter(keys))
    listed = keys.pop(first)
    if first == "program":
        quoted = tomlkit.string(f"{listed}\n", multiline=True).as_string()
        document[first] = tomlkit.value(f"{quoted[:3]}\n{quoted[3:]}")
    else:
        document[first] = listed if isinstance(listed, str) else _one_a_line(map(_rule, listed))
    tables = {key: keys.pop(key) for key in _TABLES if type(keys.get(key)) is dict}
    document.update({key: _inline(value) for key, value in keys.items() if value or value == []})
    document["version"] = VERSION
    for key in filter(report.get, ("claims", "examples")):
        document[key] = _one_a_line(map(_inline, report[key]))
    if exceptions := report.get("exceptions"):
        document.add(tomlkit.nl())
        document.add(tomlkit.comment("Pairs that the rules do not explain:"))
        for pair in exceptions:
            text = f"  {show(pair['input'])} → {show(pair['output'])}"
            document.add(tomlkit.comment(as_comment(text)))
    lexicon = _lexicon_keys(machine) if machine.reads_morphemes else {}
    document.update(lexicon | tables)
    return tomlkit.dumps(document)


def _update(old: Any, new: Any) -> Any:
    """The old item with the new value, changed as little as possible so that its comments stay."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key in [key for key in old if key not in new]:
            del old[key]
        for key, value in new.items():
            if key not in old:
                old[key] = value if key == "features" else _inline(value)
            elif old[key] != value and (item := _update(old[key], value)) is not old[key]:
                old[key] = item
        return old
    if isinstance(old, list) and isinstance(new, list) and len(old) <= len(new):
        for index, value in enumerate(new[: len(old)]):
            if old[index] != value and (item := _update(old[index], value)) is not old[index]:
                old[index] = item
        old.extend(map(_inline, new[len(old) :]))
        return old
    return _inline(new)


def updated_text(text: str, keys: Mapping[str, Any]) -> str:
    """A rule file with these keys in today's version, and with its own comments and layout."""
    import tomlkit

    document = tomlkit.parse(text)
    if is_as_written(text):  # It stays so only if new keys come before the version.
        del document["version"]
    return tomlkit.dumps(_update(document, {**keys, "version": VERSION}))
