"""What the rule against overflowing lots has cost a plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..feedback import Feedback
from ..messages import Message, tr, trn
from ..search.plan import Plan
from ..wording import cars, listed, sentences
from .model import Model

WORTH_SAYING = 1.02  # the users under fill, as a multiple of the plan's


def too_popular(model: Model, plan: Plan, feedback: Feedback) -> list[Message]:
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
    fact = trn(
        "{sites} was ruled out for being too popular, because no lot may draw more cars than it holds.",
        "{sites} were ruled out for being too popular, because no lot may draw more cars than it holds.",
        len(thrown_out),
        sites=names,
    )
    advice = tr(
        "If lots may fill up instead, the same number of sites draws {filled} cars, not {users}. Set {CAPACITY_RULE} "
        "to {CAPACITY_RULE:fill} to see that plan.",
        filled=cars(filled.users),
        users=cars(plan.users),
    )
    return [sentences(fact, advice)]
