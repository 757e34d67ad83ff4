"""A student's rule file, read with the sounds of the teacher's key."""

from pathlib import Path
from typing import Any

from ..errors import InputError
from ..machines.base import Machine
from ..machines.lexicon import LexiconGrammar
from ..notation.syntax import RuleError
from ..rules.cascade import matched_names, written_names
from ..rules.grammar import RuleGrammar, rules_of
from ..rules.groups import as_group
from ..sounds.segments import clusters, identity
from .disk import PathLike
from .handins import as_rule_lines, with_empty_sets, with_usual_arrows
from .recognizing import content_of
from .rulefile import grammar_and_keys, read_toml
from .rulekeys import rules_data
from .rulelines import has_rule_lines, read_rule_lines

_OF_THE_CHART = ("marks", "segments", "groups")
_DOCUMENTS = (".doc", ".docx", ".odt", ".pages", ".pdf", ".rtf")


def _in_the_keys_spelling(segments: list[Any], key: RuleGrammar) -> list[Any]:
    """A grammar that listed both g and ɡ would keep them apart."""
    listed = (*(key.source.inventory or ()), *key.source.outputs, *key.source.transparent)
    spellings = {identity(segment): segment for segment in listed}
    return [
        spellings.get(identity(s), s) if isinstance(s, str) and s not in listed else s
        for s in segments
    ]


def _completed(own: dict[str, Any], key: RuleGrammar) -> dict[str, Any]:
    """An answer's keys, and the key's for all that the answer leaves unsaid, except its rules."""
    # The key says which sequences of morphemes are words.
    own = {name: value for name, value in own.items() if name != "domain"}
    for name in own.keys() & {"inventory", "outputs"}:
        own[name] = _in_the_keys_spelling(own[name], key)
    given = {name: value for name, value in rules_data(key).items() if name != "rules" and value}
    if own.get("features", given.get("features")) != given.get("features"):
        given = {name: value for name, value in given.items() if name not in _OF_THE_CHART}
        classes = given.get("classes", {}).items()
        given["classes"] = {name: body for name, body in classes if not isinstance(body, str)}
    keys = given | own | {"open": key.is_open}
    for name in given.keys() & own.keys():
        if name in (*_OF_THE_CHART, "classes"):
            are_tables = isinstance(given[name], dict) and isinstance(own[name], dict)
            keys[name] = given[name] | own[name] if are_tables else own[name]
        elif name in ("inventory", "transparent"):
            keys[name] = [*given[name], *(s for s in own[name] if s not in given[name])]
    return keys


def _with_named_sounds(keys: dict[str, Any], rules: list[Any], key: RuleGrammar) -> dict[str, Any]:
    """An answer may name sounds that the language lacks, as in {b, d, ɡ} where there is no ɡ."""
    scope, listed = key.cascade.scope, list(keys.get("inventory", ()))
    known = {identity(s) for s in (*listed, *keys.get("outputs", ())) if isinstance(s, str)}
    for group in map(as_group, rules):
        for name in (*matched_names(group, scope), *written_names(group, scope)):
            is_sound = name.islower() and len(clusters(name)) == 1 and scope.describes(name)
            if is_sound and identity(name) not in known and name not in keys.get("classes", ()):
                known.add(identity(name))
                listed.append(name)
    return keys | {"inventory": listed}


def _text(path: PathLike, key: RuleGrammar, encoding: str | None) -> tuple[str, bool]:
    """The text of an answer, and whether it is TOML."""
    if Path(path).suffix.lower() in _DOCUMENTS:
        raise InputError(f"{path}: this is a formatted document; save its rules as plain text")
    kind, _, text = content_of(path, encoding, with_usual_arrows)
    # A student's number in the first line looks like the start of AT&T text.
    if kind in ("binary", "saved") or (kind == "att" and not has_rule_lines(text)):
        raise InputError(f"{path}: this is no rule file")
    return with_empty_sets(path, text, key.output_alphabet), kind == "toml"


def _read(path: PathLike, key: RuleGrammar, encoding: str | None) -> Machine:
    text, is_toml = _text(path, key, encoding)
    names = {*key.output_alphabet, *key.cascade.scope.classes}
    text, classes = (text, {}) if is_toml else as_rule_lines(path, text, names)

    def read(widen: bool) -> Machine:
        def complete(own: dict[str, Any]) -> dict[str, Any]:
            if classes:
                own = own | {"classes": own.get("classes", {}) | classes}
            keys = _completed(own, key)
            return _with_named_sounds(keys, own.get("rules", []), key) if widen else keys

        if not is_toml:
            return read_rule_lines(path, text, encoding, complete)
        own, source = read_toml(path, text)
        if own.keys() & {"bans", "ranking", "program"}:
            raise InputError(f"{path}: the file has no rules; `equiv` compares other grammars")
        return grammar_and_keys(path, complete(own), source, encoding)[0]

    try:
        return read(widen=False)
    except RuleError as error:
        # A further sound could win a tie, so the inventory grows only if it must.
        if key.is_open or "Add it to the inventory" not in str(error):
            raise
        try:
            return read(widen=True)
        except RuleError as later:
            raise (later if str(later).startswith(str(path)) else error) from None


def read_answer(path: PathLike, key: Machine, encoding: str | None = None) -> Machine:
    """Read a rule file as a grammar that takes the inputs of `key`, and no others."""
    model = rules_of(key)
    assert model is not None
    answer = _read(path, model, encoding)
    if (rules := rules_of(answer)) is None:
        raise InputError(f"{path}: the file has no rules")
    if not key.reads_morphemes:
        return rules if key.is_open else rules.over(key.alphabet)
    if not answer.reads_morphemes:
        raise InputError(
            f"{path}: the key has a lexicon, and this file has none; --on sounds grades the rules "
            "alone"
        )
    if missing := [name for name in key.alphabet if name not in answer.alphabet]:
        raise InputError(f"{path}: the lexicon lacks the key's morpheme {missing[0]}")
    return LexiconGrammar({m: answer.underlying((m,)) for m in key.alphabet}, rules, key.domain)
