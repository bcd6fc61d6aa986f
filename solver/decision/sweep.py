"""The best plan for each number of sites and each capacity."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InfeasibleError
from ..feedback import Feedback
from ..search.plan import Plan, evaluate
from ..wording import percent
from .model import Model


@dataclass(frozen=True, eq=False)
class Cell:
    p: int
    capacity: float  # 0 for no limit; NaN for the sites' own
    model: Model
    plan: Plan | None
    proven: bool  # that the plan is the best, or that there is none
    note: str = ""

    @property
    def limit(self) -> str:
        """The capacity in words."""
        if np.isnan(self.capacity):
            return "own capacities"
        return f"{self.capacity:,.10g}" if self.capacity else "no limit"

    @cached_property
    def users_today(self) -> float:
        """Of the existing lots alone."""
        return evaluate(self.model.problem, self.model.rules.existing, self.model.rules, near=self.plan).users


def sweep(
    model: Model, p_values: Sequence[int], capacities: Sequence[float], default: float, feedback: Feedback
) -> list[Cell]:
    """The cells by P, then by rising capacity. With no capacities, each P is solved once under the model's own.

    `default` is the CAPACITY that the model has.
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
            found = (
                cell.note
                if cell.plan is None
                else f"{cell.plan.users:,.0f} users ({percent(model.rate(cell.plan.users))})"
            )
            feedback.info(f"P {p}, capacity {cell.limit}: {found}")
        cells += row
    return cells


def _solve_row(p: int, models: list[tuple[float, Model]], fewer: list[Cell], feedback: Feedback) -> list[Cell]:
    """Downward first, since a plan proven best stays so for as long as it fits; then upward, so that users
    never fall.
    """
    row: dict[int, Cell] = {}

    def solved(at: int, neighbour: Cell | None, progress: Feedback) -> Cell:
        capacity, model = models[at]
        starts = [cell.plan.sites for cell in (neighbour, *fewer[at : at + 1]) if cell and cell.plan]
        try:
            plan = model.solve(p, progress.quiet(), starts, advise=False)
        except InfeasibleError as error:
            return Cell(p, capacity, model, None, error.proven, str(error))
        return Cell(p, capacity, model, plan, plan.proven)

    for done, at in enumerate(reversed(range(len(models)))):
        (capacity, model), above = models[at], row.get(at + 1)
        if above and above.proven and above.plan and _fits(above.plan, model):
            row[at] = Cell(p, capacity, model, above.plan, True)
        else:
            row[at] = solved(at, above, feedback.part(done / len(models), (done + 1) / len(models)))
    for at in range(1, len(models)):
        below, plan = row[at - 1].plan, row[at].plan
        if below and (plan is None or plan.users < below.users * (1 - 1e-9)):
            row[at] = solved(at, row[at - 1], feedback.part(1, 1))
    return [row[at] for at in range(len(models))]


def _fits(plan: Plan, model: Model) -> bool:
    return bool((plan.attraction <= model.stalls[plan.sites]).all())
