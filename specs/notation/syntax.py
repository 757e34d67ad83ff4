"""The rule notation, parsed into trees."""

import functools
import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import limits
from ..errors import InputError
from ..sounds.features import Values, parse_values
from ..sounds.segments import clusters
from .slips import advice
from .terms import Edge

_RESERVED = r"\s\[\]{}(),\/_#*∅→⟶\\₀"
_OPENS = r"σ\[(?!\s*(?:[-−–+0α-κ^](?:[^\[\]_]|(?<=\w)_(?=\w))*)?\])"
"""The textbook's σ[, as opposed to σ[+heavy]."""
_GRAMMAR = rf"""
rule: sequence _ARROW sequence ("/" context ("," context)*)?
contexts: "/"? context ("," context)*
context: sequence _PLACE sequence
sequence: (_atom | star | _NOTHING)*
star: _atom _STAR
_atom: SYMBOL | BUNDLE | EDGE | BREAK | choice | optional
choice: "{{" sequence ("," sequence)* "}}"
optional: "(" sequence ")"
_ARROW: /-+>|→|⟶/
_PLACE: /_+/
_STAR: /[*₀]/
_NOTHING: "∅"
EDGE: "#"
BREAK.2: /{_OPENS}|\]σ|\[σ(?=[\s_A-Z\[])/
BUNDLE: /\[\s*\^([^\[\]]|\[[^\[\]]*\])*\]|\[[^\[\]]*\]/
SYMBOL: /(\\.|(?!-+>|{_OPENS})[^{_RESERVED}])+/
%ignore /\s+/
"""


class RuleError(InputError):
    """A fault in one piece of rule notation. `text` lets a file reader find the line."""

    occurrence = 0
    """How many earlier lines of a program have the same text."""

    def __init__(
        self, cause: str, text: str = "", column: int | None = None, *, advise: bool = False
    ) -> None:
        if advise and (hint := advice(text)):
            cause += f". {hint[0].upper()}{hint[1:]}"
        where = f"in {text!r}" + ("" if column is None else f", column {column}")
        super().__init__(f"{where}: {cause}" if text else cause)
        self.text, self.cause = text, cause


class AmbiguityError(RuleError):
    """Text with two readings."""


@dataclass(frozen=True)
class Symbol:
    """A segment or the name of a class."""

    name: str
    column: int
    glued: bool = False
    """Whether it follows the item before it without a space."""
    escaped: bool = False
    """Whether it has a backslash, and so can only be a segment."""


@dataclass(frozen=True)
class Bundle:
    values: Values
    """(feature, value), where a value is + - 0, a variable, or a variable after a minus."""
    column: int
    glued: bool = False
    others: "Items" = ()
    """What [^…] excludes."""


@dataclass(frozen=True)
class BreakSign:
    pass


@dataclass(frozen=True)
class Choice:
    options: tuple["Items", ...]


@dataclass(frozen=True)
class Star:
    item: "Item"


Item = Symbol | Bundle | Edge | BreakSign | Choice | Star
Items = tuple[Item, ...]


class ParsedRule(NamedTuple):
    focus: Items
    change: Items
    contexts: tuple[tuple[Items, Items], ...]


def escape(segment: str) -> str:
    """Write a segment so that the notation takes it literally."""
    return re.sub(rf"[{_RESERVED}>]", r"\\\g<0>", segment)


@functools.cache
def _parser() -> Any:
    import lark

    return lark.Lark(_GRAMMAR, parser="lalr", start=["rule", "sequence", "contexts"])


def _glued(token: Any, text: str) -> bool:
    return token.start_pos > 0 and not text[token.start_pos - 1].isspace()


def _bundle(token: Any, text: str) -> Bundle:
    body = token[1:-1].strip()
    try:
        if not body.startswith("^"):
            return Bundle(parse_values(body), token.column, _glued(token, text))
        body = body[1:].strip()
        if not body:
            raise InputError("[^] excludes nothing; write [] for any segment")
        listed = f"[{body}]" if re.match(r"[-−–+]\w\w", body) else body
        others = parse_pattern(re.sub(r"(\[[^]]*\]|\\.)|,", lambda found: found[1] or " ", listed))
    except InputError as error:
        raise RuleError(str(error), text, token.column, advise=True) from error
    return Bundle((), token.column, _glued(token, text), others)


def _items(tree: Any, text: str) -> Items:
    return tuple(_item(child, text) for child in tree.children)


def _item(node: Any, text: str) -> Item:
    kind = getattr(node, "type", None) or node.data
    if kind == "SYMBOL":
        return Symbol(re.sub(r"\\(.)", r"\1", node), node.column, _glued(node, text), "\\" in node)
    if kind == "BUNDLE":
        return _bundle(node, text)
    if kind in ("EDGE", "BREAK"):
        return Edge() if kind == "EDGE" else BreakSign()
    children = node.children
    if kind == "star":
        return Star(_item(children[0], text))
    options = tuple(_items(child, text) for child in children)
    return Choice((*options, ()) if kind == "optional" else options)


def _parse(text: str, start: str) -> Any:
    import lark

    depth = 0
    for bracket in re.findall(r"\\.|[{}()]", text):
        depth += (bracket in "{(") - (bracket in "})")
        if depth > limits.in_force()["nesting"]:
            raise limits.past("nesting", f"the depth of brackets in {text[:30]!r}…")
    try:
        return _parser().parse(text, start=start)
    except lark.UnexpectedInput as error:
        token = getattr(error, "token", None)
        shape = "a rule looks like 'a -> b / c _ d'" if start == "rule" else "check the brackets"
        shape = (start == "rule" and advice(text)) or shape
        if token is not None and token.type == "$END":
            raise RuleError(f"it ends too soon; {shape}", text, len(text) + 1) from error
        found = str(token) if token is not None else text[error.pos_in_stream or 0]
        raise RuleError(f"unexpected {found!r}; {shape}", text, error.column) from error


@functools.lru_cache(maxsize=4096)
def parse_rule(text: str) -> ParsedRule:
    typed, text = text, _unbracketed(text)
    try:
        focus, change, *contexts = _parse(text, "rule").children
        if re.search(r"^\s*(-+>|→|⟶)|(-+>|→|⟶)\s*(/|$)", text):
            raise RuleError("one side of the arrow is blank; write ∅ for nothing", text)
        sides = _items(focus, text), _items(change, text)
        return ParsedRule(*sides, _sides(contexts, text) or (((), ()),))
    except RuleError as error:
        error.text = typed
        raise


def _unbracketed(text: str) -> str:
    """Blank out the slashes and brackets of /t/ → [ɾ], so that every item keeps its column."""

    def bare(found: re.Match[str]) -> str:
        inner = found["inner"]
        return found[0][: found.start("inner") - found.start() - 1] + (
            f"{{{inner}}}" if "," in inner else f" {inner} "
        )

    def sounds(found: re.Match[str]) -> str:
        items = [item.strip() for item in found["inner"].split(",")]
        valued = any(re.match(r"[-−–+±0α-κ].|.*[\\^ ]", item) for item in items)
        return (
            found[0] if valued or not all(0 < len(clusters(i)) < 3 for i in items) else bare(found)
        )

    text = re.sub(r"^\s*/(?P<inner>[^/\\]+)/(?=\s*(?:-+>|→|⟶))", bare, text)
    text = re.sub(r"(?:->|→|⟶)\s*/(?P<inner>[^/_\\]+)/(?=\s*(?:/|$))", bare, text)
    return re.sub(r"(?<![^\s>→⟶_/({,])\[(?P<inner>[^][]+)\]", sounds, text)


def _sides(contexts: Any, text: str) -> tuple[tuple[Items, Items], ...]:
    return tuple((_items(c.children[0], text), _items(c.children[1], text)) for c in contexts)


def parse_contexts(text: str) -> tuple[tuple[Items, Items], ...]:
    if "_" not in text:
        raise RuleError("mark the place of the focus with _, as in '_ i'", text)
    return _sides(_parse(text, "contexts").children, text)


def parse_pattern(text: str) -> Items:
    return _items(_parse(text, "sequence"), text)


def leaves(items: Items) -> list[Symbol | Bundle]:
    found: list[Symbol | Bundle] = []
    for item in items:
        if isinstance(item, Choice):
            found += [leaf for option in item.options for leaf in leaves(option)]
        elif isinstance(item, Star):
            found += leaves((item.item,))
        elif isinstance(item, Symbol | Bundle):
            found += [item, *(leaves(item.others) if isinstance(item, Bundle) else ())]
    return found
