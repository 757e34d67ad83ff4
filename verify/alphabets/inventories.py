"""The sounds over which a question about open inventories is compiled."""

import enum
import functools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from ...specs import limits
from ...specs.errors import LimitError
from ...specs.machines.base import Machine
from ...specs.notation.wordpatterns import WordPattern
from ...specs.sounds.identity import Speller
from ...specs.sounds.letters import letter_rank
from ...specs.sounds.marks import STRESS_MARKS, spelling
from ...specs.sounds.tones import is_tone
from ...specs.words import Word
from .distinctions import AllDistinctions, charts_of
from .groups import Groups, groups_of
from .ordering import limit_for
from .ordinary import oddness
from .stages import Asked, NotCoveredError, past_limit

_QUICK = 20
"""A first attempt may do this part of the work that the limit on arcs allows."""
_ARCS_A_PAIR = 12
"""Where a rule has a case for each sound, compiling costs about so much for each pair of sounds."""
_COMMON, _FEWEST = 24, 4
"""How many letters a sample has; and how many if a machine needs a state for each set of them."""
_TONES = [*"˥˩˧˦˨", *(a + b for a in "˥˩˧˦˨" for b in "˥˩˧˦˨" if a != b)]
_ROUGH = Asked(equality=False, is_rough=True)


class Effort(enum.Enum):
    """How hard to try for sounds that stand for all. The first two may give a sample instead, over
    which a question can only be refuted."""

    SAMPLE = enum.auto()
    QUICK = enum.auto()
    FULL = enum.auto()


def is_endless(machine: Machine | None) -> bool:
    """Whether it can take, or as a domain hold, segments that it does not list."""
    if machine is None or machine.pattern is not None:
        return True
    return machine.has_wildcards or machine.is_open


@contextmanager
def as_last_resort() -> Iterator[None]:
    """For the full effort, after which machines that are too large leave the question open."""
    try:
        yield
    except LimitError as error:
        raise not_covered(str(error)) from error


def not_covered(reason: str) -> NotCoveredError:
    return NotCoveredError(
        f"no counterexample was found, but a proof cannot cover all the sounds of an open "
        f"inventory, since {reason}. List an inventory in the rule file, or narrow --domain to a "
        "list of words"
    )


@dataclass(frozen=True)
class Question:
    machines: Sequence[Machine]
    domain: Machine | None
    claim: WordPattern | None
    asked: Asked
    effort: Effort
    word: Word = ()
    """An output whose inputs are sought."""
    most: int = 0
    """How many sounds are wanted of each group that has a likely one."""
    likely: Word = ()
    """Sounds that a sample should have."""

    @property
    def _pattern(self) -> WordPattern | None:
        return self.domain and self.domain.pattern

    @property
    def patterns(self) -> list[WordPattern]:
        return list(filter(None, (self._pattern, self.claim)))

    @property
    def looks_inside(self) -> bool:
        """Whether a pattern tests more of a symbol than its name."""
        return any(pattern.looks_inside for pattern in self.patterns)

    @property
    def compared(self) -> int:
        """How many symbols the patterns hold in order to compare them with others."""
        counts = (pattern.distinctions().stages[0].most_compared for pattern in self.patterns)
        return sum(int(count) for count in counts if count < math.inf)

    @property
    def grammars(self) -> list[Machine]:
        """Those with an open inventory, a domain among them."""
        parts = dict.fromkeys((*self.machines, self.domain))
        return [m for m in parts if m and m.is_open]

    @property
    def named(self) -> list[str]:
        """What the question names, apart from its open grammars."""
        listing = [m for m in (*self.machines, self.domain) if m and not m.is_open]
        found = [s for m in listing if m.pattern is None for s in m.alphabet]
        return [*found, *(s for pattern in self.patterns for s in pattern.named), *self.word]

    @property
    def differ_on_stress(self) -> bool:
        """Whether just one of two grammars reads a stress on a consonant."""
        return len({grammar.distinctions().stresses_consonants for grammar in self.grammars}) > 1

    def takes(self, segment: str) -> bool:
        """Whether one of the open grammars takes a segment. A stress must suit them all."""
        found = [grammar.takes(segment) for grammar in self.grammars]
        if self.differ_on_stress and spelling(segment).marks & STRESS_MARKS:
            return all(found)
        return any(found)

    def groups(self, speller: Speller, representatives: Word = ()) -> Groups:
        """`representatives` are symbols that stand for all which no chart describes."""
        grammars = self.grammars
        featureless = (s for g in grammars for s in g.alphabet if not g.distinctions().describes(s))
        named = [*self.named, *speller.apart, *featureless]
        if any(map(is_tone, named)):  # A rule that names one tone also sees the others.
            named += [tone for tone in _TONES if tone not in named and self.takes(tone)][:2]

        def distinctions(asked: Asked) -> AllDistinctions:
            parts = self._pattern, self.claim, named, speller, asked, self.word
            return AllDistinctions(grammars, *parts)

        taken = (lambda _: True) if representatives else self.takes
        more = {"like": self.likely, "most": self.most} if self.most else {}
        search = functools.partial(groups_of, taken=taken, symbols=representatives, **more)
        work, reason = limits.in_force()["arcs"], "no attempt was made"
        try:
            if self.effort is not Effort.SAMPLE:
                budget = work if self.effort is Effort.FULL else work // _QUICK
                found = search(own := distinctions(self.asked), work=budget)
                if own.has_cases and _ARCS_A_PAIR * len(found.sounds) ** 2 > budget:
                    what = f"a machine over the {len(found.sounds):,} sounds that it needs"
                    raise past_limit("arcs", f"the size of {what}")
                return found
        except NotCoveredError as error:
            if self.effort is Effort.FULL:
                raise not_covered(str(error)) from error
            reason = str(error)
        # A sample has the common letters, and if they are easily found, sounds that pass each
        # combination of the tests.
        charts = charts_of([*grammars, *self.patterns])
        rows = [row for chart in charts for row in chart.segments]
        sounds = [*named, *self.likely, *(s for g in grammars for s in g.distinctions().spelled)]
        own = distinctions(self.asked)
        common = _FEWEST if own.holds_any_number else _COMMON
        try:
            sounds += search(distinctions(_ROUGH), work=work // (3 * _QUICK)).sounds
            sounds += (row for row in rows if letter_rank(spelling(row).letters) < common)
        except NotCoveredError:
            sounds += rows
        limit = limit_for(own)
        found = {s for s in map(speller.name, sounds) if taken(s) and limit.allows_in(charts, s)}
        ranked = sorted(found, key=lambda sound: oddness(sound, next(iter(charts), None)))
        return Groups(tuple(ranked), limit=limit, obstacle=reason)
