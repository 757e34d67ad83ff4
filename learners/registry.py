"""Learners by name: the built-in ones, and a user's own as `module:function`."""

import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Mapping
from pathlib import Path
from types import ModuleType
from typing import Any

from ..specs.errors import InputError, PhonocertError, listing, note
from ..specs.machines.base import Machine
from ..specs.samples import Pairs, as_sample
from ..verify.calling import accepted_options, returned_machine
from .fxf import fxf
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
    for learner in (*_SEGMENTAL, fxf, si2dla, si2dla_nc, rules, paradigms, phonemes)
}
FROM_MORPHEMES = ("si2dla", "si2dla-nc", "paradigms")


def _failure(what: str, error: BaseException) -> InputError:
    """An error in a user's code, with its file and line in place of a traceback."""
    stack = traceback.extract_tb(error.__traceback__)[1:]
    frames = [frame for frame in stack if "<frozen" not in frame.filename]
    where = f" ({frames[-1].filename}, line {frames[-1].lineno})" if frames else ""
    return InputError(f"{what} failed{where}: {type(error).__name__}: {error}")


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
    if not isinstance(learner, str):
        return learner
    if learner in LEARNERS:
        return LEARNERS[learner]
    module, _, name = learner.rpartition(":")
    if not module or not name:
        known = ", ".join(LEARNERS)
        raise InputError(f"no learner {learner!r}; use module:function or one of {known}")
    folder, module = folder_of(learner), Path(module).stem if module.endswith(".py") else module
    try:
        function = getattr(_imported(module, folder), name, None)
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and module.startswith(error.name or "?"):
            message = f"no module {module!r} in {folder} or among those installed"
            raise InputError(message) from error
        raise _failure(f"importing {module}", error) from error
    if not callable(function):
        raise InputError(f"the module {module} has no function {name!r}")
    return function


def name_of(learner: Learner) -> str | None:
    """The name of a built-in learner, however it was given."""
    function = find(learner)
    return next((name for name, known in LEARNERS.items() if known is function), None)


def takes(learner: Learner, option: str) -> bool:
    return bool(accepted_options(find(learner), {option: None}))


def learn(learner: Learner, pairs: Pairs, /, **options: Any) -> Machine:
    """Run a learner, given by name or as a function, and return its result as a machine.

    `k`, `direction` and `features` also guide how samples are drawn and read, so a learner
    without them goes without; any other option that it lacks is an error.
    """
    function, name = find(learner), name_of(learner)
    label = name or (learner if isinstance(learner, str) else getattr(learner, "__name__", "it"))
    given = accepted_options(function, options)
    if unknown := sorted(options.keys() - given.keys() - {"k", "direction", "features"}):
        raise InputError(f"the learner {label} has no option {listing(unknown)}")
    if name == "otsl2fia" and options.get("k", 2) != 2:
        raise InputError("otsl2fia learns with k = 2 only; otsl takes any k")
    sample = as_sample(pairs, morphemes=name in FROM_MORPHEMES)
    try:
        inspect.signature(function).bind(sample, **given)
    except TypeError as error:
        raise InputError(f"cannot call the learner {label}: {error}") from error
    if name:
        return function(sample, **given)
    try:
        result = function(list(sample), **given)
    except (PhonocertError, MemoryError):
        raise
    except Exception as error:
        raise _failure(f"the learner {label}", error) from error
    machine = returned_machine(result, sample)
    if wrong := [pair for pair in sample if machine(pair[0]) != pair[1]]:
        note(f"{label} gets {len(wrong):,} of its own pairs wrong, such as {sample.cite(wrong[0])}")
    return machine
