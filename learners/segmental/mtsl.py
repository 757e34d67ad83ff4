"""Learners for several tiers. They are our own: Burness and McMullin's (2019) Algorithm 1, with a
state for the last k - 1 segments on each tier, after a search for the fewest tiers."""

from collections.abc import Iterable

from ...specs import limits
from ...specs.errors import SampleError, note
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, braces, segments_of
from ...verify.classes.evidence import Clash, SampleEvidence
from ...verify.classes.locality import Side
from ...verify.classes.memory import on_tiers
from ...verify.queries.tiersearch import SeveralTiers
from .oslfia import machine_with_memory, tier_of

Tiers = Iterable[Iterable[str]]


def class_name(side: Side, k: int) -> str:
    return f"{k}-{side[0].upper()}MTSL"


def _learn(
    pairs: Pairs, side: Side, k: int, given: Tiers | None, chart: ChartLike | None, edge: Direction
) -> Transducer:
    limits.check_k(k)
    sample, kind = as_function(pairs, edge), class_name(side, k)
    if given is None:
        evidence = SampleEvidence(sample, side, edge)
        tiers = SeveralTiers(evidence, k, optional_chart(chart)).fewest()
        if isinstance(tiers, Clash):
            raise SampleError(
                f"no tiers make the sample {kind} from the {edge}: {tiers.explain()}; yet "
                "they are alike on every tier"
            )
    else:
        known = segments_of(sample if side == "input" else sample.values())
        tiers = [sorted(tier_of(tier, known, side)) for tier in given]
    kind += f" machine on {' and '.join(map(braces, tiers)) or 'no tier'}"
    machine = machine_with_memory(sample, PrefixTree(sample), side, on_tiers(k, *tiers), edge, kind)
    if given is None:
        note("the tiers rest on this sample")
    return with_report(machine, together=list(map(list, tiers)))


def omtsl(
    pairs: Pairs,
    k: int = 2,
    *,
    tiers: Tiers | None = None,
    features: ChartLike | None = None,
    direction: Direction = "left",
) -> Transducer:
    """Learn a function that is output strictly k-local on several tiers (k-OMTSL).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window on each tier.
        tiers: The tiers; by default the fewest that the sample allows.
        features: A chart whose natural classes are preferred as tiers.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`, with its tiers in `report["together"]`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> omtsl(characteristic_sample("georgian-dissimilation", omtsl))("rar")
        ('r', 'a', 'l')
    """
    return _learn(pairs, "output", k, tiers, features, direction)


def imtsl(
    pairs: Pairs,
    k: int = 2,
    *,
    tiers: Tiers | None = None,
    features: ChartLike | None = None,
    direction: Direction = "left",
) -> Transducer:
    """Learn a function that is input strictly k-local on several tiers (k-IMTSL).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window on each tier.
        tiers: The tiers; by default the fewest that the sample allows.
        features: A chart whose natural classes are preferred as tiers.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`, with its tiers in `report["together"]`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> imtsl(characteristic_sample("german-devoicing", imtsl))("DND")
        ('D', 'N', 'T')
    """
    return _learn(pairs, "input", k, tiers, features, direction)
