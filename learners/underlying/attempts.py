"""One search for the analysis of some inflected words, and the hiding of words that tests it."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...specs.words import Pair, Word, segments_of
from ..rulesearch import costs
from ..rulesearch.drafts import Draft
from ..rulesearch.inventory import Inventory
from ..rulesearch.search import RuleSearch
from .known import ExactLexicon, exact_lexicon
from .lexicons import InflectedWords, Lexicon
from .prosody import Prosody, predictable_prosody
from .solver import Hypothesis, LexiconSolver

BOUNDARY = "+"
_HIDDEN_SHARE, _LEAST_HIDDEN = 1 / 8, 3
_RECURRENT = 5
_EXACT_SHARE, _PROSODY_SHARE, _SEARCH_SHARE = 0.2, 0.3, 0.9
"""The parts of the budget after which the inversion of given rules, the search for rules of stress
and tone, and the whole search must stop."""


class ParadigmProblem(NamedTuple):
    """What every attempt is told, whichever words it gets."""

    inventory: Inventory
    stems: frozenset[str]
    fixed: Lexicon
    cuts: Mapping[Pair, Sequence[Word]]
    context: int
    new_rules: bool
    prosody: Prosody = Prosody()

    def words(self, rows: Sequence[Pair], inventory: Inventory) -> InflectedWords:
        stems = [next((m for m in morphemes if m in self.stems), "") for morphemes, _ in rows]
        forms = [form for _, form in rows]
        search = RuleSearch(inventory, forms, self.context, costs.CLEAN_DATA, stems)
        return InflectedWords(rows, search, self.fixed, self.cuts, self.prosody)


def hidden_rows(words: InflectedWords, lexicon: Lexicon) -> set[Pair]:
    """Some words, of different stems, whose affixes keep two words. No search could undo a
    neutralization, so each stem keeps a word that shows it as plainly as any does."""
    rows, hidden, taken = words.rows, set[Pair](), {""}
    left = {affix: len(words.rows_of[affix]) for affix in words.affixes}
    variants = Counter(morphemes for morphemes, _ in rows)
    for n in random.Random(0).sample(range(len(rows)), len(rows)):
        (morphemes, _), stem = rows[n], words.stem_of[n]
        affixes = set(morphemes) - words.stem_set
        if stem in taken or variants[morphemes] > 1 or any(left[a] < 3 for a in affixes):
            continue
        shapes = {m: words.shapes(lexicon, stem, m)[0] for m in words.rows_of[stem]}
        own = set(words.edits(lexicon[stem], shapes.pop(n)))
        others = [set(words.edits(lexicon[stem], shape)) for shape in shapes.values()]
        if others and set.intersection(*others) <= own:
            hidden.add(rows[n])
            taken.add(stem)
            left.update({affix: left[affix] - 1 for affix in affixes})
        if len(hidden) >= max(_LEAST_HIDDEN, _HIDDEN_SHARE * len(rows)):
            break
    return hidden


class Attempt:
    def __init__(self, problem: ParadigmProblem, rows: Sequence[Pair]) -> None:
        self._problem, self._rows = problem, rows
        words = problem.words(rows, problem.inventory)
        self.state = words, LexiconSolver(words)
        self.exact: ExactLexicon | None = None

    @property
    def best_so_far(self) -> tuple[InflectedWords, Lexicon, tuple[Draft, ...]]:
        words, solver = self.state
        if self.exact is not None:
            return words, self.exact.lexicon, words.search.given
        return words, *solver.best_so_far

    def run(self, boundaries: bool = True) -> None:
        (words, solver), given = self.state, self._problem.inventory.given
        start = None
        with words.effort.stage(_EXACT_SHARE if self._problem.new_rules else _SEARCH_SHARE):
            if given is not None:
                exact = exact_lexicon(words, given, [*given.alphabet, *words.inventory.segments])
                inventory = words.inventory.varied(segments_of(exact.lexicon.values()))
                words, start = self._problem.words(self._rows, inventory), exact.lexicon
                self.state = words, (solver := LexiconSolver(words))
                self.exact = None if self._problem.new_rules else exact
        if not self._problem.new_rules:
            return
        with words.effort.stage(_PROSODY_SHARE):
            self._leave_prosody_to_rules()
        words, solver = self.state
        solver.solve(start and {m: words.prosody.unmarked(form) for m, form in start.items()})
        if unshown := _unshown(words, solver.best):
            self._problem = self._problem._replace(fixed={**words.fixed, **unshown})
            words = self._problem.words(self._rows, words.inventory)
            self.state = words, LexiconSolver(words)
            self.run(boundaries)
        elif boundaries:
            with words.effort.stage(_SEARCH_SHARE):
                self._try_boundaries()

    def _leave_prosody_to_rules(self) -> None:
        words = self.state[0]
        if (prosody := predictable_prosody(words.search)).plain:
            # In a stressed syllable, the search tries the vowels of unstressed ones too.
            plain = {prosody.plain.get(s, s) for s in words.inventory.vowels}
            more = {prosody.as_in(s, model) for s in plain for model in prosody.plain}
            inventory = words.inventory.varied(
                filter(words.inventory.chart.describes, plain | more)
            )
            self._problem = self._problem._replace(prosody=prosody)
            words = self._problem.words(self._rows, inventory)
            self.state = words, LexiconSolver(words)

    def _try_boundaries(self) -> None:
        """Revise the analysis with a boundary between morphemes, which stays if a rule needs it.
        Where the cuts are the search's own, that rule must be clearly better."""
        (words, solver), inventory = self.state, self.state[0].search.inventory
        best = solver.best
        if best is None or words.boundary or BOUNDARY in inventory.segments:
            return
        if not any(best.lexicon[a] for a in words.affixes) or not best.analysis.cost:
            return
        marked = self._problem.words(
            self._rows, inventory.with_boundary(BOUNDARY, bool(words.cuts))
        )
        (other := LexiconSolver(marked)).resume(best.lexicon, best.analysis.rules)
        found, margin = other.best or best, 0 if words.cuts else costs.RIVALRY
        is_needed = any(rule.view.boundaries for rule in found.analysis.rules)
        if is_needed and found.cost + margin < best.cost:
            self.state = marked, other


def _unshown(words: InflectedWords, best: Hypothesis | None) -> Lexicon:
    """Where no stem has two words, only its recurrence shows an affix. These affixes, with no
    form, are not heard in all of their words, or have too few words."""
    if best is None or words.cuts or any(words.rows_of[stem][1:] for stem in words.stems):
        return {}

    def is_heard(affix: str, row: int) -> bool:
        shape = set(words.shapes(best.lexicon, affix, row)[0])
        return bool(shape & {*best.lexicon[affix]} if best.analysis.corrections[row] else shape)

    free = {a: words.rows_of[a] for a in words.affixes if best.lexicon[a] and a not in words.fixed}
    return {
        affix: ()
        for affix, rows in free.items()
        if len(rows) < _RECURRENT or not all(is_heard(affix, row) for row in rows)
    }
