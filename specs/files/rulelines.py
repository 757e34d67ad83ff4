"""Plain text with one rule a line. Unless a line with a key of a rule file says otherwise, its
chart is Hayes's, and its inventory is open."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ..errors import InputError, note
from ..machines.base import Machine
from ..notation.syntax import RuleError
from ..rules.groups import as_group
from .disk import PathLike, located, tidy
from .rulefile import KEY_TYPES, grammar_and_keys, read_toml

ARROW = re.compile(r"-+>|→|⟶")
COMMENT = re.compile(r"#|%|//")
_NUMBER = re.compile(r"\(?(?:\d{1,4}[a-z]?|[a-z])[.)]\s+|\d{1,4}\t|[•*–-]\s+(?![-–>→⟶])")
_NAME = re.compile(r"([^\W\d_][\w'’ ()-]*[\w)]{2}|R\d+)\s*(?::\s+|\t+)(?=[^-→⟶\s])")
_TITLE = re.compile(r"[^\W_][^_/>=\[\]{}∅]*")
_KEY = re.compile(rf"({'|'.join(KEY_TYPES)})\s*=(?!>)")
_LATER_COMMENT = re.compile(r"\s+(?://|%|#(?=\s+\w{3}.* \w{2}))\s*(\w\w[^_]*)$")
_IN_THE_NAME = re.compile(r"\s*\((?:optional|left-to-right|right-to-left)\)", re.IGNORECASE)
_NOTHING = re.compile(r"(?<![^\s>→⟶{,])[Ø0](?![^\s→⟶/},-])")


def has_rule_lines(text: str) -> bool:
    lines = [line for line in map(_bare, text.split("\n")) if line and not COMMENT.match(line)]
    return any(ARROW.search(line) or re.search(r"\S\s*=?>.*/.*_", line) for line in lines)


def _bare(line: str) -> str:
    """Without what a spreadsheet or a list of strings puts around a rule."""
    line = tidy(line).strip("\t;, ")
    quoted = re.fullmatch(r"[\"“](.*)[\"”]", line)
    return tidy(quoted[1]) if quoted else line


def _rule(line: str) -> dict[str, Any]:
    rule: dict[str, Any] = {}
    line = line[number.end() :] if (number := _NUMBER.match(line)) else line
    line = _LATER_COMMENT.sub("", line)
    if named := _NAME.match(line):
        rule["name"] = _IN_THE_NAME.sub("", named[1])
        line = " ".join([line[named.end() :], *_IN_THE_NAME.findall(named[1])])
    return rule | {"rule": _NOTHING.sub("∅", _bare(line).replace("\t", " "))}


def _entries(text: str) -> Iterator[tuple[int, str, bool]]:
    """The lines that say something: each with its number, and whether it is a rule."""
    begun = False
    for number, line in enumerate(map(_bare, text.split("\n")), 1):
        if line and not re.fullmatch(r"sep=.?", line) and not _KEY.match(line):
            is_title = not begun and _TITLE.fullmatch(line) and not ARROW.search(line)
            is_rule = not (is_title or COMMENT.match(line))
            begun |= is_rule
            yield number, line, is_rule


def comments_by_rule(text: str) -> list[list[str]]:
    """The comments and titles that stand before each rule, and last those after all rules."""
    found: list[list[str]] = [[]]
    for _, line, is_rule in _entries(text):
        if is_rule:
            found[-1] += [f" {comment}" for comment in _LATER_COMMENT.findall(line)]
            found.append([])
        else:
            found[-1].append(line[mark.end() :] if (mark := COMMENT.match(line)) else f" {line}")
    return found


def read_rule_lines(
    path: PathLike,
    text: str,
    encoding: str | None = None,
    complete: Callable[[dict[str, Any]], dict[str, Any]] = dict,
) -> Machine:
    """`complete` may add to the file's own keys, before those of plain text fill in the rest."""
    rules: dict[int, dict[str, Any]] = {}
    for number, line, is_rule in _entries(text):
        if is_rule:
            rules[number] = _rule(line)
        elif not COMMENT.match(line):
            note(f"{path}: skipped what stands above the rules (line {number})")
    if not rules:
        raise InputError(f"{path}: the file has no rules")
    keyed = "\n".join(line if _KEY.match(line) else "" for line in map(tidy, text.split("\n")))
    bare = (re.sub(r"\[[^]]*\]", "", rule["rule"]) for rule in rules.values())
    keys = {"features": "hayes", "transparent": ["+"] * any("+" in rule for rule in bare)}
    keys |= complete(read_toml(path, keyed)[0] | {"rules": list(rules.values())})
    try:
        return grammar_and_keys(path, keys, keyed, encoding)[0]
    except RuleError as error:
        lines = (n for n, rule in rules.items() if error.text and error.text in _parts(rule))
        error.args = (str(error).removeprefix(f"{path}: "),)
        with located(path, next(lines, None)):
            raise


def _parts(rule: dict[str, Any]) -> list[str]:
    """The texts by which an error may name a rule."""
    group = as_group(rule)
    return [group.text, *group.exceptions(0), *(group.entries[0].tier or ())]
