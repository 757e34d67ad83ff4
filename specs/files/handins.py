"""Rules as students type them, restated in the notation. Every line keeps its number."""

import re
from collections.abc import Collection, Iterator

from ..errors import note
from .disk import PathLike, fault, tidy
from .rulelines import ARROW, COMMENT

_OTHER_ARROWS = re.compile(
    r"[⇒⟹⇨↦➔➜➝➞⭢🡒🡢🡪🡺\uf0ae\uf0e0\uf0e8]|(?<![-=>\\])=+>|(?<=[ \t])>(?=[ \t])"
)
"""The private code points are the arrows of the fonts Symbol and Wingdings, which Word inserts."""
_LABEL = re.compile(
    r"rule\s*#?(\d{1,4}|(?<=\s)[a-z])(?:\s*\((\w[^()]+)\))?\s*[:.)](?:\s+|$)", re.IGNORECASE
)
_NUMBER = re.compile(r"\(?(\d{1,4})(?:[.)]\s+|\t)")
_HEADING = re.compile(rf"(?:{_NUMBER.pattern})?[^\W\d_][\w'’ ()-]*[\w)]{{2}}:|\w{{1,4}}\.")
_LABELLED = re.compile(r"\(?\w{1,4}[.)]\s|[^/>→⟶]*\w\w:\s")
_CLASS = re.compile(r"([A-Z]\w*)\s*=\s*(?:\{([^{}\[\]]+)\}|(\[[^][]+\]))")
_LETTER = re.compile(r"([A-Z]):\s+(?=\S.*(?:-+>|→|⟶))")
_BEFORE_FOCUS = r"(?:^|(?<=[\"'“‘`•\t])|(?<=[:.)-] ))"
_AFTER_CHANGE = r"(?=[ \t\r]*(?:[/\"'”’`]|$))"
_LIST = r"[^\W\d_]{1,3}(?: *, *[^\W\d_]{1,3})+"
_NOTHING = ("ø", "⌀", "null")


def _alone(side: str) -> re.Pattern[str]:
    """A pattern for the whole focus or the whole change of a rule."""
    focus = rf"{_BEFORE_FOCUS} *(?:{side}|/{side}/)(?= *(?:{ARROW.pattern}))"
    return re.compile(rf"{focus}|(?<=[>→⟶]) *(?:{side}|\[{side}\]){_AFTER_CHANGE}", re.MULTILINE)


def with_usual_arrows(text: str) -> str:
    return _OTHER_ARROWS.sub("→", text)


def with_empty_sets(path: PathLike, text: str, segments: Collection[str]) -> str:
    """Alone on one side of an arrow, ø and the like stand for nothing, unless they are among the
    `segments` of the language or the text lists them."""
    for sign in _NOTHING:
        if sign not in segments and not re.search(f"[\"']{sign}[\"']", text):
            text, count = _alone(sign).subn(" ∅", text)
            if count:
                note(f"{path}: took {sign} for ∅, since the language has no such segment")
    return text


def _with_braces(line: str) -> str:
    """A side of a rule that is a list, as in `b, d → p, t`, is a set."""
    return _alone(_LIST).sub(lambda found: f" {{{found[0].strip(' /[]')}}}", line).strip()


def _is_rule(line: str) -> bool:
    return bool(ARROW.search(line)) and not COMMENT.match(line)


def _plain(line: str) -> str:
    """Without Markdown's backticks, and with a number for a label such as `Rule 1:`."""
    line = tidy(re.sub(r"^\s*```.*|`([^`]+)`", r"\1", line)).strip()
    if label := _LABEL.match(line):
        name = f"{label[2]}: " if label[2] else ""
        line = f"{label[1].lower()}. {name}{line[label.end() :]}"
    return _with_braces(line)


def _without_letters(lines: list[str], names: Collection[str]) -> list[str]:
    """`A:` before a rule is a label if A names nothing, and otherwise a long A."""
    bare = "\n".join(
        line[found.end() :] if (found := _LETTER.match(line)) else line for line in lines
    )
    used = {*names, *re.findall(r"\b[A-Z]\b", bare)}
    return [
        f"{found[1].lower()}. {line[found.end() :]}"
        if (found := _LETTER.match(line)) and found[1] not in used
        else line
        for line in lines
    ]


def _numbers(lines: list[str]) -> Iterator[tuple[int, int]]:
    """(line, number) for each numbered rule."""
    for place, line in enumerate(lines, 1):
        if _is_rule(line) and (number := _NUMBER.match(line)):
            yield place, int(number[1])


def _check_order(path: PathLike, lines: list[str]) -> None:
    """Numbers that are all alike or start afresh, as in two lists, state no order."""
    numbered = list(_numbers(lines))
    numbers = [number for _, number in numbered]
    if len(set(numbers)) < len(numbers):
        return
    for (place, number), before in zip(numbered[1:], numbers, strict=False):
        if number < before:
            cause = f"rule {number} stands after rule {before}, so their order is not clear"
            raise fault(path, place, f"{cause}; list the rules in the order in which they apply")


def as_rule_lines(
    path: PathLike, text: str, names: Collection[str]
) -> tuple[str, dict[str, list[str] | str]]:
    """Plain text with one rule a line, and the classes that lines such as `N = {m, n}` define.
    The `names` are those of the key's segments and classes.

    Raises:
        InputError: The numbers of the rules contradict the order of their lines.
    """
    lines = _without_letters([_plain(line) for line in text.split("\n")], names)
    classes: dict[str, list[str] | str] = {}
    heading = None
    for index, line in enumerate(lines):
        if defined := _CLASS.fullmatch(line):
            classes[defined[1]] = defined[3] or defined[2].replace(",", " ").split()
            lines[index] = ""
        elif heading is not None and _is_rule(line) and not _LABELLED.match(line):
            lines[heading], lines[index] = "", f"{lines[heading]} {line}"
        if line:
            heading = index if _HEADING.fullmatch(line) else None
    _check_order(path, lines)
    return "\n".join(lines), classes
