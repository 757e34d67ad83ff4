"""Finding among many words those to which a rule applies."""

import bisect
import itertools
import re
from collections.abc import Collection, Iterable, Iterator

from ....specs import work
from ....specs.notation.patterns import EDGE, Break, Pattern, Positioned
from ....specs.notation.trees import Many, Options, leaves_of
from ....specs.rules.steps import Step
from ....specs.words import Word

_MOST_CASES = 12
_EDGE, _GAP, _FIRST = "#", "\n", 0x100


def _sets(pattern: Pattern) -> Iterator[frozenset[str]]:
    parts = (part for part in leaves_of(pattern) if not isinstance(part, Break))
    return (part.segments if isinstance(part, Positioned) else part for part in parts)


class FormIndex:
    """A list of words, kept as text so that those which a step may change are found at once."""

    def __init__(self, words: Iterable[Word] = ()) -> None:
        self._signs = {EDGE: _EDGE}
        self.words: list[Word | None] = []
        self._texts: list[str] = []
        self._joined: tuple[str, list[int]] | None = None
        for word in words:
            self.append(word)

    def append(self, word: Word) -> None:
        self.words.append(None)
        self._texts.append("")
        self[-1] = word

    def __setitem__(self, number: int, word: Word | None) -> None:
        signs = self._signs
        text = "".join([signs.setdefault(s, chr(_FIRST + len(signs))) for s in word or ()])
        self.words[number], self._joined = word, None
        self._texts[number] = _GAP if word is None else f"{_EDGE}{text}{_EDGE}{_GAP}"

    def _one_of(self, segments: Collection[str]) -> str:
        signs = "".join([sign for s, sign in self._signs.items() if s in segments])
        return f"[{signs}]" if signs else "(?!)"

    def _expression(self, pattern: Pattern) -> str:
        """Write a regular expression that may match more than the pattern, but nests no
        repetitions."""
        return "".join(
            f"(?:{'|'.join(map(self._expression, part.options))})"
            if isinstance(part, Options)
            else f"(?:{self._one_of(frozenset[str]().union(*_sets(part.parts)))})*"
            if isinstance(part, Many)
            else "".join(map(self._one_of, _sets((part,))))
            for part in pattern
        )

    def matching(self, step: Step) -> list[int]:
        """The numbers of all the words that the step changes, and of some more."""
        if any(needed.isdisjoint(self._signs) for needed in step.needs):
            return []
        if len(step.cases) > _MOST_CASES or step.syllables:
            options = [self._one_of(step.needs[0]) if step.needs else _EDGE]
        else:
            cases = (case if step.direction == "left" else case.mirrored() for case in step.cases)
            options = [self._expression(c.left + c.ahead(c.right)) for c in cases]
        if self._joined is None:
            self._joined = "".join(self._texts), list(itertools.accumulate(map(len, self._texts)))
        text, ends = self._joined
        found = re.finditer(f"(?:{'|'.join(options)}).*\\n", text)
        numbers = [bisect.bisect_left(ends, match.end()) for match in found]
        work.spend(50 + len(options) * (len(self._signs) + len(text) // 40))
        return [number for number in numbers if self.words[number] is not None]
