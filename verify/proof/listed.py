"""On a list of words, rules are run and not compiled."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...specs.errors import quiet
from ...specs.machines.base import Machine
from ...specs.machines.graph import Graph
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Word
from ..alphabets.setting import Setting
from ..running import known_outputs
from .confined import confined

_MOST_OUTPUTS = 5_000


def table_on(machine: Machine, words: Iterable[Word]) -> Machine:
    """A machine with the same outputs on these words. It is the machine itself if that is made of
    arcs, or gives some word too many outputs."""
    if machine.is_cheap_to_compile:
        return machine
    known = frozenset(machine.alphabet)
    words = list(filter(known.issuperset, words))
    single, tree = known_outputs(machine, words), PrefixTree({word: word for word in words})
    finals: dict[int, Sequence[Word]] = {}
    with quiet():
        for node, word in enumerate(tree.outputs):
            if word in single:
                finals[node] = [single[word]]
            elif word is not None and (found := machine.all_outputs(word, _MOST_OUTPUTS)):
                if not found.complete:
                    return machine
                finals[node] = found
    rows = [{s: [((), child)] for s, child in row.items()} for row in tree.children]
    graph = Graph([((), 0)], rows, finals)
    return graph.transducer("left", known) if graph.deterministic else graph.network(known)


def tabulated(setting: Setting) -> Setting:
    """The same question, with machines that need only be right on the domain."""
    if (domain := setting.domain) is None:
        return setting
    if domain.listed is None:
        machines = tuple(confined(machine, domain) for machine in setting.machines)
        return setting if machines == setting.machines else replace(setting, machines=machines)
    return replace(setting, machines=tuple(table_on(m, domain.listed) for m in setting.machines))
