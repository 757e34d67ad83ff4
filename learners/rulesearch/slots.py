"""Where a rule's conditions stand. A slot is a distance from the focus, which is 0, or a test."""

from collections.abc import Collection
from typing import NamedTuple

from ...specs.notation.positions import CODA, HEAVY, LIGHT, STRAY
from . import costs

SAME, BEFORE, AFTER = "same", "before", "after"


class SlotTest(NamedTuple):
    """That two slots hold the `SAME` segment; that a break lies `BEFORE` or `AFTER` a slot; or
    that its segment has a role in its syllable."""

    kind: str
    offsets: tuple[int, ...]


_TESTS = [
    *(SlotTest(SAME, offsets) for offsets in ((0, 1), (-1, 0), (-1, 1))),
    *(SlotTest(BEFORE, (0,)), SlotTest(AFTER, (0,)), SlotTest(AFTER, (1,)), SlotTest(CODA, (0,))),
    *(SlotTest(role, (offset,)) for role in (STRAY, HEAVY, LIGHT) for offset in (-1, 0, 1)),
]
TESTS = dict(enumerate(_TESTS, 100))
SLOTS = {test: slot for slot, test in TESTS.items()}


def offsets_of(slot: int) -> tuple[int, ...]:
    return TESTS[slot].offsets if slot in TESTS else (slot,)


def slot_cost(slot: int) -> float:
    if slot not in TESTS:
        return costs.DISTANCE * abs(slot)
    if TESTS[slot].kind in (HEAVY, LIGHT):
        return costs.FEATURE
    return costs.VARIABLE + costs.DISTANCE if TESTS[slot].kind == SAME else costs.SYLLABLE_POSITION


def blanks(slots: Collection[int]) -> list[int]:
    """The positions between the focus and its context of which a rule says nothing."""
    named = [0, *(slot for slot in slots if slot not in TESTS)]
    tested = [
        p for slot in slots if slot in TESTS and TESTS[slot].kind != SAME for p in offsets_of(slot)
    ]
    ends = min(named + tested), max(named + tested)
    return [slot for slot in range(ends[0], ends[1] + 1) if slot not in named]


def blank_cost(slot: int, source: int) -> float:
    return 0 if slot == source else slot_cost(slot) + costs.ANY_SEGMENT
