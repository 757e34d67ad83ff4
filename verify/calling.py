"""Calling a learner that someone else wrote."""

import inspect
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ..specs.errors import InputError
from ..specs.machines.base import Machine
from ..specs.words import Pair, segments_of
from .compiling.grammars import from_pynini
from .testing.blackbox import BlackBox, is_plain_callable


def accepted_options(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that a function has a keyword for."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return dict(options)
    return {name: value for name, value in options.items() if name in parameters}


def unbound(function: Callable[..., Any], options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that a function accepts, and that no `functools.partial` has set already."""
    bound = getattr(function, "keywords", {})
    return {n: value for n, value in accepted_options(function, options).items() if n not in bound}


def names_keyword(function: Callable[..., Any], name: str) -> bool:
    """Whether a function has an unbound parameter of this very name, and not just `**options`."""
    return name in inspect.signature(function).parameters and bool(unbound(function, {name: None}))


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators of `random` and numpy for a learner, and restore them after."""
    import numpy

    own, theirs = random.getstate(), numpy.random.get_state()
    random.seed(seed)
    numpy.random.seed(seed % 2**32)
    try:
        yield
    finally:
        random.setstate(own)
        numpy.random.set_state(theirs)


def returned_machine(result: Any, sample: Sequence[Pair]) -> Machine:
    """What a learner returned, as a machine over the segments of its sample."""
    if isinstance(result, Machine):
        return result
    segments = segments_of(word for pair in sample for word in pair)
    if is_plain_callable(result):
        return BlackBox(result, segments)
    if not hasattr(result, "write_to_string"):
        raise InputError(
            f"the learner returned {type(result).__name__}, not a phonocert machine or a "
            "pynini.Fst, nor a function from a word to a word"
        )
    return from_pynini(result, inventory=segments)
