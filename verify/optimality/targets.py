"""What a ranking is to match: some pairs, or a whole grammar."""

from typing import Any, Protocol

from ...specs import work
from ...specs.common import cached_method, grouped
from ...specs.constraints.rankings import RankingGrammar
from ...specs.errors import InputError, UndecidedError, counted, listing, note, quiet
from ...specs.machines.base import Machine
from ...specs.samples import Sample
from ...specs.words import Word, shortlex, show
from ..alphabets.restating import one_alphabet
from ..proof.equivalence import both_machines, equivalent
from ..proof.shortwords import short_word, words_of
from ..proof.verdicts import Verdict

_MOST_OUTPUTS = 500
_STEPS_A_PROOF, _STEPS_UNDECIDED = 100_000, 3_000_000
_SHARE_OF_WORDS = 0.03
"""Running a few short words is quicker than compiling a ranking that is still far off."""


class RankingTarget(Protocol):
    scope: str
    verdict: Verdict | None

    def wanted(self, word: Word) -> frozenset[Word]:
        """The outputs of a word, as the ranking would spell them."""
        ...

    def counterexample(self, hypothesis: RankingGrammar) -> Word | None:
        """A word that the ranking gets wrong, or `None` if there is provably none."""
        ...


def is_right(grammar: RankingGrammar, word: Word, wanted: frozenset[Word]) -> bool:
    return wanted == set(grammar.outputs_of(word, len(wanted) + 1))


def _as_input(grammar: RankingGrammar, word: Word, advice: str) -> Word:
    if (own := grammar.system.frame.output_of(word)) is None:
        lacking = sorted({segment for segment in word if not grammar.takes(segment)})
        raise InputError(
            f"the ranking's inventory lacks {listing(lacking)}, so it cannot match the target on "
            f"/{show(word)}/; add to the inventory{advice}"
        )
    return own


class PairsTarget:
    """An input that has several outputs is to have exactly those."""

    verdict: Verdict | None = None

    def __init__(self, grammar: RankingGrammar, sample: Sample) -> None:
        if not sample:
            raise InputError("there are no pairs to find a ranking for")
        outputs = grouped((_as_input(grammar, word, ""), output) for word, output in sample)
        self._wanted = {
            word: frozenset(grammar.system.in_own_spelling(outputs[word]))
            for word in sorted(outputs, key=shortlex)
        }
        self.scope = f"the {counted(len(outputs), 'input')} of the data"

    def wanted(self, word: Word) -> frozenset[Word]:
        return self._wanted[word]

    def counterexample(self, hypothesis: RankingGrammar) -> Word | None:
        with work.uncounted():
            wrong = (w for w, own in self._wanted.items() if not is_right(hypothesis, w, own))
            return next(wrong, None)


class GrammarTarget:
    """A ranking gives every word an output, so it is compared on the words that have one here."""

    verdict: Verdict | None = None

    def __init__(self, grammar: RankingGrammar, target: Machine, domain: Any) -> None:
        (_, self._target), self._domain = both_machines(grammar, target.phonology, domain)
        self._grammar = grammar
        self._setting = setting = one_alphabet([grammar, self._target], self._domain)
        self._words = words_of(setting).restricted(grammar.alphabet)
        self.scope: str = setting.scope_on(setting.domain and words_of(setting))

    @cached_method
    def wanted(self, word: Word) -> frozenset[Word]:
        with quiet():
            outputs = self._setting.outputs(1, word, _MOST_OUTPUTS)
        if not outputs.complete:
            raise UndecidedError(f"/{show(word)}/ has more than {_MOST_OUTPUTS} outputs to match")
        return frozenset(self._grammar.system.in_own_spelling(outputs))

    def _compared(self, hypothesis: RankingGrammar) -> Verdict:
        """A proof has budgets of its own, and is charged to the search at a flat rate."""
        try:
            with work.uncounted():
                return equivalent(hypothesis, self._target, domain=self._domain)
        except UndecidedError:
            work.spend(_STEPS_UNDECIDED)
            raise
        finally:
            work.spend(_STEPS_A_PROOF)

    def counterexample(self, hypothesis: RankingGrammar) -> Word | None:
        def is_wrong(word: Word) -> bool:
            return bool(own := self.wanted(word)) and not is_right(hypothesis, word, own)

        with work.uncounted():
            if found := short_word(self._words, is_wrong, _SHARE_OF_WORDS):
                return found.word
        self.verdict = verdict = self._compared(hypothesis)
        if (difference := verdict.counterexample) is None:
            self.scope = verdict.scope
            return None
        if difference.right_outputs:
            return _as_input(self._grammar, difference.input, ", or narrow the words with --domain")
        lack = f"the target has no output for /{show(difference.input)}/"
        if self._domain is not None:
            raise InputError(f"{lack}, and a ranking always has one; leave it out of the domain")
        note(f"{lack}, so the two are compared on the target's inputs")
        self._domain = self._target
        return self.counterexample(hypothesis)
