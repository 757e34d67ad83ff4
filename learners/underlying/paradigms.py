"""The learner `paradigms`: underlying forms and ordered rules from inflected words alone.

This module names the morphemes and writes the report; `solver` has the search.
"""

import itertools
import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...specs.errors import SampleError, note
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.wordsets import WordList
from ...specs.paradigms import SHARED
from ...specs.progress import searching
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.charts import Chart
from ...specs.sounds.given import ChartLike
from ...specs.words import Pair, Word
from ..learned import LearnedAnalysis
from ..rulesearch import clock, costs
from ..rulesearch.analyses import Analysis
from ..rulesearch.details import details_of, exceptions_of
from ..rulesearch.learner import (
    chart_or_hayes,
    check_context,
    cut_short,
    inventory_of,
    unless_interrupted,
)
from ..rulesearch.rivals import open_choices, rival_of
from ..rulesearch.search import Search
from ..rulesearch.wording import worded
from .lexicons import Lexicon, Words
from .solver import Hypothesis, Solver

_ESTIMATE_SHARE = 0.55
_SEARCH_SHARE = 0.9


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
        rows = sorted(((f"{c}-", s, f"-{c}"), form) for (s, c), form in table.entries)
        stems = list(table.stems)
        cells = [(f"{c}-", stem, f"-{c}") for stem in stems for c in table.inflections]
    filled = dict(rows)
    return rows, sorted(stems), [cell for cell in dict.fromkeys(cells) if cell not in filled]


def _names(sample: Sample, lexicon: Lexicon) -> dict[str, str | None]:
    """What each morpheme is called in the result. An affix that all columns share is one
    morpheme, and a column's only other affix has the column's name."""
    names: dict[str, str | None] = {morpheme: morpheme for morpheme in lexicon}
    if (table := sample.table) is None:
        return names
    columns, own = table.inflections, []
    for shape, shared in SHARED.items():
        forms = {lexicon[shape.format(column)] for column in columns}
        if len(forms) == 1 and () not in forms and columns[1:] and shared not in lexicon:
            names |= {shape.format(column): shared for column in columns}
        else:
            own.append(shape)
    for column in columns:
        affixes = [shape.format(column) for shape in own]
        if sum(bool(lexicon[affix]) for affix in affixes) < 2:
            names |= {affix: column if lexicon[affix] else None for affix in affixes}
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
    solver: Solver, best: Hypothesis, search: Search, empty: Sequence[Word]
) -> dict[str, Any] | None:
    """Another analysis that is about as short, with an empty cell or else a form to decide."""
    ours = search.grammar(best.analysis)
    for other in sorted(solver.tried.values(), key=lambda found: found.cost):
        if other.cost <= best.cost + costs.RIVALRY:
            theirs = search.grammar(other.analysis)
            for cell in empty:
                left, right = (
                    grammar(sum(map(found.lexicon.__getitem__, cell), ()))
                    for grammar, found in ((ours, best), (theirs, other))
                )
                if left != right:
                    return {"rules": theirs.rules, "input": cell, "left": left, "right": right}
    return None


def paradigms(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float = 50,
    rivals: bool = False,
    syllables: Sequence[str] | None = None,
) -> LearnedAnalysis:
    """Learn a lexicon and ordered rules from (morphemes, surface form) pairs, or from a paradigm
    table: a path, text, rows or a frame.

    The `report` has "exceptions", "predictions" for the empty cells, "details" on each rule,
    "illustrations", words that show the rules; the wordings that are left "open";
    "finished", which is false if `timeout` seconds
    ran out; and with `rivals` a "rival".
    """
    check_context(context)
    chart = chart_or_hayes(features)
    sample = as_sample(pairs, chart, morphemes=True)
    with clock.interruptible():
        return unless_interrupted(_learned(sample, chart, context, timeout, rivals, syllables))


def _learned(
    sample: Sample,
    chart: Chart,
    context: int,
    timeout: float,
    rivals: bool,
    syllables: Sequence[str] | None,
) -> LearnedAnalysis:
    started = clock.now()
    rows, stems, empty = _rows(sample)
    if not rows:
        raise SampleError("the sample has no words")
    forms = [form for _, form in rows]
    inventory = inventory_of(chart, list(zip(forms, forms, strict=True)), syllables)
    search = Search(inventory, forms, context, costs.CLEAN_DATA, started + _SEARCH_SHARE * timeout)
    solver = Solver(Words(rows, stems, search), search, started + _ESTIMATE_SHARE * timeout)
    with searching(search.status):
        best = solver.solved()
    if not (finished := solver.finished):
        note(f"the search {cut_short(timeout)}: this is the best analysis so far")
    search.deadline = math.inf
    analysis, wordings = worded(search, best.analysis, started + timeout)
    best = best._replace(analysis=analysis)
    phonology, names = search.grammar(analysis), _names(sample, best.lexicon)

    def named(morphemes: Word) -> Word:
        return tuple(filter(None, map(names.get, morphemes)))

    grammar = LexiconGrammar(
        {name: best.lexicon[morpheme] for morpheme, name in names.items() if name},
        phonology,
        WordList(map(named, [*dict(rows), *empty, *(() for word, _ in sample if not word)])),
    )
    if sample.table:
        sample = sample.with_inputs(
            named((f"{c}-", s, f"-{c}")) for (s, c), _ in sample.table.entries
        )
    report: dict[str, Any] = {
        "exceptions": exceptions_of(sample, grammar),
        "predictions": [
            {"input": named(cell), "output": grammar(named(cell))}
            | ({"stem": cell[1], "inflection": cell[2][1:]} if sample.table else {})
            for cell in empty
        ],
        "details": details_of(search, best.analysis, phonology),
        "illustrations": [named(rows[n][0]) for n in _telling(best.analysis)],
        "finished": finished,
        "open": open_choices(search, analysis, wordings if finished else ()),
    }
    if rivals and not clock.interrupted():
        rival = report["rival"] = _rival(solver, best, search, empty) or rival_of(
            search, analysis, wordings
        )
        if rival and rival["input"] in empty:
            rival["input"] = named(rival["input"])
    return LearnedAnalysis(grammar, **report)
