"""Rule files (TOML)."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..machines.base import Machine
from ..machines.lexicon import LexiconGrammar
from ..rules.grammar import RuleGrammar
from ..rules.scope import Scope
from ..rules.syntax import RuleError
from ..rules.writing import write_pattern
from ..sounds.charts import Chart
from ..sounds.segments import Segmenter, nfc, unknown_segment
from ..words import Word, show
from .charts import BUILT_IN, read_chart
from .disk import PathLike, fault, located, read_text, write_whole
from .saved import chart_data, chart_from, word_from

VERSION = 1
_TYPES: dict[str, type | tuple[type, ...]] = {
    "version": int,
    "description": str,
    "inventory": list,
    "outputs": list,
    "features": (str, dict),
    "classes": dict,
    "rules": list,
    "lexicon": dict,
    "domain": str,
}
_SHAPES = {int: "a number", str: "text in quotes", list: "a list in [ ]", dict: "a table"}


def _line(source: str, *needles: str) -> int | None:
    """The first line that holds one of the texts outside a comment. TOML keeps no positions."""
    lines = nfc(source).split("\n")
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
        place = re.search(r"(.*) \(at line (\d+), column (\d+)\)", str(error))
        line = int(place[2]) if place else source.count("\n") + 1
        cause = f"at column {place[3]}: {place[1]}" if place else str(error)
        raise fault(path, line, f"not TOML {cause}") from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{path}: not usable TOML: {error}") from error
    for key, value in data.items():
        with located(path, _line(source, f"{key} =", key)):
            if key not in _TYPES:
                raise InputError(f"unknown key {key!r}; a rule file has {', '.join(_TYPES)}")
            if not isinstance(value, kind := _TYPES[key]):
                raise InputError(
                    f"{key} must be {_SHAPES[kind[0] if isinstance(kind, tuple) else kind]}"
                )
            if key == "version" and value != VERSION:
                raise InputError(
                    f"this phonocert reads rule files of version {VERSION}; upgrade it"
                )
    return data, source


def read_rules(path: PathLike, encoding: str | None = None, text: str | None = None) -> Machine:
    data, source = read_toml(path, text)
    with located(path, _line(source, "features")):
        chart = _chart(data.get("features"), Path(path).parent, encoding)
    try:
        with located(path):
            return _grammar(data, chart)
    except RuleError as error:
        line = _line(source, _string(error.text), f"'{error.text}'", error.text)
        if line is not None and error.text:
            error.args = (str(error).replace(f"{path}:", f"{path}, line {line}:", 1),)
        raise


def _chart(features: Any, folder: Path, encoding: str | None) -> Chart | None:
    if isinstance(features, str):
        return read_chart(
            features if features in BUILT_IN else folder / features, encoding=encoding
        )
    return None if features is None else chart_from(features)


def _grammar(data: dict[str, Any], chart: Chart | None) -> Machine:
    if "rules" not in data:
        raise InputError("rules = [...] is missing; in TOML it must stand above any [table]")
    if "inventory" in data:
        inventory = data["inventory"]
    elif chart is not None:
        inventory = [segment for segment in chart.segments if segment != "#"]
    else:
        raise InputError("inventory = [...] is missing: the segments that an input may contain")
    classes = data.get("classes", {})
    lexicon = {nfc(name): form for name, form in data.get("lexicon", {}).items()}
    # A class of morphemes serves the domain; any other serves the rules.
    stems = {
        nfc(name): word_from(members)
        for name, members in classes.items()
        if isinstance(members, list) and members and all(str(m) in lexicon for m in members)
        if not all(member in inventory for member in members)
    }
    phonology = RuleGrammar(
        inventory,
        data["rules"],
        chart=chart,
        classes={name: members for name, members in classes.items() if nfc(name) not in stems},
        outputs=data.get("outputs", ()),
    )
    if "lexicon" not in data:
        if "domain" in data:
            raise RuleError(
                "a domain needs a lexicon; for rules alone, use --domain", data["domain"]
            )
        return phonology
    reader = Segmenter(phonology.alphabet)
    forms = {name: _form(name, form, reader) for name, form in lexicon.items()}
    domain = Scope(forms, stems, None).words(data["domain"]) if "domain" in data else None
    return LexiconGrammar(forms, phonology, domain)


def _form(name: str, form: Any, reader: Segmenter) -> Word:
    word = reader.word(form) if isinstance(form, str) else word_from(form)
    for segment in word:
        if segment not in reader.known:
            text = form if isinstance(form, str) else segment
            raise RuleError(f"{name} has an {unknown_segment(segment, reader.known)}", text)
    return word


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(text: str) -> str:
    return text if re.fullmatch(r"[A-Za-z0-9_-]+", text) else _string(text)


def _value(value: Any) -> str:
    if isinstance(value, str):
        return _string(value)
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


def write_rules(machine: Machine, path: PathLike) -> None:
    """Write a rule file that holds its own chart, so that it can be moved."""
    grammar = machine.phonology if isinstance(machine, LexiconGrammar) else machine
    if not isinstance(grammar, RuleGrammar):
        raise InputError(f"cannot write {path}: this grammar has no rules; save it as .json")
    lines = ["rules = ["]
    lines += [line for group in grammar.groups for line in _rule_lines(group.data())]
    lines += ["]", f"inventory = {_value(grammar.inventory)}"]
    if grammar.outputs:
        lines.append(f"outputs = {_value(grammar.outputs)}")
    if grammar.classes:
        lines.append(f"classes = {_value(dict(grammar.classes))}")
    if isinstance(machine, LexiconGrammar):
        if machine.domain is not None:
            lines.append(f"domain = {_string(write_pattern(machine.domain))}")
        lines += ["", "[lexicon]"]
        for name, form in machine.lexicon.items():
            plain = Segmenter(grammar.alphabet).word(" ".join(form)) == form
            lines.append(f"{_key(name)} = {_value(' '.join(form) if plain else form)}")
    if exceptions := machine.report.get("exceptions"):
        lines += ["", "# Pairs that the rules do not explain:"]
        pairs = (f"#   {show(e['input'])} → {show(e['output'])}" for e in exceptions)
        lines += [re.sub(r"[\x00-\x1f\x7f]", "?", pair) for pair in pairs]
    if grammar.chart is not None:
        chart = chart_data(grammar.chart)
        lines += ["", "[features]", f"names = {_value(chart['names'])}", "", "[features.segments]"]
        lines += [f"{_key(s)} = {_string(row)}" for s, row in chart["segments"].items()]
    write_whole(path, "\n".join(lines) + "\n")
