"""A grammar of bans as the keys of a file."""

from collections.abc import Mapping
from typing import Any

from ..constraints.bans import BanGrammar
from ..errors import InputError
from ..sounds.charts import Chart
from .rulekeys import rules_data, sound_options

_ONLY_FOR_RULES = ("rules", "outputs", "changes", "lexicon", "domain")


def bans_data(grammar: BanGrammar) -> dict[str, Any]:
    keys = rules_data(grammar.frame)
    rest = {key: value for key, value in keys.items() if key not in _ONLY_FOR_RULES}
    return {"bans": [ban.data() for ban in grammar.bans], **rest}


def bans_from(data: Mapping[str, Any], chart: Chart | None) -> BanGrammar:
    if odd := [key for key in _ONLY_FOR_RULES if key in data]:
        raise InputError(f"a file with bans cannot have {odd[0]}, which is for rules")
    return BanGrammar(data.get("inventory"), data["bans"], **sound_options(data, chart))
