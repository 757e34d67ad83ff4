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
from ...specs.words import Direction, segments_of, tier_suffix
from ...verify.classes.evidence import Conflict, SampleEvidence
from ...verify.queries.tiers import TierSearch
from .refusals import Table, checked
from .skeletons import state_names


def build_fst(
    sample: Table, tree: PrefixTree, tier: Collection[str] | None, k: int, direction: Direction
) -> Transducer:
    """Read each state's arcs off the earliest prefix that reaches it."""
    walk = Walk("the machine", tier_suffix(tree.settled(0), k - 1, tier))
    earliest = [0]
    arcs, finals = [], {}
    for number, suffix in enumerate(walk):
        arcs.append(row := {})
        for segment, child in tree.children[earliest[number]].items():
            output = tree.contribution(child)
            row[segment] = (output, walk.visit(tier_suffix(suffix + output, k - 1, tier)))
            earliest += [child] * (len(walk.nodes) - len(earliest))
        if (final := tree.final(earliest[number])) is not None:
            finals[number] = final
    machine = Transducer(
        arcs,
        finals,
        initial=tree.settled(0),
        direction=direction,
        alphabet=tree.alphabet,
        names=state_names(walk.nodes, direction),
    )

    def proof() -> Conflict | None:
        evidence = SampleEvidence(sample, "output", direction)
        clash = next(evidence.clashes(evidence.alphabet if tier is None else tier, k), None)
        return clash and clash.explain()

    kind = (
        f"{k}-OSL machine" if tier is None else f"{k}-OTSL machine on {{{', '.join(sorted(tier))}}}"
    )
    machine = checked(machine, sample, kind, 2, proof)
    return machine if tier is None else with_report(machine, tier=sorted(tier))


def oslfia(pairs: Pairs, k: int = 2, *, direction: Direction = "left") -> Transducer:
    """Learn a k-OSL function."""
    limits.check_k(k)
    sample = as_function(pairs, direction)
    return build_fst(sample, PrefixTree(sample), None, k, direction)


def otsl(
    pairs: Pairs, k: int = 2, *, tier: Iterable[str] | None = None, direction: Direction = "left"
) -> Transducer:
    """Learn a k-OTSL function. Without a `tier`, z3 finds the maximal ones for the sample, and
    the largest that yields a machine is taken; `report["tier"]` has it."""
    limits.check_k(k)
    sample = as_function(pairs, direction)
    tree = PrefixTree(sample)
    if tier is not None:
        written = Segmenter(known := segments_of(sample.values()))
        given = set(map(written.segment, tier))
        if unseen := sorted(given.difference(known)):
            note(f"the tier has {', '.join(map(repr, unseen))}, which no output of the sample has")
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
