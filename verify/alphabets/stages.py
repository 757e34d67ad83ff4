"""A question as the search for sounds sees it: stages, each with tests on a sound and moves."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ...specs import limits
from ...specs.errors import UndecidedError
from ...specs.sounds.changes import Changer
from ...specs.sounds.features import Values
from ...specs.words import Word
from .sounds import NO_MARKS, Marks


class NotCoveredError(UndecidedError):
    """No few sounds can stand for all in a question. The message is the reason."""


def past_limit(name: str, what: str) -> NotCoveredError:
    return NotCoveredError(str(limits.past(name, what)))


class BitTest(NamedTuple):
    """The part of a term that asks for values and marks. Sets of values are `Chart.bits`."""

    chart: int | None
    """`None` if it asks for no features."""
    values: int
    marks: Marks = NO_MARKS
    shown: int = 0
    """The features whose values a variable takes."""
    stripped: Marks = NO_MARKS
    """It is held against the sound without these marks."""


class Condition(NamedTuple):
    """What a sound must be like to match a term. It may let more sounds through."""

    test: BitTest
    members: frozenset[int] | None
    any_of: tuple["Condition", ...] = ()
    views: tuple[Marks, ...] = (NO_MARKS,)
    """It is a member if it is one without any of these sets of marks."""


Conditions = tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class Move:
    """One thing that a rule can do to a sound."""

    focus: Conditions
    stripped: Marks = NO_MARKS
    marks: Marks = NO_MARKS
    values: Values = ()
    chart: int = 0
    changer: Changer | None = None
    group: Word = ()
    """Features that get the values of another sound, which meets one of the `triggers`."""
    triggers: Conditions = ()
    replacement: int | None = None
    """The sound to which it first gives way, and which gets those of its marks that are `kept`."""
    kept: Marks = NO_MARKS
    filled: dict[Word, "Move"] = field(default_factory=dict)

    @property
    def change(self) -> Changer:
        """The changer, which a move has if it changes features."""
        assert self.changer is not None
        return self.changer

    def with_group(self, values: Word) -> "Move":
        if values not in self.filled:
            every = dict(zip(self.group, values, strict=True)) | dict(self.values)
            self.filled[values] = replace(self, values=tuple(every.items()), group=(), filled={})
        return self.filled[values]


@dataclass(frozen=True, eq=False)
class NumberedStage:
    """One step of a grammar, or a pattern."""

    tests: tuple[BitTest, ...] = ()
    lists: tuple[frozenset[int], ...] = ()
    """The sets of sounds that it names."""
    moves: tuple[Move, ...] = ()
    compared: Conditions = ()
    """What a sound is like if it is tested for being the same as another."""
    held: Conditions = ()
    """What it is like if a rule holds it, to compare it or to write it elsewhere."""
    sees_output: bool = False
    copies_output: bool = False


class Asked(NamedTuple):
    """What a question does with its grammars."""

    equality: bool = True
    """Whether it holds outputs against each other, and not only against patterns."""
    passes: int = 1
    """How often each grammar is applied."""
    any_order: bool = False
    """Whether the rules may apply in other orders, each of them once."""
    merging: bool = False
    """Whether it asks if two inputs can have one output."""
    relations: bool = False
    """Whether a machine without rules may give a word several outputs."""
    is_rough: bool = False
    """Whether only a sample is wanted, for which copied groups and indices are passed over."""
    free_marks: Marks = NO_MARKS
    """Marks that must be covered in every combination, even where a rule copies a group."""
    spare: int = 0
    """How many sounds a proof about relations may write earlier or later than a machine does."""
