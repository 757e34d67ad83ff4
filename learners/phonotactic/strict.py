"""The learners `sl` and `sp`, which ban whatever the words do not attest (Heinz 2010; from memory),
and `tsl`, which first finds a tier (Jardine and McMullin 2017; from memory)."""

from collections.abc import Iterable, Sequence
from typing import Any

from ...specs import limits
from ...specs.constraints.bans import Ban, BanGrammar
from ...specs.errors import InputError, listing, quiet
from ...specs.machines.base import with_report
from ...specs.rules.grammar import RuleGrammar
from ...specs.sounds.charts import Chart
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.sounds.suprasegmentals import letters_for
from ...specs.words import braces
from .general import BanClasses, general_bans
from .tables import WordList


class _Learner:
    def __init__(self, words: Any, k: int, features: ChartLike | None) -> None:
        limits.check_k(k)
        self.k, given = k, optional_chart(features)
        self.words = WordList.of(words, given)
        self._options = {"features": given, "letters": letters_for(self.words.alphabet)}
        with quiet():
            self.chart: Chart | None = (
                given and RuleGrammar(self.words.alphabet, [], **self._options).chart
            )

    def grammar(self, bans: Iterable[Ban | str], **report: Any) -> BanGrammar:
        with quiet():
            grammar = BanGrammar(self.words.alphabet, bans, **self._options)
        return with_report(grammar, k=self.k, bans=[ban.data() for ban in grammar.bans], **report)

    def local_bans(self, words: WordList) -> list[str]:
        classes = BanClasses(words.alphabet, self.chart)
        return general_bans(words.attested_factors, self.k, classes, adjacent=True)


def sl(words: Any, *, k: int = 2, features: ChartLike | None = None) -> BanGrammar:
    """Learn a strictly k-local language: ban each stretch of k symbols that no word has.

    Args:
        words: Well-formed words: a path, text, rows or a frame; or the pairs of an acceptor.
        k: The length of the longest ban. An edge of the word counts as a symbol.
        features: A chart. The bans are then the most general ones in its natural classes.

    Returns:
        A `BanGrammar` over the segments of the words.

    Raises:
        SampleError: There are no words.

    Example:
        >>> sl(["ta", "tata"])("tatata")
        ('t', 'a', 't', 'a', 't', 'a')
    """
    learner = _Learner(words, k, features)
    return learner.grammar(learner.local_bans(learner.words))


def sp(words: Any, *, k: int = 2, features: ChartLike | None = None) -> BanGrammar:
    """Learn a strictly k-piecewise language: ban each subsequence of k segments that no word has.

    Args:
        words: Well-formed words, as for `sl`.
        k: The length of the longest ban.
        features: A chart, as for `sl`.

    Returns:
        A `BanGrammar` over the segments of the words.

    Raises:
        SampleError: There are no words.

    Example:
        >>> print(sp(["sasa", "ʃaʃa", "ʃas"]))
        1. *s []* ʃ
    """
    learner = _Learner(words, k, features)
    classes, table = (
        BanClasses(learner.words.alphabet, learner.chart),
        learner.words.attested_subsequences,
    )
    return learner.grammar(general_bans(table, k, classes, adjacent=False))


def _tier(words: WordList, k: int) -> list[str]:
    """A segment is off the tier if it can be put anywhere into each attested stretch of k - 1
    symbols, and taken out of each of k + 1, with an attested stretch for a result."""
    shorter, own, longer = (words.factors(size) for size in (k - 1, k, k + 1))
    left, right = words.left, words.left + 1
    # A whole word that is shorter than such a stretch counts as one.
    whole = {word for w in words.numbered if len(word := (left, *w, right)) < k}
    shorter, own = shorter | {w for w in whole if len(w) < k - 1}, own | whole
    longer |= {word for word in own if (word[0], word[-1]) == (left, right)}
    bound = {f[n] for f in longer for n in range(len(f)) if f[:n] + f[n + 1 :] not in own}

    def fits_anywhere(segment: int) -> bool:
        gaps = ((f, n) for f in shorter for n in range(len(f) + 1))
        inside = (
            (f[:n], f[n:]) for f, n in gaps if f[n : n + 1] != (left,) and f[:n][-1:] != (right,)
        )
        return all((*before, segment, *after) in own for before, after in inside)

    return [s for n, s in enumerate(words.alphabet) if n in bound or not fits_anywhere(n)]


def tsl(
    words: Any, *, k: int = 2, features: ChartLike | None = None, tier: Sequence[str] | None = None
) -> BanGrammar:
    """Learn a tier-based strictly k-local language, with its tier.

    A segment leaves the tier only if the words attest it everywhere, which real words seldom do.

    Args:
        words: Well-formed words, as for `sl`.
        k: The length of the longest ban, on the tier.
        features: A chart, as for `sl`.
        tier: The segments of the tier, if it is not to be found.

    Returns:
        A `BanGrammar` over the segments of the words. Its `report` has the "tier".

    Raises:
        InputError: The given tier has a segment that is in no word.
        SampleError: There are no words.

    Example:
        >>> tsl(["sas", "aʃaʃa", "s", "ʃ", "a"], tier=["s", "ʃ"])("saaʃ") is None
        True
    """
    learner = _Learner(words, k, features)
    alphabet = learner.words.alphabet
    if isinstance(tier, str):
        raise InputError(f"a tier is a list of segments, not {tier!r}")
    reader = Segmenter(alphabet)
    found = sorted(_tier(learner.words, k) if tier is None else set(map(reader.segment, tier)))
    if absent := [segment for segment in found if segment not in alphabet]:
        raise InputError(f"the tier has {listing(absent)}, but the words have {braces(alphabet)}")
    name = None if len(found) == len(alphabet) else BanClasses(alphabet, learner.chart).tier(found)
    bans = (Ban(text, name) for text in learner.local_bans(learner.words.on_tier(found)))
    return learner.grammar(bans, tier=tuple(found))
