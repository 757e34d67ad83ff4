"""Some of a grammar's stages by themselves. What holds of them on all sounds holds in any grammar
that has them, whatever its other stages do to a sound."""

from collections.abc import Iterator, Sequence

from ...specs.machines.base import Machine


def copies_a_group(machine: Machine) -> bool:
    return any(stage.copies_group for stage in machine.distinctions().stages)


def differing_parts(machines: Sequence[Machine]) -> list[Machine] | None:
    """Two versions of a grammar without the stages that both begin with, or both end with."""
    if len(machines) != 2 or not all(machine.is_open for machine in machines):
        return None
    one, other = both = [machine.distinctions() for machine in machines]
    head, tail = one.shared_stages(other)
    if not head and not tail:
        return None
    spans = (range(head, len(own.stages) - tail) for own in both)
    parts = [part for m, span in zip(machines, spans, strict=True) if (part := m.part(span))]
    same_inputs = len(parts) == 2 and parts[0].alphabet == parts[1].alphabet
    return parts if same_inputs and not any(map(copies_a_group, parts)) else None


def last_parts(machine: Machine) -> Iterator[Machine]:
    """Ever more of a grammar's last stages, but not all, and none that copies a group."""
    stages = machine.distinctions().stages
    most = len(stages) - 1 - max((n for n, s in enumerate(stages) if s.copies_group), default=0)
    size = 1
    while size <= most and (part := machine.part(range(len(stages) - size, len(stages)))):
        yield part
        size = min(size + max(1, size // 2), max(size + 1, most))
