"""A 2-ISL phonology as the papers have it: the identity, with some transitions edited."""

from collections.abc import Mapping

from ...specs.notation.patterns import EDGE
from ...specs.notation.writing import write_set, write_word
from ...specs.words import Direction, Word, oriented

Changes = Mapping[tuple[str, str], Word]
"""What a segment becomes after an underlying segment, or after the word edge."""


def change_between(underlying: Word, surface: Word) -> Word | None:
    """What the first segment must become, given that the rest stays; `None` if it does not."""
    cut = len(surface) - len(underlying) + 1
    return surface[:cut] if underlying and cut >= 0 and surface[cut:] == underlying[1:] else None


def realized(changes: Changes, form: Word, context: str = EDGE) -> Word:
    written: list[str] = []
    for segment in form:
        written += changes.get((context, segment), (segment,))
        context = segment
    return tuple(written)


def as_rules(changes: Changes, direction: Direction) -> list[str]:
    """One rule for each target and result, over all its contexts."""
    contexts: dict[tuple[str, Word], list[str]] = {}
    for (context, target), result in changes.items():
        contexts.setdefault((target, result), []).append(context)
    rules = []
    for (target, result), found in sorted(contexts.items()):
        parts = [write_set(found), "_"]
        focus = (target,)
        if result[-1:] == focus:
            focus, result, parts = (), result[:-1], [*parts, write_word(focus)]
        context = " ".join(oriented(tuple(parts), direction))
        rules.append(
            f"{write_word(focus)} -> {write_word(oriented(result, direction))} / {context}"
        )
    return rules
