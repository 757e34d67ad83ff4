"""What an edit has changed: the words whose outputs differ, grouped by how they do."""

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ...specs.errors import LimitError, UndecidedError, quiet
from ...specs.files.tableoptions import TableOptions
from ...specs.machines.lexicon import on_common_inputs
from ...specs.machines.network import has_unknown_weights, is_weighted
from ...specs.machines.outputs import Outputs
from ...specs.words import Word, can_run_together, run_together, shortlex
from ..alphabets.restating import one_alphabet
from ..alphabets.scopes import Scope
from ..alphabets.setting import Setting
from ..compiling.grammars import as_machines, inputs_of
from ..proof.domains import read_domain
from ..proof.efforts import over_all_sounds
from ..proof.equivalence import both_machines, compared, relation_proof_of
from ..proof.relations.losses import Inputs
from ..proof.relations.searching import (
    LISTED,
    Difference,
    DifferenceSearch,
    Survey,
    in_order,
    true_count,
)
from ..running import known_outputs
from .changes import EditKind, Item, items_of, mixtures
from .counting import Counting, InputSet
from .differed import ChangeGroup, Diff, Heading
from .tags import Tagged, by_shared_tags, tags_in

_EXAMPLES = 3
_PAIRS = 30_000
"""Words are sorted into groups one by one until so many pairs of outputs have been compared."""
_MIXED, _OTHER = "several of these changes at once", "other changes"
_NOT_ALL = "Other words may differ in other ways."
_WEIGHTS_UNKNOWN = "The weights of one machine are not known, so more words may differ in those."
_TAGGED = 5_000
"""Up to so many words are all looked up, to count those of each group of tags."""


def _whole(count: float | None) -> tuple[int | None, bool]:
    return None if count in (None, math.inf) else int(count or 0), count == math.inf


def _is_listed(found: Difference) -> bool:
    return found.left.complete and found.right.complete


class _Grouping:
    """Finds up to `most` changes, and sorts the words that have been looked up under them."""

    def __init__(self, setting: Setting, most: int) -> None:
        self._setting, self._most, self._pairs = setting, most, 0
        self._differences: dict[Word, tuple[Difference, list[Item]]] = {}
        self.changes: list[EditKind] = []
        self.words: dict[Heading, InputSet] = {}
        """For the groups whose words are known as machines."""
        self.has_tags = False
        """Whether outputs that are only lost or gained go by their tags, and not by edits."""
        self._explaining: dict[tuple[Hashable, int], list[EditKind]] = {}
        self._skipped = False
        """Whether some of the words that it was given were too many to sort."""

    def add(self, differences: Iterable[Difference], always: bool = False) -> None:
        """Take in words, with a new change for each output that those so far do not explain.

        A word with too many outputs to list may have lost or gained more than is seen, so such
        words come last. Past the budget, a word is only taken if `always` is set.
        """
        for found in sorted(differences, key=lambda found: not _is_listed(found)):
            if not always and (self._pairs > _PAIRS or (self.changes and not _is_listed(found))):
                self._skipped = True
            elif found.input not in self._differences:
                items = items_of(found, self._setting.speller.name)
                self._differences[found.input] = found, items
                self._pairs += sum(len(item.pairs) for item in items)
                for item in (item for item in items if not (self.has_tags and item.tags)):
                    if len(self.changes) < self._most and self._headings(item) == [_OTHER]:
                        self.changes.append(EditKind.of(item))

    def _headings(self, item: Item) -> Sequence[EditKind | str]:
        if (key := (item, len(self.changes))) not in self._explaining:
            self._explaining[key] = [change for change in self.changes if change.explains(item)]
        if found := self._explaining[key]:
            return found
        return [_MIXED if any(m.explains(item) for m in mixtures(self.changes)) else _OTHER]

    def count_with_machines(self, search: DifferenceSearch) -> None:
        """Count the words of each change, and seek further changes among the words that remain."""

        def look_up(words: InputSet) -> None:
            first = Inputs(words.tables).first(_EXAMPLES) if words.tables else ()
            self.add(filter(_is_listed, search.differing(first)), always=True)

        counting = Counting(search)
        while True:
            for change in self.changes:  # The list may grow meanwhile.
                if change not in self.words:
                    self.words[change] = counting.take(change)
                    look_up(self.words[change])
            known, (mixed, others) = len(self.changes), counting.rest(mixtures(self.changes))
            look_up(others)
            look_up(mixed)
            if len(self.changes) == known:
                if not self.covers_weights(search):  # The machines know nothing of those words.
                    others = others._replace(has_all=False)
                self.words |= {_MIXED: mixed, _OTHER: others}
                return

    def covers_weights(self, search: DifferenceSearch) -> bool:
        """Whether the words that differ only in weight, if there are any, have their own group."""
        return search.reweighted == [] or EditKind("reweighted", ()) in self.changes

    def covers_all_pairs(self, groups: Sequence[ChangeGroup]) -> bool:
        """Whether every output that is lost or gained is known to fall under one of the groups."""
        shown = {group.change for group in groups}
        mixed, others = self.words.get(_MIXED), self.words.get(_OTHER)
        no_others = others is not None and others.is_empty
        no_mixed = mixed is not None and mixed.is_empty and (mixed.has_all or no_others)
        return (_OTHER in shown or no_others) and (
            _MIXED in shown or no_mixed or not mixtures(self.changes)
        )

    def _count(self, heading: Heading, members: list[Difference], every: bool) -> float | None:
        count, symbols = len(members) if every else None, {s for d in members for s in d.input}
        words = self.words.get(heading)
        sure = words and words.has_no_others and all(map(_is_listed, members))
        if count is None and words and words.tables and sure:
            inputs = Inputs(words.tables)
            symbols |= inputs.symbols()
            with suppress(LimitError):
                count = inputs.count() if words.has_all or inputs.is_infinite else None
        return true_count(self._setting, count, symbols)

    def has_sorted_all(self, survey: Survey) -> bool:
        return survey.complete and all(map(_is_listed, survey.differences)) and not self._skipped

    def groups(self, survey: Survey, examples: int) -> list[ChangeGroup]:
        members: dict[Heading, list[Difference]] = {}
        words = sorted(self._differences, key=shortlex)
        forms = (item for word in words for item in self._differences[word][1])
        tagged = {
            item: Tagged(item.verb, item.tags) for item in forms if self.has_tags and item.tags
        }
        shared = by_shared_tags(tagged, max(self._most - len(self.changes), self._most // 2, 1))
        for found, items in map(self._differences.__getitem__, words):
            each = ([shared.get(i, _OTHER)] if i in tagged else self._headings(i) for i in items)
            for heading in dict.fromkeys(itertools.chain.from_iterable(each)):
                members.setdefault(heading, []).append(found)
        every = self.has_sorted_all(survey)
        order = sorted(members, key=lambda heading: (heading == _OTHER, heading == _MIXED))
        return [
            ChangeGroup(
                str(h), tuple(members[h][:examples]), *_whole(self._count(h, members[h], every))
            )
            for h in order
        ]


def _by_proof(setting: Setting, weights: bool, scope: Scope) -> Diff:
    """Where the search finds nothing, a comparison proves that or gives a word."""
    verdict = compared(setting, weights=weights)
    if (found := verdict.counterexample) is None:
        return Diff((), (), 0, False, verdict.scope, verdict.notes)
    lost, gained = (
        Outputs(() if word is None else [word], weights=found.weights and [found.weights[side]])
        for side, word in enumerate((found.left, found.right))
    )
    only = Difference(found.input, found.left_outputs, found.right_outputs, lost, gained)
    count = _whole(true_count(setting, None, only.input))
    change = EditKind.of(items_of(only, setting.speller.name)[0])
    return Diff((only,), (ChangeGroup(str(change), (only,), *count),), *count, scope, (_NOT_ALL,))


def diff(
    old: Any, new: Any, *, domain: Any = None, most: int = LISTED, ignore_weights: bool = False
) -> Diff:
    """List the words whose outputs differ between two machines.

    Args:
        old: A machine, or its name or path.
        new: Another.
        domain: The inputs to consider, in any form that `equivalent` takes. The words of a table
            that neither machine can read are passed over.
        most: All words are listed if they are at most this many, and else examples. They are
            grouped under up to this many changes, and then under "several of these changes at once"
            and "other changes". Outputs that an analyser loses or gains are grouped by their tags.
        ignore_weights: Do not compare weights. Otherwise they must agree up to rounding.

    Returns:
        A `Diff`.

    Raises:
        UndecidedError: It cannot be settled, as may happen where words have several outputs.

    Example:
        >>> diff(RuleGrammar(["t", "d"], ["d -> t / # _ #"]), RuleGrammar(["t", "d"], [])).count
        1
    """
    machines = as_machines(old, new)
    if domain is not None:  # A word that neither machine can read cannot differ.
        readers = [on_common_inputs(*machines), on_common_inputs(*machines[::-1])]
        domain = read_domain(domain, readers, options=TableOptions(skip_unknown=True))
    machines, within = both_machines(*machines, domain)
    weights = any(map(is_weighted, machines)) and not ignore_weights

    def printable(found: Diff, setting: Setting) -> Diff:
        sides = ((m.alphabet, m.output_alphabet) for m in setting.machines)
        is_plain = all(machine.is_literal for machine in machines) and all(
            can_run_together({*one, *other}) for one, other in zip(*sides, strict=True)
        )
        return replace(found, _show=run_together) if is_plain else found

    if within and within.listed is not None and not weights:
        setting = one_alphabet(machines, within)
        with quiet():
            survey = _survey_of_list(setting)
        if survey is not None:
            return printable(_of_list(setting, survey, most), setting)
    return over_all_sounds(
        machines, within, lambda s: printable(_diff(s, weights, most), s), compared
    )


def _survey_of_list(setting: Setting) -> Survey | None:
    """Run each word of the domain; `None` if one has too many outputs to list."""
    if setting.domain is None or setting.domain.listed is None:
        return None
    words = list(filter(set(setting.alphabet).issuperset, setting.domain.listed))
    old, new = (known_outputs(machine, words) for machine in setting.machines)
    found = []
    for word in words:
        if word in old and word in new:
            left, right = Outputs([old[word]]), Outputs([new[word]])
            lost, gained = (left, right) if left != right else (Outputs(), Outputs())
        else:
            left, right = (setting.outputs(side, word) for side in (0, 1))
            if not (left.complete and right.complete):
                return None
            lost, gained = map(Outputs, setting.own_outputs(word) if left != right else ([], []))
        found += [Difference(word, left, right, lost, gained)] if lost or gained else []
    return Survey(found, True, len(found))


def _is_mostly_tagged(differences: Sequence[Difference]) -> bool:
    """Whether most words only lose or only gain outputs, and have tags, as an analyser's do."""
    one_sided = (d for d in differences if not (d.lost and d.gained))
    return 2 * sum(bool(tags_in(d.input, *d.lost, *d.gained)) for d in one_sided) > len(differences)


def _of_list(setting: Setting, survey: Survey, most: int) -> Diff:
    scope = setting.scope_on(setting.domain and inputs_of(setting.domain))
    words, grouping = survey.differences, _Grouping(setting, most)
    grouping.has_tags, few = _is_mostly_tagged(words), len(words) <= most
    grouping.add(words, always=True)
    groups = grouping.groups(survey, most if few else _EXAMPLES)
    shown = words if few else in_order([words[0], *(group.examples[0] for group in groups)])
    return Diff(tuple(shown), tuple(groups), len(words), False, scope)


def _diff(setting: Setting, weights: bool, most: int) -> Diff:
    scope = setting.scope_on(setting.domain and inputs_of(setting.domain))
    search, survey, grouping = None, Survey([], False, None), _Grouping(setting, most)
    with quiet(), suppress(LimitError, UndecidedError):
        search = DifferenceSearch(setting, relation_proof_of(setting, weights=weights).networks)
        survey = search.survey(most)
        grouping.has_tags = _is_mostly_tagged(survey.differences)
        if grouping.has_tags and not survey.complete and (survey.total or math.inf) <= _TAGGED:
            survey = search.survey(_TAGGED)
    if search is None or not survey.differences:
        return _by_proof(setting, weights, scope)
    if setting.is_sample and survey.total != math.inf:
        survey = survey._replace(total=None)
    few = survey.total == len(survey.differences) <= most
    with quiet():
        grouping.add(survey.differences, always=few or (grouping.has_tags and survey.complete))
        if (
            search.exact
            and search.losses
            and not (grouping.has_tags or grouping.has_sorted_all(survey))
        ):
            with suppress(LimitError):
                grouping.count_with_machines(search)
        groups = grouping.groups(survey, most if few else _EXAMPLES)
    words = survey.differences
    if not few:
        words = in_order([words[0], *(group.examples[0] for group in groups)])
    reweighted = grouping.covers_weights(search) or groups[-1].change == _OTHER
    covered = grouping.covers_all_pairs(groups) and reweighted
    notes = () if covered or grouping.has_sorted_all(survey) else (_NOT_ALL,)
    standing = setting.representatives.difference(setting.others)
    if setting.is_sample or not search.symbols().isdisjoint(standing):
        # The sounds that these stand for may undergo other edits, or add to any group.
        groups, notes = [group._replace(count=None) for group in groups], (_NOT_ALL,)
    if weights and any(map(has_unknown_weights, setting.given)):
        count = math.inf if survey.total == math.inf else None
        return Diff(tuple(words), tuple(groups), *_whole(count), scope, (_WEIGHTS_UNKNOWN, *notes))
    return Diff(tuple(words), tuple(groups), *_whole(survey.total), scope, notes)
