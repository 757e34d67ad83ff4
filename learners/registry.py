"""Learners by name: the built-in ones, and a user's own as `module:function`."""

import importlib
import inspect
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from ..specs.errors import InputError, PhonocertError, is_quiet, listing, note
from ..specs.machines.base import Machine
from ..specs.samples import Pairs, as_sample
from ..verify.calling import accepted_options, returned_machine
from ..verify.languages.covering import KINDS
from ..verify.testing.blackbox import failure_in, on_words
from .fxf import fxf
from .phonotactic.strict import sl, sp, tsl
from .rulesearch.learner import rules
from .segmental.islfla import islfla
from .segmental.oslfia import imtsl, omtsl, oslfia, otsl
from .segmental.ostia import ostia, ostia_d
from .segmental.otsl2fia import otsl2fia
from .segmental.sosfia import sosfia
from .underlying.paradigms import paradigms
from .underlying.phonemes import phonemes
from .underlying.si2dla import si2dla
from .underlying.si2dla_nc import si2dla_nc

Learner = str | Callable[..., Any]

_SEGMENTAL = sosfia, islfla, ostia, ostia_d, oslfia, otsl, otsl2fia, omtsl, imtsl
LEARNERS: Mapping[str, Callable[..., Any]] = {
    learner.__name__.replace("_", "-"): learner
    for learner in (*_SEGMENTAL, fxf, si2dla, si2dla_nc, rules, paradigms, phonemes, sl, sp, tsl)
}
FROM_MORPHEMES = ("si2dla", "si2dla-nc", "paradigms")
PHONOTACTIC = KINDS


def folder_of(learner: str) -> str:
    """Where the module of a user's learner is looked for first."""
    module = learner.rpartition(":")[0]
    return str(Path(module).resolve().parent if module.endswith(".py") else Path.cwd())


def _imported(module: str, folder: str) -> ModuleType:
    """The folder is searched only meanwhile, since the search path is the whole process's."""
    sys.path.insert(0, folder)
    try:
        return importlib.import_module(module)
    finally:
        sys.path.remove(folder)


def find(learner: Learner) -> Callable[..., Any]:
    if callable(learner):
        return learner
    if not isinstance(learner, str):
        raise InputError(f"a learner is a function or its name, not {type(learner).__name__}")
    if learner in LEARNERS:
        return LEARNERS[learner]
    module, _, name = learner.rpartition(":")
    if not module or not name:
        known = ", ".join(LEARNERS)
        raise InputError(f"no learner {learner!r}; use module:function or one of {known}")
    return imported(learner)


def imported(reference: str) -> Callable[..., Any]:
    """A user's learner or model, given as `module:function` or `path/file.py:function`."""
    module, _, name = reference.rpartition(":")
    folder, module = folder_of(reference), Path(module).stem if module.endswith(".py") else module
    try:
        function = getattr(_imported(module, folder), name, None)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "?"):
            message = f"no module {module!r} in {folder} or among those installed"
            raise InputError(message) from error
        raise failure_in(f"importing {module}", error) from error
    if not callable(function):
        raise InputError(f"the module {module} has no function {name!r}")
    return function


def name_of(learner: Learner) -> str | None:
    """The name of a built-in learner, however it was given."""
    function = find(learner)
    return next((name for name, known in LEARNERS.items() if known is function), None)


def takes(learner: Learner, option: str) -> bool:
    return bool(accepted_options(find(learner), {option: None}))


def label_of(learner: Learner) -> str:
    """What messages and tables call a learner."""
    if isinstance(learner, str):
        return learner
    function = getattr(learner, "func", learner)  # That of a functools.partial.
    return name_of(function) or getattr(function, "__name__", type(function).__name__)


def checked_options(learner: Learner, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options to call a learner with.

    `k`, `direction` and `features` also guide how samples are drawn and read, so a learner
    without them goes without; any other option that it lacks is an error.
    """
    function, label = find(learner), label_of(learner)
    given = accepted_options(function, options)
    if unknown := sorted(options.keys() - given.keys() - {"k", "direction", "features"}):
        raise InputError(f"the learner {label} has no option {listing(unknown)}")
    if name_of(learner) == "otsl2fia" and options.get("k", 2) != 2:
        raise InputError("otsl2fia learns with k = 2 only; otsl takes any k")
    try:
        inspect.signature(function).bind([], **given)
    except TypeError as error:
        raise InputError(f"cannot call the learner {label}: {error}") from error
    return given


def learn(learner: Learner, pairs: Pairs, /, **options: Any) -> Machine:
    """Run a learner, given by name or as a function, and return its result as a machine."""
    function, name, label = find(learner), name_of(learner), label_of(learner)
    given = checked_options(learner, options)
    sample = as_sample(pairs, morphemes=name in FROM_MORPHEMES)
    if name:
        return function(sample, **given)
    try:
        result = function(list(sample), **given)
    except (PhonocertError, MemoryError):
        raise
    except Exception as error:
        raise failure_in(f"the learner {label}", error) from error
    machine = returned_machine(result, sample)
    if not is_quiet():
        run = on_words(machine, [word for word, _ in sample])
        if wrong := [pair for pair in sample if pair[1] not in run.all_outputs(pair[0])]:
            first = sample.cite(wrong[0])
            note(f"{label} gets {len(wrong):,} of its own pairs wrong, such as {first}")
    return machine
