"""Words that show everything that a strictly local or strictly piecewise language allows."""

from collections.abc import Iterator

from ...specs import limits
from ...specs.graphs import Walk, shortest_path
from ...specs.machines.acceptor import Acceptor
from ...specs.words import Pair, Word, shortlex

KINDS = ("sl", "sp", "tsl")
_EDGE = ""


def _covering(language: Acceptor, size: int, adjacent: bool) -> Iterator[Word]:
    """For each factor with its edges, or each subsequence, of up to that size: a shortest beginning
    of a word that has it, with a shortest ending."""
    rows, endings, seen = language.targets(), dict[int, Word](), set[Word]()
    walk = Walk[tuple[int, Word]]("the factors of the target", (0, (_EDGE,) * adjacent))
    for node in walk:
        state, recent = node
        if state not in endings:
            endings[state] = shortest_path(state, lambda q: rows[q].items(), language.finals)
        at_the_end = (*recent, _EDGE)[-size:] if adjacent and state in language.finals else recent
        if not seen.issuperset((recent, at_the_end)):
            seen.update((recent, at_the_end))
            limits.check("sample", len(seen), "the size of the characteristic sample")
            yield walk.word(node) + endings[state]
        for segment, target in rows[state].items():
            if adjacent or len(recent) < size:
                walk.visit((target, (*recent, segment)[-size:]), segment)
            if not adjacent:
                walk.visit((target, recent), segment)


def covering_words(language: Acceptor, kind: str, k: int) -> list[Pair]:
    """Each paired with itself. To find a tier takes stretches that are one symbol longer."""
    words = _covering(language, k + (kind == "tsl"), kind != "sp") if language.finals else ()
    return [(word, word) for word in sorted(set(words), key=shortlex)]
