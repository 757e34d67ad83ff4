"""The learner `paradigms`: underlying forms and ordered rules from inflected words alone.

This module names the morphemes and writes the report; `solver` has the search.
"""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ...specs import limits
from ...specs.errors import SampleError, note
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.paradigms import SHARED
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.given import ChartLike
from ...specs.words import Pair, Word
from ..reports import LearnedAnalysis
from ..rulesearch import costs
from ..rulesearch.analyses import Analysis, size_of
from ..rulesearch.details import details_of, exceptions_of, open_choices, rival_report
from ..rulesearch.effort import APPLY
from ..rulesearch.learning import Learning, chart_and_budget, inventory_of
from ..rulesearch.search import RuleSearch
from .lexicons import InflectedWords, Lexicon
from .solver import LexiconSolver

_STEPS = 50 * 10**9


def _stems(sequences: Sequence[Word]) -> list[str]:
    """Choose each word's stem: the morpheme that fewest words have, and never two in one word."""
    counts = Counter(morpheme for sequence in sequences for morpheme in set(sequence))
    beside: dict[str, set[str]] = {}
    for sequence in sequences:
        for morpheme in sequence:
            beside.setdefault(morpheme, set()).update(sequence)
    stems: dict[str, None] = {}
    affixes: set[str] = set()
    for sequence in sorted(sequences, key=lambda s: (len(s), min(map(counts.__getitem__, s)))):
        free = [morpheme for morpheme in sequence if morpheme not in affixes]
        if free and not any(morpheme in stems for morpheme in sequence):
            stems[stem := min(free, key=counts.__getitem__)] = None
            affixes |= beside[stem] - {stem}
    return list(stems)


def _rows(sample: Sample) -> tuple[list[Pair], list[str], list[Word]]:
    """The words, their stems, and the sequences of morphemes that the table leaves empty. Each
    variant is a word."""
    if (table := sample.table) is None:
        rows = sorted({pair for pair in sample if pair[0]})
        stems = _stems([morphemes for morphemes, _ in rows])
        known = set(stems)
        frames = sorted({tuple("" if m in known else m for m in word) for word, _ in rows})
    else:
        rows, stems = sorted(set(sample)), list(table.stems)
        frames = [(f"{column}-", "", f"-{column}") for column in table.inflections]
    limits.check("sample", len(stems) * len(frames), "the number of cells in the paradigms")
    cells = (tuple(m or stem for m in frame) for stem in stems for frame in frames)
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


def _illustrations(analysis: Analysis) -> list[int]:
    """A few words that are derived right, and together show each rule at work."""
    steps = list(enumerate(itertools.pairwise(analysis.forms)))
    shown = {
        n: {position for position, (before, after) in steps if before[n] != after[n]}
        for n, corrections in enumerate(analysis.corrections)
        if not corrections
    }
    chosen: list[int] = []
    while any(shown.values()):
        chosen.append(best := max(shown, key=lambda n: len(shown[n])))
        shown = {n: positions - shown[best] for n, positions in shown.items()}
    return chosen


def paradigms(
    pairs: Pairs,
    features: ChartLike | None = None,
    *,
    context: int = 2,
    timeout: float | None = None,
    rivals: bool = False,
    syllables: Sequence[str] | None = None,
) -> LearnedAnalysis:
    """Learn underlying forms and ordered rules from inflected words.

    Args:
        pairs: (morphemes, surface form) pairs, or a paradigm table: a path, text, rows or a frame.
            Pairs with the same morphemes are variants, and each that the grammar lacks is an
            exception.
        features: The chart; by default that of Hayes (2009).
        context: How many segments a rule may see on each side.
        timeout: Seconds to search for, in place of the budget of steps that the limit `work`
            scales.
        rivals: Also look for a different analysis that fits the data.
        syllables: The shapes of syllables, such as "(C) V (C)", for rules that refer to them.

    Returns:
        A `LexiconGrammar`. Its `report` has "exceptions"; "predictions" for the empty cells;
        "details" on each rule; "illustrations", words that show the rules; the wordings that are
        left "open"; "finished", and if that is false, "stopped_by"; and with `rivals`, if it
        finished, a "rival".

    Raises:
        SampleError: There are no words.
        SearchInterrupted: Ctrl-C was pressed. It has the best result so far.

    Example:
        >>> table = {"gloss": ["club", "cat"], "sg": ["klup", "kot"], "pl": ["klupi", "koti"]}
        >>> paradigms(table).lexicon["pl"]
        ('i',)
    """
    chart, effort = chart_and_budget(features, context, _STEPS, timeout)
    sample = as_sample(pairs, chart, morphemes=True)
    if sample.table:  # Each word is its stem between its column's prefix and suffix.
        cells = (cell for cell, _ in sample.table.entries)
        sample = sample.with_inputs((f"{column}-", stem, f"-{column}") for stem, column in cells)
    rows, stems, empty = _rows(sample)
    if not rows:
        raise SampleError("the sample has no words")
    forms = [form for _, form in rows]
    inventory = inventory_of(chart, list(zip(forms, forms, strict=True)), syllables, effort)
    search = RuleSearch(inventory, forms, context, costs.CLEAN_DATA)
    words = InflectedWords(rows, stems, search)
    return _ParadigmLearning(sample, words, empty, rivals).result()


class _ParadigmLearning(Learning[LearnedAnalysis]):
    def __init__(
        self, sample: Sample, words: InflectedWords, empty: Sequence[Word], rivals: bool
    ) -> None:
        super().__init__(words.search)
        self._sample, self._words, self._empty, self._wants_rivals = sample, words, empty, rivals
        self._solver = LexiconSolver(words)

    def explore(self) -> None:
        search, wordings = self.search, self.wordings
        self._solver.solve()
        lexicon, drafts = self._solver.best_so_far
        analysis = search.start(self._words.underlying(lexicon), drafts)
        with self.effort.stage():
            analysis = self.reword(analysis)
            if self.effort.finished:
                self.choices = open_choices(search, analysis, wordings)
                if self._wants_rivals:
                    other = self._other_analysis(lexicon, analysis)
                    self.rival = other or rival_report(search, analysis, wordings)

    def _other_analysis(self, lexicon: Lexicon, analysis: Analysis) -> dict[str, Any] | None:
        """Find a rival analysis that is about as short, with an empty cell that would decide."""
        ours = self.search.grammar(analysis)
        for other in self._solver.near_best():
            theirs = self.search.grammar(other.analysis)
            for cell in self._empty:
                forms = [sum(map(x.__getitem__, cell), ()) for x in (lexicon, other.lexicon)]
                self.effort.check()
                self.effort.count(APPLY, size_of(forms) * (1 + len(analysis.rules)))
                if (left := ours(forms[0])) != (right := theirs(forms[1])):
                    rival = {"rules": theirs.rules, "input": cell, "left": left, "right": right}
                    return {"rival": rival}
        return None

    def grammar(self, search: RuleSearch) -> LearnedAnalysis:
        sample, rows, empty = self._sample, self._words.rows, self._empty
        lexicon, drafts = self._solver.best_so_far
        analysis = search.start(self._words.underlying(lexicon), self.worded or drafts)
        phonology, names = search.grammar(analysis), _names(sample, lexicon)

        def named(morphemes: Word) -> Word:
            return tuple(filter(None, map(names.get, morphemes)))

        entries = {name: lexicon[morpheme] for morpheme, name in names.items() if name}
        cells = [*dict(rows), *empty, *(() for word, _ in sample if not word)]
        grammar = LexiconGrammar(entries, phonology, Acceptor.of_words(map(named, cells)))
        if sample.table:
            sample = sample.with_inputs(named(morphemes) for morphemes, _ in sample)
        report: dict[str, Any] = {
            "exceptions": exceptions_of(sample, grammar),
            "predictions": [
                {"input": named(cell), "output": grammar(named(cell))}
                | ({"stem": cell[1], "inflection": cell[2][1:]} if sample.table else {})
                for cell in empty
            ],
            "details": details_of(search, analysis, phonology),
            "illustrations": [named(rows[n][0]) for n in _illustrations(analysis)],
            **self.effort.report(),
            "open": self.choices,
        }
        if not self.effort.finished:
            note(f"the search {self.effort.excuse()}: this is the best analysis so far")
        elif self.rival:
            rival = report["rival"] = self.rival["rival"]
            if rival and rival["input"] in empty:
                report["rival"] = rival | {"input": named(rival["input"])}
        return LearnedAnalysis(grammar, **report)
