"""Sets of segments and of words, written in the rule notation."""

from collections.abc import Iterable

from .. import limits
from ..machines.transducer import Transducer
from ..sounds.features import write_values
from ..words import Word
from .patterns import EDGE
from .syntax import escape


def write_word(word: Word) -> str:
    return " ".join(map(escape, word)) or "∅"


def write_set(segments: Iterable[str]) -> str:
    """One segment, or several in braces, with the word edge last."""
    items = [escape(s) or "#" for s in sorted(segments, key=lambda s: (s == EDGE, s))]
    return items[0] if len(items) == 1 else f"{{{', '.join(items)}}}"


def write_bundle(values: Iterable[tuple[str, str]]) -> str:
    return f"[{write_values(tuple(values))}]"


def _either(options: Iterable[str]) -> str:
    found = sorted(set(options))
    solid = [option for option in found if option]
    text = "".join(solid) if len(solid) < 2 else f"{{{', '.join(solid)}}}"
    return f"({text})" if solid and len(solid) < len(found) else text


def write_pattern(domain: Transducer) -> str:
    """A pattern for the words that a machine accepts, by eliminating its states one by one."""
    start, end = -1, -2
    labels: dict[tuple[int, int], list[str]] = {(start, 0): [""]}
    labels |= {(state, end): [""] for state in domain.finals}
    for state, row in enumerate(domain.arcs):
        for segment, (_, target) in row.items():
            labels.setdefault((state, target), []).append(escape(segment))
    for state in reversed(range(domain.states)):
        loop = f"({_either(labels.pop((state, state)))})*" if (state, state) in labels else ""
        into = {s: _either(labels.pop((s, t))) for s, t in list(labels) if t == state}
        out = {t: _either(labels.pop((s, t))) for s, t in list(labels) if s == state}
        for source, head in into.items():
            for target, tail in out.items():
                parts = (head, loop, tail)[:: 1 if domain.direction == "left" else -1]
                labels.setdefault((source, target), []).append(" ".join(filter(None, parts)))
                limits.check("arcs", sum(map(len, labels[source, target])), "the domain's pattern")
    # No word has an edge inside it, so the last pattern is that of the empty set.
    return _either(labels[start, end]) or "∅" if (start, end) in labels else "# # #"
