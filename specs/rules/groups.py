"""The list of rules as it is written: each rule with its options, alone or in a group."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..notation.syntax import RuleError
from ..sounds.segments import visible
from ..words import Word
from .steps import MODES

_REMARK = re.compile(
    rf"\s+\(((?:optional|{'|'.join(MODES)})(?:, .*)?|(?:unless|on the tier) .*)\)\s*$",
    re.IGNORECASE,
)
"""A rule's options in words, after the rule, as they are printed."""


class Entry(NamedTuple):
    """One rule of a group."""

    text: str
    tier: Word | None = None


class Group(NamedTuple):
    """Rules that apply in one step."""

    entries: tuple[Entry, ...]
    apply: str = "simultaneous"
    name: str | None = None
    unless: tuple[Word, ...] = ()
    """For each entry, the contexts in which it does not apply; empty if none has any."""
    optional: frozenset[int] = frozenset()
    """The indices of the optional entries."""

    def exceptions(self, number: int) -> Word:
        return self.unless[number] if number < len(self.unless) else ()

    def data(self) -> Any:
        """The shortest way to write this in a rule file."""
        own: list[dict[str, Any]] = [
            ({} if tier is None else {"tier": list(tier)})
            | ({"unless": ", ".join(self.exceptions(n))} if self.exceptions(n) else {})
            | ({"optional": True} if n in self.optional else {})
            for n, (_, tier) in enumerate(self.entries)
        ]
        shared = {k: v for k, v in own[0].items() if all(other.get(k) == v for other in own)}
        rules: list[Any] = [
            text
            if keys == shared
            else {"rule": text} | {k: keys[k] for k in keys if k not in shared}
            for (text, _), keys in zip(self.entries, own, strict=True)
        ]
        name = {} if self.name is None else {"name": self.name}
        options = ({} if self.apply == MODES[0] else {"apply": self.apply}) | shared
        if len(rules) == 1:
            return {**name, "rule": rules[0], **options} if name or options else rules[0]
        return {**name, "rules": rules, **options} if name or options else rules

    def described(self, gap: str = " ") -> list[str]:
        """Each rule with its options, as a rule file would read it."""
        found = []
        for number, (text, tier) in enumerate(self.entries):
            remarks = ["optional"] if number in self.optional else []
            remarks += [] if self.apply == MODES[0] else [self.apply]
            remarks += [] if tier is None else [f"on the tier {' '.join(tier)}"]
            remarks += [f"unless {context}" for context in self.exceptions(number)]
            found.append(text + (f"{gap}({', '.join(remarks)})" if remarks else ""))
        return found

    def lines(self) -> list[str]:
        found, title = self.described("   "), f"{self.name}: " if self.name else ""
        if len(found) == 1:
            return [title + found[0]]
        return [f"{title}in one step:", *(f"  {line}" for line in found)]

    @property
    def text(self) -> str:
        return "; ".join(entry.text for entry in self.entries)

    @property
    def label(self) -> str:
        """Return the group's heading in a table: its name, or else all that it says."""
        if not self.name:
            return "; ".join(self.described())
        return self.name + (" (optional)" if self.optional else "")


def texts(value: Any, what: str) -> Word:
    if not isinstance(value, list | tuple | set | frozenset) or not all(
        isinstance(item, str) and item for item in value
    ):
        raise RuleError(f"{what} must be a list of segments in quotes, not {value!r}")
    ordered = sorted(value) if isinstance(value, set | frozenset) else value
    return tuple(visible(item) or item for item in ordered)


def shapes_from(given: Any) -> Word:
    shapes = [given] if isinstance(given, str) else given
    if not shapes or not isinstance(shapes, list | tuple) or {*map(type, shapes)} != {str}:
        raise RuleError('syllables lists their shapes, as in ["(C) V (C)"]', "syllables")
    return tuple(map(visible, shapes))


def _remarks(text: str) -> dict[str, Any]:
    """The keys for a rule that ends in its options; empty for any other."""
    if not (found := _REMARK.search(text)):
        return {}
    keys: dict[str, Any] = {"rule": text[: found.start()]}
    starts = rf"(?:, |\)\s+\()(?=optional|unless |on the tier |{'|'.join(MODES)})"
    for remark in re.split(starts, found[1]):
        word, _, rest = remark.partition(" ")
        if word.lower() == "unless":
            keys.setdefault("unless", []).append(rest)
        elif word.lower() == "on":
            keys["tier"] = re.findall(r"\S*\[[^]]*\]|[^\s,]+", rest[len("the tier ") :])
        else:
            keys |= {"optional": True} if word.lower() == "optional" else {"apply": remark.lower()}
    return keys


def as_group(given: Any, tier: Word | None = None, unless: Word = (), inner: bool = False) -> Group:
    if isinstance(given, Group):
        return given
    if isinstance(given, str) and (options := _remarks(given)):
        return as_group(options, tier, unless, inner)
    if isinstance(given, str):
        return Group((Entry(visible(given), tier),), unless=((unless,) if unless else ()))
    if isinstance(given, list | tuple) and given and not inner:
        parts = [as_group(item, tier, unless, True) for item in given]
        exceptions = tuple(part.exceptions(n) for part in parts for n in range(len(part.entries)))
        return Group(
            tuple(entry for part in parts for entry in part.entries),
            name=" and ".join(part.name for part in parts if part.name) or None,
            unless=exceptions if any(exceptions) else (),
            optional=frozenset(n for n, part in enumerate(parts) if part.optional),
        )
    if not isinstance(given, Mapping) or ("rule" in given) == ("rules" in given):
        raise RuleError(f"expected a rule, a list of rules or {{ rule = … }}, not {given!r}")
    body = given.get("rule", given.get("rules"))
    text = body if isinstance(body, str) else ""
    keys = ["rule", "name", "tier", "unless", "optional", *([] if inner else ["rules", "apply"])]
    if unknown := set(given).difference(keys):
        raise RuleError(
            f"the key {min(unknown)!r} has no meaning here; use {', '.join(keys)}", text
        )
    if (mode := given.get("apply", MODES[0])) not in MODES:
        raise RuleError(f"apply must be one of {', '.join(MODES)}, not {mode!r}", text)
    if isinstance(body, Mapping):
        raise RuleError(f"expected a rule or a list of rules, not {body!r}")
    if not isinstance(optional := given.get("optional", False), bool):
        raise RuleError(f"optional must be true or false, without quotes, not {optional!r}", text)
    if not isinstance(given.get("name", ""), str):
        raise RuleError("a rule's name must be text in quotes", text)

    def listed(key: str) -> Word:
        return texts([given[key]] if isinstance(given[key], str) else given[key], key)

    tier = listed("tier") if "tier" in given else tier
    group = as_group(body, tier, unless + (listed("unless") if "unless" in given else ()), inner)
    if optional:
        group = group._replace(optional=frozenset(range(len(group.entries))))
    return group._replace(
        apply=given.get("apply", group.apply), name=given.get("name") or group.name
    )
