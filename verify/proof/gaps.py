"""Words that have no output."""

from ...specs.machines.base import Machine
from ...specs.machines.lexicon import LexiconGrammar
from ...specs.machines.transducer import Transducer
from ...specs.machines.wordsets import everything
from ...specs.rules.derivations import rules_of
from ...specs.rules.grammar import RuleGrammar
from ...specs.words import Word, show
from ..alphabets.setting import Setting
from .cascades.carrier import Carrier
from .cascades.comparison import compile_easily, is_long
from .domains import DomainComparison, accepted, inputs_within
from .functions.graph import graph_of


def _without_output(machine: Machine, setting: Setting, domain: Transducer | None) -> Word | None:
    rules = rules_of(machine)
    if rules and rules.total:
        return None
    if isinstance(machine, RuleGrammar) and is_long(machine) and not compile_easily(machine):
        outputs = Carrier(machine.steps, inputs_within(machine.alphabet, domain)).samples.outputs
        return next((word for word, found in outputs.items() if not found), None)
    words = everything(machine.alphabet)
    if isinstance(machine, LexiconGrammar) and machine.domain is not None:
        words = accepted(machine.domain, "left")
    graphs = [graph_of(words), graph_of(machine).restricted(words)[0]]
    if domain is not None:
        graphs = [graph.restricted(domain)[0] for graph in graphs]
    word = DomainComparison(*graphs).difference
    return word and setting.example(word, lambda other: not setting.outputs(0, other, 1))


def gap_notes(setting: Setting, domain: Transducer | None, outcome: str) -> tuple[str, ...]:
    """A sentence on the words for which the first machine has no output, if there are any."""
    word = _without_output(setting.machines[0], setting, domain)
    if word is None:
        return ()
    why = setting.originals[0].why_no_output(word)
    cause = f" {why[0].upper()}{why[1:]}." if why else ""
    return (f"Some words have no output {outcome}, such as /{show(word)}/.{cause}",)
