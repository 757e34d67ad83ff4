"""Rules in an old version of the format, restated in today's terms.

Nothing after this module knows of versions. Each restatement takes the keys of a rule file, and
gives keys that mean today what those meant then.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..errors import InputError, LimitError, quiet
from ..machines.base import Machine
from ..notation.names import SYLLABLE
from ..notation.syntax import (
    AmbiguityError,
    Bundle,
    Items,
    Symbol,
    escape,
    leaves,
    parse_pattern,
    parse_rule,
)
from ..rules.grammar import rules_of
from ..rules.groups import as_group
from ..sounds.charts import Chart
from ..sounds.marks import PLACE
from ..sounds.prosody import STRESSES
from ..sounds.segments import is_prenasalized_in_full, loose, nfc, nfd, respellings
from ..sounds.stress import ACUTE
from ..sounds.suprasegmentals import EXACT_LETTERS
from .rulekeys import MATCHES_NOTHING, NO_FEATURES, chart_data, chart_of, with_segments

VERSION = 4
Keys = dict[str, Any]

_FIRST_LAYOUT = re.compile(r"rules = \[\n(  .*\n)*\]\ninventory = \[.*\]\n")
"""How phonocert wrote version 1, which did not state its version."""
_NEWLY_DESCRIBED = re.compile(
    "[\u031d\u0339\u031c\u033d\u033c\u0334\u0348\u0349\u0353\u0347\u1dc4-\u1dc9\u0311\u0313\u0315"
    "˔˕˒˓˖ˡᵊᶣᴱᶬᶯᶰ]|^[ˀʼʱ]|.ⁿ|^[ⁿᵐᵑᶮʰ]?(tʂ|dʐ|cɕ|[ɉɟ]ʑ|tθ|dð)"
)
"""The signs and spellings that no chart with marks described before version 4."""
_SUBSCRIPTS = str.maketrans("123456789", "₁₂₃₄₅₆₇₈₉")


def versions_of_rule_file(keys: Keys, text: str) -> list[int]:
    """The versions in which a rule file is to be read, the likeliest first.

    A file that states an old version could also use what a later one brought.
    """
    if "notation" in keys:
        return [keys["notation"]]
    if "version" in keys:
        return {1: [2, 1, 3], 2: [2, 3]}.get(keys["version"], [keys["version"]])
    is_first = _FIRST_LAYOUT.match(text) and not isinstance(keys.get("features"), str)
    return [1, VERSION] if is_first else [VERSION]


def versions_of_saved_rules(keys: Mapping[str, Any]) -> list[int]:
    return [keys["notation"]] if "notation" in keys else [1, 2]


def _restated(keys: Mapping[str, Any], chart: Chart | None, version: int, strict: bool) -> Keys:
    if version not in range(1, VERSION + 1):
        raise InputError(f"notation must be from 1 to {VERSION}, not {version!r}")
    today = {key: value for key, value in keys.items() if key not in ("version", "notation")}
    if version < 3 and "rules" in keys:
        today = _without_syllables(
            _FirstVersion(today, chart).keys() if version == 1 else today, strict and version > 1
        )
    chart = chart_of(today) if version == 1 else chart
    return _with_exact_letters(today, chart) if version < 4 and "rules" in keys else today


def upgraded(
    keys: Mapping[str, Any],
    chart: Chart | None,
    versions: Sequence[int],
    build: Callable[..., Machine],
    *,
    strict: bool,
) -> tuple[Machine, Keys]:
    """The grammar and its keys in today's terms, in the first version in which they make sense.

    `chart` is the one that the keys describe. `build` makes a grammar of today's keys and their
    chart. If `strict`, text with two readings is refused.
    """

    def attempt(version: int) -> tuple[Machine, Keys]:
        today = _restated(keys, chart, version, strict)
        own = chart_of(today) if version == 1 else with_segments(chart, today.get("segments"))
        grammar = build(today, own, strict=strict and version > 1)
        rules = rules_of(grammar)
        if version < 3 and rules and rules.cascade.is_syllabic:
            raise InputError("syllables need version 3")
        return grammar, today

    for version in versions[:-1]:
        try:
            with quiet():
                attempt(version)
        except (AmbiguityError, LimitError):
            raise
        except InputError:
            continue
        return attempt(version)  # Now with its notes.
    return attempt(versions[-1])


def _texts(keys: Keys) -> list[str]:
    return [entry.text for rule in keys["rules"] for entry in as_group(rule).entries]


def _written_names(keys: Keys) -> Iterator[str]:
    changes = (parse_rule(text).change for text in _texts(keys))
    return (leaf.name for change in changes for leaf in leaves(change) if isinstance(leaf, Symbol))


def _with_outputs(keys: Keys, segments: list[str]) -> Keys:
    listed = [s for key in ("inventory", "outputs", "transparent") for s in keys.get(key, ())]
    known = {*map(nfc, filter(lambda s: isinstance(s, str), listed)), *keys.get("classes", ())}
    new = [segment for segment in dict.fromkeys(segments) if segment not in known]
    return keys | {"outputs": [*keys.get("outputs", ()), *new]} if new else keys


def _with_exact_letters(keys: Keys, chart: Chart | None) -> Keys:
    """Before version 4, a was not ˈa, a tone letter was a segment like any other, and a segment
    with one of the IPA's rarer signs had no features."""
    lists = (keys.get(key, ()) for key in ("inventory", "outputs"))
    named = [nfc(s) for s in itertools.chain(*lists, _written_names(keys)) if isinstance(s, str)]
    texts = (*named, *_texts(keys))
    if chart is None:
        has_stress = any(sign in text for text in texts for sign in STRESSES)
        return keys | {"letters": keys.get("letters", EXACT_LETTERS)} if has_stress else keys
    own = (
        {name.replace(PLACE, "") for name in keys["marks"]}
        if type(keys.get("marks")) is dict
        else ()
    )

    def is_new(segment: str) -> bool:
        spelled = "".join(sign for sign in nfd(segment) if sign not in (*own, "\u0361", "\u035c"))
        is_row = any(loose(row) == loose(segment) for row in chart.segments)
        is_odd = _NEWLY_DESCRIBED.search(spelled) or is_prenasalized_in_full(segment)
        return bool(is_odd) and not is_row and chart.describes(segment)

    featureless = dict.fromkeys(filter(is_new, named), NO_FEATURES)
    rows = {"segments": featureless | keys.get("segments", {})} if featureless else {}
    return keys | rows | {"letters": keys.get("letters", EXACT_LETTERS)}


def _without_syllables(keys: Keys, strict: bool) -> Keys:
    """Before version 3 the acute was stress, and a dot, σ or a prime could be in a new segment."""
    classes = "|".join(map(re.escape, ["C", "V", *keys.get("classes", ())]))
    notation = re.compile(rf".*[.{SYLLABLE}]|(?:{classes}).*['′’]")
    # A σ that is matched before any rule has written it is a class, or else a syllable.
    first = next((parse_rule(text) for text in _texts(keys) if SYLLABLE in text), None)
    matched = leaves(first.focus + sum(sum(first.contexts, ()), ())) if first else ()
    is_class = SYLLABLE in keys.get("classes", ()) or any(
        isinstance(leaf, Symbol) and SYLLABLE in leaf.name for leaf in matched
    )
    new = [
        n for n in _written_names(keys) if notation.match(n) and not (is_class and SYLLABLE in n)
    ]
    keys = _with_outputs(keys, [name for name in new if not (strict and "." in name)])
    has_stress = keys.get("features") or any(s in t for t in _texts(keys) for s in STRESSES)
    return keys | {"stress": ACUTE} if has_stress else keys


def _with_texts(given: Any, rule: Callable[[str], str], pattern: Callable[[str], str]) -> Any:
    """The `rules` of a file, with each text replaced."""
    if isinstance(given, list):
        return [_with_texts(item, rule, pattern) for item in given]
    if isinstance(given, dict):
        ways = {"rule": rule, "rules": rule, "tier": pattern}
        return {k: _with_texts(v, ways[k], pattern) if k in ways else v for k, v in given.items()}
    return rule(nfc(given)) if isinstance(given, str) else given


class _FirstVersion:
    """Version 1 had no marks, indices or predefined classes. Only a chart's own rows had features,
    `V[+high]` was two segments, λ and Ø were nothing, and a class that stood more often on one side
    of the arrow was copied in turn."""

    def __init__(self, keys: Keys, chart: Chart | None) -> None:
        self._keys, self._classes = keys, set(map(nfc, keys.get("classes", ())))
        rows = [row for row in (chart.segments if chart else ()) if row != "#"]
        own = keys.get("inventory")
        self._inventory = [*(own or ()), *(rows if own is None or keys.get("open") else ())]
        listed = [*(own or ()), *keys.get("outputs", ()), *keys.get("transparent", ())]
        self._chart = chart and Chart(chart.features, chart.rows).spelled_like(set(listed))
        rows = self._chart.segments if self._chart else ()
        self._segments = set(map(nfc, [*self._inventory, *listed]))
        self._meant: dict[str, str] = {}
        """What each name after an arrow stands for, if the file does not list it."""
        for name in _written_names(keys):
            known = name in self._segments or respellings([name], self._segments)
            if not (known or self._class_names(name) or name in "Øλ"):
                self._segments.add(
                    self._meant.setdefault(name, respellings([name], rows).get(name, name))
                )

    def _class_names(self, name: str) -> list[str]:
        if name in self._segments:
            return []
        return [name] if name in self._classes else list(name) * (set(name) <= self._classes)

    def _spelled(self, name: str, indices: Callable[[str], str]) -> str:
        if names := self._class_names(name):
            return " ".join(escape(one) + indices(one) for one in names)
        if name in "Øλ" and name not in self._segments:
            return "∅"
        return escape(self._meant.get(name, name))

    def _rewritten(self, text: str, parts: list[tuple[Items, Callable[[str], str]]]) -> str:
        edits = []
        for items, indices in parts:
            for leaf in leaves(items):
                if isinstance(leaf, Symbol | Bundle):
                    start = leaf.column - 1
                    space = " " * (leaf.glued and text[start - 1] not in "{(,_/>→⟶#")
                    typed = (
                        _typed_length(text[start:], leaf.name) if isinstance(leaf, Symbol) else 0
                    )
                    own = indices if leaf in items else _no_index
                    new = self._spelled(leaf.name, own) if isinstance(leaf, Symbol) else ""
                    edits.append((start, start + typed, space + new))
        for start, end, new in sorted(set(edits), reverse=True):
            text = text[:start] + new + text[end:]
        return text

    def _pattern(self, text: str) -> str:
        is_segment = text in self._segments or text in (self._chart or ())
        return text if is_segment else self._rewritten(text, [(parse_pattern(text), _no_index)])

    def _rule(self, text: str) -> str:
        rule = parse_rule(text)
        before, after = (
            Counter(n for i in side if isinstance(i, Symbol) for n in self._class_names(i.name))
            for side in (rule.focus, rule.change)
        )

        def in_turn() -> Callable[[str], str]:
            seen = Counter[str]()

            def index(name: str) -> str:
                seen[name] += 1
                is_unclear = 1 < before[name] != after[name] > 0
                return str(min(seen[name], before[name])).translate(_SUBSCRIPTS) * is_unclear

            return index

        contexts = [(side, _no_index) for sides in rule.contexts for side in sides]
        return self._rewritten(text, [(rule.focus, in_turn()), (rule.change, in_turn()), *contexts])

    def keys(self) -> Keys:
        keys = {k: v for k, v in self._keys.items() if k not in ("open", "marks", "segments")}
        keys["rules"] = _with_texts(keys["rules"], self._rule, self._pattern)
        if "classes" in keys:
            classes = keys["classes"].items()
            keys["classes"] = {
                n: self._pattern(nfc(c)) if isinstance(c, str) else c for n, c in classes
            }
        if (chart := self._chart) is None:
            return _with_outputs(keys, list(self._meant.values()))
        # Today a chart also describes other spellings of its rows.
        unknown = (s for s in sorted(self._segments) if s not in chart and chart.describes(s))
        rows = {**chart.rows, **{s: [MATCHES_NOTHING] * len(chart.features) for s in unknown}}
        keys["inventory"] = list(dict.fromkeys(self._inventory))
        keys["features"] = chart_data(Chart(chart.features, rows))
        return _with_outputs(keys, [s for s in self._meant.values() if s not in chart])


def _no_index(name: str) -> str:
    return ""


def _typed_length(text: str, name: str) -> int:
    """The length of a name at the start of a text, with its backslashes."""
    found = re.match("".join(rf"\\?{re.escape(sign)}" for sign in name), text)
    return found.end() if found else len(name)
