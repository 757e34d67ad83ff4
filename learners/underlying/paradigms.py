"""The learner `paradigms`: underlying forms and ordered rules from inflected words alone.

It cuts the words, and then searches for the lexicon and the rules together, under the description
length of `rulesearch.costs`. One lexicon is scored by learning rules for it and deriving all
morphemes anew; the next is the best one with an alternation taken the other way round.
"""

import itertools
import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ...specs.errors import SampleError, note
from ...specs.machines.base import with_report
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.charts import ChartLike
from ...specs.words import Pair, Word
from ...verify.proof.domains import word_list
from ..rulesearch import costs
from ..rulesearch.drafts import Draft
from ..rulesearch.inventory import Inventory
from ..rulesearch.learner import (
    as_grammar,
    chart_or_hayes,
    check_context,
    details_of,
    exceptions_of,
    rival_of,
    simplest,
)
from ..rulesearch.search import Analysis, Search
from .lexicons import Lexicon, Words

_CUTTING_TRUST = 0.6
"""Before there are rules, a difference costs about as much as one segment of a stem, so that an
affix that alternates is still an affix."""
_PROMISING = 40
"""A lexicon whose first rules come this near to the best gets the full search for rules."""
_FIRST_RULES = 4
"""A wrong cut needs many rules, and would use up the time in finding them."""
_SEARCH_SHARE = 0.9


class _Hypothesis(NamedTuple):
    lexicon: Lexicon
    analysis: Analysis
    cost: float


def _stems(sequences: Sequence[Word]) -> list[str]:
    """In each word, the morpheme that fewest words have; and never two in one word."""
    counts = Counter(morpheme for sequence in sequences for morpheme in set(sequence))
    stems: dict[str, None] = {}
    affixes: set[str] = set()
    for sequence in sorted(sequences, key=lambda s: (len(s), min(map(counts.__getitem__, s)))):
        free = [morpheme for morpheme in sequence if morpheme not in affixes]
        if free and stems.keys().isdisjoint(sequence):
            stems[stem := min(free, key=counts.__getitem__)] = None
            affixes.update(m for other in sequences if stem in other for m in other if m != stem)
    return list(stems)


def _rows(sample: Sample) -> tuple[list[Pair], list[str], list[Word]]:
    """The words, their stems, and the sequences of morphemes that the table leaves empty."""
    if (table := sample.table) is None:
        rows = sorted({pair for pair in sample if pair[0]})
        stems = _stems([morphemes for morphemes, _ in rows])
        frames = {tuple("" if m in stems else m for m in morphemes) for morphemes, _ in rows}
        cells = [tuple(m or stem for m in frame) for stem in stems for frame in sorted(frames)]
    else:
        rows = sorted(((f"{c}-", s, f"-{c}"), form) for (s, c), form in table.forms.items())
        stems = list(table.stems)
        cells = [(f"{c}-", stem, f"-{c}") for stem in stems for c in table.inflections]
    filled = dict(rows)
    return rows, sorted(stems), [cell for cell in dict.fromkeys(cells) if cell not in filled]


class _Solver:
    def __init__(self, words: Words, search: Search) -> None:
        self._words, self._search = words, search
        self._thorough = False
        self.tried: dict[tuple[Word, ...], _Hypothesis] = {}

    def _scored(self, lexicon: Lexicon, analysis: Analysis) -> _Hypothesis:
        return _Hypothesis(lexicon, analysis, analysis.cost + self._words.cost(lexicon))

    def _under(self, lexicon: Lexicon, rules: Sequence[Draft]) -> _Hypothesis:
        return self._scored(lexicon, self._search.start(self._words.underlying(lexicon), rules))

    def _outlook(self, found: _Hypothesis) -> float:
        """What a lexicon may come to cost: better rules will put most of its exceptions right."""
        return found.cost - (self._search.trust - 1) * sum(found.analysis.corrections)

    def cut(self) -> Lexicon:
        """The shortest lexicon that needs few corrections without any rules."""
        words = self._words

        def cost(lexicon: Lexicon) -> float:
            corrections = self._under(lexicon, ()).analysis.corrections
            return words.cost(lexicon) + _CUTTING_TRUST * sum(corrections)

        best, before = words.settled(words.first_guess(), (), _CUTTING_TRUST), None
        while best != before and self._search.in_time:
            before = best
            others = (
                words.with_best_stems(other, (), _CUTTING_TRUST) for other in words.recuts(best)
            )
            best = words.settled(min([best, *others], key=cost), (), _CUTTING_TRUST)
            best = best if cost(best) < cost(before) else before
        return best

    def fitted(self, lexicon: Lexicon, rules: Sequence[Draft], bar: float) -> _Hypothesis:
        """Learn rules for a lexicon and the lexicon for the rules, in turn."""
        search, words, best = self._search, self._words, None
        while search.in_time and (key := tuple(lexicon.values())) not in self.tried:
            size = len(rules) + _FIRST_RULES if bar < math.inf else math.inf
            analysis = search.sketched(self._under(lexicon, rules).analysis, size)
            if self._thorough and self._outlook(self._scored(lexicon, analysis)) < bar + _PROMISING:
                analysis = search.improved(analysis)
            self.tried[key] = self._scored(lexicon, analysis)
            lexicon, rules = words.settled(lexicon, analysis.rules, search.trust), analysis.rules
            found = self._under(lexicon, rules)
            best = found if best is None or found.cost < best.cost else best
            if found.cost > bar + 3 * _PROMISING:
                break
        return best or self.tried.get(tuple(lexicon.values())) or self._under(lexicon, rules)

    def _neighbours(self, lexicon: Lexicon) -> Iterable[Lexicon]:
        words = self._words
        recut = (
            words.with_best_stems(other, (), _CUTTING_TRUST) for other in words.recuts(lexicon)
        )
        shorter = (
            found
            for other in words.shorter_affixes(lexicon)
            for found in words.by_column(other)[:1]
        )
        return itertools.chain(shorter, words.by_column(lexicon), words.reversals(lexicon), recut)

    def _start(self) -> _Hypothesis:
        """The best of a few cuts, each judged by its first rules only."""
        words, plain = self._words, self._words.plain_guess()
        starts = [
            words.with_best_stems(plain, (), 1),
            self.cut(),
            *words.by_column(plain),
        ]
        found = []
        for lexicon in {tuple(start.values()): start for start in starts}.values():
            rules: Sequence[Draft] = ()
            for _ in range(2):
                rules = self._search.sketched(
                    self._under(lexicon, rules).analysis, _FIRST_RULES
                ).rules
                lexicon = words.settled(lexicon, rules, 1)
            found.append(self._under(lexicon, rules))
        return min(found, key=self._outlook)

    def solved(self) -> _Hypothesis:
        """Quick rules settle most of the lexicon; then come the best rules that can be found."""
        rough = self._climbed(self._start())
        self._thorough, self.tried = True, {}
        return min(self._climbed(rough), rough, key=lambda found: found.cost)

    def _climbed(self, start: _Hypothesis) -> _Hypothesis:
        best, before = self.fitted(start.lexicon, start.analysis.rules, math.inf), None
        while best is not before and self._search.in_time:
            before = best
            for lexicon in itertools.takewhile(
                lambda _: self._search.in_time, self._neighbours(before.lexicon)
            ):
                # What an earlier neighbour has won is kept.
                change = {m: form for m, form in lexicon.items() if form != before.lexicon[m]}
                found = self.fitted({**best.lexicon, **change}, best.analysis.rules, best.cost)
                best = found if found.cost < best.cost else best
        return best


def _names(sample: Sample, lexicon: Lexicon) -> dict[str, str | None]:
    """What each morpheme is called in the result. A column's only affix has the column's name."""
    names: dict[str, str | None] = {morpheme: morpheme for morpheme in lexicon}
    for column in sample.table.inflections if sample.table else ():
        both = [f"{column}-", f"-{column}"]
        if not all(lexicon[affix] for affix in both):
            names |= {affix: column if lexicon[affix] else None for affix in both}
    return names


def _telling(analysis: Analysis) -> list[int]:
    """A few words that are derived right, and together show each rule at work."""
    steps = list(enumerate(itertools.pairwise(analysis.forms)))
    shown = {
        n: {place for place, (before, after) in steps if before[n] != after[n]}
        for n, corrections in enumerate(analysis.corrections)
        if not corrections
    }
    chosen: list[int] = []
    while any(shown.values()):
        chosen.append(best := max(shown, key=lambda n: len(shown[n])))
        shown = {n: places - shown[best] for n, places in shown.items()}
    return chosen


def _rival(
    solver: _Solver, best: _Hypothesis, search: Search, empty: Sequence[Word]
) -> dict[str, Any] | None:
    """Another analysis that is about as short, with an empty cell or else a form to decide."""
    ours = as_grammar(search, best.analysis)
    for other in sorted(solver.tried.values(), key=lambda found: found.cost):
        if other.cost <= best.cost + costs.RIVALRY:
            theirs = as_grammar(search, other.analysis)
            for cell in empty:
                left, right = (
                    grammar(sum(map(found.lexicon.__getitem__, cell), ()))
                    for grammar, found in ((ours, best), (theirs, other))
                )
                if left != right:
                    return {"rules": theirs.rules, "input": cell, "left": left, "right": right}
    return rival_of(search, best.analysis, ours)


def paradigms(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float = 50,
    rivals: bool = False,
) -> LexiconGrammar:
    """Learn a lexicon and ordered rules from (morphemes, surface form) pairs, or from a paradigm
    table that `read_pairs` has read.

    The `report` has "exceptions", "predictions" for the empty cells, "details" on each rule,
    "illustrations", words that show the rules; "finished", which is false if `timeout` seconds
    ran out; and with `rivals` a "rival".
    """
    check_context(context)
    started, sample = time.monotonic(), as_sample(pairs)
    rows, stems, empty = _rows(sample)
    if not rows:
        raise SampleError("the sample has no words")
    forms = [form for _, form in rows]
    if sum(len(morpheme) == 1 for word, _ in rows for morpheme in word) > 2 * len(rows):
        note("the morphemes look like segments; if the forms come first, use --columns 2,1")
    inventory = Inventory(chart_or_hayes(features), list(zip(forms, forms, strict=True)))
    inventory.note_gaps()
    search = Search(inventory, forms, context, costs.CLEAN_DATA, started + _SEARCH_SHARE * timeout)
    solver = _Solver(Words(rows, stems, search), search)
    best = solver.solved()
    if not (finished := search.in_time):
        note(f"the search ran out of its {timeout:g} s: this is the best analysis so far")
    search.deadline = math.inf
    best = best._replace(analysis=simplest(search, best.analysis, started + timeout)[0])
    phonology, names = as_grammar(search, best.analysis), _names(sample, best.lexicon)

    def named(morphemes: Word) -> Word:
        return tuple(filter(None, map(names.get, morphemes)))

    grammar = LexiconGrammar(
        {name: best.lexicon[morpheme] for morpheme, name in names.items() if name},
        phonology,
        word_list(map(named, [*dict(rows), *empty, *(() for word, _ in sample if not word)])),
    )
    if sample.table:
        sample = sample.with_inputs(named((f"{c}-", s, f"-{c}")) for s, c in sample.table.forms)
    report: dict[str, Any] = {
        "exceptions": exceptions_of(sample, {word: grammar(word) for word, _ in sample}),
        "predictions": [
            {"input": named(cell), "output": grammar(named(cell))}
            | ({"stem": cell[1], "inflection": cell[2][1:]} if sample.table else {})
            for cell in empty
        ],
        "details": details_of(search, best.analysis, phonology),
        "illustrations": [named(rows[n][0]) for n in _telling(best.analysis)],
        "finished": finished,
    }
    if rivals:
        rival = report["rival"] = _rival(solver, best, search, empty)
        if rival and rival["input"] in empty:
            rival["input"] = named(rival["input"])
    return with_report(grammar, **report)
