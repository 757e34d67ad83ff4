"""An archiphoneme that the rules leave partly filled in is no segment, and so in no output."""

from collections.abc import Sequence

from ..notation.syntax import RuleError
from ..sounds.archiphonemes import FillingChanger
from .instances import Unresolved
from .rule import Block
from .steps import Step


def _touched(step: Step) -> set[str]:
    return {s for case in step.cases for part in (*case.focus, case.written()) for s in part}


def _error(segment: str, block: Block, changer: FillingChanger) -> Unresolved:
    fitting = " or ".join(changer.fitting(segment)) or "no listed segment"
    cause = f"{segment} is still partly unspecified after this rule, and could be {fitting}"
    return Unresolved.of(RuleError(f"{cause}; no later rule fills it in", block.rules[0].label))


def refusing_unfilled(
    steps: Sequence[Step], blocks: Sequence[Block], changer: FillingChanger
) -> list[Step]:
    """Each such form is refused by the last step that writes it or may change it, so that the rules
    which have nothing to do with it keep their meaning."""
    found: list[Step] = []
    later: set[str] = set()
    for step, block in zip(reversed(steps), reversed(blocks), strict=True):
        last = set(filter(changer.is_partly_filled, _touched(step))) - later
        found.append(step.refusing({s: _error(s, block, changer) for s in last}) if last else step)
        later |= last
    return found[::-1]
