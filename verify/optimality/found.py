"""What a search for a ranking has found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.constraints.lattices import Profile
from ...specs.constraints.rankings import RankingGrammar
from ...specs.constraints.strata import Strata, strata_text
from ...specs.errors import counted
from ...specs.showing import Shown, panel, paragraphs
from ...specs.words import Word, show
from ..proof.verdicts import Verdict

Form = Word | str
"""A word, or the text that a table of violations has for one."""


def form_text(form: Form) -> str:
    return form if isinstance(form, str) else show(form)


class WinnerLoserPair(NamedTuple):
    """A candidate that must beat another.

    Attributes:
        alignments: For each way to align the winner with the input that no other way bounds, the
            constraints that prefer it ("W") and those that prefer the loser ("L"). There is none
            if the winner is no candidate.
        variants: Further outputs of the input, any of which may do the winning instead.
    """

    input: Form
    winner: Form
    loser: Form
    alignments: tuple[Mapping[str, str], ...]
    variants: tuple[Form, ...] = ()

    def lines(self) -> list[str]:
        def side(marks: Mapping[str, str], mark: str) -> str:
            return ", ".join(name for name in marks if marks[name] == mark) or "nothing"

        winners = " or ".join(f"[{form_text(form)}]" for form in (self.winner, *self.variants))
        lines = [f"/{form_text(self.input)}/: {winners} must beat [{form_text(self.loser)}]"]
        for number, marks in enumerate(self.alignments):
            sides = f"for the winner: {side(marks, 'W')}; for the loser: {side(marks, 'L')}"
            sides = sides if marks else "the two have the same violations, and so they tie"
            lines.append(f"  {'or, aligned otherwise, ' * bool(number)}{sides}")
        return lines


def preferences(names: Sequence[str], winner: Profile, loser: Profile) -> dict[str, str]:
    counts = zip(names, winner, loser, strict=True)
    return {name: "W" if ours < theirs else "L" for name, ours, theirs in counts if ours != theirs}


@dataclass(frozen=True)
class RankingResult(Shown):
    """The result of `rank`. It is true if a ranking was found.

    Attributes:
        ranking: The names of the constraints in strata, the highest first; or `None`.
        scope: The words on which the ranking matches the target.
        grammar: The ranking as a grammar, unless the violations came from a table.
        conflict: Pairs of winner and loser that no ranking satisfies. None can be spared.
        varying: In place of a conflict: inputs for which some total order gives nothing wrong, but
            no strata give exactly the target's several outputs.
        notes: Remarks on the answer.
    """

    ranking: Strata | None
    scope: str
    grammar: RankingGrammar | None = None
    conflict: tuple[WinnerLoserPair, ...] = ()
    varying: tuple[Word, ...] = ()
    notes: tuple[str, ...] = ()
    _verdict: Verdict | None = field(default=None, repr=False, compare=False)
    _why_no_candidate: str = field(default="", repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.ranking is not None

    def certificate(self) -> dict[str, Any] | None:
        """The proof that the ranking equals a target grammar, for `check_certificate`."""
        return self._verdict.certificate() if self._verdict else None

    @property
    def reason(self) -> str | None:
        """Why there is no ranking, in a sentence."""
        if self.varying:
            words = " and ".join(f"/{show(word)}/" for word in self.varying)
            return f"no strata give exactly the target's outputs for {words}"
        if not self.conflict:
            return None
        if not (first := self.conflict[0]).alignments:
            return (
                f"[{form_text(first.winner)}] is no candidate for /{form_text(first.input)}/. "
                f"{self._why_no_candidate}"
            )
        if len(self.conflict) == 1:
            return "no order satisfies this pair of winner and loser"
        return f"no order satisfies these {counted(len(self.conflict), 'pair')} together"

    def __str__(self) -> str:
        if self.ranking is not None:
            how = "Proved equal to the target on" if self._verdict else "It picks the winners for"
            return "\n".join([strata_text(self.ranking), f"{how} {self.scope}.", *self.notes])
        pairs = [f"  {line}" for pair in self.conflict if pair.alignments for line in pair.lines()]
        title = f"There is no ranking: {self.reason}{':' if pairs else '.'}"
        return "\n".join([title, *pairs, *self.notes])

    def _repr_html_(self) -> str:
        return panel([paragraphs(str(self).splitlines())], bool(self))
