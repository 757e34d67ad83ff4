"""The distinct languages of all the rankings of some constraints."""

import functools
import itertools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...specs import work
from ...specs.common import grouped
from ...specs.constraints.lattices import END, CandidateGraph
from ...specs.constraints.orders import completed, survivors_by_order, unranked
from ...specs.constraints.rankings import RankingGrammar, reranked
from ...specs.constraints.strata import Strata, strata_text
from ...specs.constraints.violations import ViolationTable
from ...specs.errors import InputError, LimitError, NoMachineError, UndecidedError, counted, quiet
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, shortlex
from ..compiling.rankings import CandidateSet, RankingCompiler
from ..proof.domains import setting_for
from ..proof.equivalence import equivalent
from ..proof.opinion import without_second_opinion
from ..proof.shortwords import some_short_words
from .factorial import Results, rankings_of_languages, winning_profile
from .found import Form, form_text
from .ranking import constraints_of

_MOST_OUTPUTS = 20
_SHARE_OF_WORDS, _FIRST_WORDS = 0.1, 8
_STEPS = 120_000_000
"""The budget for compiling the rankings, and again for the search among tableaux."""


class RankedLanguage(NamedTuple):
    """One language of a typology.

    Attributes:
        ranking: Strata that give it, in any total order that fits them.
        outputs: The winners for each of the typology's `words`.
        more: For each word, whether it has more winners than are listed.
        grammar: The ranking as a grammar, unless the violations came from a table.
    """

    ranking: Strata
    outputs: tuple[tuple[Form, ...], ...]
    more: tuple[bool, ...]
    grammar: RankingGrammar | None = None


@dataclass(frozen=True)
class Typology(Shown):
    """The result of `typology`.

    Attributes:
        languages: Each has a `ranking`, and its `outputs` for the `words`.
        words: Inputs that tell all the languages apart; for a table of violations, all its inputs.
        scope: The words on which languages were compared.
        reason: Why there may be more languages than these, or `None` if they are all.
    """

    languages: tuple[RankedLanguage, ...]
    words: tuple[Form, ...]
    scope: str
    reason: str | None = None

    @property
    def complete(self) -> bool:
        return self.reason is None

    def _cells(self, language: RankedLanguage) -> dict[str, str]:
        cells = {}
        for word, outputs, more in zip(self.words, language.outputs, language.more, strict=True):
            texts = [f"[{form_text(output)}]" for output in outputs[:4]]
            name = f"/{form_text(word)}/"
            while name in cells:  # A table may have one input twice.
                name += "′"
            cells[name] = " ~ ".join(texts + ["…"] * (more or len(outputs) > len(texts)))
        return cells

    def rows(self) -> list[Record]:
        """One for each language, with its ranking and its outputs."""
        return [{"ranking": strata_text(own.ranking), **self._cells(own)} for own in self.languages]

    def _summary(self) -> list[str]:
        count = f"{counted(len(self.languages), 'language')} on {self.scope}."
        return [count] if self.complete else [f"At least {count}", f"Undecided: {self.reason}."]

    def __str__(self) -> str:
        lines = []
        for number, language in enumerate(self.languages, 1):
            lines.append(f"{number}. {strata_text(language.ranking)}")
            if cells := self._cells(language):
                lines.append("   " + ", ".join(f"{word} → {own}" for word, own in cells.items()))
        return "\n".join([*lines, *self._summary()])

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows()), paragraphs(self._summary())])


def _of_table(table: ViolationTable) -> Typology:
    forms = [grouped((c.violations, c.form) for c in own.candidates) for own in table.tableaux]
    results = [{profile: frozenset(own) for profile, own in each.items()} for each in forms]
    languages = tuple(
        RankedLanguage(
            tuple(tuple(table.names[c] for c in stratum) for stratum in ranks),
            tuple(tuple(own[winning_profile(list(own), ranks)]) for own in forms),
            (False,) * len(forms),
        )
        for ranks in rankings_of_languages(unranked(len(table.names)), results)
    )
    inputs = tuple(tableau.input for tableau in table.tableaux)
    return Typology(languages, inputs, f"the {counted(len(inputs), 'input')} of the table")


def _outputs_key(winners: CandidateGraph) -> Hashable:
    """Equal for two sets of candidates just if they have the same outputs, however many."""
    first = list(itertools.islice(winners.words(), _MOST_OUTPUTS + 1))
    if len(first) <= _MOST_OUTPUTS:
        return frozenset(first)
    words = Acceptor.of_arcs(((s, written, t) for s, t, written, _ in winners.arcs), [0], [END])
    return tuple(tuple(row.items()) for row in words.targets()), frozenset(words.finals)


def _results(grammar: RankingGrammar, word: Word) -> Results:
    winners = grammar.system.candidates(word).winners(grammar.ranks)
    return {own.profile(): _outputs_key(own) for own in winners}


def _on_words(grammar: RankingGrammar, words: Sequence[Word]) -> list[RankingGrammar]:
    """One ranking for each language that finitely many words tell apart."""
    with work.uncounted():
        tableaux = [_results(grammar, word) for word in words]
    return [reranked(grammar, own) for own in rankings_of_languages(grammar.ranks, tableaux)]


class _LanguageSorter:
    """Keeps one ranking for each language, and the words on which they have been seen to differ."""

    def __init__(self) -> None:
        self.machines: dict[RankingGrammar, Machine] = {}
        self.words: list[Word] = []
        self.doubts: list[str] = []
        self._outputs = functools.cache(lambda m, word: m.all_outputs(word, _MOST_OUTPUTS))

    def _look_alike(self, one: Machine, other: Machine) -> bool:
        return all(self._outputs(one, w) == self._outputs(other, w) for w in self.words)

    def add_if_seen_to_differ(self, grammar: RankingGrammar) -> None:
        if not any(self._look_alike(grammar, other) for other in self.machines.values()):
            self.machines[grammar] = grammar

    def add_unless_equal(self, grammar: RankingGrammar, machine: Machine) -> None:
        for known, other in self.machines.items():
            if not self._look_alike(machine, other):
                continue
            try:
                with work.uncounted():
                    difference = equivalent(machine, other).counterexample
            except (UndecidedError, LimitError) as error:
                self.doubts.append(f"{grammar} and {known} were taken for one language: {error}")
                return
            if difference is None:
                return
            self.words.append(difference.input)
        self.machines[grammar] = machine


def _add_by_running(
    sorter: _LanguageSorter, grammar: RankingGrammar, words: Sequence[Word]
) -> None:
    """Add the languages that these words show. Their number is doubled from round to round, so
    that there is something to report if the budget ends."""
    tableaux: list[Results] = []
    while batch := words[len(tableaux) : 2 * len(tableaux) + _FIRST_WORDS]:
        tableaux += [_results(grammar, word) for word in batch]
        sorter.words += batch
        for ranks in rankings_of_languages(grammar.ranks, tableaux):
            # On longer words, the orders that fit these strata may differ.
            order = tuple((c,) for c in itertools.chain(*ranks))
            sorter.add_if_seen_to_differ(reranked(grammar, order))


def _on_all_words(grammar: RankingGrammar, within: Acceptor | None) -> _LanguageSorter:
    compiler, sorter = RankingCompiler(grammar.system, within), _LanguageSorter()
    ranks, failures, budget = grammar.ranks, list[str](), work.budget_of(_STEPS)

    def best(candidates: CandidateSet, constraint: int) -> CandidateSet | None:
        if not budget.lasts():
            failures.append(f"compiling {work.excuse(budget)}")
            return None
        before = compiler.spent
        try:
            return compiler.best(candidates, constraint)
        except NoMachineError as error:
            failures.append(str(error))
            return None
        finally:
            budget.spend(compiler.spent - before)

    for winners, path in survivors_by_order(
        compiler.everything, ranks, best, compiler.common
    ).items():
        sorter.add_unless_equal(
            reranked(grammar, completed(path, ranks)), compiler.network([winners])
        )
    if failures:
        words = within or Acceptor.everything(grammar.alphabet)
        doubt = f"some rankings were only run on short words, since {failures[0]}"
        try:
            _add_by_running(sorter, grammar, some_short_words(words, _SHARE_OF_WORDS))
        except work.OutOfWorkError as error:
            doubt = f"{error}. To try fewer orders or words, use --keep-strata or --domain"
            if not sorter.machines:
                raise UndecidedError(doubt) from error
        sorter.doubts.append(doubt)
    return sorter


def _telling_words(grammars: Sequence[RankingGrammar], words: Sequence[Word]) -> list[Word]:
    """A few of the words that tell as many of the rankings apart as all do, by running them."""
    alike, kept = [list(grammars)], list[Word]()
    for word in sorted(set(words), key=shortlex):
        if not (alike := [group for group in alike if len(group) > 1]):
            break
        candidates = grammars[0].system.candidates(word)
        parts = grouped(
            ((n, _outputs_key(candidates.best(*itertools.chain(*own.ranks)))), own)
            for n, group in enumerate(alike)
            for own in group
        )
        if len(parts) > len(alike):
            kept.append(word)
        alike = list(parts.values())
    if any(len(group) > 1 for group in alike):
        raise UndecidedError(
            "the compiled rankings differ on words on which the rankings themselves agree; this is "
            "a fault in phonocert"
        )
    return kept


def _of_grammar(grammar: RankingGrammar, domain: Any) -> Typology:
    """The languages of the total orders that fit a ranking."""
    setting, within = setting_for(grammar, domain)
    scope, reason = setting.scope_on(within), None
    within = within and within.restricted(grammar.alphabet)
    with quiet(), without_second_opinion(), work.charged_to(work.budget_of(_STEPS)):
        if within is not None and within.listed is not None:
            grammars, words = _on_words(grammar, within.listed), within.listed
        else:
            sorter = _on_all_words(grammar, within)
            grammars, words = list(sorter.machines), sorter.words
            reason = next(iter(sorter.doubts), None)
    words, languages = _telling_words(grammars, words), []
    for own in grammars:
        outputs = [own.outputs_of(word, _MOST_OUTPUTS) for word in words]
        more = tuple(not found.complete for found in outputs)
        languages.append(RankedLanguage(own.ranking, tuple(map(tuple, outputs)), more, own))
    return Typology(tuple(languages), tuple(words), scope, reason)


def typology(constraints: Any, *, domain: Any = None, keep_strata: bool = False) -> Typology:
    """List the distinct languages of all the total orders of some constraints.

    Args:
        constraints: A ranking, or its name or path; or the path of OTSoft's table of violations.
        domain: For a ranking, the inputs to consider, in any form that `equivalent` takes.
        keep_strata: For a ranking, try only the orders that fit its own strata.

    Returns:
        A `Typology`. It is not `complete` if some ranking has no exact machine.

    Raises:
        InputError: The file is neither of the two, or a table is given a domain.
        UndecidedError: The search used up its budget.

    Example:
        >>> len(typology("german-devoicing-ot").languages)
        3
    """
    given = constraints_of(constraints)
    if not isinstance(given, ViolationTable):
        ranks = given.ranks if keep_strata else unranked(len(given.system.names))
        return _of_grammar(reranked(given, ranks), domain)
    if domain is not None:
        raise InputError("a table of violations has its own inputs, and takes no domain")
    if keep_strata:
        raise InputError("a table of violations has no strata to keep")
    with work.charged_to(work.budget_of(_STEPS)):
        return _of_table(given)
