"""Calling a learner that someone else wrote."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ..specs.errors import InputError
from ..specs.machines.base import Machine
from ..specs.words import Pair, segments_of
from .compiling.grammars import from_pynini


def accepted_options(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that a function has a keyword for."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return dict(options)
    return {name: value for name, value in options.items() if name in parameters}


def returned_machine(result: Any, sample: Sequence[Pair]) -> Machine:
    """What a learner returned, as a machine over the segments of its sample."""
    if isinstance(result, Machine):
        return result
    if not hasattr(result, "write_to_string"):
        kind = type(result).__name__
        raise InputError(f"the learner returned {kind}, not a phonocert machine or a pynini.Fst")
    return from_pynini(result, inventory=segments_of(word for pair in sample for word in pair))
