"""The claims and examples that a rule file states about itself."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...specs.errors import InputError, counted
from ...specs.machines.base import Machine
from ...specs.machines.written import read_output
from ...specs.rules.comparing import derivation_lines
from ...specs.samples import Sample
from ...specs.showing import Record, Shown, html_table, panel
from ...specs.sounds.given import ChartLike
from ...specs.words import Word, show
from ..compiling.grammars import as_machine
from .claimed import Claim
from .claims import prove

_SEARCHED = 10_000
"""Among so many outputs of a word, the one of an example is sought."""


class Example(NamedTuple):
    input: Word
    expected: str
    output: Word | None
    holds: bool


@dataclass(frozen=True)
class Suite(Shown):
    """True if all hold."""

    claims: tuple[Claim, ...]
    examples: tuple[Example, ...]
    _machine: Machine | None = field(default=None, repr=False, compare=False)

    def rows(self) -> list[Record]:
        claims = (
            {"claim": c.statement, "holds": c.holds, **next(iter(c.rows()), {})}
            for c in self.claims
        )
        examples = (
            {
                "claim": f"gives [{e.expected}]",
                "holds": e.holds,
                "input": show(e.input),
                "output": show(e.output),
            }
            for e in self.examples
        )
        return [*claims, *examples]

    def __str__(self) -> str:
        lines, wrong = list(map(str, self.claims)), [e for e in self.examples if not e.holds]
        if self.examples:
            right = len(self.examples) - len(wrong)
            lines.append(f"{right:,} of {counted(len(self.examples), 'example')} right.")
        for example in wrong:
            word, got = show(example.input), show(example.output)
            lines.append(f"  /{word}/ should be [{example.expected}]; got [{got}]")
        if self._machine:
            lines += derivation_lines(self._machine, [example.input for example in wrong])
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return panel([html_table(self.rows())], bool(self))

    def __bool__(self) -> bool:
        return all(item.holds for item in (*self.claims, *self.examples))


def _is_spelled(machine: Machine, output: Word | None, text: str) -> bool:
    """Without spaces, text says nothing of where segments end."""
    try:
        expected = read_output(machine, text)
    except InputError:
        return False
    pairs = Sample([])
    pairs.unspaced = " " not in text.strip()
    return pairs.agrees(output, expected, machine.kept_apart())


def prove_all(machine: Any, *, domain: Any = None, features: ChartLike | None = None) -> Suite:
    r"""Check the `claims` and `examples` that a rule file states.

    Args:
        machine: A machine, or its name or path.
        domain: The domain for claims that name none.
        features: The chart for the patterns, if the machine has none.

    Returns:
        A result that is true if all hold, with the answers in `claims` and `examples`.

    Raises:
        InputError: The grammar states neither.

    Example:
        >>> from pathlib import Path
        >>> text = 'inventory = ["t", "d"]\nrules = ["d -> t"]\nclaims = [{never = "d"}]'
        >>> _ = Path("stops.toml").write_text(text)
        >>> bool(prove_all("stops.toml"))
        True
    """
    machine = as_machine(machine)
    claims, given = (machine.report.get(key, ()) for key in ("claims", "examples"))
    if not claims and not given:
        raise InputError(
            "the grammar states no claims or examples; add some, or give --never, --idempotent, "
            "--reversible or --functional"
        )
    examples = []
    for text, expected in given:
        outputs = machine.all_outputs(word := machine.read(text), _SEARCHED)
        if outputs:
            machine.note_failed_changes(word)
        right = [output for output in outputs if _is_spelled(machine, output, expected)]
        examples.append(Example(word, expected, next(iter(right or outputs), None), bool(right)))
    proved = (prove(machine, features=features, **{"domain": domain, **claim}) for claim in claims)
    return Suite(tuple(proved), tuple(examples), machine)
