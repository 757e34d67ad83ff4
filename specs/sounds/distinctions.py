"""All that a grammar can tell of a sound, as data: its tests on sounds, and its changes to them.

A question about an open inventory is answered over a few sounds that stand for all. They are chosen
from this data alone, so a grammar must treat alike any two sounds that the data do not tell apart.
"""

from dataclasses import dataclass

from ..words import Word
from .changes import Changer
from .charts import Chart
from .features import Values
from .identity import Speller
from .prosody import STRESSES, is_vowel

Marks = frozenset[str]


@dataclass(frozen=True)
class SoundTest:
    """What a sound must be like to match one position.

    Attributes:
        values: Feature values that it must have, as in `(("voice", "+"),)`.
        members: If given, the segments of which it must be one.
        marks: Marks that it must have. The rest is asked of the sound without them.
        variables: Features whose value matters, whichever it is.
        groups: Further such features, which are named only through a group such as place.
        is_copied: Whether a group of its features is copied, and not tested.
        any_of: If given, tests of which it must pass one.
        none_of: Tests that it must fail.
        is_diphthong: Whether it must be one segment of two vowels.
        removable: Sets of marks. A sound also counts as a member if it is one without such a set.
    """

    values: Values = ()
    members: Word | None = None
    marks: Marks = frozenset()
    variables: Word = ()
    groups: Word = ()
    is_copied: bool = False
    any_of: tuple["SoundTest", ...] = ()
    none_of: tuple["SoundTest", ...] = ()
    is_diphthong: bool = False
    removable: tuple[Marks, ...] = ()


SoundTests = tuple[SoundTest, ...]


@dataclass(frozen=True)
class SoundChange:
    """One thing that may be done to a sound which passes one of the `focus` tests.

    Attributes:
        values: The feature values that it gets, through the grammar's `changer`.
        marks: The marks that it gets.
        stripped: The marks that it loses first.
        stated: The features that count as named outright, if not those of `values`.
        group: Features that get the values of a sound which passes one of the `triggers`.
        trigger_sides: Where that sound may be: 0 to the left, 1 to the right, 2 in the focus.
        replacement: If given, the sound first gives way to this segment.
        kept: Those of its marks that then go on the replacement.
    """

    focus: SoundTests
    values: Values = ()
    marks: Marks = frozenset()
    stripped: Marks = frozenset()
    stated: Word | None = None
    group: Word = ()
    triggers: SoundTests = ()
    trigger_sides: frozenset[int] = frozenset()
    replacement: str | None = None
    kept: Marks = frozenset()


@dataclass(frozen=True)
class Stage:
    """One pass over a word, such as a rule or a pattern. The next stage sees its output.

    Attributes:
        named: Segments that it treats like no other, such as those that it inserts.
        compared: What a sound is like if it is tested for being the same as another.
        most_compared: How many sounds must be remembered at a time for that; perhaps infinity.
        moved: What a sound is like if it is written at another position.
        most_moved: How many such sounds may stand before that position, and how many after.
        sees_output: Whether it tests what it has written itself.
        copies_output: Whether it may copy what it has written itself.
        obstacle: Why no few sounds can stand for all, if that is so.
        label: What messages call it.
        origin: Equal for two stages only if they do the same; `None` if that is not known.
    """

    tests: SoundTests = ()
    changes: tuple[SoundChange, ...] = ()
    named: Word = ()
    compared: SoundTests = ()
    most_compared: float = 0
    moved: SoundTests = ()
    most_moved: tuple[float, float] = (0, 0)
    sees_output: bool = False
    copies_output: bool = False
    obstacle: str | None = None
    label: str = ""
    origin: object = None

    @property
    def copies_group(self) -> bool:
        return any(change.group for change in self.changes)


@dataclass(frozen=True)
class Distinctions:
    """How a grammar tells sounds apart. One with a closed inventory needs no stages.

    Attributes:
        chart: What gives sounds their features.
        changer: What a feature change gives.
        spelled: The segments that the user spelled out.
        speller: One name for each sound, if the grammar has settled that.
        given_chart: The chart as the user gave it, if it has since been adapted to the grammar.
        stresses_consonants: Whether an input may have a stress on a consonant.
        origin: Two grammars' stages can do the same only if this is equal.
    """

    chart: Chart | None = None
    stages: tuple[Stage, ...] = ()
    changer: Changer | None = None
    spelled: Word = ()
    speller: Speller | None = None
    given_chart: Chart | None = None
    stresses_consonants: bool = False
    origin: object = None

    @property
    def own_chart(self) -> Chart | None:
        return self.given_chart or self.chart

    def describes(self, segment: str) -> bool:
        return self.chart is not None and self.chart.describes(segment)

    def admits(self, segment: str) -> bool:
        """Whether an open inventory has a sound."""
        stressed = any(sign in segment for sign in STRESSES)
        return self.describes(segment) and (
            self.stresses_consonants or not stressed or is_vowel(segment)
        )

    def shared_stages(self, other: "Distinctions") -> tuple[int, int]:
        """How many stages two grammars share at their beginning, and how many more at their end."""
        if self.origin is None or self.origin != other.origin:
            return 0, 0
        head = _shared(self.stages, other.stages)
        return head, _shared(self.stages[head:][::-1], other.stages[head:][::-1])


def _shared(first: tuple[Stage, ...], second: tuple[Stage, ...]) -> int:
    pairs = enumerate(zip(first, second, strict=False))
    differing = (n for n, (a, b) in pairs if a.origin is None or a.origin != b.origin)
    return next(differing, min(len(first), len(second)))
