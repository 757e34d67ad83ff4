"""The alphabets over which two machines are compared, from the cheapest to the costliest."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

from ...specs.errors import LimitError, UndecidedError, quiet
from ...specs.machines.base import Machine
from ..alphabets.inventories import Effort, as_last_resort, is_endless
from ..alphabets.parts import copies_a_group, differing_parts
from ..alphabets.restating import one_alphabet
from ..alphabets.setting import Setting, TooFewSoundsError
from ..alphabets.stages import Asked
from .listed import tabulated
from .opinion import without_second_opinion

_ENLARGEMENTS = 2
"""How often a proof about relations may ask for more representatives."""

Answer = TypeVar("Answer")


def _with_enough_sounds(
    machines: Sequence[Machine],
    domain: Machine | None,
    ask: Callable[[Setting], Answer],
    setting: Setting,
) -> Answer:
    """Ask, and again with more representatives if a proof about relations needs them."""
    for _ in range(_ENLARGEMENTS):
        try:
            return ask(tabulated(setting))
        except TooFewSoundsError as error:
            setting.require_cover()
            setting = one_alphabet(machines, domain, asked=Asked(spare=error.spare))
    return ask(tabulated(setting))


def over_all_sounds(
    machines: Sequence[Machine],
    domain: Machine | None,
    ask: Callable[[Setting], Answer],
    holds: Callable[[Setting], object],
) -> Answer:
    """Put a question on the differences of two machines over an alphabet that settles it.

    Where sounds that stand for an open inventory are not quickly found, the rules that differ are
    compared alone. Then a sample may give a counterexample. Only then is the full effort made.
    `ask` gives the answer, and `holds` says whether those rules agree. Each raises
    `NotCoveredError` if that would need more than a sample.
    """
    finite = domain is not None and not is_endless(domain)
    parts = None if finite else differing_parts(machines)
    effort = Effort.SAMPLE if parts and any(map(copies_a_group, machines)) else Effort.QUICK
    setting = one_alphabet(machines, domain, effort=effort)
    if setting.is_sample and parts:
        with suppress(UndecidedError, LimitError), quiet(), without_second_opinion():
            own = one_alphabet(parts, effort=Effort.QUICK)
            if _with_enough_sounds(parts, None, holds, own):
                setting = setting.settled()
            else:
                setting = one_alphabet(machines, domain, effort=Effort.SAMPLE, likely=own.alphabet)
    try:
        return _with_enough_sounds(machines, domain, ask, setting)
    except (UndecidedError, LimitError):
        if not setting.is_sample:
            raise
    with as_last_resort():
        return _with_enough_sounds(machines, domain, ask, one_alphabet(machines, domain))
