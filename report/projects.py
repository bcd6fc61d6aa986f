"""The report on a budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..solver.investment.robustness import Robustness
from ..solver.jobs.job import Result
from ..solver.results.projects import EXTENSION, Investment
from ..solver.study.places import spoken_names
from ..solver.wording import counted
from .charts import budget_chart
from .map import plan_map
from .markup import Html, figures, number, table, tag
from .outlook import appraisal_section, sureness_section


def sections(result: Result) -> Iterator[Html]:
    investment: Investment = result.findings
    schedule, forecast, robustness = investment.schedule, investment.forecast, result.robustness
    names, cost, stalls = spoken_names(forecast.model.study.sites), investment.costs.sum(), schedule.added.sum()
    if not len(schedule.sites):
        yield tag("h1", "Build nothing: more stalls would add no users.")
        return
    where = ", ".join(names[schedule.sites]) if len(schedule.sites) <= 4 else counted(len(schedule.sites), "site")
    gain = f"{schedule.users_added:,.0f} more cars park and ride"
    yield tag("h1", f"Add {stalls:,.0f} stalls at {where}, for {cost:,.0f}: {gain}.")
    likely = ", likely {:,.0f} to {:,.0f}".format(*robustness.range) if robustness else ""
    yield figures(
        (f"+{schedule.users_added:,.0f}", f"users, to today's {schedule.today.users:,.0f}{likely}"),
        (number(stalls), f"stalls in {counted(len(schedule.sites), 'project')}"),
        (number(cost), f"of a budget of {investment.options.budget:,.0f}"),
        (number(cost / schedule.users_added if schedule.users_added > 1e-6 else np.nan), "for each user added"),
    )
    yield plan_map(forecast, investment.places)
    yield tag("h2", "The projects, in the order in which to build them")
    yield _projects_table(investment, robustness, names)
    yield tag(
        "p.note",
        "“Users added” is what the whole system gains, given the earlier projects. It is less than the cars in the new "
        "stalls, since some of those come from other lots.",
    )
    yield tag(
        "div.together", tag("h2", "Users against money"), budget_chart(investment.curve(), investment.options.budget)
    )
    yield from appraisal_section(result.appraisal)
    yield from sureness_section(robustness, schedule.sites, names)
    yield tag("h2", "How good is this programme?")
    if schedule.proven:
        yield tag("p", "It is proven best in the model: no other way to spend the budget adds more users.")
    else:
        yield tag(
            "p",
            f"In the model, no way to spend the budget adds more than {schedule.most_added:,.0f} users, so this one is "
            f"within {schedule.gap:.2g} % of the best. That limit counts nearly every car in a new stall as a new "
            "user, so the programme may be much closer than that.",
        )


def _projects_table(investment: Investment, robustness: Robustness | None, names: np.ndarray) -> Html:
    rows = investment.projects(robustness)
    columns: dict[str, Sequence[object]] = {
        "#Order": rows["rank"].tolist(),
        "Site": names[investment.schedule.sites].tolist(),
        "Stalls": [
            f"From {now:,.0f} to {now + added:,.0f}" if kind == EXTENSION else f"New lot of {added:,}"
            for kind, now, added in zip(rows["kind"], rows["stalls_now"], rows["stalls_added"])
        ],
        "#Cost": [number(cost) for cost in rows["cost"]],
        "#Users added": [number(users) for users in rows["users_added"]],
        "#Cost for each": [number(cost) for cost in rows["cost_per_user"]],
    }
    if rows["low"].notna().any():
        columns["#Likely use of the lot"] = [
            f"{low:,.0f} to {high:,.0f}" for low, high in zip(rows["low"], rows["high"])
        ]
    if robustness is not None:
        columns["#Chosen in scenarios"] = [number(share, 0, " %") for share in rows["chosen_pct"]]
        columns["#It or a neighbour"] = [number(share, 0, " %") for share in rows["nearby_pct"]]
    return table(list(columns), zip(*columns.values()))
