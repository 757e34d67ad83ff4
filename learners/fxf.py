"""Factor by Feature (Markowska and Heinz 2025, Algorithms 1 and 2): learn each feature's output
from the fewest input features that determine it."""

from collections.abc import Callable, Mapping
from typing import Any

from ..specs import limits
from ..specs.errors import InputError, SampleError, counted, listing, note, quiet
from ..specs.files.memory import is_table
from ..specs.machines.base import with_report
from ..specs.machines.features import FeatureGrammar
from ..specs.machines.transducer import Transducer
from ..specs.samples import Pairs, Sample, as_function, as_sample
from ..specs.sounds.charts import Chart
from ..specs.sounds.given import ChartLike, as_chart
from ..specs.words import Direction, Word, project, quoted, segments_of, show
from ..verify.calling import accepted_options, returned_machine
from ..verify.classes.canonical import canonical
from ..verify.queries.feature_sets import Conflicts, Projector, smallest_feature_sets
from .segmental.refusals import Refusal
from .segmental.sosfia import sosfia


def usable_chart(chart: Chart, segments: Word) -> Chart:
    """The chart without what would make a vector of these segments ambiguous."""
    chart = chart.covering(segments)
    chart.require(segments)
    usable = chart.without_twins(segments)
    for twins in usable.by_vector.values():
        if len(twins) > 1:
            raise SampleError(
                f"{' and '.join(twins)} have the same features, so FxF cannot part them"
            )
    if dropped := [segment for segment in chart.segments if segment not in usable]:
        note(f"left out {listing(dropped)}, since each has the same features as another segment")
    return usable


def feature_search(chart: Chart, feature: str, alphabet: Word, conflicts: Conflicts) -> Word:
    found = smallest_feature_sets(chart, feature, alphabet, conflicts)
    if not found:
        raise SampleError(f"no set of features determines [{feature}]")
    return found[0]


def fxf(
    pairs: Pairs,
    features: ChartLike,
    k: int = 2,
    *,
    learner: Callable[..., Any] = sosfia,
    least_k: bool = False,
    direction: Direction = "left",
    fill: str | None = None,
) -> FeatureGrammar:
    """Learn a feature grammar, with `learner` for each feature.

    With `least_k`, each feature gets the least k up to `k` for which its sample is learnable;
    `report["k"]` lists them.
    """
    features = as_chart(features)
    limits.check_k(k)
    if fill not in (None, "identity") or (fill and learner is not sosfia):
        raise InputError("fill must be 'identity', and works with SOSFIA only")
    sample = sorted(
        as_function(as_sample(pairs, as_chart(features) if is_table(pairs) else None)).items()
    )
    alphabet = segments_of(word for word, _ in sample)
    chart = usable_chart(features, segments_of(word for pair in sample for word in pair))
    projector = Projector(sample)
    sets, parts, ks = {}, {}, {}
    for feature in chart.features:
        sets[feature] = feature_search(chart, feature, alphabet, projector.conflict)
        inputs, outputs = chart.projection(sets[feature]), chart.projection([feature])
        projected = Sample(projector.projected(inputs, outputs))
        for ks[feature] in range(1 if least_k else k, k + 1):
            options: dict[str, Any] = {"k": ks[feature], "direction": direction}
            if fill:
                options["fill"] = {inputs[segment]: outputs[segment] for segment in alphabet}
            try:
                parts[feature] = _learn_part(learner, projected, options)
                break
            except SampleError as error:
                if ks[feature] == k:
                    spelled = {inputs[segment]: segment for segment in reversed(alphabet)}
                    raise _refusal(error, sets[feature], spelled) from None
    grammar = FeatureGrammar(chart, sets, parts)
    assumed = {f: part.report["assumed"] for f, part in parts.items() if "assumed" in part.report}
    if assumed:
        counts = [f"[{f}] {counted(len(found), 'transition')}" for f, found in assumed.items()]
        note(f"assumed no change where the sample shows nothing: {listing(counts, 40)}")
    report = {"k": ks if least_k else None, "assumed": assumed}
    return with_report(grammar, **{key: value for key, value in report.items() if value})


def _learn_part(learner: Callable[..., Any], sample: Sample, options: dict[str, Any]) -> Transducer:
    with quiet():
        part = returned_machine(learner(sample, **accepted_options(learner, options)), sample)
    part = part if isinstance(part, Transducer) else canonical(part, options["direction"])
    for word, output in sample:  # Parts that fit their projections add up to the sample.
        if part(word) != output:
            raise SampleError(f"the learner's machine gets /{show(word)}/ of its own sample wrong")
    return part


def _refusal(error: SampleError, used: Word, spelled: Mapping[str, str]) -> SampleError:
    """A part's refusal, with the words to add spelled in segments."""

    def explain() -> SampleError:
        words = [project(word, spelled) for word in error.words]
        cause = str(error).partition(". Add pairs for")[0]
        wanted = f". Add pairs for words like {quoted(words, 12)}" if words else ""
        return SampleError(f"for [{used[0]}], read from [{' '.join(used)}], {cause}{wanted}", words)

    return Refusal(explain)
