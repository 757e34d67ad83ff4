"""Hypothesis strategies for words, charts and grammars, and a test of a learner on a class.

Everything shrinks towards few segments, few states and outputs that copy their input.
"""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hypothesis import HealthCheck, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample

from ..specs.charts import Chart
from ..specs.errors import InputError, MissingDependencyError, quiet
from ..specs.graphs import Walk
from ..specs.machines.base import Machine, with_report
from ..specs.machines.network import EPSILON, Network
from ..specs.machines.transducer import Transducer
from ..specs.rules.grammar import RuleGrammar
from ..specs.rules.steps import MODES
from ..specs.rules.writing import write_bundle, write_set, write_word
from ..specs.words import Direction, Pair, Word, shortlex, show, tier_suffix
from .calling import accepted_options, returned_machine
from .classes.canonical import canonical
from .openfst.compiling import compose
from .proof.equivalence import Counterexample, equivalent
from .samples import class_sample, pairs_of

__all__ = [
    "Failure",
    "charts",
    "equal_variants",
    "find_failure",
    "mutants",
    "rule_grammars",
    "transducers",
    "words",
]

Kind = Literal["isl", "osl", "itsl", "otsl", "subsequential"]
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def words(
    alphabet: Sequence[str], *, min_size: int = 0, max_size: int = 6
) -> st.SearchStrategy[Word]:
    return st.lists(st.sampled_from(tuple(alphabet)), min_size=min_size, max_size=max_size).map(
        tuple
    )


def _alphabets(given: Sequence[str] | None, least: int = 1) -> st.SearchStrategy[Word]:
    if given is not None:
        return st.just(tuple(given))
    return st.integers(least, 3).map(lambda size: tuple(_LETTERS[:size]))


def _directions(given: Direction | None) -> st.SearchStrategy[Direction]:
    both: tuple[Direction, ...] = ("left", "right")
    return st.sampled_from(both if given is None else (given,))


@st.composite
def charts(
    draw: st.DrawFn, *, max_segments: int = 8, max_features: int = 4, values: str = "+-0"
) -> Chart:
    """Charts in which no two segments have the same values."""
    width = draw(st.integers(1, max_features))
    vectors = st.tuples(*[st.sampled_from(values)] * width)
    rows = draw(st.lists(vectors, min_size=2, max_size=max_segments, unique=True))
    names = (_LETTERS[n % 26] + "ʼ" * (n // 26) for n in range(len(rows)))
    return Chart([f"F{n + 1}" for n in range(width)], dict(zip(names, rows, strict=True)))


@st.composite
def transducers(
    draw: st.DrawFn,
    kind: Kind = "subsequential",
    *,
    k: int = 2,
    alphabet: Sequence[str] | None = None,
    direction: Direction | None = "left",
    max_states: int = 4,
    partial: bool = False,
) -> Transducer:
    """Transducers of a class. A tier-based one has its tier in `report["tier"]`.

    `direction=None` draws either. `max_states` is for the subsequential class, and `partial`
    leaves out some arcs and final outputs.
    """
    if kind not in ("isl", "osl", "itsl", "otsl", "subsequential"):
        raise InputError(f"kind must be isl, osl, itsl, otsl or subsequential, not {kind!r}")
    segments = draw(_alphabets(alphabet))
    tier = [s for s in segments if not draw(st.booleans())] if kind in ("itsl", "otsl") else None
    size = draw(st.integers(1, max_states)) if kind == "subsequential" else 0
    by_output = kind in ("osl", "otsl")

    def output(faithful: Word) -> Word:
        return draw(words(segments, max_size=2)) if draw(st.booleans()) else faithful

    def present() -> bool:
        return not partial or draw(st.integers(0, 4)) < 4

    initial = output(())
    walk = Walk[Any](
        "a random machine", 0 if size else tier_suffix(initial * by_output, k - 1, tier)
    )
    arcs, finals = [], {}
    for number, state in enumerate(walk):
        arcs.append(row := {})
        for segment in (s for s in segments if present()):
            written = output((segment,))
            remembered = written if by_output else (segment,)
            after = (
                draw(st.integers(0, size - 1))
                if size
                else tier_suffix(state + remembered, k - 1, tier)
            )
            row[segment] = (written, walk.visit(after))
        if by_output or present():
            final = output(())
            # The output classes are defined on onward machines, which hold back nothing certain.
            certain = all(written[:1] in ((), final[:1]) for written, _ in row.values())
            finals[number] = () if by_output and certain else final
    machine = Transducer(
        arcs, finals, initial=initial, direction=draw(_directions(direction)), alphabet=segments
    )
    return machine if tier is None else with_report(machine, tier=tier)


@st.composite
def _rules(draw: st.DrawFn, segments: Word, chart: Chart | None) -> Any:
    single = st.sampled_from(segments).map(lambda s: write_word((s,)))
    sets = [single, st.sets(st.sampled_from(segments), min_size=1).map(write_set)]
    if chart is not None:
        value = st.tuples(st.sampled_from(chart.features), st.sampled_from("+-"))
        sets.append(st.lists(value, min_size=1, max_size=2).map(write_bundle))
    one = st.one_of(sets)
    item = st.one_of(one, one.map("({})".format), one.map("{}*".format))
    tier = draw(st.none() | st.sets(st.sampled_from(segments), min_size=1).map(sorted))
    if tier is None:
        focus = draw(st.one_of(one, st.lists(one, max_size=2).map(" ".join))) or "∅"
    else:
        focus = write_word((draw(st.sampled_from(tier)),))
    change = write_word(draw(words(segments, min_size=focus == "∅", max_size=2)))
    before, after = (draw(st.lists(item, max_size=2)) for _ in range(2))
    context = ["#"] * draw(st.booleans()) + [*before, "_", *after] + ["#"] * draw(st.booleans())
    rule = {
        "rule": f"{focus} -> {change} / {' '.join(context)}",
        "apply": draw(st.sampled_from(MODES)),
    }
    return rule if tier is None else {**rule, "tier": tier}


@st.composite
def rule_grammars(
    draw: st.DrawFn,
    *,
    alphabet: Sequence[str] | None = None,
    chart: Chart | None = None,
    max_rules: int = 3,
) -> RuleGrammar:
    """Ordered rules with sets, options, stars, edges, tiers and every way of applying."""
    segments = draw(_alphabets(chart.segments if chart and alphabet is None else alphabet, 2))
    return RuleGrammar(
        segments, draw(st.lists(_rules(segments, chart), max_size=max_rules)), chart=chart
    )


@st.composite
def _retimed(draw: st.DrawFn, machine: Transducer) -> Transducer:
    """Hold the last segments written back for a while, in a machine with a second copy of each
    state."""
    lag = draw(st.integers(0, 2))

    def split(text: Word) -> Pair:
        cut = max(0, len(text) - lag)
        return text[:cut], text[cut:]

    initial, held = split(machine.initial)
    switches = draw(st.sets(st.sampled_from(machine.alphabet))) if machine.alphabet else set()
    walk = Walk[tuple[int, Word, bool]]("a variant", (0, held, False))
    arcs, finals = [], {}
    for number, (state, held, copy) in enumerate(walk):
        arcs.append(row := {})
        for segment, (output, target) in machine.arcs[state].items():
            written, rest = split(held + output)
            row[segment] = (written, walk.visit((target, rest, copy != (segment in switches))))
        if state in machine.finals:
            finals[number] = held + machine.finals[state]
    return Transducer(
        arcs, finals, initial=initial, direction=machine.direction, alphabet=machine.alphabet
    )


@st.composite
def equal_variants(draw: st.DrawFn, machine: Machine) -> Machine:
    """The same function with other states, other output timing, or more than one path a word."""
    if isinstance(machine, Transducer):
        machine = draw(_retimed(machine))
        if not draw(st.booleans()):
            return machine
    network = compose(machine)
    arcs, states = list(network.arcs), network.states
    for source, read, written, target in (
        draw(st.lists(st.sampled_from(arcs), max_size=4)) if arcs else ()
    ):
        if network.has_wildcards:
            arcs += [(source, read, written, states), (states, EPSILON, EPSILON, target)]
        else:  # A second way along the arc, which writes before it reads.
            arcs += [(source, EPSILON, written, states), (states, read, EPSILON, target)]
        states += 1
    return Network(states, arcs, network.finals, network.alphabet)


@st.composite
def mutants(draw: st.DrawFn, machine: Machine) -> Transducer:
    """A subsequential machine with one output, arc or final output changed or removed.

    Most mutants are another function, but a change can be without effect.
    """
    base = machine if isinstance(machine, Transducer) else canonical(machine)
    arcs, finals = [dict(row) for row in base.arcs], dict(base.finals)
    state = draw(st.integers(0, base.states - 1))
    outputs = words(sorted({*base.alphabet, *base.output_alphabet}) or "a", max_size=2)
    segment = draw(st.sampled_from([None, *arcs[state]]))
    if segment is None:
        final = draw((outputs | st.none()).filter(lambda output: output != finals.get(state)))
        finals = {
            q: output for q, output in (finals | {state: final}).items() if output is not None
        }
    else:
        output, target = old = arcs[state].pop(segment)
        moves = st.tuples(outputs, st.just(target)) | st.tuples(
            st.just(output), st.integers(0, base.states - 1)
        )
        if move := draw((moves | st.none()).filter(lambda move: move != old)):
            arcs[state][segment] = move
    return Transducer(
        arcs, finals, initial=base.initial, direction=base.direction, alphabet=base.alphabet
    )


@dataclass(frozen=True)
class Failure:
    """A target, a sample that should suffice for it, and what the learner made of that."""

    target: Transducer
    sample: list[Pair]
    counterexample: Counterexample | None
    """The learned machine is `left`. `None` if the learner raised `error`."""
    error: Exception | None = None

    def __str__(self) -> str:
        pairs = ", ".join(f"{show(word)} → {show(output)}" for word, output in self.sample)
        found = self.counterexample
        outcome = (
            "\n".join(found.lines("learned", "target")) if found else f"  it raised {self.error!r}"
        )
        return f"The learner fails on {self.target!r}, given {pairs}:\n{outcome}"


def find_failure(
    learner: Callable[..., Any],
    kind: Kind = "isl",
    *,
    k: int = 2,
    direction: Direction = "left",
    alphabet: Sequence[str] | None = None,
    examples: int = 200,
    seed: int = 0,
) -> Failure | None:
    """Try a learner on total functions of a class; return the smallest failure found, if any.

    Each sample is characteristic for the class's published learners, with some random words
    added. The learner also gets `k`, `direction` and `tier`, if it has such keywords.
    """

    def attempt(case: tuple[Transducer, list[Word]]) -> Failure | None:
        drawn, extra = case
        target, tier = canonical(drawn), drawn.report.get("tier")
        pairs = {*class_sample(target, kind, k, tier), *pairs_of(target, extra)}
        sample = sorted(pairs, key=lambda pair: shortlex(pair[0]))
        options = {"k": k, "direction": direction} | ({} if tier is None else {"tier": tier})
        try:
            with quiet():
                result = learner(list(sample), **accepted_options(learner, options))
            found = equivalent(
                returned_machine(result, sample), target, domain=target
            ).counterexample
        except MissingDependencyError:
            raise
        except Exception as error:
            return Failure(target, sample, None, error)
        return found and Failure(target, sample, found)

    cases = transducers(kind, k=k, alphabet=alphabet, direction=direction).flatmap(
        lambda target: st.tuples(st.just(target), st.lists(words(target.alphabet), max_size=4))
    )
    options = settings(
        max_examples=examples,
        database=None,
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow, HealthCheck.data_too_large],
    )
    try:
        return attempt(
            find(
                cases,
                lambda case: attempt(case) is not None,
                settings=options,
                random=random.Random(seed),
            )
        )
    except NoSuchExample:
        return None
