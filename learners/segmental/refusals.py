"""Holding a learned machine against its own sample, and saying why they disagree."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from ...specs.errors import SampleError
from ...specs.machines.transducer import Transducer, access_words
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Direction, Word, oriented, quoted, shortlex, show
from ...verify.classes.evidence import Conflict, conflict

Table = Mapping[Word, Word]
"""A sample in reading order."""


class Refusal(SampleError):
    """A `SampleError` that works out its reason only when asked, which a search seldom does."""

    def __init__(self, explain: Callable[[], SampleError]) -> None:
        self._explain = explain

    @cached_property
    def _reason(self) -> SampleError:
        return self._explain()

    @property
    def words(self) -> tuple[Word, ...]:  # pyright: ignore[reportIncompatibleVariableOverride]
        return self._reason.words

    def __str__(self) -> str:
        return str(self._reason)

    def __reduce__(self) -> tuple[Any, ...]:
        return SampleError, (str(self), self.words)


class RefutedError(SampleError):
    """The sample shows that no machine with certain states fits it."""


def is_refuted(error: object) -> bool:
    """Whether a refusal shows that no machine with the states that were tried fits the sample."""
    return isinstance(error._reason if isinstance(error, Refusal) else error, RefutedError)


def too_few(cause: str, words: Iterable[Word], direction: Direction) -> SampleError:
    wanted = sorted({oriented(word, direction) for word in words}, key=shortlex)
    return SampleError(cause + (f". Add pairs for {quoted(wanted, 12)}" if wanted else ""), wanted)


def misfit(kind: str, cause: str, words: Iterable[Word], direction: Direction) -> SampleError:
    return too_few(f"the sample is too small, or no {kind} fits it: {cause}", words, direction)


def outside(kind: str, found: Conflict) -> SampleError:
    return RefutedError(f"no {kind} fits the sample: it would need one state where {found}")


def state_conflict(
    sample: Table, start: Hashable, step: Callable[[Any, str], Hashable], direction: Direction
) -> Conflict | None:
    """Two prefixes that a fixed structure puts in one state, and that the sample tells apart."""
    tree = PrefixTree(sample)
    states = {0: start}
    first: dict[Hashable, int] = {}

    def output(word: Word) -> Word:
        return oriented(sample[oriented(word, direction)], direction)

    for node in tree.breadth_first():
        state, row = states.pop(node), tree.children[node]
        states.update((child, step(state, segment)) for segment, child in row.items())
        earlier = first.setdefault(state, node)
        if earlier != node and tree.branches(node) and (endings := tree.tell_apart(earlier, node)):
            return conflict((tree.prefix(earlier), tree.prefix(node)), endings, output, direction)
    return None


def unseen_extensions(
    sample: Table, prefixes: Iterable[Word], alphabet: Word, depth: int
) -> list[Word]:
    """The shortest continuations of the prefixes that the sample lacks, up to a depth."""
    prefixes = set(prefixes)
    for length in range(depth + 1):
        if len(prefixes) * len(alphabet) ** length > 500_000:
            break
        endings = list(itertools.product(alphabet, repeat=length))
        if lacking := [p + end for p in prefixes for end in endings if p + end not in sample]:
            return lacking
    return []


def wrong_words(machine: Transducer, sample: Table) -> Iterator[Word]:
    for word, output in sample.items():
        if (tail := machine.tail(0, word)) is None or machine.initial + tail != output:
            yield word


def fits(machine: Transducer, sample: Table) -> bool:
    return next(wrong_words(machine, sample), None) is None


def checked(
    machine: Transducer,
    sample: Table,
    kind: str,
    depth: int = 0,
    proof: Callable[[], Conflict | None] = lambda: None,
    allowed: Callable[[Word], bool] = lambda word: True,
) -> Transducer:
    """The machine, if it reproduces its sample.

    If not, `proof` may show that the sample is outside the class. Otherwise the words to add
    are those that would settle the transitions on the paths of the failing words.
    """

    def explain() -> SampleError:
        if found := proof():
            return outside(kind, found)
        wrong = sorted(wrong_words(machine, sample), key=shortlex)
        access, used = access_words(machine), set[Word]([()])
        for word in wrong:
            state = 0
            for segment in word:
                used.add((*access[state], segment))
                if segment not in machine.arcs[state]:
                    break
                state = machine.arcs[state][segment][1]
                used.add(access[state])
        word, expected = (oriented(w, machine.direction) for w in (wrong[0], sample[wrong[0]]))
        got = "no output" if machine(word) is None else f"[{show(machine(word))}]"
        wanted = list(filter(allowed, unseen_extensions(sample, used, machine.alphabet, depth)))
        mistake = f"gives {got} for /{show(word)}/, and not [{show(expected)}]"
        return misfit(kind, f"the machine that it leads to {mistake}", wanted, machine.direction)

    if not fits(machine, sample):
        raise Refusal(explain)
    return machine
