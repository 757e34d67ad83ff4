"""A function's place among the subsequential classes, from each edge."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ...specs import limits
from ...specs.errors import LimitError, UndecidedError
from ...specs.machines.base import Machine
from ...specs.machines.transducer import Transducer
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.charts import Chart
from ...specs.words import Direction, Word, braces, oriented, show
from ..alphabets.inventories import is_open
from ..alphabets.restating import one_alphabet
from ..classes.canonical import canonical_or_drift, explain, function_of
from ..classes.evidence import Clash, MachineEvidence, machine_conflict
from ..classes.locality import Side, least_k
from ..classes.tails import Tails
from ..classes.twins import Drift
from ..openfst.compiling import as_machine, compiled
from ..queries.several import SeveralTiers, Together
from ..queries.tiersearch import TierSearch

CLASSES = ("isl", "osl", "itsl", "otsl", "imtsl", "omtsl")
_NAMES: Mapping[Side, Word] = {"input": CLASSES[::2], "output": CLASSES[1::2]}
_SEVERAL_ARCS, _SEVERAL_SECONDS = 100_000, 6
"""Past these, several tiers are left undecided, so that the other classes still get an answer."""


@dataclass(frozen=True)
class Witness:
    """Why a function is outside a class, and the pairs that show it."""

    reason: str
    pairs: tuple[tuple[Word, Word | None], ...]


@dataclass(frozen=True)
class Classes:
    """The classes from one edge. Each number is the least k, and `None` is "no"."""

    subsequential: bool = False
    isl: int | None = None
    osl: int | None = None
    itsl: int | None = None
    otsl: int | None = None
    tiers: Mapping[str, Word] = field(default_factory=dict)
    """A maximal tier for "itsl" and for "otsl"."""
    witnesses: Mapping[str, Witness] = field(default_factory=dict)
    """For each "no", by the class's name. One for "subsequential" serves all the others."""
    imtsl: int | None = None
    omtsl: int | None = None
    together: Mapping[str, Together] = field(default_factory=dict)
    """The fewest tiers for "imtsl" and for "omtsl"."""
    undecided: Mapping[str, str] = field(default_factory=dict)
    """Why one of those two has neither a k nor a witness."""


def _tiers_of(found: Classes, name: str) -> list[str]:
    return list(
        map(braces, [found.tiers[name]] if name in found.tiers else found.together.get(name, ()))
    )


def _class_lines(edge: str, found: Classes, max_k: int) -> list[str]:
    if not found.subsequential:
        return [
            f"From the {edge}: not subsequential, and so in none of the classes.",
            f"  {found.witnesses['subsequential'].reason}",
        ]
    lines = [f"From the {edge}: subsequential."]
    for name in CLASSES:
        if (k := getattr(found, name)) is not None:
            tiers = _tiers_of(found, name)
            on = f" on the tier{'s' * bool(tiers[1:])} {' and '.join(tiers)}" * bool(tiers)
            lines.append(f"  {name.upper():5} k = {k}{on}")
        elif name in found.undecided:
            lines.append(f"  {name.upper():5} undecided: {found.undecided[name]}")
        else:
            lines.append(
                f"  {name.upper():5} not for " + (f"any k ≤ {max_k}" if "t" in name else "any k")
            )
            lines += [f"          {line}" for line in found.witnesses[name].reason.splitlines()]
    return lines


@dataclass(frozen=True)
class Classification(Shown):
    functional: bool
    left: Classes
    right: Classes
    max_k: int
    """The classes with tiers were tried up to this k. ISL and OSL are decided for every k."""
    witness: Witness | None = None
    """If the machine is no function: an input with two outputs."""

    def rows(self) -> list[Record]:
        """One for each class from each edge."""
        rows = []
        for edge, found in (("left", self.left), ("right", self.right)):
            for name in ("subsequential", *CLASSES):
                least = getattr(found, name)
                witness = found.witnesses.get(name) or (
                    self.witness if name == "subsequential" else None
                )
                rows.append(
                    {
                        "edge": edge,
                        "class": name if name == "subsequential" else name.upper(),
                        "member": None if name in found.undecided else bool(least),
                        "k": None if isinstance(least, bool) else least,
                        "tier": " and ".join(_tiers_of(found, name)) or None,
                        "why_not": witness.reason if witness else found.undecided.get(name),
                    }
                )
        return rows

    def __str__(self) -> str:
        if self.witness is not None:
            return f"In none of the classes: {self.witness.reason}."
        edges = (("left", self.left), ("right", self.right))
        lines = (line for edge, found in edges for line in _class_lines(edge, found, self.max_k))
        return "\n".join(["A function.", *lines])

    def _repr_html_(self) -> str:
        title = [str(self).splitlines()[0], f"Tiers were tried up to k = {self.max_k}."]
        return panel([paragraphs(title), html_table(self.rows())])


def why_not_local(machine: Transducer, side: Side) -> int | Witness:
    """The least k on a side, or else the reason that there is none."""
    k, prefixes, loop = least_k(machine, side)
    if prefixes is None:
        return k or 1
    found = machine_conflict(Tails(machine), prefixes)
    done = "read" if side == "input" else "written"
    shared = (
        f"what both have last {done} is the same, for any number of "
        f"/{show(oriented(loop, machine.direction))}/"
        if loop
        else "both have written the same"
    )
    return Witness(f"{found}; yet {shared}", found.pairs)


def least_tier(machine: Transducer, side: Side, max_k: int) -> tuple[int, Word] | Witness:
    """The least k with a tier, and that tier; or the conflicts that rule out all at `max_k`."""
    evidence = MachineEvidence(machine, side)
    k = 1
    while (tier := (search := TierSearch(evidence, k)).first()) is None:
        if k == max_k:
            core = search.core()
            reason = "\n".join(["no tier keeps apart all of these:", *map(str, core)])
            return Witness(reason, tuple(pair for found in core for pair in found.pairs))
        k += 1
    return k, tier


def least_tiers(
    machine: Transducer, side: Side, max_k: int, chart: Chart | None = None
) -> tuple[int, Together] | Witness:
    """The least k with several tiers, and the fewest; or why there are none at `max_k`."""
    evidence, k = MachineEvidence(machine, side), 1
    while isinstance(found := SeveralTiers(evidence, k, chart).fewest(), Clash):
        if k == max_k:
            conflict = found.explain()
            return Witness(f"{conflict}; yet they are alike on every tier", conflict.pairs)
        k += 1
    return k, found


def _from_edge(machine: Machine, direction: Direction, max_k: int) -> Classes:
    found = canonical_or_drift(machine, direction)
    if isinstance(found, Drift):
        reason, words = explain(found, machine, direction)
        witness = Witness(reason, tuple((word, machine(word)) for word in words))
        return Classes(witnesses={"subsequential": witness})
    least: dict[str, Any] = {}
    tiers, together, witnesses, undecided = {}, {}, {}, {}
    for side, (plain, tiered, several) in _NAMES.items():
        local = why_not_local(found, side)
        (witnesses if isinstance(local, Witness) else least)[plain] = local
        on_tier = least_tier(found, side, max_k)
        if isinstance(on_tier, Witness):
            witnesses[tiered] = on_tier
        else:
            least[tiered], tiers[tiered] = on_tier
        try:
            with limits.at_most(arcs=_SEVERAL_ARCS, seconds=_SEVERAL_SECONDS):
                on_tiers = least_tiers(found, side, max_k, machine.chart)
        except LimitError:
            undecided[several] = "the search was long; `phonocert tier --several` goes further"
            continue
        if isinstance(on_tiers, Witness):
            witnesses[several] = on_tiers
        else:
            least[several], together[several] = on_tiers
    return Classes(
        True, **least, tiers=tiers, witnesses=witnesses, together=together, undecided=undecided
    )


def classify(machine: Any, *, max_k: int = 3) -> Classification:
    """Decide which classes a machine is in, from the left and from the right."""
    limits.check_k(max_k)
    if is_open(machine := as_machine(machine)):
        machine = machine.widened(one_alphabet([machine]).alphabet)
    compiled(machine)  # A grammar that cannot be compiled is undecided, and not "no function".
    try:
        function = function_of(machine)
    except UndecidedError as error:
        witness = Witness(str(error), tuple((error.input or (), out) for out in error.outputs))
        return Classification(False, Classes(), Classes(), max_k, witness)
    left, right = (_from_edge(function, direction, max_k) for direction in ("left", "right"))
    return Classification(True, left, right, max_k)
