"""Learning curves: learners on random samples of several sizes, judged by proof and by accuracy."""

import random
import statistics
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...specs import limits, progress
from ...specs.errors import (
    InputError,
    OutsideClassError,
    PhonocertError,
    SampleError,
    UndecidedError,
    listing,
    quiet,
)
from ...specs.machines.base import Machine
from ...specs.samples import Sample
from ...specs.words import Pair, Word
from ...verify.calling import names_keyword, seeded, unbound
from ...verify.compiling.grammars import as_machine, on_segments_of
from ...verify.oracle import MatchOracle
from ...verify.proof.domains import as_domain
from ...verify.testing.blackbox import on_words
from ...verify.testing.conformance import EXTRA_STATES, check_count
from ..registry import Learner, checked_options, find, label_of, learn, name_of, takes
from .characteristic import options_for
from .points import Curve, CurveRun, Point
from .sampling import Lengths, Population, as_lengths, check_noise, take


def _with_seed(learner: Learner, options: Mapping[str, Any], seed: int) -> dict[str, Any]:
    return {"seed": seed, **options} if names_keyword(find(learner), "seed") else dict(options)


class _Data(NamedTuple):
    train: list[Pair]
    test: list[Word]


@dataclass(frozen=True)
class _Job:
    """One learner on one sample. It can be sent to another process."""

    blank: CurveRun
    learner: Learner
    options: Mapping[str, Any]
    target: Machine
    domain: Machine | None
    data: _Data
    seed: int
    extra_states: int
    bounds: Mapping[str, int]

    def _accuracy(self, grammar: Machine, oracle: MatchOracle) -> float:
        target, words = oracle.target, self.data.test
        segments = {*target.alphabet, *target.output_alphabet}
        grammar = on_words(on_segments_of(grammar, target), words, segments)
        agrees, apart = Sample([]).agrees, {*target.kept_apart(), *grammar.kept_apart()}

        def is_right(word: Word) -> bool:
            ours, theirs = grammar.all_outputs(word), target.all_outputs(word)
            matched = (any(agrees(own, output, apart) for own in ours) for output in theirs)
            return len(ours) == len(theirs) and all(matched)

        return statistics.fmean(map(is_right, words))

    def _stages(self) -> Iterator[dict[str, Any]]:
        """The run's fields as they become known, so that an error keeps the earlier ones."""
        sample, options = Sample(self.data.train), _with_seed(self.learner, self.options, self.seed)
        sample.of_morphemes = self.target.reads_morphemes
        try:
            grammar = learn(self.learner, sample, **options)
        except SampleError:
            yield {"refused": True}
            return
        oracle = MatchOracle(self.target, domain=self.domain, extra_states=self.extra_states)
        yield {"accuracy": self._accuracy(grammar, oracle), "tested": grammar.is_black_box}
        yield {"certified": oracle.counterexample(grammar) is None}

    def run(self) -> CurveRun:
        found = self.blank
        try:
            with limits.using_limits(**self.bounds), quiet(), progress.silence(), seeded(self.seed):
                for fields in self._stages():
                    found = found._replace(**fields)
        except (Exception, SystemExit) as error:
            return _failed(found, error)
        return found


def _failed(run: CurveRun, error: BaseException) -> CurveRun:
    if isinstance(error, BrokenExecutor):
        return run._replace(error="its process ended abruptly, perhaps for lack of memory")
    return run._replace(error=str(error) if isinstance(error, PhonocertError) else repr(error))


def _run_all(
    jobs: list[_Job], executor: Executor | None, on_run: Callable[[], None]
) -> list[CurveRun]:
    found: dict[int, CurveRun] = {}
    futures = {}
    try:
        for number, job in enumerate(jobs):
            if executor is None:
                found[number] = job.run()
                on_run()
                continue
            try:
                futures[executor.submit(job.run)] = number
            except BrokenExecutor as error:
                found[number] = _failed(job.blank, error)
        for future in as_completed(futures):
            number = futures[future]
            try:
                found[number] = future.result()
            except Exception as error:
                found[number] = _failed(jobs[number].blank, error)
            on_run()
    finally:
        for future in futures:
            future.cancel()
    return [found[number] for number in range(len(jobs))]


def _labelled(learners: Any) -> dict[str, Learner]:
    if isinstance(learners, Mapping):
        return {str(label): learner for label, learner in learners.items()}
    several = isinstance(learners, Iterable) and not isinstance(learners, str)
    found: dict[str, Learner] = {}
    given: Any = learners if several else [learners]
    for learner in given:
        if learner not in found.values():
            label = label_of(learner)
            found[f"{label} ({len(found) + 1})" if label in found else label] = learner
    return found


def _options_of(
    learner: Learner, target: Machine, within: Machine | None, options: Mapping[str, Any]
) -> dict[str, Any]:
    """Those of the options that a learner has, and what the target supplies."""
    own = unbound(find(learner), options)
    own |= {} if within is None else {"domain": within}
    try:
        own = options_for(target, learner, own)
    except (OutsideClassError, UndecidedError):  # The curve shows how it fares outside its class.
        if name_of(learner) and takes(learner, "features") and target.chart is not None:
            own.setdefault("features", target.chart)
    if not names_keyword(find(learner), "domain"):
        own.pop("domain", None)
    checked_options(learner, _with_seed(learner, own, 0))
    return own


def _drawn(
    population: Population,
    lengths: Sequence[int],
    apart: range | None,
    size: int,
    tests: int,
    noise: float,
    seed: str,
) -> _Data:
    rng = random.Random(f"words/{seed}")
    if apart is None:
        words = take(population.words(lengths, rng), size + 1, lengths, tests - 1)
        train, test = words[:size], words[size:]
    else:
        train = take(population.words(lengths, rng), size, lengths)
        test = take(population.words(apart, rng), 1, apart, tests - 1)
    if population.is_acceptor:  # Or else a learner that accepts everything would be always right.
        test += take(population.words(apart or lengths, rng, False), 0, lengths, len(test))
    return _Data(population.with_noise(population.pairs(train, rng), noise, seed), test)


def _point(runs: list[CurveRun]) -> Point:
    scores = [run.accuracy for run in runs if run.accuracy is not None]
    return Point(
        runs[0].learner,
        runs[0].size,
        statistics.fmean(run.certified for run in runs),
        statistics.fmean(run.refused for run in runs),
        statistics.fmean(scores) if scores else None,
        (statistics.stdev(scores) if scores[1:] else 0.0) if scores else None,
    )


def curve(
    target: Any,
    learners: Learner | Iterable[Learner] | Mapping[str, Learner] = "sosfia",
    sizes: Iterable[int] = (10, 100, 1000),
    *,
    runs: int = 10,
    lengths: Lengths | None = None,
    domain: Any = None,
    seed: int = 0,
    test_size: int = 500,
    test_lengths: Lengths | None = None,
    noise: float = 0,
    extra_states: int = EXTRA_STATES,
    executor: Executor | None = None,
    on_run: Callable[[], None] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Curve:
    """Measure how learners fare on random samples of a target, size by size.

    Within a run, all learners get the same samples, each sample begins with the smaller ones, and
    all are scored on the same further words. For an acceptor, as many ill-formed words are added to
    those. A run that fails is recorded, and the others go on.

    Args:
        target: A machine, or its name or path.
        learners: A learner or its name; several; or a mapping from labels to them.
        sizes: The numbers of pairs to learn from.
        runs: How many samples of each size to draw.
        lengths: The lengths of words, as for `random_sample`.
        domain: The inputs to draw from and to certify on, in any form that `equivalent` takes.
        seed: The seed, on which the result depends. From it, each run seeds `random` and numpy, and
            gives a `seed` to a learner that has such a keyword.
        test_size: The most words to hold out in each run.
        test_lengths: Hold out words of these lengths, and learn from the other lengths only.
        noise: The probability that a pair for learning is edited, as for `random_sample`.
        extra_states: For a learner that returns a plain callable, as in `conforms`.
        executor: An executor for the runs. It does not change the result.
        on_run: A function to call after each learner has had each sample. Without one, a terminal
            or a notebook shows the progress.
        options: Keyword arguments, each for the learners that have it. The target supplies its
            chart, its domain and its least k.

    Returns:
        The `Curve`.

    Raises:
        InputError: The target has too few words, or a learner cannot be called with these options.

    Example:
        >>> curve("german-devoicing", "ostia", [200], runs=2).points[0].certified
        1.0
    """
    sizes = list(sizes) if isinstance(sizes, Iterable) else [sizes]
    for name, count in (*(("a size", n) for n in sizes), ("runs", runs), ("test_size", test_size)):
        check_count(name, count, 1)
    check_count("extra_states", extra_states)
    check_noise(noise)
    labelled, options, sizes = _labelled(learners), dict(options or {}), sorted(set(sizes))
    if not (labelled and sizes):
        raise InputError("a curve needs at least one learner and one size")
    machine, apart, own = as_machine(target), as_lengths(test_lengths), options.pop("domain", None)
    domain = own if domain is None else domain
    within = None if domain is None else as_domain(domain, [machine])
    if unused := [name for name in options if not any(takes(f, name) for f in labelled.values())]:
        raise InputError(f"none of these learners has the option {listing(unused)}")
    population = Population(machine, within)
    # A word list says which words to draw; as a learner's domain it would give away the test words.
    known = None if within and within.listed is not None else within
    settings = {label: _options_of(f, machine, known, options) for label, f in labelled.items()}
    drawn = [n for n in population.lengths(as_lengths(lengths)) if n not in (apart or ())]
    jobs, bounds = [], dict(limits.in_force())
    for run in range(runs):
        data = _drawn(population, drawn, apart, sizes[-1], test_size, noise, f"{seed}/{run}")
        for label, learner in labelled.items():
            for size in sizes:
                blank, part = CurveRun(label, size, run + 1), data._replace(train=data.train[:size])
                own_seed = zlib.crc32(f"{seed}/{run}/{size}".encode())
                shared = machine, within, part, own_seed, extra_states, bounds
                jobs.append(_Job(blank, learner, settings[label], *shared))
    if on_run is not None:
        done = _run_all(jobs, executor, on_run)
    else:
        finished = []
        with progress.searching(lambda: f"curves: {len(finished):,} of {len(jobs):,} runs"):
            done = _run_all(jobs, executor, lambda: finished.append(None))
    groups: dict[tuple[str, int], list[CurveRun]] = {}
    for found in done:
        groups.setdefault((found.learner, found.size), []).append(found)
    return Curve(tuple(map(_point, groups.values())), tuple(done))
