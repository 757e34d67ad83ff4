"""Testing a learner on a whole class."""

import importlib
import inspect
import random
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, get_args

from hypothesis import HealthCheck, Phase, configuration, find, settings
from hypothesis import strategies as st
from hypothesis.errors import Flaky, NoSuchExample

from ...specs import limits
from ...specs.errors import (
    InputError,
    LimitError,
    MissingDependencyError,
    counted,
    listing,
    note,
    quiet,
)
from ...specs.machines.base import checked_alphabet
from ...specs.machines.transducer import Transducer
from ...specs.showing import Record, Shown
from ...specs.sounds.charts import Chart
from ...specs.sounds.segments import nfc
from ...specs.words import Direction, Pair, Word, braces, check_direction, shortlex, show
from ..calling import names_keyword, returned_machine, seeded, unbound
from ..classes.canonical import canonical
from ..compiling.grammars import inputs_of
from ..covering import all_pairs, class_sample, pairs_of
from ..languages.covering import KINDS, covering_words
from ..oracle import MatchOracle
from ..proof.acceptors import domain_for_judging
from ..proof.equivalence import equivalent
from ..proof.verdicts import Counterexample
from ..testing.conformance import check_count
from . import grammars
from .grammars import Kind, transducers, words

_UNCHECKED = HealthCheck.too_slow, HealthCheck.data_too_large, HealthCheck.filter_too_much
_CHART_SEGMENTS, _SHORT_WORDS = 4, 2_000


@dataclass(frozen=True)
class Failure(Shown):
    """The result of `find_failure`.

    Attributes:
        target: The function that was to be learned.
        sample: Pairs that should suffice for it.
        counterexample: A word that the learned machine, `left`, gets wrong; `None` after an error.
        error: What the learner raised, if anything.
        features: The chart that the learner was given, if any.
        seed: What `random` and numpy were seeded with for this run.
        alphabets: The alphabets of all the targets that were tried.
    """

    target: Transducer
    sample: list[Pair]
    counterexample: Counterexample | None
    error: Exception | None = None
    features: Chart | None = None
    seed: int = 0
    alphabets: tuple[Word, ...] = ()

    def rows(self) -> list[Record]:
        """The sample."""
        return [{"input": show(word), "output": show(output)} for word, output in self.sample]

    def __str__(self) -> str:
        pairs = ", ".join(f"{show(word)} → {show(output)}" for word, output in self.sample)
        found = self.counterexample
        lines = [f"The learner fails on {self.target!r}, given {pairs}:"]
        lines += found.lines("learned", "target") if found else [f"  it raised {self.error!r}"]
        if chart := self.features:
            rows = ", ".join(f"{segment} {''.join(row)}" for segment, row in chart.rows.items())
            lines.append(f"The chart has {' '.join(chart.features)}: {rows}.")
        return "\n".join([*lines, f"Tried {_described(self.alphabets)}."])


def _described(alphabets: Sequence[Word]) -> str:
    return f"the alphabet{'s' * (len(alphabets) > 1)} {listing(list(map(braces, alphabets)))}"


class _Case(NamedTuple):
    drawn: Any
    extra: list[Word]
    chart: Chart | None


class _Attempts:
    """Runs each case once, so that a learner that varies cannot unsay a failure."""

    def __init__(self, learner: Any, kind: Any, k: int, direction: Direction, seed: int) -> None:
        self._learner, self._kind, self._k, self._seed = learner, kind, k, seed
        self._direction: Direction = direction
        self.results: dict[str, Failure | None] = {}
        self.alphabets: set[Word] = set()

    def _sample(self, target: Transducer, case: _Case) -> list[Pair]:
        known, is_class = case.drawn.report, isinstance(self._kind, str)
        tiers = [known["tier"]] if "tier" in known else known.get("tiers")
        if self._kind in KINDS:
            pairs = covering_words(inputs_of(target), self._kind, self._k)
        else:
            kind = self._kind if is_class else "subsequential"
            pairs = class_sample(target, kind, self._k, tiers)
        if case.chart or not is_class:
            # Features show in minimal pairs, and a class that we do not know may need any word.
            with suppress(LimitError), limits.at_most(sample=_SHORT_WORDS):
                pairs += all_pairs(target, self._k + 1)
                pairs += all_pairs(target, 2 * self._k - 1)
        return sorted({*pairs, *pairs_of(target, case.extra)}, key=lambda pair: shortlex(pair[0]))

    def _attempt(self, target: Transducer, case: _Case, seed: int) -> Failure | None:
        sample, learner = self._sample(target, case), self._learner
        options = {"k": self._k, "direction": self._direction} | dict(case.drawn.report)
        options |= {"features": case.chart} if case.chart else {}
        options |= {"seed": seed} if names_keyword(learner, "seed") else {}
        inputs = inputs_of(target)
        if _needs(learner, "domain") or (inputs.states > 1 and names_keyword(learner, "domain")):
            options["domain"] = inputs
        try:
            inspect.signature(learner).bind(sample, **(options := unbound(learner, options)))
        except TypeError as error:
            raise InputError(f"cannot call the learner: {error}") from error
        try:
            with quiet(), seeded(seed):
                result = learner(list(sample), **options)
                if (machine := returned_machine(result, sample)).is_black_box:
                    found = MatchOracle(target).counterexample(machine)
                else:
                    domain = domain_for_judging(target, target)
                    found = equivalent(machine, target, domain=domain).counterexample
        except MissingDependencyError:
            raise
        except Exception as error:
            return Failure(target, sample, None, error, case.chart, seed)
        return found and Failure(target, sample, found, None, case.chart, seed)

    def fails(self, case: _Case) -> bool:
        target, chart = canonical(case.drawn), case.chart and case.chart.rows
        if not target.finals:
            return False
        function = target.arcs, target.finals, target.initial, target.alphabet
        key = repr((function, case.drawn.report, case.extra, chart))
        if key not in self.results:
            self.alphabets.add(target.alphabet)
            seed = zlib.crc32(f"{self._seed}/{key}".encode())
            self.results[key] = self._attempt(target, case, seed)
        return self.results[key] is not None


def _needs(learner: Callable[..., Any], name: str) -> bool:
    parameter = inspect.signature(learner).parameters.get(name)
    return parameter is not None and parameter.default is parameter.empty


@contextmanager
def _storing_elsewhere() -> Iterator[None]:
    """Even without a database, hypothesis would make a folder where the user works."""
    before = vars(configuration).get("__hypothesis_home_directory")
    with tempfile.TemporaryDirectory() as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            configuration.set_hypothesis_home_dir(before)


def find_failure(
    learner: str | Callable[..., Any],
    kind: Kind | Literal["sl", "sp", "tsl"] | st.SearchStrategy[Any] = "isl",
    *,
    k: int = 2,
    direction: Direction = "left",
    alphabet: Sequence[str] | None = None,
    examples: int = 200,
    seed: int = 0,
    charts: bool = False,
    partial: bool = False,
) -> Failure | None:
    """Try a learner on random functions of a class.

    Each sample is characteristic for the class's published learners, with some random words added.
    The learned machine is compared with a target on the target's domain, and with an acceptor on
    all words; a plain callable is tested as by `conforms`. Each run has its own seed for `random`
    and numpy. If nothing fails, a note says which alphabets were tried.

    Args:
        learner: A function from a list of pairs to a machine or a callable; or a learner's name. It
            also gets `k`, `direction`, `tier` or `tiers`, `features`, `domain` and `seed`, if it
            has such keywords and no `functools.partial` has set them.
        kind: The class, as for `transducers` or `ban_grammars`; or a hypothesis strategy for
            subsequential targets.
        k: The size of the window.
        direction: The edge from which words are read: "left" or "right".
        alphabet: The input segments; by default one to three letters, or two to four with charts.
        examples: How many targets to try.
        seed: The seed of the random choices.
        charts: Give each target a random feature chart. A learner that needs `features` always
            gets one.
        partial: Draw targets that lack outputs for some words.

    Returns:
        The smallest `Failure` that was seen, or `None`.

    Raises:
        InputError: An argument is out of range, or the learner cannot be found or called.

    Example:
        >>> find_failure("sosfia", "isl", examples=2) is None
        True
    """
    # The judge knows no learner, so their names are looked up only when one is asked for.
    if not callable(learner):
        learner = importlib.import_module("phonocert.learners.registry").find(learner)
    assert callable(learner)
    limits.check_k(k)
    check_count("examples", examples, 1)
    check_direction(direction)
    segments = None if alphabet is None else checked_alphabet(nfc(str(s)) for s in alphabet)
    charts = charts or _needs(learner, "features")
    if segments is not None and len(segments) < 1 + charts:
        raise InputError(f"the alphabet must have at least {counted(1 + charts, 'segment')}")
    if not isinstance(kind, st.SearchStrategy):
        grammars.check_kind(kind, (*get_args(Kind), *KINDS))
    elif segments or partial:
        raise InputError("a strategy draws its own targets, so it takes no alphabet or partial")

    @st.composite
    def cases(draw: st.DrawFn) -> _Case:
        own = segments
        if isinstance(kind, st.SearchStrategy):
            target = draw(kind)
        else:
            own = own or ("abcd"[: draw(st.integers(2, _CHART_SEGMENTS))] if charts else None)
            if kind in ("sl", "sp", "tsl"):
                target = draw(grammars.ban_grammars(kind, k=k, alphabet=own))
            else:
                shape: Any = {"direction": direction, "partial": partial}
                target = draw(transducers(kind, k=k, alphabet=own, **shape))
        every = sorted({*target.alphabet, *target.output_alphabet})
        chart = draw(grammars.charts_for(every)) if charts and every else None
        extra = draw(st.lists(words(target.alphabet), max_size=4)) if target.alphabet else []
        return _Case(target, extra, chart)

    attempts = _Attempts(learner, kind, k, direction, seed)
    with _storing_elsewhere(), suppress(NoSuchExample, Flaky):
        options = settings(
            max_examples=examples,
            database=None,
            phases=[Phase.generate, Phase.shrink],
            deadline=None,
            suppress_health_check=_UNCHECKED,
        )
        find(cases(), attempts.fails, settings=options, random=random.Random(seed))
    if not attempts.results:
        raise InputError("no target that was drawn has an output, so nothing was tested")
    tried = tuple(sorted(attempts.alphabets, key=shortlex))
    if failures := list(filter(None, attempts.results.values())):
        least = min(reversed(failures), key=lambda f: (f.target.states, len(f.sample)))
        return replace(least, alphabets=tried)
    note(f"found no failure in {counted(len(attempts.results), 'run')}, over {_described(tried)}")
    return None
