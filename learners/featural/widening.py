"""Larger sets of features, for when the smallest one that fits a sample is not local on it.

Real words are seldom minimal pairs, so a few features may tell all of them apart and still miss
the context of a change.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping

from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer
from ...specs.sounds.charts import Chart
from ...specs.words import Direction, Pair, Word, oriented, project
from ...verify.classes.evidence import SampleEvidence
from ...verify.classes.memory import on_tiers
from ...verify.queries.feature_sets import Projector, partition, smallest_feature_sets


def is_local(pairs: Iterable[Pair], k: int, edge: Direction) -> bool:
    """Whether a sample shows nothing against a k-ISL machine from this edge."""
    table = {(): ()} | {oriented(word, edge): oriented(output, edge) for word, output in pairs}
    return not any(SampleEvidence(table, "input", edge).clashes(on_tiers(k, None)))


def smallest_local_set(
    chart: Chart, sample: Projector, feature: str, k: int, edge: Direction
) -> Word | None:
    """The fewest features that determine one, and from which it is k-local on the sample."""
    alphabet, outputs, known = sample.alphabet, chart.projection([feature]), dict[Word, bool]()

    def serves(inputs: Mapping[str, str]) -> bool:
        if (shape := partition(inputs, alphabet)) not in known:
            is_function = sample.conflict(inputs, outputs) is None
            known[shape] = is_function and is_local(sample.projected(inputs, outputs), k, edge)
        return known[shape]

    def confused(inputs: Mapping[str, str], _: Mapping[str, str]) -> Pair | None:
        """Segments that a set which fails confuses. Any set that confuses them all fails too."""
        if (words := sample.conflict(inputs, outputs)) or serves(inputs):
            return words
        for other in chart.features:
            finer = {s: f"{inputs[s]} {chart.value(s, other)}" for s in alphabet}
            inputs = inputs if serves(finer) else finer
        return alphabet, partition(inputs, alphabet)

    return next(iter(smallest_feature_sets(chart, feature, alphabet, confused)), None)


def allowed_sets(
    chart: Chart, sample: Projector, feature: str, allows: Callable[[Word], bool]
) -> Iterator[Word]:
    """Sets that determine a feature and that the caller `allows`, the smallest first.

    They are what is left as features are dropped from whole segments one by one. No feature can go
    from the first, and each tells more segments apart than the one before.
    """
    alphabet, outputs = sample.alphabet, chart.projection([feature])
    used = (feature, *(other for other in chart.features if other != feature))
    verdicts, found = dict[Word, bool](), dict[Word, Word]()
    for dropped in (None, *used[:0:-1]):
        fewer = tuple(other for other in used if other != dropped)
        if (shape := partition(inputs := chart.projection(fewer), alphabet)) not in verdicts:
            verdicts[shape] = not sample.conflict(inputs, outputs) and allows(fewer)
        if verdicts[shape]:
            used = found[shape] = fewer
        elif dropped is None:
            break
    return reversed(found.values())


def on_whole_segments(machine: Transducer, chart: Chart, feature: str) -> tuple[Word, Transducer]:
    """One feature's part of a segmental machine, and enough features to tell its inputs apart."""
    used = (feature, *(other for other in chart.features if other != feature))
    for dropped in used[:0:-1]:
        fewer = tuple(other for other in used if other != dropped)
        if partition(chart.projection(fewer), machine.alphabet) == machine.alphabet:
            used = fewer
    inputs, outputs = chart.projection(used), chart.projection([feature])
    part = Transducer(
        [
            {inputs[s]: (project(output, outputs), target) for s, (output, target) in row.items()}
            for row in machine.arcs
        ],
        {state: project(output, outputs) for state, output in machine.finals.items()},
        initial=project(machine.initial, outputs),
        direction=machine.direction,
    )
    assumed = [project(word, inputs) for word in machine.report.get("assumed", ())]
    return used, with_report(part, assumed=assumed) if assumed else part
