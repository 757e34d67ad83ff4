"""The signs of stress and of breaks among a rule's items."""

from collections.abc import Callable, Collection
from dataclasses import replace

from ..sounds.prosody import BREAK, SIGNS, parted
from .syntax import BreakSign, Choice, Item, Items, RuleError, Star, Symbol


class SignReader:
    """Makes a dot a break, and puts a stress on the next vowel, unless they are `segments`.
    `nucleus` says where in a name its first vowel stands, if it has one."""

    def __init__(
        self, segments: Collection[str], nucleus: Callable[[str], int | None], text: str
    ) -> None:
        self._segments, self._nucleus, self._text = segments, nucleus, text
        foreign = ".." in text or ".#." in text  # Other notations, on which there is advice.
        self._signs = [s for s in SIGNS if s not in segments and not (foreign and s == BREAK)]

    def _apart(self, item: Item) -> list[Item]:
        if isinstance(item, Star):
            *head, last = self._apart(item.item)
            return [*head, Star(last)]
        if isinstance(item, Choice):
            return [Choice(tuple(map(self.read, item.options)))]
        if not isinstance(item, Symbol) or item.name in self._segments:
            return [item]
        found, column = list[Item](), item.column
        for name in parted(item.name, self._signs):
            glued = item.glued and not found
            found.append(
                BreakSign() if name == BREAK in self._signs else Symbol(name, column, glued)
            )
            column += len(name)
        return found

    def _stressed(self, item: Item, stress: Symbol) -> Item | None:
        if isinstance(item, Star):
            inner = self._stressed(item.item, stress)
            return inner and Star(inner)
        if isinstance(item, Choice):
            options = (self.read((stress, *option)) for option in item.options)
            has_vowel = all(any(self._stressed(i, stress) for i in o) for o in item.options)
            return Choice(tuple(options)) if has_vowel else None
        if not isinstance(item, Symbol) or (at := self._nucleus(item.name)) is None:
            return None
        name = item.name[:at] + stress.name + item.name[at:]
        return replace(item, name=name, column=item.column - (item.column == stress.column + 1))

    def read(self, items: Items) -> Items:
        found: list[Item] = []
        stress: Symbol | None = None
        for item in (piece for whole in items for piece in self._apart(whole)):
            is_stress = isinstance(item, Symbol) and item.name in self._signs
            if stress and (is_stress or isinstance(item, BreakSign)):
                break
            if isinstance(item, Symbol) and is_stress:
                stress = item
            elif stress and (stressed := self._stressed(item, stress)):
                found.append(stressed)
                stress = None
            else:
                found.append(item)
        if stress:
            cause = (
                f"no vowel follows {stress.name}; to put it on one, write V -> {stress.name}V. If "
                f"{stress.name} is a segment, list it in outputs = [{stress.name!r}]"
            )
            raise RuleError(cause, self._text, stress.column)
        return tuple(found)
