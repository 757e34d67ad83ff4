"""A logic program as the keys of a file."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..logic.program import LogicProgram
from ..notation.syntax import RuleError
from ..sounds.charts import Chart
from ..sounds.suprasegmentals import EXACT_LETTERS
from .rankingfile import RANKING_KEYS
from .rulekeys import rules_data, sound_options

PROGRAM_KEYS = ("program", "empty", "reject")
_NOT_FOR_PROGRAMS = (
    *RANKING_KEYS,
    "rules",
    "bans",
    "changes",
    "lexicon",
    "domain",
    "transparent",
    "letters",
)


def program_data(program: LogicProgram) -> dict[str, Any]:
    keys = rules_data(program.frame)
    rest = {key: value for key, value in keys.items() if key not in _NOT_FOR_PROGRAMS}
    own = {"empty": list(program.empty), "reject": program.scheme.reject}
    return {"program": program.text, **rest, **{key: value for key, value in own.items() if value}}


def program_from(data: Mapping[str, Any], chart: Chart | None) -> LogicProgram:
    for key in (key for key in _NOT_FOR_PROGRAMS if key in data):
        if (key, data[key]) != ("letters", EXACT_LETTERS):
            raise RuleError(f"a file with a program cannot have {key}", key)
    if "inventory" not in data:
        raise InputError("inventory = [...] is missing: a program is proved over those segments")
    return LogicProgram(
        data["inventory"],
        data["program"],
        empty=data.get("empty", ()),
        reject=data.get("reject"),
        outputs=data.get("outputs", ()),
        **sound_options(data, chart),
    )
