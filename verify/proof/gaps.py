"""Words that have no output."""

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.rules.grammar import rules_of
from ...specs.words import Word, show
from ..alphabets.setting import Setting
from ..compiling.grammars import graph_of, inputs_of
from .cascades.carrier import Carrier
from .cascades.comparison import compile_easily, is_long
from .functions.subsets import DomainComparison


def _without_output(machine: Machine, setting: Setting, domain: Acceptor | None) -> Word | None:
    if machine.phonology.is_total:
        return None
    words = Acceptor.everything(machine.alphabet)
    if (rules := rules_of(machine)) and is_long(machine) and not compile_easily(rules):
        inputs = (domain or words).restricted(machine.alphabet)
        outputs = Carrier(rules.steps, inputs).samples.outputs
        return next((word for word, found in outputs.items() if not found), None)
    if machine.domain is not None:
        words = inputs_of(machine.domain)
    every, mapped = graph_of(words), graph_of(machine).restricted(words)
    word = DomainComparison(every.restricted(domain), mapped.restricted(domain)).difference
    return word and setting.example(word, lambda other: not setting.outputs(0, other, 1))


def gap_notes(setting: Setting, domain: Acceptor | None, outcome: str) -> tuple[str, ...]:
    """A sentence on the words for which the first machine has no output, if there are any."""
    word = _without_output(setting.machines[0], setting, domain)
    if word is None:
        return ()
    why = setting.originals[0].why_no_output(word)
    cause = f" {why[0].upper()}{why[1:]}." if why else ""
    return (f"Some words have no output {outcome}, such as /{show(word)}/.{cause}",)
