"""Which rules of a grammar do nothing, which could go, and which orders matter."""

import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...specs import limits, work
from ...specs.budget import Budget
from ...specs.constraints.bans import BanGrammar
from ...specs.constraints.rankings import ranking_of
from ...specs.errors import InputError, LimitError, UndecidedError, quiet
from ...specs.logic.program import LogicProgram
from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.progress import searching
from ...specs.rules.grammar import derivation_forms, restated, rules_of
from ...specs.rules.steps import Step
from ...specs.words import Word, segments_of
from ..alphabets.inventories import Effort
from ..alphabets.ordering import MarkLimit
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..alphabets.stages import Asked, NotCoveredError
from ..compiling.grammars import as_machine, inputs_of
from ..optimality.crucial import RankingReview, review_ranking
from ..proof.cascades.carrier import STATE_BUDGETS
from ..proof.cascades.edits import Edit, EditWitness
from ..proof.cascades.runs import Run
from ..proof.cascades.windows import apart, checking_representatives, outputs
from ..proof.domains import setting_for
from ..proof.gaps import gap_notes
from ..proof.listed import tabulated
from ..proof.opinion import confirm, trial_words
from .branches import review_program
from .feeding import Feed
from .implied import review_bans
from .liveness import UNEXPLAINED, Cause, Liveness
from .orderings import Ordering
from .orders import Orders
from .reviewed import PARTS, Review

_STEPS = 100_000_000
"""The budget of a review."""
_STEPS_AN_ALPHABET = 100_000
"""What it costs to find the sounds that stand for all in a pair of rules."""
_BRANCHES = 20
_SMALL = 30
"""With no more rules than this, a set of words may in the end use the whole limit on arcs."""


class _Reviewer:
    """Does the cheap work on all questions before the costly work on any."""

    def __init__(self, feed: Feed, domain: Acceptor | None, parts: Sequence[str]) -> None:
        self._carrier, self._parts = feed.carrier, parts
        self._steps = steps = feed.rules.steps
        self.liveness, self.orders = Liveness(feed.carrier), Orders(feed, domain)
        self.causes: dict[int, Cause] = {}
        self.redundant: list[int] = []
        self.needed: set[int] = set()
        self._attempts: dict[int, Iterator[EditWitness | bool]] = {}
        self.orderings: list[Ordering] = []
        pairs = itertools.combinations(range(len(steps) if "orderings" in parts else 0), 2)
        self.pairs = sorted(pairs, key=lambda pair: pair[0] - pair[1])
        """Those that are still to be compared. Neighbours come last, and are taken first."""
        self.commuting: list[tuple[int, int]] = []
        self.undecided: list[tuple[int, int]] = []

    def status(self) -> str:
        settled = len(self._steps) - len(self.liveness.open)
        parts = {
            "dead": f"{settled} of {len(self._steps)} rules dead or live",
            "redundant": f"{len(self.needed) + len(self.redundant)} needed or redundant",
            "orderings": f"{len(self.pairs):,} pairs to go",
        }
        return f"reviewing: {', '.join(parts[part] for part in self._parts)}"

    def _carry(self, max_states: int) -> None:
        for position in self.liveness.open if self._parts != ("orderings",) else ():
            self.liveness.settle(position, max_states)
        if "dead" in self._parts:
            for position in sorted(self.liveness.dead.difference(self.causes)):
                self.causes[position] = self.liveness.cause(position)

    def _delete(self, tries: int) -> None:
        """Each rule that may be live gets so many attempts."""
        if "redundant" not in self._parts:
            return
        steps, done = self._steps, {*self.needed, *self.redundant, *self.liveness.dead}
        for position in sorted(self.liveness.live.keys() - done):
            if position not in self._attempts:
                edit = Edit(self._carrier, position, [steps[position]], (), steps[position + 1 :])
                self._attempts[position] = edit.attempts([self.liveness.live[position]])
            found = next(filter(None, itertools.islice(self._attempts[position], tries)), False)
            if found is True:
                self.redundant.append(position)
            elif found:
                self.needed.add(position)

    def _order(self, distance: int) -> None:
        while self.pairs and self.pairs[-1][1] - self.pairs[-1][0] <= distance:
            work.check(20)
            try:
                found, sure = self.orders.compared(*self.pairs[-1])
            except work.OutOfWorkError:
                raise
            except (UndecidedError, LimitError):
                found, sure = None, False
            if found is not None:
                self.orderings.append(found)
            elif sure:
                self.commuting.append(self.pairs[-1])
            if not sure:
                self.undecided.append(self.pairs[-1])
            self.pairs.pop()

    def run(self) -> None:
        count = len(self._steps)
        last = [limits.in_force()["arcs"]] if count <= _SMALL else []
        state_budgets = [*STATE_BUDGETS, *last]
        if self._parts != ("orderings",):
            self.liveness.sample()
        self._carry(state_budgets[0])
        self._delete(1)
        self._carry(state_budgets[1])
        self._delete(2)
        self._order(1)
        self._delete(1)
        self._order(count)
        for max_states in state_budgets[2:]:
            self._carry(max_states)
            self._delete(2)


def _with_ordinary_examples(
    ordering: Ordering, steps: Sequence[Step], setting: Setting
) -> Ordering:
    pair = (steps[ordering.first - 1], steps[ordering.second - 1])

    def interaction(word: Word) -> tuple[bool, ...]:
        orders = (order[:n] for order in (pair, pair[::-1]) for n in (1, 2))
        forms = [(word,), *(outputs(steps, word) for steps in orders)]
        return tuple(a == b for a, b in itertools.combinations(forms, 2))

    def example(word: Word) -> Word:
        return setting.example(word, lambda other: interaction(other) == interaction(word))

    examples = {kind: example(word) for kind, word in ordering.examples.items()}
    return replace(ordering, input=example(ordering.input), examples=examples)


def _second_opinion(found: Review, setting: Setting, domain: Acceptor | None) -> None:
    if not found.dead and not found.redundant:
        return
    (machine,) = setting.originals
    rules = rules_of(machine)
    assert rules is not None
    if domain is None and machine.domain is not None:
        domain = inputs_of(machine.domain)
    words = [word for word in trial_words(setting, domain) if machine.all_outputs(word, 1)]
    derived = {w: derivation_forms(rules, machine.underlying(w), _BRANCHES)[0] for w in words}

    def changes(n: int, word: Word) -> bool:
        return any(forms[n - 1] != forms[n] for forms in derived[word])

    for n in found.dead:
        confirm(f"rule {n} is dead", words, functools.partial(changes, n))
    if found.redundant:
        steps = restated(rules, segments_of(found[0][0] for found in derived.values())).steps
        for n in found.redundant:
            fewer = steps[: n - 1] + steps[n:]
            confirm(
                f"rule {n} is redundant",
                [word for word in words if changes(n, word)],
                lambda w, fewer=fewer: apart(
                    *(outputs(s, derived[w][0][0]) for s in (steps, fewer))
                ),
            )


def review(
    machine: Any, *, domain: Any = None, only: str | None = None, timeout: float | None = None
) -> Review | RankingReview:
    """Find a grammar's dead and redundant rules, and the pairs whose order makes a difference.

    With a lexicon, only the words that the lexicon makes reach the rules.

    Args:
        machine: A grammar with rules, bans, a ranking or a program, or its name or path.
        domain: The inputs to consider, in any form that `equivalent` takes.
        only: Ask just one question: "dead", "redundant" or "orderings".
        timeout: Seconds to work for, in place of the budget of work.

    Returns:
        A `Review`. What the budget did not settle is listed as open, and `finished` is then false.
        For a ranking, a `RankingReview`, with the rankings of two constraints that matter.

    Raises:
        InputError: The machine has no rules, or `only` is none of these.

    Example:
        >>> review(RuleGrammar(["t", "d"], ["d -> t", "d -> t / _ #"])).dead
        (2,)
    """
    if only is not None and only not in PARTS:
        raise InputError(f"only must be one of {', '.join(PARTS)}, not {only!r}")
    if isinstance(machine := as_machine(machine), BanGrammar):
        if only == "orderings":
            raise InputError("bans have no order")
        return review_bans(machine, domain)
    if isinstance(machine, LogicProgram):
        if only not in (None, "dead"):
            raise InputError("a program is reviewed only for dead branches")
        return review_program(machine, domain)
    if ranking := ranking_of(machine):
        if only not in (None, "orderings"):
            raise InputError(f"a ranking is reviewed for its orderings, and has no {only} rules")
        return review_ranking(ranking, domain, timeout)
    if rules_of(machine) is None:
        raise InputError("only a rule file can be reviewed, and this machine has no rules")
    parts = PARTS if only is None else (only,)
    asked = Asked(any_order="orderings" in parts)
    setting, within = setting_for(machine, domain, asked=asked, effort=Effort.QUICK)
    budget = Budget(_STEPS, timeout)
    found, commuting = _review(setting, within, parts, budget)
    if setting.is_sample:
        # On a sample, what a word shows is true, and all else must be proved over other sounds.
        with quiet():
            if found.dead or found.redundant:
                found = _with_proved_rules(found, machine, domain, budget)
            found = _with_proved_pairs(found, setting, commuting, budget)
    if found.finished:
        return found
    advice = "" if timeout is None else "; --timeout gives it longer"
    return replace(found, notes=(*found.notes, f"The review {budget.excuse()}{advice}."))


def _with_proved_rules(found: Review, machine: Machine, domain: Any, budget: Budget) -> Review:
    parts = tuple(part for part in found.parts if part != "orderings")
    try:
        setting, within = setting_for(machine, domain)
    except NotCoveredError as error:
        doubtful = {*found.open_redundant, *found.dead, *found.redundant}
        doubtful = tuple(sorted(doubtful)) if "redundant" in parts else ()
        return replace(
            found,
            causes={},
            redundant=(),
            open=tuple(sorted({*found.open, *found.dead})) if "dead" in parts else doubtful,
            open_redundant=doubtful,
            notes=(*found.notes, f"For the open rules, {error}."),
        )
    proved = _review(setting, within, parts, budget)[0]
    kept = ("parts", "orderings", "open_pairs", "_steps")
    proved = replace(proved, stopped_by=found.stopped_by or proved.stopped_by)
    return replace(proved, **{key: getattr(found, key) for key in kept})


def _commute(rules: Machine, limit: MarkLimit, first: int, second: int) -> bool:
    """Whether two steps are proved to give the same in either order, whatever they are given."""
    work.check(_STEPS_AN_ALPHABET)
    try:
        if (pair := rules.part((first, second))) is None:
            return False
        asked = Asked(any_order=True, free_marks=limit.marks - limit.single)
        setting = one_alphabet([pair], asked=asked, effort=Effort.QUICK)
        setting.require_cover()
        with checking_representatives(setting):
            return Orders(Feed(setting.machines[0], None), None).compared(0, 1)[0] is None
    except work.OutOfWorkError:
        raise
    except (UndecidedError, LimitError):
        return False


def _with_proved_pairs(
    found: Review, setting: Setting, commuting: Sequence[tuple[int, int]], budget: Budget
) -> Review:
    assert setting.groups is not None
    rules, limit = setting.given[0], setting.groups.limit
    doubtful = len(commuting)
    try:
        with work.charged_to(budget):
            for pair in commuting:
                if _commute(rules, limit, *pair):
                    doubtful -= 1
    except work.OutOfWorkError:
        found = replace(found, stopped_by=budget.stop)
    doubtful += sum(o.matters is None and o.second == o.first + 1 for o in found.orderings)
    return replace(found, open_pairs=found.open_pairs + doubtful)


def _review(
    setting: Setting, within: Acceptor | None, parts: tuple[str, ...], budget: Budget
) -> tuple[Review, list[tuple[int, int]]]:
    """The review over one alphabet, and the pairs of steps whose order makes no difference."""
    feed, stopped_by = Feed(setting.machines[0], within), None
    with work.charged_to(budget):
        reviewer = _Reviewer(feed, None if feed.has_lexicon else within and feed.forms, parts)
    notes = gap_notes(setting if feed.rules.is_total else tabulated(setting), within, "at all")
    with searching(reviewer.status), quiet(), checking_representatives(setting):
        try:
            with work.charged_to(budget):
                reviewer.run()
        except work.OutOfWorkError:
            stopped_by = budget.stop
    liveness, asked = reviewer.liveness, parts != ("orderings",)
    steps = reviewer.orders.steps if reviewer.orderings else ()
    orderings = sorted(reviewer.orderings, key=lambda o: (o.first, o.second))
    settled = {*reviewer.needed, *reviewer.redundant, *liveness.dead}
    doubtful = set(range(len(feed.rules.steps))) - settled if "redundant" in parts else set[int]()

    def numbers(positions: Iterable[int]) -> tuple[int, ...]:
        return tuple(position + 1 for position in sorted(positions) if asked)

    def example(position: int) -> Word:
        def applies(word: Word) -> bool:
            run = Run(feed.rules.steps[: position + 1], _BRANCHES).add([word])
            return bool(run.changed[position])

        form = liveness.live[position]
        return feed.input(form) if feed.has_lexicon else setting.example(form, applies)

    found = Review(
        feed.rules.groups,
        setting.scope_on(within),
        {n: reviewer.causes.get(n - 1, Cause(UNEXPLAINED)) for n in numbers(liveness.dead)},
        numbers(reviewer.redundant),
        tuple(_with_ordinary_examples(ordering, steps, setting) for ordering in orderings),
        notes,
        steps,
        {n: example(n - 1) for n in numbers(liveness.live)},
        numbers(doubtful if parts == ("redundant",) else liveness.open),
        numbers(doubtful),
        len(reviewer.pairs) + len(reviewer.undecided),
        parts,
        stopped_by,
    )
    if not (feed.carrier.ran_all or setting.is_sample):  # Otherwise nothing rests on a proof.
        with quiet():
            _second_opinion(found, setting, within)
    return found, reviewer.commuting
