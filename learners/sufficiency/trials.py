"""Does this sample lead the learner to the target? The guided search asks that over and over: it
starts from the target's structure, follows counterexamples, and prunes until no pair can go."""

import functools
import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...specs.errors import SampleError, counted, quiet
from ...specs.machines.base import Machine
from ...specs.samples import Sample
from ...specs.words import Direction, Pair, Word, lcp, oriented, shortlex, show
from ...verify.covering import pairs_of
from ...verify.oracle import MatchOracle
from ..registry import PHONOTACTIC, Learner, learn, name_of
from ..segmental.refusals import is_refuted
from .characteristic import characteristic_sample, sample_options


@dataclass(frozen=True)
class Trial:
    """Runs of a learner, judged by the match oracle. It can be sent to another process."""

    target: Machine
    learner: Learner
    options: Mapping[str, Any]
    domain: Machine | None
    """The words on which the learner is judged; `None` for all."""
    whole: tuple[Machine, Machine | None] | None = None
    """The target and the domain as given, if `target` has fewer symbols. They must agree too."""

    @cached_property
    def oracle(self) -> MatchOracle:
        return MatchOracle(self.target, domain=self.domain)

    @cached_property
    def _whole_oracle(self) -> MatchOracle | None:
        return self.whole and MatchOracle(self.whole[0], domain=self.whole[1])

    @property
    def is_plain_sosfia(self) -> bool:
        return name_of(self.learner) == "sosfia" and self.options.keys() <= {"k", "direction"}

    @property
    def _nothing(self) -> list[Pair]:
        return [] if name_of(self.learner) in PHONOTACTIC else [((), ())]

    def telling(self, pairs: Iterable[Pair]) -> list[Pair]:
        """Without ∅ → ∅, where that goes without saying."""
        return [pair for pair in pairs if any(pair) or name_of(self.learner) in PHONOTACTIC]

    def failure(self, pairs: Sequence[Pair]) -> SampleError | Word | None:
        """The learner's refusal, or a word that its grammar gets wrong, or `None` for success."""
        try:
            with quiet():
                grammar = learn(self.learner, Sample(pairs or self._nothing), **self.options)
        except SampleError as refusal:
            return refusal
        found = self.oracle.counterexample(grammar)
        if found is None and self._whole_oracle is not None:
            found = self._whole_oracle.counterexample(grammar)
        return None if found is None else found.input

    def succeeds(self, pairs: Sequence[Pair]) -> bool:
        return self.failure(pairs) is None

    def is_hopeless(self, failure: SampleError | Word | None) -> bool:
        """Whether no more pairs could help. A learner that finds its own tier may find another."""
        return name_of(self.learner) in ("sosfia", "islfla") and is_refuted(failure)

    def exhausted(self, pool: Sequence[Pair]) -> SampleError:
        why = self.failure(pool)
        whole = f"even the whole pool of {len(pool):,} pairs does not suffice"
        if self.is_hopeless(why):
            return SampleError(f"{whole}: {why}")
        if why is None:
            why = "the learner succeeds on it only as a whole, or only on some runs"
        elif not isinstance(why, SampleError):
            why = f"its grammar gets /{show(why)}/ wrong"
        longest = max((len(word) for word, _ in pool), default=0)
        return SampleError(
            f"{whole}: {why}\nIts words have "
            f"up to {counted(longest, 'segment')}. If that is too short, give a greater "
            "--max-length or another --pool."
        )


_PATIENCE = 500
"""Counterexamples to add before concluding that the learner will not converge."""


def _with_counterexamples(trial: Trial, pairs: list[Pair]) -> list[Pair]:
    for _ in range(_PATIENCE):
        failure = trial.failure(pairs)
        if failure is None:
            return pairs
        words = failure.words if isinstance(failure, SampleError) else [failure]
        have = set(pairs)
        more = [pair for pair in pairs_of(trial.oracle.target, words) if pair not in have]
        if not more:
            why = f"it gets /{show(failure)}/ wrong" if isinstance(failure, tuple) else failure
            raise SampleError(f"no pair is left that would help the learner: {why}")
        pairs = pairs + more
    raise SampleError(f"the learner is still wrong after {_PATIENCE} counterexamples")


def _needed_by_sosfia(pairs: Sequence[Pair], k: int, direction: Direction) -> set[Pair]:
    """Pairs without which strict SOSFIA surely fails, found without running it.

    A word shorter than k gives a final output. A longer one is needed if it is alone under its
    first k segments, or if without it exactly that arc of the right machine would change.
    """
    groups: dict[Word, dict[Word, list[Pair]]] = {}
    needed = {pair for pair in pairs if 0 < len(pair[0]) < k}
    for pair in pairs:
        word = oriented(pair[0], direction)
        if len(word) >= k - 1:
            groups.setdefault(word[: k - 1], {}).setdefault(word[:k], []).append(pair)

    def common(found: Sequence[Pair]) -> Word:
        return functools.reduce(lcp, (oriented(output, direction) for _, output in found))

    for arcs in groups.values():
        commons = {prefix: common(found) for prefix, found in arcs.items()}
        whole = functools.reduce(lcp, commons.values())
        for prefix, found in arcs.items():
            others = [commons[other] for other in commons if other != prefix] if found[1:] else []
            for pair in found if len(prefix) == k else ():
                rest = [other for other in found if other != pair]
                if not rest or (
                    common(rest) != commons[prefix]
                    and functools.reduce(lcp, others, common(rest)) == whole
                ):
                    needed.add(pair)
    return needed


def _without_spare_pairs(trial: Trial, pairs: list[Pair], rng: random.Random) -> list[Pair]:
    """Drop runs of pairs, and then single pairs, for as long as the learner still succeeds."""
    k, direction = trial.options.get("k", 2), trial.options.get("direction", "left")
    pairs = sorted(rng.sample(pairs, len(pairs)), key=lambda pair: -len(pair[0]))
    run = max(1, len(pairs) // 16)
    while True:
        before = len(pairs)
        needed = _needed_by_sosfia(pairs, k, direction) if trial.is_plain_sosfia else set()
        doubtful = [pair for pair in pairs if pair not in needed]
        for start in range(0, len(doubtful), run):
            gone = set(doubtful[start : start + run])
            if trial.succeeds(rest := [pair for pair in pairs if pair not in gone]):
                pairs = rest
        if run == 1 and len(pairs) == before:
            return sorted(pairs, key=lambda pair: shortlex(pair[0]))
        run = max(1, run // 4)


def guided_sample(trial: Trial, rng: random.Random, pool: Sequence[Pair] | None) -> list[Pair]:
    if pool is None:
        first, options = [], sample_options(trial.options)
        if name_of(trial.learner) != "rules":
            first = characteristic_sample(trial.oracle.target, trial.learner, **options)
        return _without_spare_pairs(trial, _with_counterexamples(trial, trial.telling(first)), rng)
    if not trial.succeeds(pool):
        raise trial.exhausted(pool)
    return _without_spare_pairs(trial, list(dict.fromkeys(pool)), rng)
