"""Grouping the forms that an analyser has lost or gained by their morphological tags."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeVar

from ...specs.words import Word

Key = TypeVar("Key")


@functools.lru_cache(maxsize=2**12)
def _is_tag(symbol: str) -> bool:
    """Apertium writes <n>, GiellaLT and foma +N, and others [N]."""
    return re.fullmatch(r"<.+>|\+.+|.{2,}\+|\[.+\]", symbol) is not None


def tags_in(*words: Word) -> Word:
    return tuple(symbol for word in words for symbol in word if _is_tag(symbol))


class Tagged(NamedTuple):
    """Outputs that are lost or gained, and the tags that all of those pairs have."""

    verb: str
    tags: Word

    def __str__(self) -> str:
        return f"{self.verb}, with {''.join(self.tags)}"


def _shared(members: Iterable[Word]) -> Word:
    first, *rest = members
    return tuple(tag for tag in first if all(tag in other for other in rest))


def by_shared_tags(forms: Mapping[Key, Tagged], most: int) -> dict[Key, Tagged]:
    """A heading for each form. Forms go together if they begin with the same tags, as many of them
    as still leave at most so many groups. Those of the smallest groups may get none."""
    groups: dict[Tagged, list[Key]] = {}
    for depth in range(max((len(form.tags) for form in forms.values()), default=0), 0, -1):
        groups = {}
        for key, (verb, tags) in forms.items():
            groups.setdefault(Tagged(verb, tags[:depth]), []).append(key)
        if len(groups) <= most:
            break
    found = {}
    for keys in sorted(groups.values(), key=len, reverse=True)[:most]:
        heading = Tagged(forms[keys[0]].verb, _shared({forms[key].tags: None for key in keys}))
        found |= dict.fromkeys(keys, heading)
    return found
