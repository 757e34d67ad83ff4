"""A ranking as the keys of a file."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ..constraints.rankings import RankingGrammar
from ..constraints.strata import read_strata, strata_text
from ..errors import InputError
from ..notation.syntax import RuleError
from ..rules.grammar import CHANGES
from ..sounds.charts import Chart
from .rulekeys import rules_data, sound_options

RANKING_KEYS = ("ranking", "constraints", "gen")
_TOP_KEYS = ("gen", "inventory", "features", "outputs", "syllables", "transparent", "claims")
_FOR_OTHER_KINDS = ("rules", "bans", "lexicon", "domain")


def ranking_value(grammar: RankingGrammar) -> str | list[list[str]]:
    """The strata as text, unless the names are such that the text would be read otherwise."""
    text = strata_text(grammar.ranking)
    with suppress(RuleError):
        if read_strata(text, grammar.constraints) == grammar.ranking:
            return text
    return [list(stratum) for stratum in grammar.ranking]


def ranking_data(grammar: RankingGrammar) -> dict[str, Any]:
    system = grammar.system
    sounds = {key: value for key, value in rules_data(system.frame).items() if key != "rules"}
    gen = {"gen": {"insert": list(system.insert)}} if system.insert else {}
    constraints = {"constraints": dict(grammar.constraints)} if grammar.constraints else {}
    return {"ranking": ranking_value(grammar), **sounds, **gen, **constraints}


def ranking_from(data: Mapping[str, Any], chart: Chart | None) -> RankingGrammar:
    if odd := [key for key in _FOR_OTHER_KINDS if key in data]:
        own = next(key for key in RANKING_KEYS if key in data)
        raise RuleError(f"a file with {own} is a ranking, and cannot have {odd[0]}", odd[0])
    if "ranking" not in data:
        raise InputError(
            'ranking = "…" is missing; in TOML it must stand above [constraints]. To leave the '
            "order open, list the constraints with commas"
        )
    if misplaced := [key for key in data.get("constraints", ()) if key in _TOP_KEYS]:
        raise RuleError("in TOML this key must stand above [constraints]", misplaced[0])
    if unknown := sorted(set(gen := data.get("gen", {})) - {"insert"}):
        raise RuleError('gen has only the key insert, as in gen = { insert = ["i"] }', unknown[0])
    insert = gen.get("insert", ())
    if not isinstance(insert, str | list | tuple):
        raise RuleError('gen.insert lists segments, as in ["i"]', "insert")
    return RankingGrammar(
        data.get("inventory", ()),
        data["ranking"],
        data.get("constraints"),
        insert=[insert] if isinstance(insert, str) else insert,
        outputs=data.get("outputs", ()),
        changes=data.get("changes", CHANGES[0]),
        **sound_options(data, chart),
    )
