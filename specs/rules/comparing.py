"""The derivations that go with a word in an answer."""

import shutil
from collections.abc import Sequence

from ..machines.base import Machine
from ..words import Word, show
from .derivations import derive, rules_of


def derivation_lines(machine: Machine, words: Sequence[Word], title: str = "") -> list[str]:
    """The rules that apply, if the machine has rules."""
    words = [word for word in words if rules_of(machine) and machine(word) is not None]
    if not words:
        return []
    table = derive(machine, words).lines(idle=False, columns=shutil.get_terminal_size().columns)
    return [f"Derivation{title}:", *(f"  {line}".rstrip() for line in table)]


def derivation_html(machine: Machine, words: Sequence[Word]) -> str:
    words = [word for word in words if rules_of(machine) and machine(word) is not None]
    return derive(machine, words)._table(idle=False) if words else ""


def _changes(machine: Machine, word: Word) -> list[tuple[int, Word | None]]:
    """The underlying form, and then each rule that changes the word with what it gives."""
    found = derive(machine, [word])[0]
    steps = zip(range(1, len(found.steps) + 1), found.steps, found.changes(), strict=True)
    return [(0, found.underlying), *((n, form) for n, form, changed in steps if changed)]


def parting(machines: Sequence[Machine], word: Word) -> tuple[Word, list[int | None]] | None:
    """The last form that two derivations share, and the rule with which each goes on."""
    if not all(rules_of(machine) and machine(word) is not None for machine in machines):
        return None
    one, other = (_changes(machine, word) for machine in machines)
    shared = 0
    while shared < min(len(one), len(other)) and one[shared][1] == other[shared][1]:
        shared += 1
    if not shared:
        return None
    rules = [steps[shared][0] if shared < len(steps) else None for steps in (one, other)]
    return one[shared - 1][1] or (), rules


def comparison_lines(machines: Sequence[Machine], names: Sequence[str], word: Word) -> list[str]:
    lines = [
        line
        for machine, name in zip(machines, names, strict=True)
        for line in derivation_lines(machine, [word], f" in {name}")
    ]
    if found := parting(machines, word):
        steps = (
            f"{name} changes no more" if rule is None else f"{name} applies rule {rule}"
            for name, rule in zip(names, found[1], strict=True)
        )
        lines.append(f"They first part at /{show(found[0])}/, where {' and '.join(steps)}.")
    return lines
