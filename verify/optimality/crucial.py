"""The rankings that matter: A dominates B in every ranking that gives the same outputs."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...specs import work
from ...specs.budget import Budget, Stop
from ...specs.constraints.orders import pairs_above
from ...specs.constraints.rankings import RankingGrammar
from ...specs.constraints.strata import Strata
from ...specs.errors import UndecidedError, counted, quiet
from ...specs.machines.outputs import listed
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.words import Word, show
from ..proof.opinion import without_second_opinion
from .fitting import Fit, Fitter
from .found import WinnerLoserPair, form_text
from .ranking import STEPS, pair_of
from .targets import GrammarTarget

_FIRST_TRY = STEPS // 20


class Domination(NamedTuple):
    """A ranking that matters.

    Attributes:
        input: A word that shows it, perhaps together with the others among the `arguments`.
        arguments: Pairs of winner and loser that no order with `lower` above `higher` satisfies.
            There are none if such an order would merely add or lose a variant.
        implied: Whether it follows from two others by transitivity.
    """

    higher: str
    lower: str
    input: Word
    arguments: tuple[WinnerLoserPair, ...]
    example: str
    implied: bool = False


@dataclass(frozen=True)
class RankingReview(Shown):
    """The result of `review` for a ranking.

    Attributes:
        ranking: Its strata.
        scope: The words that the answer is about.
        rankings: Each pair of constraints that is so ordered in every ranking with these outputs.
        open: The pairs (higher, lower) for which that was not settled.
        notes: Remarks on the answer.
        stopped_by: What cut the review short, or `None`.
    """

    ranking: Strata
    scope: str
    rankings: tuple[Domination, ...]
    open: tuple[tuple[str, str], ...] = ()
    notes: tuple[str, ...] = ()
    stopped_by: Stop | None = None

    @property
    def complete(self) -> bool:
        return not self.open

    @property
    def direct(self) -> list[Domination]:
        """The rankings that do not follow from others."""
        return [own for own in self.rankings if not own.implied]

    @property
    def unranked(self) -> list[str]:
        """The constraints that are in none of the rankings that were found."""
        named = {name for own in self.rankings for name in (own.higher, own.lower)}
        return [name for name in itertools.chain(*self.ranking) if name not in named]

    def rows(self) -> list[Record]:
        """One for each ranking that does not follow from others."""
        return [{"higher": d.higher, "lower": d.lower, "example": d.example} for d in self.direct]

    def _remarks(self) -> Iterator[str]:
        if self.unranked and self.rankings:
            yield f"No one ranking was shown to matter for {', '.join(self.unranked)}."
        if not self.rankings and self.complete:
            yield "No one ranking of two constraints matters."
        if self.open:
            pairs = "; ".join(f"{higher} >> {lower}" for higher, lower in self.open)
            yield f"It is open whether {counted(len(self.open), 'ranking')} matter: {pairs}."
        yield from self.notes
        yield f"Reviewed on {self.scope}."

    def __str__(self) -> str:
        lines = [f"  {own.higher} >> {own.lower}: {own.example}" for own in self.direct]
        return "\n".join([*["Rankings that matter:"] * bool(lines), *lines, *self._remarks()])

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows()), paragraphs(self._remarks())])


def _domination(grammar: RankingGrammar, higher: int, lower: int, fit: Fit) -> Domination:
    names = grammar.system.names
    pairs = tuple(pair_of(contest, names) for contest in fit.conflict)
    words = [contest.input for contest in fit.conflict] or fit.varying
    examples = [f"/{show(word)}/ → {listed(grammar.all_outputs(word))}" for word in words]
    if pairs:
        own = zip(examples, pairs, strict=True)
        examples = [f"{text}, not [{form_text(pair.loser)}]" for text, pair in own]
    return Domination(names[higher], names[lower], words[0], pairs, "; ".join(examples))


def _briefly(fitter: Fitter, pair: tuple[int, int]) -> Fit | None:
    """Search with a small budget, so that one hard pair does not leave the easy ones open."""
    share = Budget(_FIRST_TRY)
    try:
        with work.charged_to(share):
            return fitter.fit(pair)
    except work.OutOfWorkError:
        return None
    finally:
        work.spend(share.spent)


def review_ranking(grammar: RankingGrammar, domain: Any, timeout: float | None) -> RankingReview:
    """For each A above B, seek a ranking with the same outputs in which A does not dominate B."""
    target, budget = GrammarTarget(grammar, grammar, domain), Budget(STEPS, timeout)
    fitter, names = Fitter(grammar, target), grammar.system.names
    pending, found, notes = (
        pairs_above(grammar.ranks),
        dict[tuple[int, int], Domination](),
        dict[str, None](),
    )
    stopped_by = None
    with work.charged_to(budget), without_second_opinion(), quiet():
        turns = [(pair, True) for pair in pending]
        for pair, is_first_try in turns:
            if pair not in pending:
                continue
            try:
                work.check()
                if (fit := _briefly(fitter, pair) if is_first_try else fitter.fit(pair)) is None:
                    turns.append((pair, False))
                    continue
            except work.OutOfWorkError:
                notes[f"The review {budget.excuse()}."], stopped_by = None, budget.stop
                break
            except UndecidedError as error:
                notes = notes or {f"For the open rankings, {error.__cause__ or error}.": None}
                continue
            if fit.grammar is None:
                with work.uncounted():
                    found[pair] = _domination(grammar, *pair, fit)
                pending.remove(pair)
            else:
                pending = [own for own in pending if own in pairs_above(fit.grammar.ranks)]
    in_order = [found[pair] for pair in pairs_above(grammar.ranks) if pair in found]
    known = {(own.higher, own.lower) for own in in_order}
    rankings = (
        own._replace(implied=any({(own.higher, n), (n, own.lower)} <= known for n in names))
        for own in in_order
    )
    unsettled = tuple((names[higher], names[lower]) for higher, lower in pending)
    remarks = tuple(notes) if unsettled else ()
    return RankingReview(
        grammar.ranking, target.scope, tuple(rankings), unsettled, remarks, stopped_by
    )
