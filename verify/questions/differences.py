"""What an edit has changed: the words whose outputs differ, grouped by how they do."""

import heapq
import itertools
import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...specs.errors import LimitError, counted, quiet
from ...specs.graphs import bulk
from ...specs.machines.flags import flag_of
from ...specs.machines.outputs import Outputs, listed
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Pair, Word, common_length, shortlex, show
from ..alphabets.setting import Setting
from ..proof.branching import is_weighted
from ..proof.domains import accepted
from ..proof.equivalence import compared, relation_proof_of, setting_of
from ..proof.losses import Inputs, Losses, losses

_EXAMPLES = 3
_EXITS = 400
"""At how many places at which the two part a word is looked up."""
_TRIED = 300
"""How many of the shortest words are looked up, where not all that were found must differ."""

Change = tuple[str, Word, Word]
"""An edit, after whether it is "lost", "gained" or "changed"."""


class Difference(NamedTuple):
    input: Word
    left: Outputs
    right: Outputs
    lost: Outputs
    """The outputs that only the old machine gives."""
    gained: Outputs


class Group(NamedTuple):
    """Words that differ in the same way. `count` is `None` if it is infinite or unknown."""

    change: str
    examples: tuple[Difference, ...]
    count: int | None  # pyright: ignore[reportIncompatibleMethodOverride]
    infinite: bool


def _amount(count: int | None, infinite: bool) -> str:
    return (
        "infinitely many words" if infinite else counted(count, "word") if count else "some words"
    )


@dataclass(frozen=True)
class Diff(Shown):
    """True if some word differs. `count` is `None` if it is infinite or unknown."""

    differences: tuple[Difference, ...]
    """All the words if they are few, and else the first of each group; shortest first."""
    groups: tuple[Group, ...]
    count: int | None
    infinite: bool
    scope: str
    notes: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        """Whether `differences` has every word that differs."""
        return self.count == len(self.differences)

    def __bool__(self) -> bool:
        return bool(self.differences)

    def rows(self) -> list[Record]:
        return [
            {
                "change": group.change,
                "words": _amount(group.count, group.infinite),
                "input": show(example.input),
                "lost": listed(example.lost) if example.lost else None,
                "gained": listed(example.gained) if example.gained else None,
            }
            for group in self.groups
            for example in group.examples
        ]

    def _title(self) -> str:
        if not self:
            return f"No word differs, among {self.scope}."
        amount, verb = (
            _amount(self.count, self.infinite),
            "differs" if self.count == 1 else "differ",
        )
        return f"{amount.capitalize()} {verb}, among {self.scope}."

    def __str__(self) -> str:
        lines = [self._title()]
        for group in self.groups:
            lines += ["", f"{group.change}: {_amount(group.count, group.infinite)}"]
            for found in group.examples:
                lines.append(f"  /{show(found.input)}/")
                for sign, outputs in (("-", found.lost), ("+", found.gained)):
                    lines += [f"    {sign} {listed(outputs)}"] * bool(outputs)
        return "\n".join([*lines, *[""] * bool(self and self.notes), *self.notes])

    def _repr_html_(self) -> str:
        parts = [paragraphs([self._title()]), html_table(self.rows()), paragraphs(self.notes)]
        return panel(parts, not self)


def _edit(one: Word, other: Word) -> Pair:
    head = common_length(one, other)
    tail = common_length(one[head:][::-1], other[head:][::-1])
    return one[head : len(one) - tail], other[head : len(other) - tail]


def _nearest(sources: Iterable[Word], output: Word) -> Pair:
    return min((_edit(source, output) for source in sources), key=lambda e: (len(e[0] + e[1]), e))


def _change(found: Difference) -> Change:
    """The smallest edit: from an old output to a new one, or else from the input or an output that
    stays to one that is lost or gained."""
    if found.lost and found.gained:
        edits = [("changed", *_nearest(found.lost, output)) for output in found.gained]
    else:
        kind, outputs = ("lost", found.lost) if found.lost else ("gained", found.gained)
        kept = found.right if found.lost else found.left
        edits = [(kind, *_nearest((found.input, *kept), output)) for output in outputs]
    return min(edits, key=lambda edit: (len(edit[1] + edit[2]), edit))


def _worded(change: Change) -> str:
    kind, old, new = change
    if old == new:
        return "the weight changes" if kind == "changed" else f"{kind}: the word as it is"
    if kind == "changed":
        return f"[{show(old)}] is now [{show(new)}]"
    return f"{kind} {show(old)} → {show(new)}"


class _Search:
    def __init__(self, setting: Setting, weights: bool) -> None:
        self._setting, self._weights = setting, weights
        self._known: dict[Word, Difference | None] = {}
        self.losses: list[Losses] = []
        self.exact = False
        with suppress(LimitError):
            proof = relation_proof_of(setting, weights=weights)
            sides = (0, 1) if proof.differ_in_paths else ()
            self.losses = list(filter(None, (losses(proof.sides, side) for side in sides)))
            self.exact = all(found.exact for found in self.losses)

    def difference(self, word: Word) -> Difference | None:
        if word not in self._known:
            left, right = (self._setting.outputs(side, word) for side in (0, 1))
            lost, gained = map(Outputs, self._setting.own_outputs(word))
            if self._weights and not (lost or gained) and left.complete and right.complete:
                lost, gained = _reweighted(left, right), _reweighted(right, left)
            self._known[word] = (
                Difference(word, left, right, lost, gained) if lost or gained else None
            )
        return self._known[word]

    def differing(self, words: Iterable[Word]) -> list[Difference]:
        return list(filter(None, map(self.difference, words)))

    def survey(
        self, exits: Sequence[Sequence[int] | None], most: int
    ) -> tuple[list[Difference], float | None]:
        """The first words that take some exits, and their number if it is known."""
        try:
            inputs = Inputs(
                [lost.through(own) for lost, own in zip(self.losses, exits, strict=True)]
            )
        except LimitError:
            return [], None
        words = inputs.first(most + 1 if self.exact else most + _TRIED)
        found = self.differing(words)
        with suppress(LimitError):
            if (count := inputs.count()) <= len(words) and (self.exact or self._all_listed(words)):
                return found, count if self.exact else len(found)
            return found, count if self.exact else None
        return found, None

    def _all_listed(self, words: Iterable[Word]) -> bool:
        return all(self._setting.outputs(side, w).complete for w in words for side in (0, 1))

    def by_change(self) -> tuple[dict[Change, tuple[list[Difference], list[list[int]]]], bool]:
        """For each change some words and each side's exits; and whether all exits were seen."""
        found: dict[Change, tuple[list[Difference], list[list[int]]]] = {}
        each = [zip(itertools.repeat(n), lost.first_words()) for n, lost in enumerate(self.losses)]
        exits = heapq.merge(*each, key=lambda item: len(item[1][1]))
        for side, (number, word) in itertools.islice(exits, _EXITS):
            word = tuple(s for s in word if not (self.losses[side].flags and flag_of(s)))
            if (difference := self.difference(word)) is not None:
                words, own = found.setdefault(_change(difference), ([], [[] for _ in self.losses]))
                words.append(difference)
                own[side].append(number)
        return found, next(exits, None) is None


def _reweighted(ours: Outputs, theirs: Outputs) -> Outputs:
    own, other = (dict(zip(o, o.weights or [0.0] * len(o), strict=True)) for o in (ours, theirs))
    found = {word: w for word, w in own.items() if abs(other.get(word, w) - w) >= 1e-4}
    return Outputs(found, weights=found.values())


def _in_order(found: Iterable[Difference]) -> list[Difference]:
    return sorted({d.input: d for d in found}.values(), key=lambda d: shortlex(d.input))


def _whole(count: float | None) -> tuple[int | None, bool]:
    return None if count in (None, math.inf) else int(count or 0), count == math.inf


def _group(change: Change, examples: Sequence[Difference], count: float | None) -> Group:
    alike = all(_change(found) == change for found in examples)
    words = _worded(change) if alike else f"outputs are {change[0]}"
    return Group(words, tuple(examples), *_whole(count))


def _groups(search: _Search, first: list[Difference], most: int) -> tuple[list[Group], bool]:
    """The first groups, and whether these are all."""
    changes, all_seen = search.by_change()
    for found in first if not search.exact or not changes else ():
        changes.setdefault(_change(found), ([], []))[0].append(found)
    ranked = sorted(changes.items(), key=lambda item: shortlex(_in_order(item[1][0])[0].input))
    groups = []
    for change, (words, exits) in ranked[:most]:
        more, count = search.survey(exits, _EXAMPLES) if search.exact and exits else ([], None)
        more = [found for found in more if change[0] != "changed" or _change(found) == change]
        sure = all_seen or count == math.inf
        groups.append(
            _group(change, _in_order([*words, *more])[:_EXAMPLES], count if sure else None)
        )
    groups.sort(key=lambda group: shortlex(group.examples[0].input))
    return groups, all_seen and len(ranked) <= most


def _few_groups(search: _Search, every: list[Difference]) -> list[Group]:
    """Each of a few words in one group."""
    changes: dict[Word, Change] = {}
    for change, (_, exits) in search.by_change()[0].items() if search.exact and every[1:] else ():
        changes = {d.input: change for d in search.survey(exits, len(every))[0]} | changes
    sets: dict[Change, list[Difference]] = {}
    for found in every:
        sets.setdefault(changes.get(found.input) or _change(found), []).append(found)
    return [_group(change, words, len(words)) for change, words in sets.items()]


def diff(
    old: Any, new: Any, *, domain: Any = None, most: int = 20, ignore_weights: bool = False
) -> Diff:
    """The words whose outputs differ between two machines: all of them if they are at most `most`,
    and else that many groups of words that differ in the same way."""
    setting, machines = setting_of(old, new, domain)
    weights = any(map(is_weighted, machines)) and not ignore_weights
    scope = setting.scope_on(setting.domain and accepted(setting.domain, "left"))
    with quiet(), bulk():
        search, first, count = _Search(setting, weights), [], None
        if search.losses:
            first, count = search.survey([None] * len(search.losses), most)
        if any(not setting.stand_ins.isdisjoint(found.input) for found in first):
            count = math.inf if setting.others or count == math.inf else None
        if first and count == len(first) <= most:
            return Diff(tuple(first), tuple(_few_groups(search, first)), len(first), False, scope)
        groups, all_groups = _groups(search, first, most)
    if not groups:
        verdict = compared(setting, weights=weights)
        if (found := verdict.counterexample) is None:
            return Diff((), (), 0, False, verdict.scope, verdict.notes)
        own = (Outputs(() if word is None else [word]) for word in (found.left, found.right))
        only = Difference(found.input, found.left_outputs, found.right_outputs, *own)
        groups, count, all_groups = [_group(_change(only), [only], None)], None, False
    words = _in_order([*first[:1], *(group.examples[0] for group in groups)])
    notes = () if all_groups else ("Other words may differ in other ways.",)
    return Diff(tuple(words), tuple(groups), *_whole(count), scope, notes)
