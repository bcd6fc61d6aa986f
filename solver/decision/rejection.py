"""What the rule against overflowing lots has cost a plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..feedback import Feedback
from ..search.plan import Plan
from ..wording import cars, listed
from .model import Model

WORTH_SAYING = 1.02  # times the users


def too_popular(model: Model, plan: Plan, feedback: Feedback) -> list[str]:
    """A sentence if a better plan was thrown out because one of its lots would overflow."""
    count = len(np.setdiff1d(plan.sites, model.rules.existing))
    if model.fills or not count or not (model.problem.alone > model.stalls).any():
        return []
    search = replace(model.search, method="auto", time_limit=0)
    filling = replace(model, rules=replace(model.rules, capacity_rule="fill"), search=search)
    filled = filling.solve(count, feedback.quiet(), [plan.sites], advise=False)
    thrown_out = np.setdiff1d(filled.sites[filled.shadow_fee > 0], plan.sites)
    if filled.users <= WORTH_SAYING * plan.users or not len(thrown_out):
        return []
    names = listed(model.study.sites.names[thrown_out[np.argsort(-model.problem.alone[thrown_out])][:4]])
    return [
        f"{names} {'was' if len(thrown_out) == 1 else 'were'} ruled out for being too popular: no lot may draw more "
        f"cars than it holds. If lots may fill up instead, as many sites draw {cars(filled.users)} cars, not "
        f"{cars(plan.users)}. Set CAPACITY_RULE to fill to see that plan."
    ]
