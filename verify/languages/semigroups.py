"""The classes that equations on a language's transition semigroup define: star-free
(Schützenberger 1965), piecewise testable (Simon 1975), locally testable (Brzozowski and Simon 1973;
McNaughton 1974) and locally threshold testable (Beauquier and Pin 1991). All are from memory.

Each test returns a witness that the language is not in its class, or `None` if it is.
"""

import graphlib
import itertools
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...specs import limits, work
from ...specs.graphs import reachable
from .automata import Automaton, LanguageWitness, Letters

_CELLS_A_STEP = 20


class CountsError(Exception):
    """A language counts modulo some number, and so is in none of these classes."""

    def __init__(self, witness: LanguageWitness) -> None:
        self.witness = witness


def _cycle(action: np.ndarray) -> set[int]:
    """Some states that a word leads around a cycle, if there are several on one."""
    far = action
    for _ in range(len(action).bit_length()):
        far = far[far]
    return reachable(far[action[far] != far][:1].tolist(), lambda state: [int(action[state])])


def _counting(automaton: Automaton, word: Letters, cycle: set[int]) -> LanguageWitness:
    state = min(cycle)
    start, end = (
        automaton.leading_to(state),
        automaton.separating(state, automaton.after(state, word)),
    )
    families = [automaton.family(start, word * len(cycle), more + end) for more in ((), word)]
    good, bad = families if automaton.after(state, end) in automaton.finals else families[::-1]
    return LanguageWitness((good,), bad, f"so the language counts modulo {len(cycle)}")


class Semigroup:
    """What the words over some kinds of segment, other than the empty word, do to the states.

    Raises `CountsError` as soon as a word shows that the language is not star-free.

    Attributes:
        words: A shortest word for each element.
        actions: For each element, the state after each state.
        right: For each element, its product with each letter after it.
    """

    def __init__(self, automaton: Automaton, letters: Sequence[int]) -> None:
        self._automaton, self._letters = automaton, list(letters)
        self._steps = automaton.array()[self._letters]
        self._numbers: dict[bytes, int] = {}
        self.words: list[Letters] = []
        rows: list[np.ndarray] = []

        def number(word: Letters, action: np.ndarray) -> int:
            if (found := self._numbers.setdefault(action.tobytes(), len(rows))) == len(rows):
                limits.check("arcs", len(rows) * len(action) // 10, "the size of a semigroup")
                work.check(100)
                if cycle := _cycle(action):
                    raise CountsError(_counting(automaton, word, cycle))
                self.words.append(word)
                rows.append(action)
            return found

        for letter, step in zip(letters, self._steps, strict=True):
            number((letter,), step)
        self.right = [
            [
                number((*self.words[n], a), action)
                for a, action in zip(letters, self._steps[:, row], strict=True)
            ]
            for n, row in enumerate(rows)
        ]
        self.actions = np.array(rows, np.int32).reshape(len(rows), automaton.dead + 1)

    @cached_property
    def left(self) -> list[list[int]]:
        """For each element, its product with each letter before it."""
        work.check(10 * len(self.words) * len(self._letters))
        return [[self._numbers[a.tobytes()] for a in row[self._steps]] for row in self.actions]

    @cached_property
    def _top_idempotents(self) -> list[int]:
        """Enough idempotents that every other is a multiple of one of them. An equation that holds
        between these then holds between all."""
        squares = np.take_along_axis(self.actions, self.actions, 1)
        idempotents = np.flatnonzero((squares == self.actions).all(1)).tolist()
        idempotents.sort(key=lambda e: -len(set(self.actions[e].tolist())))
        found, below = [], set[int]()
        for e in (e for e in idempotents if e not in below):
            found.append(e)
            below.update(reachable([e], lambda s: {*self.left[s], *self.right[s]} - below))
        return found

    def _between(self, e: int, f: int) -> tuple[np.ndarray, list[Letters]]:
        """What the products e s f do, and for each a word s."""
        work.check(self.actions.size // _CELLS_A_STEP + 100)
        products = self.actions[f][self.actions[:, self.actions[e]]]
        firsts = sorted({products[n].tobytes(): n for n in reversed(range(len(products)))}.values())
        return products[firsts], [self.words[n] for n in firsts]

    def not_locally_testable(self, on_tier: bool = False) -> LanguageWitness | None:
        """Between two long runs of an idempotent, neither the order of factors counts nor their
        number."""
        reason = f"though the two have the same short factors{' on the tier' * on_tier}"
        for e in self._top_idempotents:
            (actions, words), run = self._between(e, e), self.words[e]
            for action, s in zip(actions, words, strict=True):
                work.check(actions.size // _CELLS_A_STEP)
                one, other = ((), run, s, run, ()), ((), run, s, run, s, run, ())
                if (action[action] == action).all():
                    unlike = np.flatnonzero((action[actions] != actions[:, action]).any(1))
                    if not len(unlike):
                        continue
                    t = words[unlike[0]]
                    one, other = (((), run, x, run, y, run, ()) for x, y in ((s, t), (t, s)))
                return self._automaton.telling_apart(one, other, reason)
        return None

    def not_threshold_testable(self) -> LanguageWitness | None:
        """Two factors that each lead from a long run of e to one of f can change places."""
        reason = "though the two have each short factor equally often"
        for e, f in itertools.product(self._top_idempotents, repeat=2):
            (forth, words), (back, middles) = self._between(e, f), self._between(f, e)
            states = np.unique(self.actions[e])
            for middle, b in zip(back, middles, strict=True):
                work.check(len(forth) ** 2 * len(states) // _CELLS_A_STEP + 10)
                both = forth[:, middle[forth[:, states]]]  # By the last factor, and then the first.
                if len(unlike := np.argwhere((both != both.transpose(1, 0, 2)).any(2))):
                    (a, c), es, fs = (words[n] for n in unlike[0]), self.words[e], self.words[f]
                    one, other = (((), es, x, fs, b, es, y, fs, ()) for x, y in ((a, c), (c, a)))
                    return self._automaton.telling_apart(one, other, reason)
        return None

    def _circle(self, products: list[list[int]]) -> tuple[Letters, Letters] | None:
        """A letter that changes some element, and a word that changes it back."""
        graph = {s: set(row) - {s} for s, row in enumerate(products)}
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            pairs = itertools.pairwise(error.args[1][::-1])
            first, *rest = (self._letters[products[s].index(t)] for s, t in pairs)
            return (first,), tuple(rest)
        return None

    def not_piecewise_testable(self) -> LanguageWitness | None:
        """No two elements are multiples of each other."""
        reason, size = "though the two have the same short subsequences", self._automaton.dead + 1
        for products, backwards in ((self.right, False), (self.left, True)):
            if circle := self._circle(products):
                letter, loop = circle[0], (circle[0] + circle[1])[:: -1 if backwards else 1]
                after = self._automaton.after
                # The loop is repeated until one more round of it changes nothing.
                run = next(
                    loop * n
                    for n in itertools.count(1)
                    if all(after(q, loop * n) == after(q, loop * (n + 1)) for q in range(size))
                )
                longer = (letter, run, ()) if backwards else ((), run, letter)
                return self._automaton.telling_apart(((), run, ()), longer, reason)
        return None
