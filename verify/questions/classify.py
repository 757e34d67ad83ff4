"""Which subsequential classes a function is in, from each edge."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, TypeVar

from ...specs import limits, work
from ...specs.budget import Budget
from ...specs.errors import LimitError, UndecidedError
from ...specs.machines.base import Machine
from ...specs.machines.graph import Graph
from ...specs.machines.transducer import Transducer
from ...specs.showing import Record, Shown, html_table, panel, paragraphs
from ...specs.sounds.charts import Chart
from ...specs.words import Direction, Word, oriented, show
from ..alphabets.restating import one_alphabet
from ..classes.canonical import canonical_of, canonical_or_graph, explain, function_of
from ..classes.evidence import Clash, MachineEvidence, machine_conflict
from ..classes.locality import Side, least_k
from ..classes.tails import Tails
from ..classes.twins import drift
from ..compiling.grammars import as_machine
from ..languages.classes import LanguageClasses, language_classes
from ..proof.acceptors import is_acceptor
from ..proof.domains import open_ended
from ..queries.naming import tier_name
from ..queries.tiersearch import SeveralTiers, TierSearch, Together
from .phonotactics import language_of

CLASSES = ("isl", "osl", "itsl", "otsl", "imtsl", "omtsl")
_NAMES: Mapping[Side, Word] = {"input": CLASSES[::2], "output": CLASSES[1::2]}
_MACHINE_STEPS, _CLASS_STEPS = 10_000_000, 4_000_000
"""The budgets from one edge: for the twins test and for the canonical machine, and for each class.
Each has its own, so that a hard class leaves the others their answers."""
_BESIDE_A_LANGUAGE = 2
"""The percentage of those that the classes of functions get where a language is asked about."""

Found = TypeVar("Found")


@dataclass(frozen=True)
class Witness:
    """Why a function is outside a class, and the pairs that show it."""

    reason: str
    pairs: tuple[tuple[Word, Word | None], ...]


@dataclass(frozen=True)
class Classes:
    """The classes from one edge. Each number is the least k. `None` is "no", unless the class is
    among the `undecided`; `verdict` tells the two apart."""

    subsequential: bool | None = False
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
    """For each class that has neither a k nor a witness, why."""
    _tier_names: Mapping[str, Word] = field(default_factory=dict, repr=False, compare=False)

    def verdict(self, name: str) -> Literal["yes", "no", "undecided"]:
        """For "subsequential" or one of the classes, such as "isl"."""
        if name in self.undecided:
            return "undecided"
        return "yes" if getattr(self, name) else "no"


def _class_lines(edge: str, found: Classes, max_k: int) -> list[str]:
    if found.subsequential is None:
        return [f"From the {edge}: undecided for all classes: {found.undecided['subsequential']}"]
    if not found.subsequential:
        return [
            f"From the {edge}: not subsequential, and so in none of the classes.",
            f"  {found.witnesses['subsequential'].reason}",
        ]
    lines, reason = [f"From the {edge}: subsequential."], None
    for name in CLASSES:
        if (k := getattr(found, name)) is not None:
            tiers = found._tier_names.get(name, ())
            on = f" on the tier{'s' * bool(tiers[1:])} {' and '.join(tiers)}" if tiers else ""
            lines.append(f"  {name.upper():5} k = {k}{on}")
        elif name in found.undecided:
            is_new, reason = found.undecided[name] != reason, found.undecided[name]
            why = f": {reason}" if is_new else ", for the same reason"
            lines.append(f"  {name.upper():5} undecided{why}")
        else:
            bound = f" ≤ {max_k}" if "t" in name else ""
            lines.append(f"  {name.upper():5} not for any k{bound}")
            lines += [f"          {line}" for line in found.witnesses[name].reason.splitlines()]
    return lines


@dataclass(frozen=True)
class Classification(Shown):
    """The result of `classify`.

    Attributes:
        functional: Whether the machine is a function, or `None` if even that is undecided.
        left: The classes from the left edge: `subsequential`, and the least k or `None` for `isl`,
            `osl`, `itsl`, `otsl`, `imtsl` and `omtsl`. Its `verdict(name)` tells "no" from
            "undecided", and it has the `witnesses` and `tiers`.
        right: The same from the right edge.
        max_k: The classes with tiers were tried up to this k. ISL and OSL are decided for every k.
        witness: If the machine is no function, an input with two outputs.
        language: For an acceptor, or if `of` was given, the classes of that set of words.
    """

    functional: bool | None
    left: Classes
    right: Classes
    max_k: int
    witness: Witness | None = None
    language: LanguageClasses | None = None

    @property
    def finished(self) -> bool:
        """Whether every class is decided."""
        if self.language:
            return not self.language.undecided
        return not (self.left.undecided or self.right.undecided)

    def rows(self) -> list[Record]:
        """One for each class from each edge."""
        if self.language:
            return self.language.rows()
        rows = []
        for edge, found in (("left", self.left), ("right", self.right)):
            for name in ("subsequential", *CLASSES):
                least = getattr(found, name)
                whole = self.witness if name == "subsequential" else None
                witness = found.witnesses.get(name, whole)
                rows.append(
                    {
                        "edge": edge,
                        "class": name if name == "subsequential" else name.upper(),
                        "member": None if name in found.undecided else bool(least),
                        "k": None if isinstance(least, bool) else least,
                        "tier": " and ".join(found._tier_names.get(name, ())) or None,
                        "why_not": witness.reason if witness else found.undecided.get(name),
                    }
                )
        return rows

    def __str__(self) -> str:
        if self.language:
            return str(self.language)
        if self.witness is not None:
            return f"In none of the classes: {self.witness.reason}."
        edges = (("left", self.left), ("right", self.right))
        lines = (line for edge, found in edges for line in _class_lines(edge, found, self.max_k))
        title = "A function." if self.functional else "It is undecided whether this is a function."
        return "\n".join([title, *lines])

    def _repr_html_(self) -> str:
        if self.language:
            return self.language._repr_html_()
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


def least_tier(
    evidence: MachineEvidence, max_k: int, budget: Budget | None = None
) -> tuple[int, Word] | Witness:
    """The least k with a tier, and that tier; or the conflicts that rule out all at `max_k`."""
    k = 1
    while (tier := (search := TierSearch(evidence, k, budget=budget)).first()) is None:
        if k == max_k:
            core = search.core()
            reason = "\n".join(["no tier keeps apart all of these:", *map(str, core)])
            return Witness(reason, tuple(pair for found in core for pair in found.pairs))
        k += 1
    return k, tier


def least_tiers(
    evidence: MachineEvidence, max_k: int, chart: Chart | None = None, budget: Budget | None = None
) -> tuple[int, Together] | Witness:
    """The least k with several tiers, and the fewest; or why there are none at `max_k`."""
    k = 1
    while isinstance(found := SeveralTiers(evidence, k, chart).fewest(budget), Clash):
        if k == max_k:
            conflict = found.explain()
            return Witness(f"{conflict}; yet they are alike on every tier", conflict.pairs)
        k += 1
    return k, found


@contextmanager
def _budgeted(what: str, steps: int) -> Iterator[Budget]:
    """For a search that is to raise `LimitError` if it takes more than so many steps."""
    budget = work.budget_of(steps)
    try:
        with work.charged_to(budget):
            yield budget
    except work.OutOfWorkError as error:
        raise LimitError(f"{what} {work.excuse(budget)}") from error


def _all_undecided(reason: str) -> Classes:
    return Classes(None, undecided=dict.fromkeys(("subsequential", *CLASSES), reason))


def _classes_of(machine: Transducer, max_k: int, chart: Chart | None) -> Classes:
    """For a canonical transducer."""
    least: dict[str, Any] = {}
    tiers, together, witnesses, undecided, names = {}, {}, {}, {}, {}

    def attempt(name: str, what: str, search: Callable[[Budget], Found | Witness]) -> Found | None:
        """Return what shows that the machine is in a class. If nothing does, record why."""
        try:
            with _budgeted(what, _CLASS_STEPS) as budget:
                if not isinstance(found := search(budget), Witness):
                    return found
            witnesses[name] = found
        except LimitError as error:
            undecided[name] = str(error)
        return None

    for side, (plain, one, several) in _NAMES.items():
        k = attempt(plain, "the test for locality", lambda _, s=side: why_not_local(machine, s))
        least[plain], evidence = k, MachineEvidence(machine, side, k)
        if found := attempt(one, "the search for a tier", partial(least_tier, evidence, max_k)):
            least[one], tiers[one] = found
            names[one] = (tier_name(tiers[one], evidence.alphabet, chart),)
        search = partial(least_tiers, evidence, max_k, chart)
        if found := attempt(several, "the search for several tiers", search):
            least[several], together[several] = found
            names[several] = tuple(tier_name(t, evidence.alphabet, chart) for t in found[1])
    classes = Classes(True, **least, tiers=tiers, witnesses=witnesses, together=together)
    return replace(classes, undecided=undecided, _tier_names=names)


def _from_edge(machine: Machine, direction: Direction, max_k: int) -> Classes:
    try:
        least = canonical_or_graph(machine, direction)
        with _budgeted("the twins test", _MACHINE_STEPS):
            drifting = drift(least) if isinstance(least, Graph) else None
    except LimitError as error:
        return _all_undecided(str(error))
    if drifting is not None:
        reason, words = explain(drifting, machine, direction)
        witness = Witness(reason, tuple((word, machine(word)) for word in words))
        return Classes(witnesses={"subsequential": witness})
    try:
        with _budgeted("building the deterministic machine", _MACHINE_STEPS):
            if isinstance(least, Graph):
                least = canonical_of(least, direction, machine.alphabet)
    except LimitError as error:
        return Classes(True, undecided=dict.fromkeys(CLASSES, str(error)))
    return _classes_of(least, max_k, machine.chart)


def classify(
    machine: Any, *, max_k: int = 3, of: Literal["inputs", "outputs"] | None = None
) -> Classification:
    """Decide which classes of functions a machine is in, from the left and from the right;
    or for an acceptor, which classes of languages.

    A class whose search uses up its budget of work, or passes a limit, is listed as `undecided`
    with the reason, and the others still get their answers.

    Args:
        machine: A machine, or its name or path.
        max_k: The largest k to try for the classes with tiers.
        of: Classify the set of the machine's "inputs" that have an output, or of its "outputs". For
            an open inventory, those are the outputs of the segments that it lists.

    Returns:
        A `Classification`, with a witness for each "no".

    Example:
        >>> classify("german-devoicing", max_k=2).left.isl
        2
    """
    limits.check_k(max_k)
    if (machine := as_machine(machine)).is_open and of != "outputs":
        machine = machine.widened(one_alphabet([machine]).alphabet)
    if of is None and not is_acceptor(machine):
        return _as_function(machine, max_k)
    words, listed = language_of(machine, of or "inputs"), open_ended(machine)
    alphabet = listed.output_alphabet if of == "outputs" else listed.alphabet
    language = language_classes(words, alphabet, machine.chart)
    with limits.at_most(work=_BESIDE_A_LANGUAGE):
        return replace(_as_function(machine, max_k), language=language)


def _as_function(machine: Machine, max_k: int) -> Classification:
    try:
        function = function_of(machine)
    except LimitError as error:
        unknown = _all_undecided(str(error))
        return Classification(machine.is_function or None, unknown, unknown, max_k)
    except UndecidedError as error:
        if not error.outputs:
            raise
        witness = Witness(str(error), tuple((error.input or (), out) for out in error.outputs))
        return Classification(False, Classes(), Classes(), max_k, witness)
    left, right = (_from_edge(function, direction, max_k) for direction in ("left", "right"))
    return Classification(True, left, right, max_k)
