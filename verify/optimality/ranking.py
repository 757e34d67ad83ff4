"""Finding a ranking, or a proof that there is none."""

import os
from typing import Any

from ...specs import work
from ...specs.constraints.rankings import RankingGrammar, ranking_of
from ...specs.constraints.violations import ViolationTable
from ...specs.errors import InputError, counted, listing
from ...specs.files.fitted import as_pairs_for
from ...specs.files.loading import is_pairs_file, kind_of, names_machine, read_machine
from ...specs.files.otsoft import read_violations
from ...specs.files.reading import Reading
from ...specs.machines.base import Machine
from ..compiling.grammars import as_machine
from .demotion import condition_of, demote, least_conflict
from .fitting import Contest, Fitter
from .found import RankingResult, WinnerLoserPair, preferences
from .targets import GrammarTarget, PairsTarget

STEPS = 60_000_000
"""The budget of one search among rankings, apart from its proofs."""


def constraints_of(given: Any, encoding: str | None = None) -> RankingGrammar | ViolationTable:
    """Accept a ranking, its name or path, or the path of a table of violations."""
    if isinstance(given, ViolationTable):
        return given
    name = ""
    if isinstance(given, str | os.PathLike):
        if not names_machine(given) and kind_of(given, encoding) not in ("toml", "saved"):
            return read_violations(given, encoding)
        name, given = f"{given}: ", read_machine(given, Reading(encoding=encoding))
    if (grammar := ranking_of(as_machine(given))) is None:
        raise InputError(f"{name}this needs a file with a ranking, or OTSoft's table of violations")
    return grammar


def _rank_table(table: ViolationTable) -> RankingResult:
    """The most frequent candidate of each input is its winner."""
    pairs, conditions, varying, silent = [], [], list[str](), list[str]()
    for given, candidates in table.tableaux:
        winner = max(candidates, key=lambda candidate: candidate.frequency)
        if not winner.frequency:
            silent.append(given)
            continue
        # An attested candidate with the winner's violations wins with it.
        losers = [c for c in candidates if not (c.frequency and c.violations == winner.violations)]
        if any(loser.frequency for loser in losers):
            varying.append(given)
        for loser in losers:
            marks = preferences(table.names, winner.violations, loser.violations)
            pairs.append(WinnerLoserPair(given, winner.form, loser.form, (marks,)))
            conditions.append(condition_of([winner.violations], loser.violations))
    if len(silent) == len(table.tableaux):
        raise InputError(
            "no candidate has a frequency above 0, so there are no winners to rank for"
        )
    notes = []
    if varying:
        notes.append(
            "Where several candidates have a frequency, the first of the most frequent was taken "
            f"for the winner and the others for losers: {listing(varying)}."
        )
    if silent:
        notes.append(f"Inputs without a winner were left out: {listing(silent)}.")
    scope = f"the {counted(len(table.tableaux) - len(silent), 'input')} of the table"
    if (ranks := demote(len(table.names), conditions)) is None:
        # A contradiction says more than a loser that merely ties with its winner.
        used = [n for n, pair in enumerate(pairs) if pair.alignments[0]]
        if demote(len(table.names), (conditions[n] for n in used)) is not None:
            used = list(range(len(pairs)))
        least = least_conflict(len(table.names), [conditions[n] for n in used])
        conflict = tuple(pairs[used[n]] for n in least)
        return RankingResult(None, scope, conflict=conflict, notes=tuple(notes))
    strata = tuple(tuple(table.names[c] for c in stratum) for stratum in ranks)
    return RankingResult(strata, scope, notes=tuple(notes))


def pair_of(contest: Contest, names: tuple[str, ...]) -> WinnerLoserPair:
    marks = [preferences(names, own, contest.violations) for own in contest.alignments]
    distinct = tuple(own for n, own in enumerate(marks) if own not in marks[:n])
    first, *others = contest.winners
    return WinnerLoserPair(contest.input, first, contest.loser, distinct, tuple(others))


def is_grammar(data: Any) -> bool:
    """Whether a target is a grammar, and not pairs."""
    if isinstance(data, str | os.PathLike):
        return not is_pairs_file(data)
    return isinstance(data, Machine)


def rank(constraints: Any, data: Any = None, *, domain: Any = None) -> RankingResult:
    """Find a ranking by constraint demotion, or prove that there is none.

    Args:
        constraints: A ranking, or its name or path, whose own order plays no part. Or the path of
            OTSoft's table of violations, which has its winners and needs no `data`.
        data: The target: pairs or their table, or a grammar or its name or path.
        domain: For a grammar, the inputs to consider, in any form that `equivalent` takes.

    Returns:
        A `RankingResult`, with the strata or else with a conflict.

    Raises:
        InputError: The target has an input that the ranking cannot read, or the arguments do not
            fit together.
        UndecidedError: A ranking fits the words that were tried, but cannot be proved.

    Example:
        >>> rank("german-devoicing-ot", "german-devoicing").ranking
        (('*Final',), ('Ident(voice)',), ('*Voice',))
    """
    given = constraints_of(constraints)
    if domain is not None and not is_grammar(data):
        raise InputError("a domain narrows a target that is a grammar, and there is none")
    if isinstance(given, ViolationTable):
        if data is not None:
            raise InputError("a table of violations has its own winners, and takes no other data")
        with work.charged_to(work.budget_of(STEPS)):
            return _rank_table(given)
    if data is None:
        raise InputError("give the pairs or the grammar that the ranking is to match")
    if is_grammar(data):
        target = GrammarTarget(given, as_machine(data), domain)
    else:
        target = PairsTarget(given, as_pairs_for(given, data)[1])
    with work.charged_to(work.budget_of(STEPS)):
        grammar, conflict, varying = Fitter(given, target).fit()
    if grammar is not None:
        return RankingResult(grammar.ranking, target.scope, grammar, _verdict=target.verdict)
    pairs = tuple(pair_of(contest, given.system.names) for contest in conflict)
    why = ""
    if conflict and not (first := conflict[0]).alignments:
        why = given.system.why_no_candidate(first.input, first.winners[0])
    return RankingResult(None, target.scope, conflict=pairs, varying=varying, _why_no_candidate=why)
