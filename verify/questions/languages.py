"""The words that a question on one machine is about."""

from typing import Any

from ...specs.machines.acceptor import Acceptor
from ...specs.machines.base import Machine
from ...specs.machines.lexicon import on_common_inputs
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting
from ..compiling.grammars import inputs_of
from ..proof.domains import as_domain


def setting_for(machine: Machine, domain: Any, **question: Any) -> tuple[Setting, Acceptor | None]:
    """A question on one machine over a finite alphabet, and the acceptor of its domain."""
    within = None if domain is None else as_domain(domain, [machine])
    machine = machine if within is None else on_common_inputs(machine, within)
    setting = one_alphabet([machine], within, **question)
    return setting, setting.domain and inputs_of(setting.domain)
