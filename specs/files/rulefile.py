"""Rule files (TOML)."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError, note, quiet
from ..machines.base import Machine, with_report
from ..machines.lexicon import LexiconGrammar
from ..notation.syntax import AmbiguityError, RuleError
from ..notation.wordpatterns import Vocabulary, read_pattern
from ..notation.writing import write_pattern
from ..rules.grammar import RuleGrammar, rules_of
from ..rules.notations import NOTATIONS
from ..sounds.prosody import WordReader
from ..sounds.segments import nfc, unknown_segment, visible
from ..words import Word, show
from .charts import BUILT_IN, read_chart
from .disk import PathLike, fault, located, read_text
from .rulekeys import chart_from, rules_data, rules_from, with_marks, with_segments, word_from
from .stated import stated

VERSION = 3
_TYPES: dict[str, type | tuple[type, ...]] = {
    "version": int,
    "notation": int,
    "description": str,
    "inventory": list,
    "open": bool,
    "outputs": list,
    "transparent": list,
    "changes": str,
    "syllables": (list, str),
    "heavy": str,
    "features": (str, dict),
    "marks": (dict, str),
    "segments": dict,
    "groups": dict,
    "classes": dict,
    "rules": list,
    "lexicon": dict,
    "domain": str,
    "claims": list,
    "examples": (dict, list),
}
_SHAPES = {
    int: "a number",
    bool: "true or false",
    str: "text in quotes",
    list: "a list in [ ]",
    dict: "a table",
}
_UNFINISHED = "# Unfinished: the search was cut short, and these are the best rules it had found."
_FIRST_LAYOUT = re.compile(r"rules = \[\n(  .*\n)*\]\ninventory = \[.*\]\n")
"""How version 1 was written, which did not state its version."""
_CURLY = re.compile(
    r"""(?<![^\s=\[{,])(?:[“”„][^"“”\n]*["“”]|"[^"“”\n]*[“”]|‘[^‘\n]*?’)(?=\s*(?:[],}=#]|$))""",
    re.M,
)
"""A string as a word processor quotes it."""


def _line(source: str, *needles: str) -> int | None:
    """The first line that holds one of the texts outside a comment. TOML keeps no positions."""
    lines = visible(source).split("\n")
    for needle in filter(None, needles):
        for number, line in enumerate(lines, 1):
            if needle in line and not line.lstrip().startswith("#"):
                return number
    return None


def read_toml(path: PathLike, text: str | None = None) -> tuple[dict[str, Any], str]:
    source = read_text(path) if text is None else text
    try:
        data = tomllib.loads(source)
    except tomllib.TOMLDecodeError as error:
        if (straight := _CURLY.sub(lambda found: f'"{found[0][1:-1]}"', source)) != source:
            found = read_toml(path, straight)
            note(f"{path}: took curly quotes for straight ones")
            return found
        place = re.search(r"(.*) \(at line (\d+), column (\d+)\)", str(error))
        line = int(place[2]) if place else source.count("\n") + 1
        cause = f"at column {place[3]}: {place[1]}" if place else str(error)
        raise fault(path, line, f"not TOML {cause}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not usable TOML: {error}") from error
    for key, value in sorted(data.items(), key=lambda item: item[0] != "version"):
        kind = _TYPES.get(key)
        if kind is None:
            cause = f"unknown key {key!r}; a rule file has {', '.join(_TYPES)}"
        elif not isinstance(value, kind):
            cause = f"{key} must be {_SHAPES[kind[0] if isinstance(kind, tuple) else kind]}"
        elif key == "version" and not 1 <= value <= VERSION:
            cause = f"this phonocert reads rule files up to version {VERSION}; upgrade it"
        else:
            continue
        with located(path, _line(source, f"{key} =", key)):
            raise InputError(cause)
    return data, source


def read_rules(path: PathLike, encoding: str | None = None, text: str | None = None) -> Machine:
    data, source = read_toml(path, text)
    features, chart = data.get("features"), None
    try:
        if isinstance(features, str):
            name = features if features in BUILT_IN else Path(path).parent / features
            chart = read_chart(name, encoding=encoding)
        elif features is not None:
            chart = chart_from(features)
        chart = with_segments(with_marks(chart, data.get("marks")), data.get("segments"))
    except InputError:
        with located(path, _line(source, "marks" if chart else "", "features")):
            raise
    if data.get("version", 1) > 1:
        notations = range(data["version"], VERSION + 1)
    else:
        as_written = "version" not in data and _FIRST_LAYOUT.match(source)
        notations = sorted(NOTATIONS) if as_written and not isinstance(features, str) else NOTATIONS
    try:
        with located(path):
            settings = {"chart": chart, "notation": data.get("notation", notations)}
            grammar = _unambiguous(data, settings | {"file": str(path)}, source)
            return with_report(grammar, **stated(data, grammar))
    except RuleError as error:
        line = _line(source, _string(error.text), f"'{error.text}'", error.text)
        if line is not None and error.text:
            error.args = (str(error).replace(f"{path}:", f"{path}, line {line}:", 1),)
        raise


def _unambiguous(data: dict[str, Any], settings: dict[str, Any], source: str) -> Machine:
    """Refuse text with two readings, except in a file that phonocert wrote, which is known by its
    rules and keys being just as it would write them again."""
    try:
        return _grammar(data, settings | {"strict": True})
    except AmbiguityError:
        with quiet():
            grammar = rules_of(_grammar(data, settings))
        written = _head(grammar)[0] if grammar else []
        if source.removeprefix(f"{_UNFINISHED}\n").splitlines()[: len(written)] != written:
            raise
    return _grammar(data, settings)


def _grammar(data: dict[str, Any], settings: dict[str, Any]) -> Machine:
    if "rules" not in data:
        raise InputError("rules = [...] is missing; in TOML it must stand above any [table]")
    chart = settings["chart"]
    if "inventory" not in data and chart is None:
        raise InputError("inventory = [...] is missing: the segments that an input may contain")
    inventory = data.get("inventory", chart.segments if chart else ())
    classes = data.get("classes", {})
    lexicon = {nfc(name): form for name, form in data.get("lexicon", {}).items()}
    # A class of morphemes serves the domain; any other serves the rules.
    stems = {
        nfc(name): word_from(members)
        for name, members in classes.items()
        if isinstance(members, list) and members and all(str(m) in lexicon for m in members)
        if not all(member in inventory for member in members)
    }
    classes = {name: members for name, members in classes.items() if nfc(name) not in stems}
    phonology = rules_from(data | {"classes": classes}, **settings)
    if "lexicon" not in data:
        if "domain" in data:
            raise RuleError(
                "a domain needs a lexicon; for rules alone, use --domain", data["domain"]
            )
        return phonology
    forms = {name: _form(name, form, phonology) for name, form in lexicon.items()}
    if "domain" not in data:
        return LexiconGrammar(forms, phonology)
    morphemes = Vocabulary(tuple(forms), frozenset(forms), classes=stems)
    return LexiconGrammar(forms, phonology, read_pattern(data["domain"], morphemes).words(forms))


def _reader(phonology: RuleGrammar) -> WordReader:
    """Before version 3, a form with spaces could give its consonant stress."""
    scope = phonology.cascade.scope
    if scope.notation < 3:
        return WordReader(phonology.alphabet, vowel=scope.is_vowel, whole=scope.admits)
    return WordReader(phonology.alphabet, vowel=scope.is_vowel)


def _form(name: str, form: Any, phonology: RuleGrammar) -> Word:
    word = _reader(phonology).word(form) if isinstance(form, str) else word_from(form)
    if unknown := [s for s in word if not phonology.takes(s)]:
        text = form if isinstance(form, str) else unknown[0]
        raise RuleError(f"{name} has an {unknown_segment(unknown[0], phonology.alphabet)}", text)
    return tuple(map(phonology.cascade.scope.matcher.speller.own, word))


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _string(text)


def _value(value: Any) -> str:
    if isinstance(value, str):
        return _string(value)
    if isinstance(value, int):
        return json.dumps(value)
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(k)} = {_value(v)}' for k, v in value.items())} }}"
    return f"[{', '.join(map(_value, value))}]"


def _rule_lines(rule: Any) -> list[str]:
    if isinstance(rule, list):
        return ["  [  # in one step", *(f"    {_value(item)}," for item in rule), "  ],"]
    if isinstance(rule, dict) and "rules" in rule:
        options = "".join(
            f"{key} = {_value(value)}, " for key, value in rule.items() if key != "rules"
        )
        return [f"  {{ {options}rules = [", *(f"    {_value(r)}," for r in rule["rules"]), "  ] },"]
    return [f"  {_value(rule)},"]


def _table(name: str, entries: dict[str, Any]) -> list[str]:
    return ["", f"[{name}]", *(f"{_key(key)} = {_value(value)}" for key, value in entries.items())]


def _head(grammar: RuleGrammar) -> tuple[list[str], dict[str, Any]]:
    """The lines of a rule file up to its version, and the keys that need tables further down."""
    data = rules_data(grammar)
    lines = ["rules = [", *(line for rule in data.pop("rules") for line in _rule_lines(rule)), "]"]
    tables = {
        key: data.pop(key) for key in ("marks", "features") if isinstance(data.get(key), dict)
    }
    lines += [f"{key} = {_value(value)}" for key, value in data.items() if value or value == []]
    lines.append(f"version = {max(2, grammar.cascade.notation)}")
    return lines, tables


def rule_file_text(machine: Machine) -> str:
    """A rule file that holds its chart or names a built-in one, so that it can be moved."""
    if (grammar := rules_of(machine)) is None:
        raise InputError("this grammar has no rules; save it as .json")
    lines, tables = _head(grammar)
    if machine.report.get("finished") is False:
        lines.insert(0, _UNFINISHED)
    for key in ("claims", "examples"):
        if items := machine.report.get(key):
            lines += [f"{key} = [", *(f"  {_value(item)}," for item in items), "]"]
    if isinstance(machine, LexiconGrammar):
        if machine.domain is not None:
            lines.append(f"domain = {_string(write_pattern(machine.domain))}")
        reader = _reader(grammar)
        forms = {
            name: " ".join(form) if reader.word(" ".join(form)) == form else form
            for name, form in machine.lexicon.items()
        }
        lines += _table("lexicon", forms)
    if exceptions := machine.report.get("exceptions"):
        lines += ["", "# Pairs that the rules do not explain:"]
        pairs = (f"#   {show(e['input'])} → {show(e['output'])}" for e in exceptions)
        lines += [re.sub(r"[\x00-\x1f\x7f]", "?", pair) for pair in pairs]
    if "marks" in tables:
        lines += _table("marks", tables["marks"])
    if chart := tables.get("features"):
        lines += _table("features", {"names": chart["names"]})
        lines += _table("features.segments", chart["segments"])
    return "\n".join(lines) + "\n"
