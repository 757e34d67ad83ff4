"""Filling a k-ISL skeleton from a sample that is too thin for SOSFIA.

On such a sample a longest common prefix runs far ahead of its input. So each pair is aligned
instead, a state holds back just as many segments as the sample forces it to, and a transition
that no word uses copies its segments.
"""

from collections.abc import Mapping

from ...specs.machines.transducer import Transducer, access_words
from ...specs.words import Word, chunks, tier_suffix
from .refusals import Table


def fill_by_alignment(
    sample: Table, skeleton: Transducer, k: int, unchanged: Mapping[str, str]
) -> tuple[Transducer, list[Word]] | None:
    """The machine and its assumed transitions; `None` if no machine explains the alignments."""
    windows: dict[Word, set[tuple[Word, ...]]] = {}
    ends: dict[Word, set[tuple[Word, ...]]] = {}
    for word, output in sample.items():
        parts = chunks(tuple(unchanged.get(s, s) for s in word), output)
        for end in range(1, len(word) + 1):
            start = max(0, end - k)
            windows.setdefault(word[start:end], set()).add(parts[start:end])
        start = max(0, len(word) - k + 1)
        ends.setdefault(word[start:], set()).add(parts[start:])
    waits: dict[Word, int] = {}

    def wait(state: Word) -> int:
        """How many of the last segments a state has not yet written."""
        return max([waits.get(state[n:], 0) for n in range(len(state))], default=0)

    def due(window: Word, parts: tuple[Word, ...]) -> Word:
        first = len(window) - 1 - wait(window[:-1])
        return sum(parts[first : len(window) - wait(tier_suffix(window, k - 1))], ())

    def copied(word: Word) -> tuple[Word, ...]:
        return tuple((unchanged.get(segment, segment),) for segment in word)

    while unclear := {
        tier_suffix(window, k - 1)
        for window, seen in windows.items()
        if len({due(window, parts) for parts in seen}) > 1
    }:
        for state in sorted(unclear):
            if (longer := wait(state) + 1) > len(state):
                return None
            for back in range(longer):  # What is held here must have been held since it was read.
                earlier = state[: len(state) - back]
                waits[earlier] = max(waits.get(earlier, 0), longer - back)
    arcs, finals, assumed = [], {}, set[Word]()
    for state, suffix in access_words(skeleton).items():
        arcs.append(row := {})
        for segment, (_, target) in skeleton.arcs[state].items():
            window = (*suffix, segment)
            row[segment] = (due(window, min(windows.get(window, [copied(window)]))), target)
            if window not in windows:
                assumed.add(window)
        last = min(ends.get(suffix, [copied(suffix)]))
        finals[state] = sum(last[len(suffix) - wait(suffix) :], ())
        if suffix not in ends:
            assumed.add(suffix)
    machine = Transducer(arcs, finals, direction=skeleton.direction, names=skeleton.names)
    return machine, sorted(assumed)
