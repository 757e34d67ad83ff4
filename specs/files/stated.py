"""The claims and examples in a rule file."""

from collections.abc import Mapping
from typing import Any

from ..errors import InputError
from ..machines.base import Machine
from ..notation.syntax import RuleError, parse_pattern

_CLAIMS = 'a claim is { never = "PATTERN" }, "idempotent", "reversible" or "functional"'


def _claim(given: Any) -> dict[str, Any]:
    claim: Any = {given: True} if isinstance(given, str) else given
    where = given if isinstance(given, str) else "claims"
    if not isinstance(claim, dict) or len(kinds := claim.keys() - {"domain"}) != 1:
        raise RuleError(f'{_CLAIMS}, and may have a domain = "PATTERN"', where)
    (kind,) = kinds
    if not (isinstance(claim[kind], str) if kind == "never" else claim[kind] is True):
        raise RuleError(_CLAIMS, where)
    if kind not in ("never", "idempotent", "reversible", "functional"):
        raise RuleError(_CLAIMS, kind)
    if not isinstance(claim.get("domain", ""), str):
        raise RuleError("a claim's domain is a pattern in quotes", where)
    for key in ("never", "domain"):
        parse_pattern(claim.get(key, ""))
    return claim


def _example(given: Any, grammar: Machine) -> list[str]:
    pair: Any = [given.get("input"), given.get("output")] if isinstance(given, dict) else given
    if not isinstance(pair, list | tuple) or [type(text) for text in pair] != [str, str]:
        raise RuleError('an example is a word with its output, as in bad = "bat"', "examples")
    try:
        grammar.read(pair[0])
    except InputError as error:
        raise RuleError(str(error), pair[0]) from error
    return list(pair)


def stated(data: Mapping[str, Any], grammar: Machine) -> dict[str, Any]:
    given = data.get("examples", [])
    found = {
        "claims": list(map(_claim, data.get("claims", []))),
        "examples": [
            _example(e, grammar) for e in (given.items() if isinstance(given, dict) else given)
        ],
    }
    return {key: items for key, items in found.items() if items}
