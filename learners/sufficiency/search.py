"""Runs of AMβA, one after another or through an executor."""

import random
import statistics
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ...specs import limits
from ...specs.errors import InputError, SampleError, note, quiet
from ...specs.showing import Record
from ...specs.sounds.given import optional_chart
from ...specs.words import Pair
from ...verify.alphabets.inventories import is_endless
from ...verify.compiling.grammars import as_machine
from ...verify.proof.acceptors import domain_for_judging
from ...verify.proof.domains import read_domain
from ..registry import Learner, name_of, takes
from .bounds import lower_bound
from .characteristic import on_domain, options_for
from .pools import given_pool, pool_up_to, sufficient_length, usual_length
from .randomized import ByFeature, draw_until_matched
from .trials import Trial, guided_sample

_Run = tuple[list[Pair], Mapping[str, int]]


@dataclass(frozen=True)
class Samples:
    """The result of `amba`. `sizes`, `mean` and `deviation` sum up its samples.

    Attributes:
        samples: One sufficient sample for each run.
        feature_sizes: For a synthesized sample, the size of each feature's own sample in each run.
        pool: The number of pairs that the search drew from, or `None` if it had no pool.
        lower_bound: After a guided search for SOSFIA, or for FxF over it, no sufficient sample is
            smaller than this.
    """

    samples: tuple[list[Pair], ...]
    feature_sizes: tuple[Mapping[str, int], ...]
    pool: int | None
    lower_bound: int | None = None

    @property
    def is_least(self) -> bool:
        """Whether one of the samples is proved to be as small as any."""
        return min(self.sizes) == self.lower_bound

    @property
    def sizes(self) -> list[int]:
        return list(map(len, self.samples))

    @property
    def mean(self) -> float:
        return statistics.fmean(self.sizes)

    @property
    def deviation(self) -> float:
        """The sample standard deviation, as in the paper; 0 for one run."""
        return statistics.stdev(self.sizes) if len(self.samples) > 1 else 0.0

    def rows(self) -> list[Record]:
        """Each run with the size of its sample."""
        return [{"run": n, "size": size} for n, size in enumerate(self.sizes, 1)]

    def __repr__(self) -> str:
        return f"<Samples: sizes {self.sizes}>"


def _run(search: Callable[[random.Random], _Run], bounds: Mapping[str, int], seed: str) -> _Run:
    """One run, perhaps in another process, which does not know the limits in force."""
    with limits.using_limits(**bounds), quiet():
        return search(random.Random(seed))


def _widen(trial: Trial, short: int, bounds: Mapping[str, int]) -> int:
    with limits.using_limits(**bounds), quiet():
        return sufficient_length(trial, short)


def _whole_words(trial: Trial, pool: list[Pair] | None, guided: bool, rng: random.Random) -> _Run:
    trial = replace(trial)  # The oracle must not remember the counterexamples of other runs.
    if guided or pool is None:
        return guided_sample(trial, rng, pool), {}
    return draw_until_matched(trial, pool, rng), {}


def amba(
    target: Any,
    learner: Learner = "sosfia",
    *,
    strategy: str = "random",
    runs: int = 1,
    seed: int = 0,
    pool: Any = None,
    max_length: int | None = None,
    synthesize: bool = True,
    executor: Executor | None = None,
    on_run: Callable[[], None] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Samples:
    """Search for small samples from which a learner finds a target (AMβA).

    Args:
        target: A machine, or its name or path.
        learner: A learner, or its name.
        strategy: "random" draws pairs until they suffice (Markowska and Heinz 2025, Algorithm 4).
            "guided" chooses words, and then drops each pair that can be spared.
        runs: How many samples to find.
        seed: The seed, on which the result depends.
        pool: The words to choose from: words, pairs whose inputs are taken, or a word list's path.
            By default, "guided" takes any of the target's. "random" takes all words up to length
            2k - 1, or up to a greater length if those do not suffice.
        max_length: Choose from all words up to just this length; or from such words of `pool`.
        synthesize: In a random search for FxF, search feature by feature and merge the samples.
        executor: An executor for the runs. It does not change the result.
        on_run: A function to call after each run.
        options: The learner's keyword arguments.

    Returns:
        The `Samples`.

    Raises:
        InputError: The strategy is unknown, or `runs` is less than 1.
        SampleError: Even the whole pool does not suffice.

    Example:
        >>> len(amba("greek-deletion", "sosfia", strategy="guided").samples)
        1
    """
    if strategy not in ("random", "guided"):
        raise InputError(f"strategy must be 'random' or 'guided', not {strategy!r}")
    if runs < 1:
        raise InputError(f"runs must be at least 1, not {runs!r}")
    whole = as_machine(target)
    options = dict(options or {})
    if (domain := options.get("domain")) is not None:
        chart = optional_chart(options.get("features"))
        options["domain"] = domain = read_domain(domain, [whole], chart=chart)
    settings = options_for(whole, learner, options)
    function = on_domain(whole, domain)
    judged = domain_for_judging(whole, function, domain)
    if not takes(learner, "domain"):
        settings.pop("domain", None)
    limits.check_k(settings.get("k", 2))
    given = (whole, domain) if is_endless(whole) and function is not whole else None
    trial, guided = Trial(function, learner, settings, judged, given), strategy == "guided"
    bounds, seeds = dict(limits.in_force()), [f"{seed}/{n}" for n in range(runs)]

    def search_in(pairs: list[Pair] | None) -> list[_Run]:
        search = partial(_whole_words, trial, pairs, guided)
        if synthesize and name_of(learner) == "fxf" and not (guided or settings.get("adaptive")):
            search = ByFeature(trial, pairs or []).run
        return _run_all(partial(_run, search, bounds), seeds, executor, on_run or (lambda: None))

    if pool is not None or max_length is not None:
        results = search_in(pairs := given_pool(whole, trial, pool, max_length))
    elif guided:
        results = search_in(pairs := None)
    else:
        short = usual_length(trial)
        try:
            results = search_in(pairs := pool_up_to(trial, short))
        except SampleError:
            widen = partial(_widen, trial, short, bounds)
            length = executor.submit(widen).result() if executor else widen()
            note(f"words up to length {short} do not suffice; the pool goes up to length {length}")
            results = search_in(pairs := pool_up_to(trial, length))
    samples, sizes = zip(*results, strict=True)
    bound = lower_bound(function, learner, settings) if guided else None
    return Samples(samples, sizes, None if pairs is None else len(pairs), bound)


def _run_all(
    run: Callable[[str], _Run],
    seeds: list[str],
    executor: Executor | None,
    on_run: Callable[[], None],
) -> list[_Run]:
    if executor is None:
        results = []
        for seed in seeds:
            results.append(run(seed))
            on_run()
        return results
    futures = [executor.submit(run, seed) for seed in seeds]
    try:
        for future in as_completed(futures):
            future.result()
            on_run()
    finally:
        for future in futures:
            future.cancel()
    return [future.result() for future in futures]
