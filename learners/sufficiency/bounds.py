"""How many pairs any sufficient sample must have.

SOSFIA needs the shortest prefix of each final state as a word. Each other arc ends a prefix that no
other such prefix extends, and every output of its machine after that prefix begins with what the
sample's outputs there have in common. So if the machine is right, some word with that prefix adds
nothing to what the prefix has written, or two words go on differently. No word serves two of these
needs, and a sample that meets them all suffices: the bound is exact.

If FxF is right, each feature was read from one of the smallest sets that determine it, and SOSFIA
was right on that projection; or else from whole segments, which need no fewer words. One pair may
serve all features, but only in needs of its own length.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer, access_words
from ...verify.classes.canonical import canonical
from ...verify.classes.tails import Tails
from ...verify.compiling.grammars import as_machine
from ...verify.questions.classify import Witness, why_not_local
from ..registry import Learner, name_of
from ..segmental.skeletons import as_skeleton, isl_skeleton
from ..segmental.sosfia import shape_for
from .factors import Factors

_OPEN = -1
"""In place of a length, for the words that go on past an arc."""


def _needs(target: Transducer, shape: Transducer) -> Counter[int]:
    """How many words of each length SOSFIA needs for a canonical target."""
    access, tails, needs = access_words(shape), Tails(target), Counter[int]()
    for state, prefix in access.items():
        # The empty word goes without saying, unless it has an output.
        needs[len(prefix)] += state in shape.finals and bool(prefix or target(()))
        for segment, (_, after) in shape.arcs[state].items():
            if access[after] != (*prefix, segment) and (end := target.walk(0, (*prefix, segment))):
                needs[_OPEN] += len(tails.pins(end[1]))
    return needs


def _for_fxf(target: Machine, options: Mapping[str, Any]) -> int:
    factors, most = Factors(target, options.get("features")), Counter[int]()
    k, direction, alone = options.get("k", 2), options.get("direction", "left"), 0
    for feature in factors.chart.features:
        found = []
        for part in factors.choices(feature):
            machine = canonical(part.function, direction)
            least = why_not_local(machine, "input") if options.get("least_k") else k
            for size in range(k if isinstance(least, Witness) else least, k + 1):
                found.append(_needs(machine, isl_skeleton(machine.alphabet, size, direction)))
        most |= Counter({length: min(needs[length] for needs in found) for length in found[0]})
        alone = max(alone, min(needs.total() for needs in found))
    return alone if options.get("least_k") else max(alone, most.total())


def lower_bound(target: Machine, learner: Learner, options: Mapping[str, Any]) -> int | None:
    """For a learner that can find the target; `None` where no bound is known."""
    name, inner = name_of(learner), name_of(options.get("learner", "sosfia"))
    if options.get("fill") or options.get("adaptive") or options.get("alphabet"):
        return None
    if name == "fxf" and inner == "sosfia":
        return _for_fxf(target, options)
    if name != "sosfia":
        return None
    direction, skeleton = options.get("direction", "left"), options.get("skeleton")
    skeleton = skeleton and as_skeleton(as_machine(skeleton), direction)
    machine = canonical(target, skeleton.direction if skeleton else direction)
    used = tuple(sorted(set[str]().union(*machine.arcs)))
    shape = shape_for(used, options.get("k", 2), machine.direction, skeleton, options.get("domain"))
    return _needs(machine, shape).total()
