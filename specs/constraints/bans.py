"""Phonotactic grammars: a word is well formed if it contains none of some patterns."""

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import counted
from ..machines.acceptor import Acceptor
from ..machines.base import Function
from ..machines.derivations import BRANCHES, Derivation, Derivations, StepName
from ..notation.patterns import EDGE, Scanner
from ..notation.syntax import RuleError
from ..notation.wordpatterns import Vocabulary, WordPattern, read_pattern, vocabulary_of
from ..rules.grammar import RuleGrammar
from ..rules.groups import texts
from ..sounds.charts import Chart
from ..sounds.distinctions import Distinctions
from ..sounds.segments import visible
from ..words import Word

_OPEN, _CLOSE = "*⟨", "⟩"
_SHAPE = 'a ban is a pattern in quotes, or { no = "…", tier = "V" }'


class Ban(NamedTuple):
    """A pattern that no word may contain. With a `tier`, the pattern sees only those segments."""

    no: str
    tier: Word | None = None
    name: str | None = None

    @classmethod
    def of(cls, given: Any) -> "Ban":
        if isinstance(given, Ban):
            return given
        keys = {"no": given} if isinstance(given, str) else given
        if not isinstance(keys, Mapping) or not isinstance(text := keys.get("no"), str):
            raise RuleError(f"{_SHAPE}, and not {given!r}", "bans")
        if unknown := set(keys).difference(cls._fields):
            raise RuleError(f"the key {min(unknown)!r} has no meaning here; {_SHAPE}", text)
        tier, name = keys.get("tier"), keys.get("name")
        if tier is not None:
            tier = texts([tier] if isinstance(tier, str) else tier, "tier")
            if not tier:
                raise RuleError(
                    "a tier needs a segment; without the key, a ban sees them all", text
                )
        # Phonologists write a star before what is forbidden, where it cannot mean repetition.
        return cls(visible(text).strip().removeprefix("*").strip(), tier, name and str(name))

    def data(self) -> Any:
        """The shortest way to write it in a file."""
        tier = self.tier and (self.tier[0] if len(self.tier) == 1 else list(self.tier))
        keys = {"name": self.name, "no": self.no, "tier": tier}
        return {k: v for k, v in keys.items() if v is not None} if tier or self.name else self.no

    def __str__(self) -> str:
        return self.no + (f"   (on the tier {' '.join(self.tier)})" if self.tier else "")


class Judgement(Derivation):
    """A word under each ban in turn, with the first place that breaks it in brackets."""

    def changes(self) -> list[bool]:
        return [form != self.underlying for form in self.steps]

    def step_data(self, index: int) -> dict[str, Any]:
        if (form := self.steps[index]) == self.underlying:
            return {"output": form}
        return {"output": None, "broken": [form.index(_OPEN), form.index(_CLOSE) - 1]}


class BanGrammar(Function):
    """Gives a word back if it breaks none of some bans, and otherwise no output.

    Args:
        inventory: The segments of words. `None` stands for all that the chart describes.
        bans: Each is a pattern in the rule notation, or a mapping with that under "no", and perhaps
            a "tier" and a "name".
        options: `features`, `classes`, `open`, `transparent`, `syllables` and the other keywords of
            `RuleGrammar` that say what the sounds are.

    Raises:
        InputError: A ban cannot be read, or the arguments do not fit together.

    Example:
        >>> harmony = BanGrammar(["s", "ʃ", "a"], [{"no": "s ʃ", "tier": ["s", "ʃ"]}])
        >>> harmony("sasa"), harmony("saʃa")
        (('s', 'a', 's', 'a'), None)
    """

    is_acceptor = True

    def __init__(
        self, inventory: Sequence[str] | None, bans: Iterable[Any], **options: Any
    ) -> None:
        if isinstance(bans, str | Mapping | Ban):
            raise RuleError(f"bans must be a list, as in [{bans!r}]", "bans")
        self.bans = tuple(map(Ban.of, bans))
        self.frame = sounds = RuleGrammar(inventory, [], **options)
        """A grammar without rules, which says what the sounds are."""
        vocabulary = vocabulary_of([sounds], sounds.alphabet)
        self.patterns = tuple(read_ban(ban, vocabulary) for ban in self.bans)
        named = [segment for pattern in self.patterns for segment in pattern.named]
        if sounds.is_open and named:  # Words are cut and spelled as the bans have it.
            listed = [*(inventory or ()), *named]
            options["open"] = True
            sounds = RuleGrammar(listed, [], **options)
        self._adopt(sounds)

    def _adopt(self, sounds: RuleGrammar) -> None:
        vars(self).update(
            _sounds=sounds,
            alphabet=sounds.alphabet,
            output_alphabet=sounds.alphabet,
            chart=sounds.chart,
            is_open=sounds.is_open,
            _scanners={},
        )

    _sounds: RuleGrammar
    _scanners: dict[frozenset[str], Scanner]

    @cached_property
    def _syllabic(self) -> WordPattern | None:
        return next((pattern for pattern in self.patterns if pattern.syllables), None)

    def _states(self, word: Word, start: int = 0) -> Iterator[int]:
        """Which bans have just been broken, as bits: at the edge or at `start`, after each further
        segment, and at the other edge."""
        key = frozenset(word).difference(self.alphabet)
        if key not in self._scanners:
            sounds = (*self.alphabet, *key)
            self._scanners[key] = Scanner([pattern.sought(sounds) for pattern in self.patterns])
        scanner = self._scanners[key]
        positions = (self._syllabic or self.patterns[0]).positions(word)
        state = scanner.start if not start else 0
        yield scanner.matches[state]
        for segment, position in zip(word[start:], positions[start:], strict=True):
            state = scanner.read(state, segment, position)
            yield scanner.matches[state]
        yield scanner.matches[scanner.step(state, EDGE)]

    def output_of(self, word: Word) -> Word | None:
        own = self._sounds.output_of(word)
        return None if own is None or (self.bans and any(self._states(own))) else own

    def _marked(self, word: Word, ban: int) -> Word:
        """The word with the first and shortest stretch that breaks a ban in brackets."""

        def end(start: int) -> int | None:
            ends = (n for n, bits in enumerate(self._states(word, start), start) if bits >> ban & 1)
            return next(ends, None)

        if (last := end(0)) is None:
            return word
        first = next(n for n in reversed(range(min(last, len(word)) + 1)) if end(n) == last)
        return (*word[:first], _OPEN, *word[first:last], _CLOSE, *word[last:])

    def explain(self, word: Word, most: int = BRANCHES) -> Derivations:
        own = self._sounds.output_of(word)
        steps = () if own is None else (self._marked(own, n) for n in range(len(self.bans)))
        found = Judgement(own or word, own or word, tuple(steps), self.output_of(word))
        names = (StepName(str(ban), ban.name, ban.name or f"*{ban}") for ban in self.bans)
        return Derivations(tuple(names), (found,))

    def acceptor(self) -> Acceptor:
        """The well-formed words over its alphabet."""
        patterns = self.patterns
        # One scanner for patterns that wait for a later segment would hold every set of them.
        found = WordPattern.all_avoided([p for p in patterns if p.is_local], self.alphabet)
        for pattern in (pattern for pattern in patterns if not pattern.is_local):
            found &= pattern.avoided(self.alphabet)
        return found

    def over(self, alphabet: Iterable[str]) -> "BanGrammar":
        (twin := copy.copy(self))._adopt(self._sounds.over(alphabet))
        return twin

    def read(self, text: str, separator: str | None = None) -> Word:
        return self._sounds.read(text, separator)

    def takes(self, segment: str) -> bool:
        return self._sounds.takes(segment)

    def kept_apart(self) -> frozenset[str]:
        return self._sounds.kept_apart()

    def vocabulary(self, chart: Chart | None) -> Vocabulary:
        return self._sounds.vocabulary(chart)

    def distinctions(self) -> Distinctions:
        stages = (s for pattern in self.patterns for s in pattern.distinctions().stages)
        return replace(self._sounds.distinctions(), stages=tuple(stages), origin=None)

    def __repr__(self) -> str:
        size = counted(len(self.alphabet), "segment")
        return f"<BanGrammar: {counted(len(self.bans), 'ban')} over {size}>"

    def __str__(self) -> str:
        return "\n".join(f"{n}. *{ban}" for n, ban in enumerate(self.bans, 1)) or "No bans."


def read_ban(ban: Ban, vocabulary: Vocabulary) -> WordPattern:
    pattern = read_pattern(ban.no, vocabulary, tier=ban.tier)
    if not pattern.terms:
        raise RuleError("a ban needs a pattern; that of the empty word is # #", ban.no or "bans")
    return pattern
