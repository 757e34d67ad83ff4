"""The learner `paradigms`: underlying forms and ordered rules from inflected words alone.

This module tests the search on hidden forms and writes the report; `attempts` runs the search.
"""

import itertools
from collections.abc import Sequence
from typing import Any

from ...specs.common import grouped
from ...specs.errors import InputError, SampleError, listing, note, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.rules.grammar import RuleGrammar, rules_of
from ...specs.samples import Pairs, Sample, as_sample
from ...specs.sounds.given import ChartLike
from ...specs.words import Pair, Word, align, project, segments_of
from ...verify.compiling.grammars import as_machine
from ..reports import LearnedAnalysis
from ..rulesearch.analyses import Analysis, size_of
from ..rulesearch.details import details_of, exceptions_of, open_choices, rival_report
from ..rulesearch.effort import APPLY, StagedBudget
from ..rulesearch.learning import Learning, chart_and_budget, inventory_of
from ..rulesearch.search import RuleSearch
from ..rulesearch.wording import worded
from .attempts import Attempt, ParadigmProblem, hidden_rows
from .boundaries import boundary_of, deleting, with_transparent
from .lexicons import InflectedWords, Lexicon
from .morphemes import cuts_of, given_forms, names_of, rows_of

_STEPS = 50 * 10**9


def _classes(exceptions: Sequence[dict[str, Any]], stems: frozenset[str]) -> list[dict[str, Any]]:
    """Stems whose exceptions first depart from the rules in the same way."""
    found = []
    for entry in (entry for entry in exceptions if entry["predicted"] is not None):
        edits = (pair for pair in align(entry["predicted"], entry["output"]) if pair[0] != pair[1])
        edit = next(edits, None)
        found += [(edit, stem) for stem in entry["input"] if stem in stems and edit]
    return [
        {"predicted": (old,) if old else (), "output": (new,) if new else (), "stems": [*own]}
        for (old, new), members in grouped(found).items()
        if len(own := dict.fromkeys(members)) > 1
    ]


def _given_rules(given: Machine | None, new_rules: bool) -> RuleGrammar | None:
    rules = given and rules_of(given)
    if given is not None and rules is None:
        raise InputError("what is given must be a rule file, with or without a lexicon")
    if rules is None and not new_rules:
        raise InputError("to do without new rules, give some with --given")
    if rules and new_rules and not rules.is_function:
        raise InputError("the search cannot add to optional rules; give --no-new-rules")
    return rules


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
    given: Any = None,
    new_rules: bool = True,
) -> LearnedAnalysis:
    """Learn underlying forms and ordered rules from inflected words.

    Args:
        pairs: (morphemes, surface form) pairs, or a paradigm table: a path, text, rows or a frame.
            Pairs with the same morphemes are variants, and each that the grammar lacks is an
            exception. A hyphen in a form fixes a cut.
        features: The chart; by default that of the given rules, or else that of Hayes (2009).
        context: How many segments a rule may see on each side.
        timeout: Seconds to search for, in place of the budget of steps that the limit `work`
            scales.
        rivals: Also look for a different analysis that fits the data.
        syllables: The shapes of syllables, such as "(C) V (C)", for rules that refer to them.
        given: A grammar of rules, or its path. Its rules and any underlying forms are kept.
        new_rules: If false, only the underlying forms for the given rules are sought.

    Returns:
        A `LexiconGrammar`. Its `report` has "hidden", the score on forms that a second search did
        not see, or `None` if that was cut short; "exceptions", and the "classes" of stems that
        share one; "predictions" for the empty cells; "details" on each rule; "illustrations", words
        that show the rules; the wordings that are left "open"; "finished", and if that is false,
        "stopped_by"; and with `rivals`, if it finished, a "rival". Without new rules it has the
        "possible" forms of each stem that has several, the stems that have "more", those that
        are "impossible", and the given forms that are "refuted".

    Raises:
        SampleError: There are no words.
        SearchInterrupted: Ctrl-C was pressed. It has the best result so far.

    Example:
        >>> table = {"gloss": ["club", "cat"], "sg": ["klup", "kot"], "pl": ["klupi", "koti"]}
        >>> paradigms(table).lexicon["pl"]
        ('i',)
    """
    known = None if given is None else as_machine(given)
    rules = _given_rules(known, new_rules)
    features = rules.source.chart if rules and features is None else features
    chart, effort = chart_and_budget(features, context, _STEPS, timeout)
    sample = as_sample(pairs, chart, morphemes=True)
    if sample.table:
        cells = (cell for cell, _ in sample.table.entries)
        sample = sample.with_inputs((f"{column}-", stem, f"-{column}") for stem, column in cells)
    boundary = ()
    if rules:
        sample = _as_written_by(rules, sample)
        boundary = boundary_of(rules, heard := segments_of(form for _, form in sample))
        rules = deleting(rules, boundary, heard)
        rules = with_transparent(rules, boundary, heard) if new_rules else rules
    rows, stems, empty = rows_of(sample)
    if not rows:
        raise SampleError("the sample has no words")
    fixed = given_forms(sample, known, boundary)
    forms = [(form, form) for _, form in rows] + ([(boundary, ())] if boundary else [])
    more = segments_of([*fixed.values(), tuple(rules.cascade.scope.spelled) if rules else ()])
    inventory = inventory_of(chart, forms, syllables, effort, rules, more)
    problem = ParadigmProblem(
        inventory, frozenset(stems), fixed, cuts_of(sample), context, new_rules
    )
    return _ParadigmLearning(sample, problem, rows, empty, rivals).result()


def _as_written_by(rules: RuleGrammar, sample: Sample) -> Sample:
    """The sample in the spelling of some rules, which must know its sounds."""
    spelling = {s: rules.cascade.scope.matcher.speller.own(s) for _, form in sample for s in form}
    known = {*rules.output_alphabet, *rules.alphabet}
    if unknown := [s for s, own in spelling.items() if own not in known and not rules.takes(own)]:
        raise InputError(f"the words have {listing(unknown)}, which the given inventory lacks")
    twin = sample.with_inputs(morphemes for morphemes, _ in sample)
    twin[:] = [(morphemes, project(form, spelling)) for morphemes, form in sample]
    twin.pieces = tuple(tuple(project(piece, spelling) for piece in own) for own in sample.pieces)
    return twin


class _ParadigmLearning(Learning[LearnedAnalysis]):
    def __init__(
        self,
        sample: Sample,
        problem: ParadigmProblem,
        rows: Sequence[Pair],
        empty: Sequence[Word],
        rivals: bool,
    ) -> None:
        self._sample, self._problem, self._rows, self._empty = sample, problem, rows, empty
        self._wants_rivals = rivals
        self._score: dict[str, int] | None = None
        self._attempt = Attempt(problem, rows)
        super().__init__(self._attempt.state[0].search)

    def _test(self, words: InflectedWords, lexicon: Lexicon) -> dict[str, int] | None:
        """Search anew without some words, and count those that it predicts. This has a budget of
        its own, or the time that is left."""
        if not (hidden := hidden_rows(words, lexicon)):
            return {"correct": 0, "total": 0}
        left = self.effort.timeout and max(0, self.effort.timeout * (1 - self.effort.used))
        inventory = self._problem.inventory.varied(effort=(effort := StagedBudget(_STEPS, left)))
        rows = [row for row in self._rows if row not in hidden]
        attempt = Attempt(self._problem._replace(inventory=inventory), rows)
        attempt.run(boundaries=bool(words.boundary))
        words, lexicon, drafts = attempt.best_so_far
        analysis = words.search.start(words.inputs(lexicon), drafts)
        with effort.stage():
            analysis = [analysis, *(found for found, _ in worded(words.search, analysis))][-1]
        rules = self._phonology(words.search, analysis)
        inputs = ((words.joined(map(lexicon.__getitem__, m)), form) for m, form in hidden)
        right = sum(form in rules.all_outputs(word) for word, form in inputs)
        return {"correct": right, "total": len(hidden)} if effort.finished else None

    def _phonology(self, search: RuleSearch, analysis: Analysis) -> RuleGrammar:
        given = self._problem.inventory.given
        return search.grammar(analysis) if given is None or self._problem.new_rules else given

    def explore(self) -> None:
        self._attempt.run()
        (words, lexicon, drafts), wordings = self._attempt.best_so_far, self.wordings
        self.search = search = words.search
        analysis = search.start(words.inputs(lexicon), drafts)
        with self.effort.stage():
            analysis = self.reword(analysis)
            # A rule in its widest wording may do the work of another.
            if (fewer := search.without_idle_rules(analysis)).rules != analysis.rules:
                wordings.clear()
                analysis = self.reword(fewer)
            if self.effort.finished:
                self.choices = open_choices(search, analysis, wordings)
                if self._wants_rivals:
                    other = self._other_analysis(words, lexicon, analysis)
                    self.rival = other or rival_report(search, analysis, wordings)
        if self.effort.finished:
            with quiet():
                self._score = self._test(words, lexicon)

    def _other_analysis(
        self, words: InflectedWords, lexicon: Lexicon, analysis: Analysis
    ) -> dict[str, Any] | None:
        """Find a rival analysis that is about as short, with an empty cell that would decide."""
        ours = self.search.grammar(analysis)
        for other in self._attempt.state[1].near_best():
            theirs = self.search.grammar(other.analysis)
            for cell in self._empty:
                forms = [words.joined(map(x.__getitem__, cell)) for x in (lexicon, other.lexicon)]
                self.effort.check()
                self.effort.count(APPLY, size_of(forms) * (1 + len(analysis.rules)))
                if (left := ours(forms[0])) != (right := theirs(forms[1])):
                    rival = {"rules": theirs.rules, "input": cell, "left": left, "right": right}
                    return {"rival": rival}
        return None

    def grammar(self, search: RuleSearch) -> LearnedAnalysis:
        sample, rows, empty, stems = self._sample, self._rows, self._empty, self._problem.stems
        known, lexicon, drafts = self._attempt.best_so_far
        # After Ctrl-C, the caches of the search may be half filled.
        inventory = known.search.inventory.varied(effort=StagedBudget(0))
        search = (words := self._problem.words(rows, inventory)).search
        analysis = search.start(words.inputs(lexicon), self.worded or drafts)
        phonology, names = self._phonology(search, analysis), names_of(sample, lexicon)

        def named(morphemes: Word) -> Word:
            return tuple(filter(None, map(names.get, morphemes)))

        entries = {name: words.entry(m, lexicon[m]) for m, name in names.items() if name}
        # A stem for which given rules allow no form may have a sound that only outputs have.
        entries = {name: tuple(filter(phonology.takes, form)) for name, form in entries.items()}
        cells = [*dict(rows), *empty, *(() for word, _ in sample if not word)]
        grammar = LexiconGrammar(entries, phonology, Acceptor.of_words(map(named, cells)))
        if sample.table:
            sample = sample.with_inputs(named(morphemes) for morphemes, _ in sample)
        report: dict[str, Any] = {
            "hidden": self._score,
            "exceptions": (exceptions := exceptions_of(sample, grammar)),
            "classes": _classes(exceptions, stems),
            "predictions": [
                {"input": named(cell), "output": next(iter(grammar.all_outputs(named(cell))), None)}
                | ({"stem": cell[1], "inflection": cell[2][1:]} if sample.table else {})
                for cell in empty
            ],
            "details": details_of(search, analysis, phonology),
            "illustrations": [named(rows[n][0]) for n in _illustrations(analysis)],
            **self.effort.report(),
            "open": self.choices,
        }
        if exact := self._attempt.exact:
            report |= {"possible": exact.possible, "more": exact.more}
            report |= {"impossible": exact.impossible, "refuted": exact.refuted}
        if cited := [sample.cite((named(m), form)) for m, form in words.cut_elsewhere(lexicon)]:
            note(f"the underlying forms do not keep to the hyphens of {listing(cited)}")
        if not self.effort.finished:
            note(f"the search {self.effort.excuse()}: this is the best analysis so far")
        elif self.rival:
            rival = report["rival"] = self.rival["rival"]
            if rival and rival["input"] in empty:
                report["rival"] = rival | {"input": named(rival["input"])}
        return LearnedAnalysis(grammar, **report)
