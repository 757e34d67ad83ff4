"""The claims and examples that a rule file states about itself."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ...specs.errors import InputError
from ...specs.machines.base import Machine
from ...specs.rules.wordpatterns import kept_apart
from ...specs.samples import Sample
from ...specs.words import Word
from ..openfst.compiling import as_machine
from .claims import Claim, prove
from .inverses import read_output


class Example(NamedTuple):
    input: Word
    expected: str
    output: Word | None
    holds: bool


@dataclass(frozen=True)
class Suite:
    """True if all hold."""

    claims: tuple[Claim, ...]
    examples: tuple[Example, ...]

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
    return pairs.agrees(output, expected, kept_apart(machine))


def prove_all(machine: Any, *, domain: Any = None) -> Suite:
    """Check a rule file's `claims` and `examples`. `domain` serves claims that name none."""
    machine = as_machine(machine)
    claims, given = (machine.report.get(key, ()) for key in ("claims", "examples"))
    if not claims and not given:
        raise InputError(
            "the grammar states no claims or examples; add some, or give --never, --idempotent or "
            "--reversible"
        )
    examples = []
    for text, expected in given:
        output = machine(word := machine.read(text))
        examples.append(Example(word, expected, output, _is_spelled(machine, output, expected)))
    proved = (prove(machine, **{"domain": domain, **claim}) for claim in claims)
    return Suite(tuple(proved), tuple(examples))
