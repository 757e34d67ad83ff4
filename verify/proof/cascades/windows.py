"""A few steps of a cascade by themselves: their outputs, and where two versions differ."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from contextvars import ContextVar
from weakref import WeakKeyDictionary

from ....specs import work
from ....specs.common import temporarily
from ....specs.machines.acceptor import Acceptor
from ....specs.machines.graph import Graph
from ....specs.machines.network import Network
from ....specs.machines.outputs import MOST, Outputs
from ....specs.rules.branches import branches
from ....specs.rules.instances import UnresolvedError
from ....specs.rules.steps import Step
from ....specs.words import Word
from ...alphabets.setting import Setting
from ...compiling.grammars import graph_of
from ..functions.delays import Comparison
from ..relations.comparison import RelationProof
from ..relations.matching import same_paths


def outputs(steps: Sequence[Step], word: Word) -> Outputs:
    try:
        derivations, complete = branches(steps, word, MOST)
    except UnresolvedError:
        return Outputs()
    work.spend(15 + len(derivations) * len(steps) * (1 + len(word) // 4))
    return Outputs((forms[-1] for forms in derivations), complete)


def apart(one: Outputs, other: Outputs) -> bool:
    """Whether two lists of outputs are sure to be of different sets."""
    return any(b.complete and not set(a) <= set(b) for a, b in ((one, other), (other, one)))


def plainly_equal(one: Network, other: Network) -> bool:
    """A quick test that can only prove, and often does for the two orders of commuting rules."""
    work.spend(2 * (one.size + other.size))
    return same_paths(one, other)


_setting = ContextVar[Setting | None]("the question", default=None)


def checking_representatives(setting: Setting) -> AbstractContextManager[None]:
    """Within this, `difference` is undecided if its proof needs more representatives than exist."""
    return temporarily(_setting, setting)


_graphs: WeakKeyDictionary[Network, Graph] = WeakKeyDictionary()


def difference(
    one: Network, other: Network, domain: Acceptor | None = None, optional: bool = False
) -> Word | None:
    """A shortest word on which two machines that were compiled from rules differ. If some of those
    are `optional`, it is a short one, and this may raise `UndecidedError`."""
    if one not in _graphs and plainly_equal(one, other):
        return None
    if optional:
        setting = _setting.get()
        proof = RelationProof(
            one, other, domain, representatives=setting.representatives if setting else ()
        )
        if (found := proof.witness) is None and setting:
            setting.require_spare(proof.held)
        return found and found.input
    for network in (one, other):
        if network not in _graphs:
            _graphs[network] = graph_of(network)._replace(functional=True)
    return Comparison(*(_graphs[n].restricted(domain) for n in (one, other))).shortest_difference()
