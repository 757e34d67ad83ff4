"""Notes about single rules. A user reads at most one for each rule, and three in all;
`phonocert changes` lists the rest."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..errors import MOST_RULE_NOTES, counted, is_quiet, note
from ..sounds.segments import nfd
from .instances import Failure, Unfit
from .steps import Step


class RuleNote(NamedTuple):
    rule: str
    """Its text."""
    message: str


def most_ordinary(failures: Iterable[tuple[str, Failure]]) -> tuple[str, Failure]:
    """The failure whose sound and cause have the fewest marks and rare letters."""

    def rarity(pair: tuple[str, Failure]) -> tuple[int, int, str]:
        segment, failure = pair
        rare_letters = sum(not sign.isascii() for sign in nfd(failure.cause))
        return len(nfd(segment)), rare_letters, failure.cause

    return min(failures, key=rarity)


class RuleNotes:
    """Remembers which rules of one grammar have had their note. `file` is where they were read."""

    def __init__(self, file: str | None = None) -> None:
        self._command = f"`phonocert changes {file or 'FILE'}`"
        self._noted: set[str] = set()
        self.on_loading: list[RuleNote] = []
        """All the notes that reading the rules gave, whether or not they were printed."""

    def would_print(self, rule: str) -> bool:
        return rule not in self._noted and len(self._noted) < MOST_RULE_NOTES and not is_quiet()

    def print(self, notes: Sequence[RuleNote]) -> None:
        """Print the first note of each rule, up to the limit on notes, and count the others."""
        shown = []
        for item in notes:
            if self.would_print(item.rule):
                self._noted.add(item.rule)
                shown.append(item)
        for item in shown:
            rest = len(notes) - len(shown) if item is shown[-1] else 0
            more = f" ({self._command} lists {counted(rest, 'more note')})" if rest else ""
            note(item.message + more, rule=item.rule)

    def on_failure(self, step: Step, segment: str, failure: Failure) -> RuleNote:
        """A note with one example of a change that fails, and the number of sounds for which its
        rule fails in this step."""
        failures = [
            (s, f) for s, f in (*step.failures, (segment, failure)) if f.rule == failure.rule
        ]
        unchanged = {s for s, f in failures if isinstance(f, Unfit)}
        unsettled = {s for s, f in failures if not isinstance(f, Unfit)}
        counts = [f"leaves {counted(len(unchanged), 'sound')} unchanged"] if unchanged else []
        counts += [f"cannot settle {counted(len(unsettled), 'sound')}"] if unsettled else []
        example = (
            failure.cause if isinstance(failure, Unfit) else f"left out a branch: {failure.cause}"
        )
        return RuleNote(
            failure.rule,
            f"in {failure.rule!r}: {example}. In some or all of its contexts, the rule "
            f"{' and '.join(counts)}; {self._command} lists the rest",
        )
