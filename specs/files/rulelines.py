"""Plain text with one rule a line. Its chart is Hayes's, and its inventory is open."""

import re
from collections.abc import Iterator
from typing import Any

from ..errors import InputError, note
from ..notation.syntax import RuleError
from ..rules.grammar import RuleGrammar
from .disk import PathLike, located, tidy

_ARROW = re.compile(r"-+>|→|⟶")
_COMMENT = re.compile(r"#|%|//")
_NUMBER = re.compile(r"\(?(?:\d{1,4}[a-z]?|[a-z])[.)]\s+|\d{1,4}\t|[•*–-]\s+(?![-–>→⟶])")
_NAME = re.compile(r"([^\W\d_][\w'’ ()-]*[\w)]{2}|R\d+)\s*(?::\s+|\t+)(?=[^-→⟶\s])")
_TITLE = re.compile(r"[^\W_][^_/>=\[\]{}∅]*")
_MODES = re.compile(r"\s+\((left-to-right|right-to-left|optional)\)$")
_NOTHING = re.compile(r"(?<![^\s>→⟶{,])[Ø0](?![^\s→⟶/},-])")


def has_rule_lines(text: str) -> bool:
    lines = [line for line in map(_bare, text.split("\n")) if line and not _COMMENT.match(line)]
    return any(_ARROW.search(line) or re.search(r"\S\s*=?>.*/.*_", line) for line in lines)


def _bare(line: str) -> str:
    """Without what a spreadsheet or a list of strings puts around a rule."""
    line = tidy(line).strip("\t;, ")
    quoted = re.fullmatch(r"[\"“](.*)[\"”]", line)
    return tidy(quoted[1]) if quoted else line


def _rule(line: str) -> dict[str, Any]:
    rule: dict[str, Any] = {}
    line = line[number.end() :] if (number := _NUMBER.match(line)) else line
    if named := _NAME.match(line):
        rule["name"], line = named[1], line[named.end() :]
    while remark := _MODES.search(line):
        rule |= {"optional": True} if remark[1] == "optional" else {"apply": remark[1]}
        line = line[: remark.start()]
    return rule | {"rule": _NOTHING.sub("∅", _bare(line).replace("\t", " "))}


def _entries(text: str) -> Iterator[tuple[int, str, bool]]:
    """The lines that say something: each with its number, and whether it is a rule."""
    begun = False
    for number, line in enumerate(map(_bare, text.split("\n")), 1):
        if line and not re.fullmatch(r"sep=.?", line):
            is_title = not begun and _TITLE.fullmatch(line) and not _ARROW.search(line)
            is_rule = not (is_title or _COMMENT.match(line))
            begun |= is_rule
            yield number, line, is_rule


def comments_by_rule(text: str) -> list[list[str]]:
    """The comments and titles that stand before each rule, and last those after all rules."""
    found: list[list[str]] = [[]]
    for _, line, is_rule in _entries(text):
        if is_rule:
            found.append([])
        else:
            found[-1].append(line[mark.end() :] if (mark := _COMMENT.match(line)) else f" {line}")
    return found


def read_rule_lines(path: PathLike, text: str) -> RuleGrammar:
    rules: dict[int, dict[str, Any]] = {}
    for number, line, is_rule in _entries(text):
        if is_rule:
            rules[number] = _rule(line)
        elif not _COMMENT.match(line):
            note(f"{path}: skipped what stands above the rules (line {number})")
    if not rules:
        raise InputError(f"{path}: the file has no rules")
    bare = (re.sub(r"\[[^]]*\]", "", rule["rule"]) for rule in rules.values())
    boundaries = ["+"] if any("+" in rule for rule in bare) else []
    try:
        return RuleGrammar(
            None,
            rules.values(),
            features="hayes",
            transparent=boundaries,
            file=str(path),
        )
    except RuleError as error:
        line = next((n for n, rule in rules.items() if rule["rule"] == error.text), None)
        with located(path, line):
            raise
