"""What each name in a ranking stands for: a ban, or one of the built-in constraints."""

import difflib
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..notation.syntax import RuleError
from ..sounds.segments import visible
from .bans import Ban
from .strata import Strata

MAX, DEP, IDENT = "Max", "Dep", "Ident"
INPUT, OUTPUT = "input", "output"
SYLLABIC = {
    "Onset": ". [-onset -stray]",
    "NoCoda": "[+coda] .",
    "*Complex": "{. [+onset] [+onset], [+coda] [+coda] .}",
    "*Stray": "[+stray]",
}
"""The built-in constraints on syllables, as bans."""
_SPELLINGS = {name.casefold(): name for name in SYLLABIC} | {"*coda": "NoCoda", "ons": "Onset"}
_FAITHFULNESS = re.compile(
    r"""(?P<kind>max|dep|ident) (?:[-–_\ ]?io)?
    (?: \ ?\((?P<round>.*?)\) | \ ?(?P<square>\[.*?\]) | [-–](?P<dashed>[^\s()/]+) )?
    (?: \ ?/\ ?(?P<context>.*) )?""",
    re.IGNORECASE | re.VERBOSE,
)
_SHAPE = (
    'a constraint is a pattern in quotes, { no = "…", tier = "V" }, or a faithfulness constraint '
    'such as "Max(C) / _ V" or { faith = "Ident(voice) / _ V", on = "output" }'
)


class Faithfulness(NamedTuple):
    """Max, Dep or Ident, for the segments of a class in a context on one `side`."""

    kind: str
    side: str
    feature: str = ""
    segments: str = ""
    context: str = ""


Definition = Ban | Faithfulness


def _faithfulness(text: str, side: Any = None) -> Faithfulness | None:
    if not (found := _FAITHFULNESS.fullmatch(text)):
        return None
    kind, context = found["kind"].capitalize(), found["context"]
    argument = (found["round"] or found["square"] or found["dashed"] or "").strip()
    if context is not None and context.count("_") != 1:
        raise RuleError("a context has one _ for the segment, as in Max(C) / _ V", text)
    usual = OUTPUT if kind == DEP else INPUT
    if side not in ((None, INPUT, OUTPUT) if kind == IDENT else (None, usual)):
        sides = f'"{INPUT}" or "{OUTPUT}"' if kind == IDENT else f'"{usual}"'
        raise RuleError(f"for {kind}, on must be {sides}", text)
    if kind != IDENT:
        if re.fullmatch(r"\[\w+\]", argument) and found["square"]:
            argument = argument[1:-1]
        return Faithfulness(kind, usual, "", argument, context or "")
    if found["square"]:
        argument = argument[1:-1]
    feature, _, segments = (part.strip() for part in argument.partition(","))
    feature = feature.strip("[]").lstrip("±").strip()
    if not feature:
        raise RuleError("Ident needs a feature, as in Ident(voice)", text)
    if feature[0] in "+-−–":
        feature, segments = feature[1:].strip(), f"{segments}[{feature}]"
    return Faithfulness(kind, side or usual, feature, segments, context or "")


def _built_in(name: str, has_syllables: bool) -> Definition | None:
    if (usual := _SPELLINGS.get(re.sub("[- _]", "", name).casefold())) is None:
        return _faithfulness(name)
    if not has_syllables:
        raise RuleError(
            f'{usual} needs the shapes of syllables, as in syllables = ["(C) V (C)"]', name
        )
    return Ban(SYLLABIC[usual])


def _defined(name: str, given: Any) -> Definition:
    if isinstance(given, Mapping) and "faith" in given:
        text = given["faith"]
        is_usable = set(given) <= {"faith", "on"} and isinstance(text, str)
        if is_usable and (found := _faithfulness(visible(text).strip(), given.get("on"))):
            return found
    elif isinstance(given, str):
        return _faithfulness(visible(given).strip()) or Ban.of(given)
    elif isinstance(given, Mapping) and isinstance(given.get("no"), str):
        return Ban.of(given)
    raise RuleError(_SHAPE, name)


def _unknown(name: str, defined: Mapping[str, Any]) -> RuleError:
    cause = "this constraint is ranked, but it is neither built in nor defined under [constraints]"
    known = {own.casefold(): own for own in (MAX, DEP, *SYLLABIC, *defined)}
    if re.search("[<>;=]", name):
        cause += ". Write >> between two strata, and a comma within one"
    elif close := difflib.get_close_matches(name.casefold(), known, 1):
        cause += f". Did you mean {known[close[0]]!r}?"
    elif re.match("max|dep|ident", name, re.IGNORECASE):
        cause += '. Define it there with its limits, as in "Ident(voice) / _ V" or "Max(C) / # _"'
    else:
        cause += '. Define it there with a pattern, as in "*VV" = "V V"'
    return RuleError(cause, name)


def definitions_of(
    strata: Strata, defined: Mapping[str, Any], has_syllables: bool
) -> dict[str, Definition]:
    """The meaning of each ranked name, in the order of the ranking."""
    found: dict[str, Definition] = {}
    for name in (name for stratum in strata for name in stratum):
        if name in defined:
            definition = _defined(name, defined[name])
        elif (definition := _built_in(name, has_syllables)) is None:
            raise _unknown(name, defined)
        built_in = (own for other, own in found.items() if other not in defined)
        if name in found or (name not in defined and definition in built_in):
            raise RuleError("this constraint is ranked twice", name)
        found[name] = definition
    for name in defined:
        if name not in found:
            raise RuleError("this constraint is defined, but the ranking leaves it out", name)
    return found
