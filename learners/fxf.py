"""Factor by Feature (Markowska and Heinz 2025, Algorithms 1 and 2): learn each feature's output
from the fewest input features that determine it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..specs import limits
from ..specs.errors import InputError, LimitError, SampleError, counted, listing, note, quiet
from ..specs.files.memory import is_table
from ..specs.machines.base import with_report
from ..specs.machines.features import FeatureGrammar
from ..specs.machines.transducer import Transducer
from ..specs.samples import Pairs, Sample, as_function, as_sample
from ..specs.sounds.charts import Chart
from ..specs.sounds.given import ChartLike, as_chart
from ..specs.words import Direction, Word, project, quoted, segments_of, show
from ..verify.calling import returned_machine, unbound
from ..verify.classes.canonical import canonical
from ..verify.queries.feature_sets import Conflicts, Projector, smallest_feature_sets
from .featural.adaptive import MOST_K, Feature
from .featural.ladder import EDGES, Part
from .featural.widening import allowed_sets, is_local, on_whole_segments, smallest_local_set
from .segmental.refusals import Refusal
from .segmental.sosfia import sosfia


def usable_chart(chart: Chart, segments: Word) -> Chart:
    """The chart without what would make a vector of these segments ambiguous."""
    chart = chart.covering(segments)
    chart.require(segments)
    usable = chart.without_twins(segments)
    for twins in usable.by_vector.values():
        if len(twins) > 1:
            names = " and ".join(twins)
            raise SampleError(f"{names} have the same features, so FxF cannot part them")
    if dropped := [segment for segment in chart.segments if segment not in usable]:
        note(f"left out {listing(dropped)}, since each has the same features as another segment")
    return usable


def feature_search(chart: Chart, feature: str, alphabet: Word, conflicts: Conflicts) -> Word:
    if not (found := smallest_feature_sets(chart, feature, alphabet, conflicts)):
        raise SampleError(f"no set of features determines [{feature}]")
    return found[0]


def fxf(
    pairs: Pairs,
    features: ChartLike,
    k: int | None = None,
    *,
    learner: Callable[..., Any] = sosfia,
    least_k: bool = False,
    direction: Direction = "left",
    fill: str | None = None,
    adaptive: bool = False,
) -> FeatureGrammar:
    """Learn one transducer for each feature (Factor by Feature; Markowska and Heinz 2025).

    If the fewest features that determine one are not k-local on the sample, it reads more, and at
    worst whole segments. So it accepts every sample of the chart's segments that `learner` does.

    Args:
        pairs: Pairs of words, or a table of them.
        features: A chart, its path, "hayes", or a grammar that has a chart.
        k: The size of the window; by default 2, or 3 if `adaptive`.
        learner: The learner for each feature.
        least_k: Give each feature the least k up to `k` that fits. `report["k"]` lists them.
        direction: The edge from which words are read: "left" or "right".
        fill: With "identity", assume no change where the sample shows nothing. SOSFIA only.
        adaptive: Give each feature its least k, its own direction, and a tier if it needs one.
            `report["analysis"]` has these.

    Returns:
        A `FeatureGrammar`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.
        InputError: The options do not fit together.

    Example:
        >>> target = RuleGrammar(["a", "t", "d"], ["d -> t / _ #"], features="hayes")
        >>> assert_equivalent(fxf(characteristic_sample(target, fxf), target.chart), target)
    """
    features = as_chart(features)
    limits.check_k(k := (MOST_K if adaptive else 2) if k is None else k)
    if adaptive and (learner is not sosfia or direction != "left"):
        raise InputError("adaptive FxF chooses each feature's learner and direction by itself")
    if fill not in (None, "identity") or (fill and learner is not sosfia):
        raise InputError("fill must be 'identity', and works with SOSFIA only")
    sample = sorted(as_function(as_sample(pairs, features if is_table(pairs) else None)).items())
    alphabet = segments_of(word for word, _ in sample)
    chart = usable_chart(features, segments_of(word for pair in sample for word in pair))
    projector = Projector(sample)
    sizes = range(1 if least_k or adaptive else k, k + 1)
    plain = _Parts(chart, projector, learner, sizes, EDGES if adaptive else (direction,), fill)
    sets, parts, ks, analysis = {}, {}, {}, {}
    for feature in chart.features:
        own = Feature(
            chart, projector, feature_search(chart, feature, alphabet, projector.conflict)
        )
        try:
            if adaptive:
                part = own.learn(k, bool(fill))
            else:
                own.used, part = plain.learn(own.used)
        except SampleError as error:
            if (whole := plain.segmental) is None:
                symbols = chart.projection(own.used)
                spelled = {symbols[s]: s for s in reversed(alphabet)}
                raise _refusal(error, own.used, spelled) from None
            own.used, machine = on_whole_segments(whole.machine, chart, feature)
            part = Part(machine, whole.k)
        sets[feature], parts[feature], ks[feature] = own.used, part.machine, part.k
        if adaptive:
            analysis[feature] = own.analysis(part, alphabet)
    grammar = FeatureGrammar(chart, sets, parts)
    assumed = {f: part.report["assumed"] for f, part in parts.items() if "assumed" in part.report}
    if assumed:
        counts = [f"[{f}] {counted(len(found), 'transition')}" for f, found in assumed.items()]
        note(f"assumed no change where the sample shows nothing: {listing(counts, 40)}")
    if loose := [f"[{feature}]" for feature, least in ks.items() if least is None]:
        note(
            f"nothing local and no tier fits {listing(loose)} up to k = {k}, so OSTIA learned it, "
            "which cannot tell whether its sample suffices"
        )
    report = {"k": ks if least_k or adaptive else None, "assumed": assumed, "analysis": analysis}
    return with_report(grammar, **{key: value for key, value in report.items() if value})


@dataclass
class _Parts:
    """Runs the inner learner on projections of a sample, or on the sample itself."""

    chart: Chart
    sample: Projector
    learner: Callable[..., Any]
    sizes: range
    edges: tuple[Direction, ...]
    fill: str | None

    def _pairs(self, used: Word) -> Sample:
        return Sample(self.sample.projected(*map(self.chart.projection, (used, used[:1]))))

    def _least(self, pairs: Sample, sizes: Sequence[int], options: dict[str, Any]) -> Part:
        *earlier, last = ({"k": k, "direction": edge} for k in sizes for edge in self.edges)
        for own in earlier:
            with suppress(SampleError):
                return Part(_learn_part(self.learner, pairs, options | own), own["k"])
        return Part(_learn_part(self.learner, pairs, options | last), last["k"])

    def _on(self, used: Word) -> Part:
        inputs, outputs = self.chart.projection(used), self.chart.projection(used[:1])
        unchanged = {inputs[s]: outputs[s] for s in self.sample.alphabet}
        return self._least(self._pairs(used), self.sizes, {"fill": unchanged} if self.fill else {})

    def _is_local(self, used: Word) -> bool:
        return is_local(self._pairs(used), self.sizes[-1], self.edges[0])

    def _wider(self, used: Word) -> Iterable[Word]:
        if self.fill:  # Filling may fail on a set that is not refuted, and succeed on a larger one.
            return allowed_sets(self.chart, self.sample, used[0], self._is_local)
        if self._is_local(used):  # The sample is too thin, and more features leave more open.
            return []
        found = smallest_local_set(self.chart, self.sample, used[0], self.sizes[-1], self.edges[0])
        return [found] if found else []

    def learn(self, used: Word) -> tuple[Word, Part]:
        """From these features; or if they are not k-local on the sample, from more."""
        try:
            return used, self._on(used)
        except SampleError:
            for wider in self._wider(used):
                with suppress(SampleError):
                    return wider, self._on(wider)
            raise

    @cached_property
    def segmental(self) -> Part | None:
        """The last resort: what the learner makes of the segments themselves, if anything."""
        pairs, sizes = Sample(self.sample.pairs), self.sizes
        if self.learner is sosfia and not self.fill:  # It needs a word for each transition.
            sizes = [k for k in sizes if len(self.sample.alphabet) ** k <= len(pairs)]
        with suppress(SampleError, LimitError):
            options = {"fill": self.fill} if self.fill else {}
            return self._least(pairs, sizes, options) if sizes else None
        return None


def _learn_part(learner: Callable[..., Any], sample: Sample, options: dict[str, Any]) -> Transducer:
    with quiet():
        part = returned_machine(learner(sample, **unbound(learner, options)), sample)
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
