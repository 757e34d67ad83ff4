"""Whether an edit to some rules of a cascade changes any output, without compiling the cascade."""

import difflib
import functools
import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ....specs import limits, work
from ....specs.errors import LimitError, UndecidedError
from ....specs.graphs import Product
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.network import Network
from ....specs.rules.steps import Step
from ....specs.words import Word, shortlex
from ...compiling.grammars import graph_of
from ...compiling.rules import compile_steps
from .carrier import STATE_BUDGETS, Carrier
from .changes import Moves, changed_by, differing
from .runs import Run
from .twins import erased
from .windows import apart, difference, outputs, plainly_equal
from .words import ArrayAcceptor, Symbols

_DELAY = 6
_SHORT = 100
"""So many steps may be compiled together."""
_SAMPLED, _DRAWN, _BRED, _BRANCHES = 200, 300, 50, 200
_EASY_ARCS = 60_000


class EditWitness(NamedTuple):
    """An input whose outputs differ, and its form when it comes to the edit."""

    input: Word
    form: Word


def narrowed(steps: Iterable[Step], alphabet: frozenset[str]) -> Iterator[Step]:
    for step in steps:
        yield (step := step.within(alphabet))
        alphabet = step.output_alphabet


class Edit:
    """From `start` on, one version has the steps `ours` and the other `theirs`; then both have the
    `rest`. Before that, both have the carrier's."""

    def __init__(
        self,
        carrier: Carrier,
        start: int,
        ours: Sequence[Step],
        theirs: Sequence[Step],
        rest: Sequence[Step],
    ) -> None:
        self._carrier, self._start, self._rest = carrier, start, tuple(rest)
        self._windows = tuple(ours), tuple(theirs)
        self._plain = all(not s.optional for s in (*ours, *theirs, *rest))
        self._before = carrier.steps[:start]
        self._branching = any(step.optional for step in self._before)
        self._survived: dict[Word, int] = {}
        """For each input that was tried, through how many steps its two forms stayed apart."""

    def _survival(self, form: Word) -> int:
        """Count the later rules that the difference survives; `len(rest) + 1` if it reaches the
        output."""
        whole = len(self._rest) + 1
        if not self._plain or not all(step.total for step in self._windows[0] + self._windows[1]):
            return whole * apart(*(outputs(steps + self._rest, form) for steps in self._windows))
        (one,), (other,) = (outputs(steps, form) for steps in self._windows)
        for count, step in enumerate(self._rest):
            if one == other:
                return count
            work.spend(2 + len(one))
            if not step.total:
                return whole * apart(*(outputs(self._rest[count:], w) for w in (one, other)))
            one, other = step(one), step(other)
        return whole * (one != other)

    def _shows(self, word: Word, form: Word) -> bool:
        work.check()
        self._survived[word] = survival = self._survival(form)
        if survival <= len(self._rest) or not self._branching:
            return survival > len(self._rest)
        # Another branch may give what this one loses.
        return apart(*(outputs((*self._before, *w, *self._rest), word) for w in self._windows))

    def _among(self, cases: Iterable[tuple[Word, Word]]) -> EditWitness | bool:
        return next((EditWitness(*case) for case in cases if self._shows(*case)), False)

    def _inputs(self, inputs: Iterable[Word]) -> EditWitness | bool:
        fresh = sorted(set(inputs).difference(self._survived), key=shortlex)
        forms = Run(self._before, _BRANCHES).add(fresh).outputs if fresh else {}
        return self._among((word, form) for word in fresh for form in forms[word])

    @functools.cached_property
    def _is_deletion(self) -> bool:
        return self._windows == ((*self._carrier.steps[self._start : self._start + 1],), ())

    def _sampled(self) -> EditWitness | bool:
        samples, whole = self._carrier.samples, self._carrier.ran_all
        if self._is_deletion:
            stays = samples.changed[self._start]
        else:
            reaching = samples.reaching(self._start)
            both = ((stay, [outputs(w, stay.form) for w in self._windows]) for stay in reaching)
            stays = [stay for stay, (a, b) in both if a != b or not a.complete]
        cases = sorted(((s.input, s.form) for s in stays), key=lambda case: shortlex(case[0]))
        if found := self._among(cases if whole else cases[:_SAMPLED]):
            return found
        versions = [(*self._before, *window, *self._rest) for window in self._windows]
        return whole and (
            (self._plain and not self._branching)
            or all(outputs(steps, word).complete for word, _ in cases for steps in versions)
        )

    def _varied(self, rounds: int) -> EditWitness | bool:
        """Vary the inputs whose difference has survived longest."""
        for _ in range(rounds):
            if not (survived := [word for word, steps in self._survived.items() if steps]):
                break
            best = sorted(survived, key=lambda word: (-self._survived[word], len(word)))[:_BRED]
            best += self._carrier.rng.sample(survived, len(best))
            if found := self._inputs(self._carrier.varied(best * (4 * _BRED // len(best)))):
                return found
        return False

    def _compiled(self, start: int, rest: Sequence[Step]) -> list[Network]:
        alphabet, before = self._carrier.alphabet(start), self._before[start:]
        both = (narrowed((*before, *window, *rest), alphabet) for window in self._windows)
        return [compile_steps(list(steps), alphabet, start + 1) for steps in both]

    @functools.cached_property
    def _differing(self) -> ArrayAcceptor | None:
        """All forms on which the two versions of the edit differ, and maybe more."""
        carrier = self._carrier
        if self._is_deletion:
            return changed_by(carrier.step(self._start), _DELAY)
        with suppress(LimitError), limits.at_most(arcs=_EASY_ARCS):
            one, other = self._compiled(self._start, ())
            if plainly_equal(one, other):
                return ArrayAcceptor.listed(carrier.symbols, ())
            alphabet = carrier.alphabet(self._start)
            steps = [step for window in self._windows for step in narrowed(window, alphabet)]
            if all(step.total and not step.optional for step in steps):
                return differing(carrier.symbols, _side_by_side(one, other), [1], _DELAY)
        return None

    def _carried(self, max_states: int) -> EditWitness | bool:
        if (words := self._differing) is None:
            return False
        found = self._carrier.back(self._start, words, max_states)
        return found.proves_none or self._inputs(self._carrier.drawn(found.inputs, _DRAWN))

    def _surviving(self, max_states: int) -> EditWitness | bool:
        """Find forms whose difference survives, and then their inputs."""
        carrier = self._carrier
        words = self._differing
        drawn = carrier.drawn(words, 15 * max_states, self._start, 4) if words else []
        lasting = (form for form in drawn if self._survival(form) > len(self._rest))
        forms = ArrayAcceptor.listed(carrier.symbols, itertools.islice(lasting, max_states // 6))
        found = carrier.back(self._start, forms, max_states)
        return self._inputs(carrier.drawn(found.inputs, _DRAWN))

    def _erased(self, max_states: int, anywhere: bool) -> bool:
        """Try to prove that the later rules erase the difference. Start from what may reach the
        edit, or with `anywhere` from all words, which can be followed exactly for longer."""
        carrier, (ours, theirs) = self._carrier, self._windows
        alphabet = carrier.alphabet(self._start)
        segments = alphabet.union(*(s.output_alphabet for s in (*ours, *theirs, *self._rest)))
        edits: list[tuple[Step | None, Step | None]] = []
        for _, a, b, c, d in difflib.SequenceMatcher(None, ours, theirs, False).get_opcodes():
            edits += itertools.zip_longest(ours[a:b], theirs[c:d])

        def start(symbols: Symbols) -> ArrayAcceptor:
            if anywhere:
                return ArrayAcceptor.accepted(symbols, Acceptor.everything(alphabet))
            return carrier.reach(self._start).estimate.words(carrier.symbols, symbols)

        with suppress(LimitError):
            return erased(start, segments, edits, self._rest, max_states)
        return False

    def _whole(self) -> EditWitness | bool:
        """Compile all that follows, where it is known what reaches it."""
        carrier = self._carrier
        # After an optional rule, another branch may give what this one loses.
        start = next((n for n, step in enumerate(self._before) if step.optional), self._start)
        if (words := carrier.reach(start).exact) is None:
            return False
        try:
            one, other = self._compiled(start, self._rest)
            optional = self._branching or not self._plain
            form = difference(one, other, words.acceptor(carrier.symbols), optional)
        except (LimitError, UndecidedError):
            work.check()
            return False
        if form is None:
            return True
        found = carrier.back(start, ArrayAcceptor.listed(carrier.symbols, [form]), STATE_BUDGETS[0])
        return self._inputs(carrier.first(found.inputs, 1)[0])

    def attempts(self, likely: Iterable[Word] = ()) -> Iterator[EditWitness | bool]:
        """Yield ever costlier attempts to settle the edit. Each gives an input that shows a
        difference, true if there is none, or false if it cannot tell."""
        yield self._sampled() or self._inputs(likely)
        if len(self._carrier.steps) - self._start <= _SHORT:
            with limits.at_most(arcs=_EASY_ARCS):
                found = self._whole()
            yield found
        yield self._carried(STATE_BUDGETS[0]) or self._varied(2)
        yield self._erased(200, anywhere=False) or self._surviving(STATE_BUDGETS[1])
        yield (
            self._carried(STATE_BUDGETS[1]) or self._erased(600, anywhere=True) or self._varied(6)
        )
        yield self._surviving(STATE_BUDGETS[2]) or self._carried(STATE_BUDGETS[2])
        yield len(self._carrier.steps) - self._start <= _SHORT and self._whole()


def _side_by_side(one: Network, other: Network) -> Moves:
    """Two functions on the same input, from state 0 to state 1."""
    left, right = graph_of(one).with_edges(), graph_of(other).with_edges()
    edges = [(len(left) - n, len(right) - n) for n in (2, 1)]
    moves = Product("two versions of some rules", edges, left.__getitem__, right.__getitem__).moves
    work.spend(2 * sum(map(len, moves)))
    return moves
