"""The search for words on which two machines differ, which `diff` and `equiv` share."""

import heapq
import itertools
import math
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ....specs.errors import LimitError, UndecidedError
from ....specs.machines.arcs import UNIT, ArcTable, union
from ....specs.machines.flags import eliminated, flag_of
from ....specs.machines.network import Network, from_table
from ....specs.machines.outputs import MOST, Outputs
from ....specs.words import Word, shortlex
from ...alphabets.setting import Setting
from .comparison import RelationProof, UnmatchedPair
from .losses import Inputs, Losses, losses
from .tolerance import differing_weights

LISTED = 20
"""How many words or changes `diff` lists, unless it is asked for more."""
_EXITS = 400
"""At how many points of divergence between the two machines a word is looked up."""
_TRIED = 1_000
"""Candidates are all looked up if they are no more than this, beyond those that are asked for."""
_TRIED_SYMBOLS = 3_000
"""Otherwise the first are, up to this length in all."""
_FURTHER_CELLS = 300_000
"""Once enough differences are found, looking up stops at this sum over pairs of an input and an
output. Each pair counts the product of its lengths, which is what weighing it costs."""


class Difference(NamedTuple):
    input: Word
    left: Outputs
    right: Outputs
    lost: Outputs
    """The outputs that only the old machine gives, or that the new one weighs differently."""
    gained: Outputs


class Survey(NamedTuple):
    """What a search has found."""

    differences: list[Difference]
    """The shortest first."""
    complete: bool
    """Whether these are all the words over the setting's alphabet that differ."""
    total: float | None
    """How many words differ, which may be infinity; `None` if that is not known."""


def in_order(found: Iterable[Difference]) -> list[Difference]:
    return sorted({d.input: d for d in found}.values(), key=lambda d: shortlex(d.input))


def true_count(setting: Setting, count: float | None, symbols: Iterable[str]) -> float | None:
    """The number of words for which so many words with these symbols stand."""
    standing = setting.representatives.intersection(symbols)
    if count == math.inf or not standing.isdisjoint(setting.others):
        return math.inf
    return None if standing else count


class DifferenceSearch:
    """Takes candidates from the paths that one of the `networks` has and the other cannot follow,
    and looks each up in the machines as they were given. The networks are the setting's, on its
    domain, with weights if those count."""

    def __init__(self, setting: Setting, networks: tuple[Network, Network]) -> None:
        self.setting, self.networks = setting, networks
        self._known: dict[Word, Difference | None] = {}
        self._witnesses: list[Word] = []
        self.losses: dict[int, Losses] = {}
        self.exact = False
        """Whether the `losses` have just the pairs that only one machine has."""
        self.reweighted: list[ArcTable] | None = None
        """Paths that include all whose weights may differ; `None` if they are not known."""
        with suppress(LimitError):
            proof = RelationProof(networks[0].unweighted(), networks[1].unweighted())
            for side in (0, 1) if proof.differ_in_paths else ():
                if found := losses(proof.sides, side):
                    self.losses[side] = found
            self.exact = all(found.exact for found in self.losses.values())
            sides = (0, 1) if any(n.has_weights for n in networks) else ()
            self.reweighted = [t for t in map(self._lighter, sides) if t is not None]

    def _lighter(self, side: int) -> ArcTable | None:
        """Paths that include all whose pairs are heavier in the other machine, if any may be."""
        tables = [self.networks[1 - side].table]
        if side in self.losses:  # The pairs that the other lacks are set aside, at no weight.
            tables.append(self.losses[side].table)
        other = from_table(union(tables), flags=any(n.has_flags for n in self.networks))
        proof = RelationProof(self.networks[side], other, subset=True, rounding=True)
        with suppress(UndecidedError):
            if proof.witness is None:
                return None
            self._witnesses.append(proof.witness.input)
        table = proof.sides.excesses[0].table.weighted(None, None)
        return eliminated(table) if proof.sides.flags else table

    def difference(self, word: Word) -> Difference | None:
        if word not in self._known:
            left, right = (self.setting.outputs(side, word) for side in (0, 1))
            lost, gained = map(Outputs, self.setting.own_outputs(word))
            if not (lost or gained) and any(n.has_weights for n in self.networks):
                lost, gained = self._weighed_differently(word)
            found = Difference(word, left, right, lost, gained)
            self._known[word] = found if lost or gained else None
        return self._known[word]

    def _weighed_differently(self, word: Word) -> tuple[Outputs, Outputs]:
        left, right = (n.paths for n in self.networks)
        outputs = dict.fromkeys((*left.outputs(word, MOST), *right.outputs(word, MOST)))
        found = {o: both for o in outputs if (both := differing_weights(left, right, word, o))}

        def lightest_first(side: int) -> Outputs:
            words = sorted(found, key=lambda output: found[output][side])
            return Outputs(words, weights=[found[output][side] / UNIT for output in words])

        return lightest_first(0), lightest_first(1)

    def differing(self, words: Iterable[Word]) -> list[Difference]:
        return list(filter(None, map(self.difference, words)))

    def _some_differing(self, words: Iterable[Word], most: int) -> list[Difference]:
        """More than `most` if there are so many, and further ones for as long as that is cheap."""
        found, cells = list[Difference](), 0
        for difference in filter(None, map(self.difference, words)):
            found.append(difference)
            outputs = (*difference.left, *difference.right)
            cells += len(difference.input) * sum(map(len, outputs))
            if len(found) > most and cells > _FURTHER_CELLS:
                break
        return found

    def symbols(self) -> set[str]:
        """Return the symbols of all the words that were found to differ, or are known to."""
        found = {s for word, difference in self._known.items() if difference for s in word}
        sure = [lost.table.trimmed() for lost in self.losses.values() if lost.exact]
        return found.union(*(table.used(table.reads) for table in sure))

    def lists_all_outputs(self, word: Word) -> bool:
        return all(self.setting.outputs(side, word).complete for side in (0, 1))

    def _at_exits(self) -> list[Word]:
        """A short word for each point at which the two diverge. Flags are not obeyed here."""
        each = [
            [
                tuple(s for s in word if not (lost.flags and flag_of(s)))
                for word in itertools.islice(lost.first_words(), _EXITS)
            ]
            for lost in self.losses.values()
        ]
        return list(itertools.islice(heapq.merge(*each, key=len), _EXITS))

    def survey(self, most: int) -> Survey:
        """Look up all the candidates if they are few. Otherwise take more than the first `most`,
        and a word for each point at which the two diverge."""
        words, count = [], None
        with suppress(LimitError):
            tables = [lost.through() for lost in self.losses.values()]
            if not (candidates := [*tables, *(self.reweighted or ())]):
                known = self.reweighted is not None
                return Survey(self.differing(self._witnesses), known, 0 if known else None)
            inputs, sure = Inputs(candidates), self.exact and self.reweighted == []
            words = inputs.first(most + (1 if sure else _TRIED))
            lengths = itertools.accumulate(map(len, words))
            words = words[: max(most + 1, sum(length <= _TRIED_SYMBOLS for length in lengths))]
            if sure:
                count = true_count(self.setting, inputs.count(), inputs.symbols())
            elif self.exact and tables and Inputs(tables).is_infinite:
                count = math.inf
            if self.reweighted is not None and inputs.count() <= most + _TRIED:
                found = self.differing(words := inputs.every())
                if len(found) == len(words) or all(map(self.lists_all_outputs, words)):
                    symbols = (s for difference in found for s in difference.input)
                    return Survey(found, True, true_count(self.setting, len(found), symbols))
        further = self.differing([*self._witnesses, *self._at_exits()])
        found = in_order([*self._some_differing(words, most), *further])
        symbols = (s for difference in found for s in difference.input)
        return Survey(found, False, count or true_count(self.setting, None, symbols))

    def witness(self, subset: bool) -> UnmatchedPair | None:
        """A pair of the first difference that is found; with `subset`, one that is lost."""
        for found in self.survey(LISTED).differences:
            if found.lost or not subset:
                side, output = (0, found.lost[0]) if found.lost else (1, found.gained[0])
                left, right = (n.paths.weight(found.input, output) for n in self.networks)
                return UnmatchedPair(found.input, output, side, (left, right))
        return None
