"""Some of a grammar's rules by themselves. What holds of them on all sounds holds in any grammar
that has them, whatever its other rules do to a sound."""

import copy
from collections.abc import Iterator, Sequence

from ...specs.machines.base import Machine
from ...specs.rules.grammar import RuleGrammar
from .distinctions import copies_group, shared_blocks
from .inventories import is_open


class Part(RuleGrammar):
    """The chosen steps of an open grammar, for all that the others may write."""

    def __init__(self, grammar: RuleGrammar, steps: Sequence[int]) -> None:
        cascade = copy.copy(grammar.cascade)
        cascade.blocks = [cascade.blocks[n] for n in steps]
        cascade.source = cascade.source._replace(groups=tuple(grammar.groups[n] for n in steps))
        featureless = frozenset(
            s for s in grammar.output_alphabet if not cascade.scope.describes(s)
        )
        self._adopt(cascade, featureless, cascade.steps_for(featureless))

    def _admits(self, segment: str) -> bool:
        return self.cascade.scope.describes(segment)


def divisible(machine: Machine) -> RuleGrammar | None:
    """An open grammar, unless a mark that its chart lacks lets it write endless other symbols."""
    if not isinstance(machine, RuleGrammar) or not is_open(machine):
        return None
    chart = machine.cascade.scope.chart
    known = {mark.name for mark in (chart.marks if chart else ())}
    items = (item for block in machine.cascade.blocks for r in block.rules for item in r.written())
    return machine if all(item.marks <= known for item in items) else None


def copies_a_group(machine: Machine) -> bool:
    if not isinstance(machine, RuleGrammar):
        return False
    return any(copies_group(machine, block) for block in machine.cascade.blocks)


def differing_parts(machines: Sequence[Machine]) -> list[Part] | None:
    """Two versions of a grammar without the steps that both begin with, or both end with."""
    grammars = list(filter(None, map(divisible, machines)))
    if len(grammars) != 2 or not any(shared := shared_blocks(*grammars)):
        return None
    parts = [Part(g, range(shared[0], len(g.groups) - shared[1])) for g in grammars]
    same_inputs = parts[0].alphabet == parts[1].alphabet
    return parts if same_inputs and not any(map(copies_a_group, parts)) else None


def last_parts(machine: Machine) -> Iterator[Part]:
    """Ever more of a grammar's last steps, but not all, and none that copies a group."""
    if (grammar := divisible(machine)) is None:
        return
    blocks = grammar.cascade.blocks
    first = 1 + max((n for n, b in enumerate(blocks) if copies_group(grammar, b)), default=0)
    size = 1
    while size <= len(blocks) - first:
        yield Part(grammar, range(len(blocks) - size, len(blocks)))
        size = min(size + max(1, size // 2), max(size + 1, len(blocks) - first))
