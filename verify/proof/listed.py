"""On a list of words, rules are run and not compiled."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...specs.errors import quiet
from ...specs.machines.base import Machine
from ...specs.machines.operations import Arcs
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.words import Word
from ..alphabets.setting import Setting
from ..running import known_outputs

_MOST_OUTPUTS = 5_000


def table_on(machine: Machine, words: Iterable[Word]) -> Machine:
    """A machine with the same outputs on these words. It is the machine itself if that is made of
    arcs, or gives some word too many outputs."""
    if machine.is_cheap_to_compile:
        return machine
    known = frozenset(machine.alphabet)
    words = list(filter(known.issuperset, words))
    outputs: dict[Word, Sequence[Word]] = {}
    single = known_outputs(machine, words)
    with quiet():
        for word in words:
            if word in single:
                outputs[word] = [single[word]]
                continue
            if not (found := machine.all_outputs(word, _MOST_OUTPUTS)).complete:
                return machine
            outputs[word] = found
    tree = PrefixTree(dict.fromkeys(outputs, ()))
    ends = {}
    for word, found in outputs.items():
        node = 0
        for segment in word:
            node = tree.children[node][segment]
        ends[node] = found
    if all(len(found) < 2 for found in ends.values()):
        rows = [{s: ((), child) for s, child in row.items()} for row in tree.children]
        return Transducer(rows, {q: found[0] for q, found in ends.items() if found}, alphabet=known)
    arcs = Arcs()
    for node, row in enumerate(tree.children):
        for segment, child in row.items():
            arcs.add(node, segment, (), child)
        for output in ends.get(node, ()):
            arcs.finish(node, output)
    return arcs.network(len(tree.children), machine.alphabet)


def tabulated(setting: Setting) -> Setting:
    if (domain := setting.domain) is None or domain.listed is None:
        return setting
    return replace(setting, machines=tuple(table_on(m, domain.listed) for m in setting.machines))
