"""The best plan for each number of sites and each capacity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InfeasibleError
from ..feedback import Feedback
from ..messages import NOTHING, Message, tr, verbatim
from ..search.plan import Plan
from ..wording import percent
from .alternative import Alternative
from .model import Model


@dataclass(frozen=True, eq=False)
class Cell:
    """One number of sites and one capacity of a sweep."""

    p: int
    capacity: float  # 0 for no limit; NaN for the sites' own
    column: int  # the capacity's position among those of the sweep
    model: Model
    plan: Plan | None
    proven: bool  # that the plan is the best, or that there is none
    note: Message = NOTHING  # why there is no plan

    @property
    def limit(self) -> Message:
        """The capacity in words."""
        if np.isnan(self.capacity):
            return tr("own capacities")
        return verbatim(f"{self.capacity:,.10g}") if self.capacity else tr("no limit")

    @cached_property
    def users_today(self) -> float:
        """The users of the existing lots alone."""
        return Alternative.today(self.model).evaluate(Feedback(), self.plan).users


def sweep(
    model: Model, p_values: Sequence[int], capacities: Sequence[float], default: float, feedback: Feedback
) -> list[Cell]:
    """Solve every cell, and return them by P and then by rising capacity.

    With no capacities, each P is solved once under the model's own. `default` is the CAPACITY that the model has.
    """
    if capacities:
        models = [
            (capacity, model.with_capacity(capacity)) for capacity in sorted(capacities, key=lambda c: c or np.inf)
        ]
    else:
        has_own = not np.isnan(model.study.sites.own_capacity).all()
        models = [(np.nan if has_own else default, model)]
    cells: list[Cell] = []
    for number, p in enumerate(p_values):
        row = _solve_row(
            p, models, cells[-len(models) :], feedback.part(number / len(p_values), (number + 1) / len(p_values))
        )
        for cell in row:
            feedback.info(_line(cell))
        cells += row
    return cells


def _line(cell: Cell) -> Message:
    found = cell.note
    if cell.plan is not None:
        rate = percent(cell.model.rate(cell.plan.users))
        found = tr("{users:,.0f} users ({rate})", users=cell.plan.users, rate=rate)
    return tr("{P} {p}, capacity {capacity}: {result}", p=cell.p, capacity=cell.limit, result=found)


def _solve_row(p: int, models: list[tuple[float, Model]], fewer: list[Cell], feedback: Feedback) -> list[Cell]:
    """Solve one P at every capacity.

    The capacities are taken from largest to smallest, because a proven plan stays optimal for as long as it fits. A
    cell with fewer users than the one below it is then solved again, starting from that cell's plan.
    """
    row: dict[int, Cell] = {}

    def solved(at: int, neighbour: Cell | None, progress: Feedback) -> Cell:
        capacity, model = models[at]
        starts = [cell.plan.sites for cell in (neighbour, *fewer[at : at + 1]) if cell and cell.plan]
        try:
            plan = model.solve(p, progress.quiet(), starts, advise=False)
        except InfeasibleError as error:
            return Cell(p, capacity, at, model, None, error.proven, error.message)
        return Cell(p, capacity, at, model, plan, plan.proven)

    for done, at in enumerate(reversed(range(len(models)))):
        (capacity, model), above = models[at], row.get(at + 1)
        if above and above.proven and above.plan and _fits(above.plan, model):
            row[at] = Cell(p, capacity, at, model, above.plan, True)
        else:
            row[at] = solved(at, above, feedback.part(done / len(models), (done + 1) / len(models)))
    for at in range(1, len(models)):
        below, plan = row[at - 1].plan, row[at].plan
        if below and (plan is None or plan.users < below.users * (1 - 1e-9)):
            row[at] = solved(at, row[at - 1], feedback.part(1, 1))
    return [row[at] for at in range(len(models))]


def _fits(plan: Plan, model: Model) -> bool:
    return bool((plan.attraction <= model.stalls[plan.sites]).all())
