"""z3's part: the cheapest conditions that tell a rule's good sites from its bad ones."""

import math
from collections.abc import Iterator

import numpy as np

from ...verify.queries.solver import Solver, minimal
from . import costs
from .classes import Class, Classes
from .contexts import Problem
from .drafts import SAME, Draft, blank_cost, blanks, slot_cost
from .inventory import OTHER

_Atom = tuple[int, Class]
"""A slot with one feature value, or with a whole class that is no bundle."""


def _atoms(
    draft: Draft, problem: Problem, classes: Classes, names: list[str], good: np.ndarray
) -> list[_Atom]:
    """All that is true of every site at which the rule helps."""
    found = [(slot, c) for slot, c in draft.conditions if not c.is_bundle or slot in SAME]
    for slot, column in zip(problem.slots, problem.columns, strict=True):
        seen = np.unique(column[good])
        options = [] if slot in SAME else [Class(), *(Class((pair,)) for pair in classes.prices)]
        if slot not in SAME and len(seen) == 1 and slot != (draft.change.source or None):
            options.append(
                Class(segments=(names[seen[0]],)) if seen[0] > OTHER else Class(edge=True)
            )
        found += [(slot, c) for c in options if classes.mask(c)[seen].all()]
    return list(dict.fromkeys(found))


def wordings(draft: Draft, problem: Problem, classes: Classes, names: list[str]) -> Iterator[Draft]:
    """The cheapest rules, and those nearly as cheap, that help wherever this one helps and
    harm only where it harms.

    Ties go to a wide focus, since nothing in the sample speaks against it, and to a narrow context,
    under which the sample is least of a coincidence.
    """
    matched = problem.matched(classes, dict(draft.conditions))
    good, bad = matched & (problem.savings > 0), ~matched & (problem.savings < 0)
    if not good.any():
        return
    atoms = _atoms(draft, problem, classes, names, good)
    if not atoms:
        return
    columns = problem.columns[:, bad]
    rows = [~classes.mask(c)[columns[problem.slots.index(slot)]] for slot, c in atoms]
    packed = np.unique(
        np.packbits(np.array(rows, bool).reshape(len(atoms), columns.shape[1]).T, axis=1), axis=0
    )
    solver = Solver("the simplest rule", len(atoms), optimize=True)
    for clause in minimal(
        frozenset(np.flatnonzero(row).tolist()) for row in np.unpackbits(packed, axis=1)
    ):
        solver.add(solver.any_of(solver.pick(sorted(clause))))
    for slot in problem.slots:
        here = [n for n, atom in enumerate(atoms) if atom[0] == slot]
        if slot != draft.change.source:
            solver.solver.add_soft(
                ~solver.any_of(solver.pick(here)), round(slot_cost(slot)), "cost"
            )
        beyond = [n for n, atom in enumerate(atoms) if slot in blanks([atom[0]])]
        if beyond and (price := round(blank_cost(slot, draft.change.source))):
            filled = solver.any_of(solver.pick(here)) | ~solver.any_of(solver.pick(beyond))
            solver.solver.add_soft(filled, price, "cost")
        if slot == 0:
            named = solver.pick(n for n in here if atoms[n][1] != Class())
            solver.solver.add_soft(solver.any_of(named), costs.ANY_FOCUS, "cost")
        for n in here:
            if not atoms[n][1].is_bundle:  # It cannot be combined with anything else.
                solver.add(~(solver.variables[n] & solver.any_of(solver.pick(set(here) - {n}))))
    for variable, (slot, members) in zip(solver.variables, atoms, strict=True):
        shared = bool(slot) and members.values == draft.change.values != ()
        free = members == Class() and (slot == 0 or slot in SAME)
        if not free and (price := round(classes.cost(members) - costs.SHARED_VALUE * shared)):
            solver.solver.add_soft(~variable, price, "cost")
    for rank, (variable, (slot, members)) in enumerate(zip(solver.variables, atoms, strict=True)):
        breadth = round(8 * math.log2(1 + 1000 * classes.breadth(members)))
        solver.solver.add_soft(
            ~variable, 1 + 1000 * (breadth if slot else 100 - breadth) + rank, "breadth"
        )
    least = math.inf
    while (numbers := solver.solve()) is not None:
        conditions: dict[int, Class] = {}
        for slot, members in (atoms[n] for n in sorted(numbers)):
            conditions[slot] = members._replace(
                values=conditions.get(slot, Class()).values + members.values
            )
        found = Draft.of(draft.change, draft.view, conditions)
        if found.cost(classes) > least + costs.RIVALRY:
            return
        least = min(least, found.cost(classes))
        yield found
        solver.add(~solver.all_of(solver.pick(sorted(numbers))))
