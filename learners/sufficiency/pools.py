"""The pairs from which AMβA draws."""

import os
from dataclasses import replace
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, LimitError, counted, note
from ...specs.files.memory import is_table
from ...specs.files.tableoptions import TableOptions
from ...specs.machines.base import Machine
from ...specs.sounds.segments import nfc
from ...specs.words import Pair, Word
from ...verify.covering import all_pairs, pairs_of
from ...verify.proof.domains import listed_domain
from ...verify.testing.conformance import check_count
from .characteristic import least_isl_k
from .trials import Trial

_MOST_PAIRS, _MOST_WIDENINGS = 200_000, 12
"""A pool grows by itself only so far, since the target may be outside the learner's class."""


def _words(target: Machine, pool: Any) -> list[Word]:
    """The words of a pool, or the inputs of its pairs. Two segments look like a pair of texts, so
    that is decided for the pool as a whole."""
    try:
        items = [item if isinstance(item, str) else tuple(item) for item in pool]
        if all(len(item) == 2 and not isinstance(item, str) for item in items) and not all(
            isinstance(part, str) and target.takes(part) for item in items for part in item
        ):
            items = [item[0] for item in items]
        return [target.read(w) if isinstance(w, str) else tuple(map(nfc, w)) for w in items]
    except TypeError as error:
        raise InputError(f"pool takes words, pairs or the path of a word list: {error}") from error


def given_pool(target: Machine, trial: Trial, pool: Any, max_length: int | None) -> list[Pair]:
    function = trial.target
    if max_length is not None:
        check_count("max_length", max_length)
    if pool is None:
        pairs = all_pairs(function, max_length or 0)
    else:
        if isinstance(pool, str | os.PathLike) or is_table(pool):
            pool = listed_domain(pool, [target], set(target.alphabet), TableOptions()).listed
        words = dict.fromkeys(_words(target, pool))
        words = [word for word in words if max_length is None or len(word) <= max_length]
        pairs = pairs_of(function, words)
        if lost := len(words) - len(pairs):
            note(f"left out {counted(lost, 'word')} of the pool for which the target has no output")
    if not (pairs := trial.telling(pairs)):
        raise InputError("the pool has no word for which the target has an output")
    return pairs


def usual_length(trial: Trial) -> int:
    """2k - 1, for the learner's k or else the target's."""
    direction = trial.options.get("direction", "left")
    return 2 * (trial.options.get("k") or least_isl_k(trial.target, direction) or 2) - 1


def pool_up_to(trial: Trial, length: int) -> list[Pair]:
    return trial.telling(all_pairs(trial.target, length))


def sufficient_length(trial: Trial, short: int) -> int:
    """The least length beyond one that was too `short`, up to which all words suffice."""
    trial, pairs = replace(trial), pool_up_to(trial, short)
    failure = trial.failure(pairs)
    for length in range(short + 1, short + _MOST_WIDENINGS + 1):
        if trial.is_hopeless(failure):
            break
        try:
            with limits.at_most(sample=_MOST_PAIRS):
                pairs = pool_up_to(trial, length)
        except LimitError:
            break
        if (failure := trial.failure(pairs)) is None:
            return length
    raise trial.exhausted(pairs)
