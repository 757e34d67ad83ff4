"""OSLFIA (Chandlee, Eyraud and Heinz 2015) and its tier-based form, which is Burness and
McMullin's (2019) Algorithm 1: a state is the last k - 1 tier segments written.

`omtsl` and `imtsl` are our own: that algorithm with a suffix for each of several tiers, after a
search for the fewest tiers.
"""

from collections.abc import Collection, Iterable

from ...specs import limits
from ...specs.errors import SampleError, note
from ...specs.graphs import Walk
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.sounds.cutting import Segmenter
from ...specs.sounds.given import ChartLike, optional_chart
from ...specs.words import Direction, Word, braces, segments_of
from ...verify.classes.evidence import Clash, Conflict, SampleEvidence
from ...verify.classes.locality import Side, label
from ...verify.classes.memory import OnTiers, on_tiers
from ...verify.queries.tiersearch import SeveralTiers, TierSearch
from .refusals import Table, checked
from .skeletons import state_names


def machine_with_memory(
    sample: Table, tree: PrefixTree, side: Side, memory: OnTiers, direction: Direction, kind: str
) -> Transducer:
    """The machine whose states are what it remembers. Each state's arcs are read off the earliest
    prefix that reaches it."""
    walk = Walk("the machine", memory.of(tree.settled(0) if side == "output" else ()))
    earliest = [0]
    arcs, finals = [], {}
    for number, suffixes in enumerate(walk):
        arcs.append(row := {})
        for segment, child in tree.children[earliest[number]].items():
            output = tree.contribution(child)
            row[segment] = output, walk.visit(memory.after(suffixes, label(side, segment, output)))
            earliest += [child] * (len(walk.nodes) - len(earliest))
        if (final := tree.final(earliest[number])) is not None:
            finals[number] = final
    machine = Transducer(
        arcs,
        finals,
        initial=tree.settled(0),
        direction=direction,
        alphabet=tree.alphabet,
        names=[", ".join(state_names(suffixes or [()], direction)) for suffixes in walk.nodes],
    )

    def proof() -> Conflict | None:
        clash = next(SampleEvidence(sample, side, direction).clashes(memory), None)
        return clash and clash.explain()

    return checked(machine, sample, kind, 2, proof)


def build_fst(
    sample: Table, tree: PrefixTree, tier: Collection[str] | None, k: int, direction: Direction
) -> Transducer:
    kind = f"{k}-OSL machine" if tier is None else f"{k}-OTSL machine on {braces(sorted(tier))}"
    machine = machine_with_memory(sample, tree, "output", on_tiers(k, tier), direction, kind)
    return machine if tier is None else with_report(machine, tier=sorted(tier))


def tier_of(given: Iterable[str], known: Word, side: Side) -> set[str]:
    """A user's tier, in the sample's spelling."""
    tier = set(map(Segmenter(known).segment, given))
    if unseen := sorted(tier.difference(known)):
        note(f"the tier has {', '.join(map(repr, unseen))}, which no {side} of the sample has")
    return tier


def oslfia(pairs: Pairs, k: int = 2, *, direction: Direction = "left") -> Transducer:
    """Learn a k-OSL function (Chandlee, Eyraud and Heinz 2015).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window: the machine remembers the last k - 1 segments that it wrote.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> spreading = {"rule": "d -> t / t _", "apply": "left-to-right"}
        >>> target = RuleGrammar(["t", "d"], [spreading])
        >>> oslfia(characteristic_sample(target, oslfia))("tdd")
        ('t', 't', 't')
    """
    limits.check_k(k)
    sample = as_function(pairs, direction)
    return build_fst(sample, PrefixTree(sample), None, k, direction)


def otsl(
    pairs: Pairs, k: int = 2, *, tier: Iterable[str] | None = None, direction: Direction = "left"
) -> Transducer:
    """Learn a function that is output strictly k-local on a tier (k-OTSL).

    Args:
        pairs: Pairs of words, or a table of them.
        k: The size of the window on the tier.
        tier: The tier. By default, it is the largest of the sample's maximal tiers that yields a
            machine.
        direction: The edge from which words are read: "left" or "right".

    Returns:
        A `Transducer`, with its tier in `report["tier"]`.

    Raises:
        SampleError: The sample is too small, or no such machine fits it.

    Example:
        >>> otsl(characteristic_sample("georgian-dissimilation", otsl)).report["tier"]
        ['l', 'r']
    """
    limits.check_k(k)
    sample = as_function(pairs, direction)
    tree = PrefixTree(sample)
    if tier is not None:
        given = tier_of(tier, segments_of(sample.values()), "output")
        return build_fst(sample, tree, given, k, direction)
    search = TierSearch(SampleEvidence(sample, "output", direction), k)
    found = search.maximal()
    if not found:
        conflicts = "\n  ".join(map(str, search.core()))
        raise SampleError(f"no tier makes the sample {k}-OTSL from the {direction}:\n  {conflicts}")
    refusals = []
    for candidate in found:
        try:
            machine = build_fst(sample, tree, set(candidate), k, direction)
        except SampleError as error:
            refusals.append(error)
        else:
            others = f"; it is one of {len(found)} maximal ones" if len(found) > 1 else ""
            note(f"the tier rests on this sample{others}")
            return machine
    raise refusals[0]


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
