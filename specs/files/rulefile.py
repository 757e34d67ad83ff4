"""Reading rule files (TOML)."""

import functools
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from ..errors import InputError, note
from ..machines.base import Machine, with_report
from ..machines.lexicon import LexiconGrammar
from ..notation.syntax import RuleError
from ..notation.wordpatterns import Vocabulary, read_pattern
from ..rules.grammar import RuleGrammar
from ..sounds.charts import Chart
from ..sounds.segments import nfc, unknown_segment, visible
from ..words import Word
from .banfile import bans_from
from .charts import BUILT_IN, read_chart
from .disk import PathLike, fault, located, read_text
from .programfile import PROGRAM_KEYS, program_from
from .rankingfile import RANKING_KEYS, ranking_from
from .rulekeys import (
    chart_from,
    form_reader,
    rules_from,
    with_marks,
    with_segments,
    word_from,
)
from .ruletext import is_as_written, says_unfinished
from .stated import stated
from .upgrade import VERSION, upgraded, versions_of_rule_file

KEY_TYPES: dict[str, type | tuple[type, ...]] = {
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
    "stress": str,
    "letters": str,
    "features": (str, dict),
    "marks": (dict, str),
    "segments": dict,
    "groups": dict,
    "classes": dict,
    "rules": list,
    "bans": list,
    "program": (str, list),
    "empty": (str, list),
    "reject": str,
    "ranking": (str, list),
    "constraints": dict,
    "gen": dict,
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


def _line_at_fault(source: str, error: RuleError) -> int | None:
    """A line that is just the text at fault, as in a program; or else the first that holds it."""
    lines = enumerate(visible(source).split("\n"), 1)
    whole = [number for number, line in lines if line.strip() == error.text]
    if error.occurrence < len(whole):
        return whole[error.occurrence]
    quoted = json.dumps(error.text, ensure_ascii=False), f"'{error.text}'"
    return _line(source, *quoted, f"{error.text} =", error.text)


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
        kind = KEY_TYPES.get(key)
        if kind is None:
            cause = f"unknown key {key!r}; a rule file has {', '.join(KEY_TYPES)}"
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
    return read_rules_and_keys(path, encoding, text)[0]


def read_rules_and_keys(
    path: PathLike, encoding: str | None = None, text: str | None = None
) -> tuple[Machine, dict[str, Any]]:
    """The grammar of a rule file, and its keys in today's version."""
    return grammar_and_keys(path, *read_toml(path, text), encoding)


def grammar_and_keys(
    path: PathLike, data: dict[str, Any], source: str, encoding: str | None
) -> tuple[Machine, dict[str, Any]]:
    """As `read_rules_and_keys`, for the keys that were read from the text `source`."""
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
    # Text with two readings keeps its meaning in a file that phonocert wrote.
    versions = versions_of_rule_file(data, source)
    build, strict = functools.partial(_grammar, file=str(path)), not is_as_written(source)
    try:
        with located(path):
            grammar, keys = upgraded(data, chart, versions, build, strict=strict)
            report = stated(data, grammar) | (
                {"finished": False} if says_unfinished(source) else {}
            )
            return with_report(grammar, **report), keys
    except RuleError as error:
        line = _line_at_fault(source, error)
        if line is not None and error.text:
            error.args = (str(error).replace(f"{path}:", f"{path}, line {line}:", 1),)
        raise


def _grammar(data: dict[str, Any], chart: Chart | None, *, strict: bool, file: str) -> Machine:
    if "program" in data:
        return program_from(data, chart)
    if odd := [key for key in PROGRAM_KEYS if key in data]:
        raise RuleError(f"{odd[0]} is for a file with a program", odd[0])
    if any(key in data for key in RANKING_KEYS):
        return ranking_from(data, chart)
    if "rules" not in data and "bans" not in data:
        raise InputError("rules = [...] is missing; in TOML it must stand above any [table]")
    if "inventory" not in data and chart is None:
        raise InputError("inventory = [...] is missing: the segments that an input may contain")
    if "bans" in data:
        return bans_from(data, chart)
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
    phonology = rules_from(data | {"classes": classes}, chart, strict=strict, file=file)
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


def _form(name: str, form: Any, phonology: RuleGrammar) -> Word:
    word = form_reader(phonology).word(form) if isinstance(form, str) else word_from(form)
    if unknown := [s for s in word if not phonology.takes(s)]:
        text = form if isinstance(form, str) else unknown[0]
        raise RuleError(f"{name} has an {unknown_segment(unknown[0], phonology.alphabet)}", text)
    return tuple(map(phonology.cascade.scope.matcher.speller.own, word))
