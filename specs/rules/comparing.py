"""The derivations, or for a ranking the tableaux, that go with a word in an answer."""

import shutil
from collections.abc import Iterator, Sequence

from ..machines.base import Machine
from ..machines.derivations import Derivations
from ..showing import paragraphs
from ..words import Word, show
from .derivations import derive, leading_to
from .grammar import rules_of


def _derived(machine: Machine, words: Sequence[Word], output: Word | None) -> Derivations | None:
    """Derive the words, or with an `output`, only the branch that gives it."""
    if not (rules_of(machine) or machine.has_tableaux):
        return None
    words = [word for word in words if machine.all_outputs(word, 1)]
    if len(words) == 1 and output is not None and not machine.has_tableaux:
        return leading_to(machine, words[0], output)
    return derive(machine, words) if words else None


def _titled_lines(found: Derivations, title: str) -> list[str]:
    table = found.lines(idle=False, columns=shutil.get_terminal_size().columns) + found._remarks()
    return [f"{found._heading}{title}:", *(f"  {line}".rstrip() for line in table)]


def derivation_lines(
    machine: Machine, words: Sequence[Word], title: str = "", output: Word | None = None
) -> list[str]:
    """The rules that apply if the machine has rules, and the tableaux if it is a ranking."""
    found = _derived(machine, words, output)
    return [] if found is None else _titled_lines(found, title)


def derivation_html(machine: Machine, words: Sequence[Word], output: Word | None = None) -> str:
    found = _derived(machine, words, output)
    return found._table(idle=False) if found else ""


def _changes(machine: Machine, word: Word) -> list[tuple[int, Word | None]]:
    """The underlying form, and then each rule that changes the word with what it gives."""
    found = derive(machine, [word])[0]
    steps = zip(range(1, len(found.steps) + 1), found.steps, found.changes(), strict=True)
    return [(0, found.underlying), *((n, form) for n, form, changed in steps if changed)]


def parting(machines: Sequence[Machine], word: Word) -> tuple[Word, list[int | None]] | None:
    """The last form that two derivations share, and the rule with which each goes on."""
    if not all(rules_of(m) and len(m.all_outputs(word, 2)) == 1 for m in machines):
        return None
    one, other = (_changes(machine, word) for machine in machines)
    shared = 0
    while shared < min(len(one), len(other)) and one[shared][1] == other[shared][1]:
        shared += 1
    if not shared:
        return None
    rules = [steps[shared][0] if shared < len(steps) else None for steps in (one, other)]
    return one[shared - 1][1] or (), rules


def rule_names(
    machines: Sequence[Machine], numbers: Sequence[int | None], *, with_text: bool = False
) -> list[str | None]:
    """What to call one rule of each grammar. Two that would be called alike also get their texts,
    as does a rule without a name if it is wanted `with_text`."""
    groups = [
        rules.groups[number - 1] if number and (rules := rules_of(machine)) else None
        for machine, number in zip(machines, numbers, strict=True)
    ]
    names = [g and (g.name or f"rule {n}") for g, n in zip(groups, numbers, strict=True)]
    alike = len({name and name.casefold() for name in names}) < len(names)
    return [
        f"{name} ({'; '.join(group.described())})"
        if group and (alike or (with_text and not group.name))
        else name
        for name, group in zip(names, groups, strict=True)
    ]


def _compared(
    machines: Sequence[Machine], names: Sequence[str], word: Word, outputs: Sequence[Word | None]
) -> Iterator[tuple[str, Derivations]]:
    """The title and the table for each machine that can explain its side. Rules derive
    the output that only they give, and a ranking holds its winners against the other side's."""
    for side, (machine, name) in enumerate(zip(machines, names, strict=False)):
        own, other = outputs[side], outputs[1 - side]
        if machine.has_tableaux and machine.all_outputs(word, 1):
            tableau = machine.explain(word)._against([o for o in (own, other) if o is not None])
            yield f" in {name}", tableau
        elif own is not None and (found := _derived(machine, [word], own)):
            yield f" in {name}", found


def comparison_html(
    machines: Sequence[Machine], names: Sequence[str], word: Word, outputs: Sequence[Word | None]
) -> Iterator[str]:
    for title, found in _compared(machines, names, word, outputs):
        yield paragraphs([f"{found._heading}{title}:"])
        yield found._table(idle=False)
        if remarks := found._remarks():
            yield paragraphs(remarks)


def comparison_lines(
    machines: Sequence[Machine], names: Sequence[str], word: Word, outputs: Sequence[Word | None]
) -> list[str]:
    """`outputs` has for each machine one that only it gives."""
    lines = [
        line
        for title, table in _compared(machines, names, word, outputs)
        for line in _titled_lines(table, title)
    ]
    if found := parting(machines, word):
        steps = (
            f"{name} changes no more" if rule is None else f"{name} applies {rule}"
            for name, rule in zip(names, rule_names(machines, found[1]), strict=True)
        )
        both = (", and " if all(found[1]) else " and ").join(steps)
        lines.append(f"They first part at /{show(found[0])}/, where {both}.")
    return lines
