"""z3's part: the cheapest conditions that tell a rule's good sites from its bad ones."""

import math
from collections import Counter
from collections.abc import Collection, Iterator

from ...verify.queries.solver import Solver
from .conditions import Condition, Problem, cost_of, meeting
from .operations import SLOT
from .sites import union


def _near_miss(problem: Problem, sites: int) -> list[int]:
    """The conditions that exclude one of the sites, for a site that few of them exclude."""
    excluding = []
    for number, condition in enumerate(problem.conditions):
        if sites & condition.mask:
            sites &= condition.mask
        else:
            excluding.append(number)
    return excluding


def simplest_conditions(problem: Problem, avoid: Collection[str] = ()) -> Iterator[list[Condition]]:
    """Every cheapest set of the problem's conditions that excludes all its bad sites.

    Ties go first to a focus without the segments to `avoid`; then to a wide focus, since nothing
    in the sample speaks against it, and to a narrow context, under which the sample is least of a
    coincidence. Bad sites reach z3 only when a proposal lets them through.
    """
    conditions = problem.conditions
    solver = Solver("the simplest rule", len(conditions), optimize=True)
    costs = [(v, c.test.cost) for v, c in zip(solver.variables, conditions, strict=True)]
    for slot in sorted({c.slot for c in conditions} - {0}):
        if not 0 < slot / (problem.operation.slot or math.inf) <= 1:
            further = (n for n, c in enumerate(conditions) if c.slot / slot >= 1)
            costs.append((solver.any_of(solver.pick(further)), SLOT))
    for formula, cost in costs:
        solver.solver.add_soft(~formula, cost, "cost")
    focus = [(n, c.test.members) for n, c in enumerate(conditions) if not c.slot]
    spared = Counter(tuple(n for n, members in focus if s not in members) for s in sorted(avoid))
    for clause, count in spared.items():
        solver.solver.add_soft(solver.any_of(solver.pick(clause)), count, "avoid")
    for rank, (variable, condition) in enumerate(zip(solver.variables, conditions, strict=True)):
        breadth = round(8 * math.log2(len(condition.test.members)))
        breadth = breadth if condition.slot else 100 - breadth
        solver.solver.add_soft(~variable, 1 + breadth * 1000 + rank, "breadth")
    least = math.inf
    while (numbers := solver.solve()) is not None:
        chosen = [conditions[n] for n in sorted(numbers)]
        if cost_of(chosen, problem.operation) > least:
            return
        left = meeting(chosen, problem.bad)
        if not left:
            least = cost_of(chosen, problem.operation)
            yield chosen
            solver.add(~solver.exactly(numbers))
        for _ in range(6):
            if left:
                clause = _near_miss(problem, left)
                solver.add(solver.any_of(solver.pick(clause)))
                left &= union(conditions[n].mask for n in clause)
