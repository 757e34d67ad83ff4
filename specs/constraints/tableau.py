"""Choosing the candidates of a word's tableau, and finding their fatal violations."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..common import grouped
from ..graphs import determinized, reachable
from ..words import Word
from .lattices import END, CandidateArc, CandidateGraph, Profile
from .orders import Ranks


class TableauRow(NamedTuple):
    """A candidate.

    Attributes:
        violations: One count for each constraint.
        fatal: For a loser, each constraint at which some fitting order drops it, with the number
            of the violation that is one too many.
    """

    output: Word
    violations: Profile
    wins: bool
    fatal: dict[int, int]


def fatal_violations(loser: Profile, winners: Sequence[Profile], ranks: Ranks) -> dict[int, int]:
    """`winners` has the winner of every fitting order, which sets the standard at each step."""
    fatal: dict[int, int] = {}

    def after(state: tuple[int, frozenset[Profile]]) -> Iterator[tuple[int, frozenset[Profile]]]:
        level, rivals = state
        if level == len(ranks):
            return
        deciding = [c for c in ranks[level] if any(rival[c] != loser[c] for rival in rivals)]
        if not deciding:
            yield level + 1, rivals
        for c in deciding:
            least = min(rival[c] for rival in rivals)
            if loser[c] > least:
                fatal[c] = max(fatal.get(c, 0), least + 1)
            else:
                yield level, frozenset(rival for rival in rivals if rival[c] == least)

    reachable([(0, frozenset(winners))], after)
    return fatal


def _losing(
    candidates: CandidateGraph, winners: Sequence[CandidateGraph], spared: CandidateGraph
) -> CandidateGraph:
    """The candidates that are not among the `spared`, and have the output of no winner."""
    moves = grouped(
        ((n, s), (w, (n, t))) for n, own in enumerate(winners) for s, t, w, _ in own.arcs
    )
    starts, kept = [(n, 0) for n in range(len(winners))], set(spared.arcs)
    rows, finals = determinized(starts, lambda q: moves.get(q, ()), lambda q: q[1] == END)

    def step(state: tuple[int, bool], arc: CandidateArc) -> tuple[int, bool]:
        node, has_left = state
        if arc[2] and node >= 0:
            node = rows[node].get(arc[2], -1)
        return node, has_left or arc not in kept

    return candidates.where((0, False), step, lambda state: state[1] and state[0] not in finals)


def _nearest_losers(
    candidates: CandidateGraph, winners: Sequence[CandidateGraph], ranks: Ranks
) -> Iterator[Word]:
    """For each constraint, the best loser of those that pass the rest of its stratum and all the
    higher ones, and that it drops."""
    for level, stratum in enumerate(ranks):
        lower = list(itertools.chain(*ranks[level + 1 :]))
        for constraint in stratum:
            passing = candidates.best(*(c for c in stratum if c != constraint))
            losers = _losing(passing, winners, passing.best(constraint))
            if losers.arcs:
                yield next(losers.best(constraint, *lower).words())
        candidates = candidates.best(*stratum)


def tableau_rows(
    candidates: CandidateGraph, ranks: Ranks, outputs: Sequence[Word], *, with_nearest: bool
) -> list[TableauRow]:
    """Rows for those of the `outputs` that are candidates, and perhaps for the nearest losers. The
    winners come first, and an output is shown in its best alignment with the input."""
    winners, order = candidates.winners(ranks), list(itertools.chain(*ranks))
    profiles, rows = [own.profile() for own in winners], list[TableauRow]()
    nearest = _nearest_losers(candidates, winners, ranks) if with_nearest else ()
    for output in dict.fromkeys([*outputs, *nearest]):
        won = [p for p, own in zip(profiles, winners, strict=True) if own.writing(output).arcs]
        rows += [TableauRow(output, profile, True, {}) for profile in sorted(set(won))]
        if not won and (alignments := candidates.writing(output)).arcs:
            profile = alignments.best(*order).profile()
            rows.append(
                TableauRow(output, profile, False, fatal_violations(profile, profiles, ranks))
            )
    return sorted(rows, key=lambda row: not row.wins)
