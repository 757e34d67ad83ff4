"""AMβA as printed (Markowska and Heinz 2025, Algorithm 4): draw ten pairs at a time, without
replacement, until the learner's grammar matches the target."""

import random
from collections.abc import Sequence
from dataclasses import replace

from ...specs.words import Pair, oriented
from ...verify.classes.canonical import canonical
from ...verify.queries.feature_sets import Projector
from ..registry import Learner
from ..segmental.skeletons import isl_skeleton
from ..segmental.sosfia import Estimate
from .factors import Factors
from .trials import Trial

STEP = 10


def _draws(pool: Sequence[Pair], rng: random.Random) -> list[Pair]:
    # A learner takes ∅ to map to ∅ unless told otherwise, so a pair of ∅ is never left to chance.
    given = [pair for pair in pool if not pair[0]]
    rest = [pair for pair in pool if pair[0]]
    rng.shuffle(rest)
    return given + rest


def _with_sosfia(trial: Trial, draws: Sequence[Pair]) -> int | None:
    """The same rounds as with any learner, but each costs only its new pairs: SOSFIA's
    estimate grows, and is built into a machine only once it passes every earlier counterexample."""
    direction, oracle = trial.options.get("direction", "left"), trial.oracle
    estimate = Estimate(isl_skeleton(oracle.alphabet, trial.options.get("k", 2), direction))
    if draws[0][0]:
        estimate.add((), ())
    for start in range(0, len(draws), STEP):
        for word, output in draws[start : start + STEP]:
            estimate.add(oriented(word, direction), oriented(output, direction))
        hopeful = estimate.complete and not oracle.refutes(estimate)
        if hopeful and oracle.counterexample(estimate.machine()) is None:
            return start + STEP
    return None


def draw_until_matched(
    trial: Trial, pool: Sequence[Pair], rng: random.Random, start: Sequence[Pair] = ()
) -> list[Pair]:
    taken = set(start)
    draws = [*start, *_draws([pair for pair in pool if pair not in taken], rng)]
    if trial.is_plain_sosfia and draws:
        size = _with_sosfia(trial, draws)
    else:
        sizes = range(len(start) or STEP, len(draws) + STEP, STEP)
        size = next((size for size in sizes if trial.succeeds(draws[:size])), None)
    if size is None:
        raise trial.exhausted(pool)
    return draws[:size]


class ByFeature:
    """The paper's M_F (section 7.2): AMβA on each feature's projection of the pool, and then
    segmental pairs that between them project onto all of those samples."""

    def __init__(self, trial: Trial, pool: Sequence[Pair]) -> None:
        self._trial, self._pool, self._options = replace(trial, whole=None), pool, trial.options
        self.parts = Factors(trial.target, trial.options.get("features")).parts
        direction = trial.options.get("direction", "left")
        self._targets = [canonical(part.function, direction) for part in self.parts]
        self._projector = Projector(pool)
        self.pools = [self._projector.projected(part.inputs, part.outputs) for part in self.parts]

    def run(self, rng: random.Random) -> tuple[list[Pair], dict[str, int]]:
        """M_F, and the size of each feature's own sample."""
        inner: Learner = self._options.get("learner", "sosfia")
        shared = {key: self._options[key] for key in ("k", "direction") if key in self._options}
        needs, sizes = [], {}
        for part, target, pool in zip(self.parts, self._targets, self.pools, strict=True):
            # A feature that never changes is still a function, and is judged on its own domain.
            sample = set(draw_until_matched(Trial(target, inner, shared, target), pool, rng))
            sizes[part.features[0]] = len(sample)
            keys = self._projector.keys(0, part.inputs)
            # The projected pool is in the order of its keys' first appearances.
            rows = zip(dict.fromkeys(keys), pool, strict=True)
            needs.append((keys, dict.fromkeys(key for key, pair in rows if pair in sample)))
        # FxF must find the feature sets too, so Algorithm 4 has the last word on the whole.
        start = self._synthesis(needs, rng)
        return draw_until_matched(replace(self._trial), self._pool, rng, start), sizes

    def _synthesis(
        self, needs: list[tuple[list[str], dict[str, None]]], rng: random.Random
    ) -> list[Pair]:
        found = []
        for keys, wanted in sorted(needs, key=lambda need: -len(need[1])):
            sources: dict[str, list[int]] = {key: [] for key in wanted}
            for number, key in enumerate(keys if wanted else ()):
                if key in sources:
                    sources[key].append(number)
            for numbers in sources.values():
                live = [need for need in needs if need[1]]
                some = rng.sample(numbers, min(len(numbers), 30))
                gains = [sum([names[n] in rest for names, rest in live]) for n in some]
                best = some[gains.index(max(gains))]
                found.append(self._pool[best])
                for names, rest in live:
                    rest.pop(names[best], None)
        return found
