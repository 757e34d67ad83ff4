"""OSLFIA (Chandlee, Eyraud and Heinz 2015) and its tier-based form, which is Burness and
McMullin's (2019) Algorithm 1: a state is the last k - 1 tier segments written."""

from collections.abc import Collection, Iterable

from ...specs import limits
from ...specs.errors import SampleError, note
from ...specs.graphs import Walk
from ...specs.machines.base import with_report
from ...specs.machines.transducer import Transducer
from ...specs.prefix_tree import PrefixTree
from ...specs.samples import Pairs, as_function
from ...specs.sounds.segments import Segmenter
from ...specs.words import Direction, Word, braces, segments_of
from ...verify.classes.evidence import Conflict, SampleEvidence
from ...verify.classes.locality import Side, label
from ...verify.classes.memory import OnTiers, on_tiers
from ...verify.queries.tiersearch import TierSearch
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
