"""All the underlying forms that known rules allow for a stem.

The rules are inverted on each surface form. What stands between the affixes in each of these sets
of words is a set of stems, and the stem's own forms are their intersection.
"""

import functools
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ...specs.graphs import Walk, coreachable, minimized, reachable
from ...specs.machines.acceptor import Acceptor
from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Pair, Word, distance, segments_of
from ...verify.compiling.grammars import network_of
from .prosody import count_marked, without_prosody

States = frozenset[int]
_RANKED = 200
"""So many of a stem's shortest forms are ranked."""


class FormSet(NamedTuple):
    """A set of words as a least acceptor, in a form that can be a key."""

    arcs: tuple[tuple[tuple[str, int], ...], ...]
    finals: States

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, int]], finals: Collection[int]) -> "FormSet":
        least, ends = minimized(rows, finals) if finals else ([{}], frozenset[int]())
        return cls(tuple(tuple(row.items()) for row in least), ends)

    @classmethod
    def any_of(cls, segments: Iterable[str]) -> "FormSet":
        """All words but the empty one."""
        return cls((tuple((s, 1) for s in segments),) * 2, frozenset([1]))

    @classmethod
    def only(cls, word: Word) -> "FormSet":
        return cls((*(((s, n),) for n, s in enumerate(word, 1)), ()), frozenset([len(word)]))

    def acceptor(self) -> Acceptor:
        return Acceptor(map(dict, self.arcs), self.finals)

    @property
    def least_length(self) -> int:
        states, length = {0}, 0
        while self.finals.isdisjoint(states):
            states, length = {t for q in states for _, t in self.arcs[q]}, length + 1
        return length


Part = Word | FormSet | None
"""A morpheme as one form, as any of some, or as anything at all."""


class Preimage:
    """The underlying forms of one surface form."""

    def __init__(self, words: Acceptor) -> None:
        self.rows, self.finals = words.targets(), frozenset(words.finals)

    def _end(self, state: int, form: Word) -> int | None:
        for segment in form:
            if (state := self.rows[state].get(segment, -1)) < 0:
                return None
        return state

    def _beside(self, forms: FormSet, starts: Iterable[int]) -> tuple[list, list[dict[str, int]]]:
        """The pairs of a state of `forms` and one of ours that the same words lead to."""
        walk, rows = Walk("the forms of a stem", *((0, q) for q in starts)), self.rows
        return walk.nodes, [
            {s: walk.visit((t, rows[q][s])) for s, t in forms.arcs[p] if s in rows[q]}
            for p, q in walk
        ]

    def after(self, parts: Iterable[Part], states: Iterable[int] = (0,)) -> States:
        """Where some morphemes can lead."""
        for part in parts:
            if part is None:
                states = reachable(states, lambda q: self.rows[q].values())
            elif isinstance(part, FormSet):
                states = {q for p, q in self._beside(part, states)[0] if p in part.finals}
            else:
                states = {end for q in states if (end := self._end(q, part)) is not None}
        return frozenset(states)

    def before(self, parts: Sequence[Part], ends: States | None = None) -> States:
        """From where some morphemes can lead to the `ends`, or else end a word."""
        states, every = self.finals if ends is None else ends, range(len(self.rows))
        for part in reversed(parts):
            if part is None:
                states = coreachable(states, [row.values() for row in self.rows])
            elif isinstance(part, FormSet):
                pairs, rows = self._beside(part, every)
                last = (n for n, (p, q) in enumerate(pairs) if p in part.finals and q in states)
                states = coreachable(last, [row.values() for row in rows]).intersection(every)
            else:
                states = {q for q in every if self._end(q, part) in states}
        return frozenset(states)

    def between(self, forms: FormSet, prefix: Word, suffix: Word) -> FormSet:
        """Those of some forms that give the surface form with these affixes."""
        pairs, rows = self._beside(forms, self.after([prefix]))
        ends = self.before([suffix])
        return FormSet.of(
            rows, [n for n, (p, q) in enumerate(pairs) if p in forms.finals and q in ends]
        )


class Inversion:
    """Rules, inverted on the surface forms of some inflected words.

    Args:
        alphabet: The segments that an underlying form may have.
        boundary: What stands between two morphemes.
    """

    def __init__(
        self, rules: RuleGrammar, rows: Sequence[Pair], alphabet: Iterable[str], boundary: Word
    ) -> None:
        self.rules, self.rows, self.boundary = rules.over({*alphabet, *boundary}), rows, boundary
        self.segments = tuple(s for s in self.rules.alphabet if s not in boundary)
        self.anything, heard = FormSet.any_of(self.segments), segments_of(dict(rows).values())
        self._heard = {*heard, *map(without_prosody, heard)}
        network = network_of(self.rules)
        self.sources = functools.cache(
            lambda row: Preimage(Acceptor.of_words([rows[row][1]]).preimage(network))
        )
        self._between = functools.cache(lambda row, *rest: self.sources(row).between(*rest))

    def around(self, row: int, stem: str, affixes: Mapping[str, Word]) -> Pair:
        """What stands before a stem in one of its words, and after it."""
        morphemes, mark = self.rows[row][0], self.boundary
        at = morphemes.index(stem)
        before, after = (
            [form for m in side if (form := affixes.get(m))]
            for side in (morphemes[:at], morphemes[at + 1 :])
        )
        return sum((f + mark for f in before), ()), sum((mark + f for f in after), ())

    def narrowed(self, forms: FormSet, row: int, stem: str, affixes: Mapping[str, Word]) -> FormSet:
        return self._between(row, forms, *self.around(row, stem, affixes))

    def forms_of(
        self, stem: str, rows: Iterable[int], affixes: Mapping[str, Word], fixed: Word | None = None
    ) -> FormSet:
        forms = self.anything if fixed is None else FormSet.only(fixed)
        for row in rows:
            forms = self.narrowed(forms, row, stem, affixes)
        return forms

    def ranked(
        self, forms: FormSet, stem: str, rows: Sequence[int], affixes: Mapping[str, Word]
    ) -> tuple[list[Word], bool]:
        """Some of a stem's forms, and whether these are all. Those come first that have no unheard
        sound, then the shortest, then those with least stress and tone, and then those that its
        words change least."""
        words, frames = forms.acceptor(), [self.around(row, stem, affixes) for row in rows]
        found, complete = words.shortest_words(_RANKED)
        heard = words.restricted(self._heard).shortest_words(_RANKED)[0]

        def rank(form: Word) -> tuple[int, int, int, int]:
            pairs = zip(frames, rows, strict=True)
            edits = sum(distance(a + form + b, self.rows[row][1]) for (a, b), row in pairs)
            return len(set(form).difference(self._heard)), len(form), count_marked(form), edits

        return sorted(dict.fromkeys(heard + found), key=rank), complete
