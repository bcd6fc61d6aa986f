"""The report on a budget."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..solver.investment.robustness import Robustness
from ..solver.jobs.job import Result
from ..solver.results.projects import EXTENSION, Investment
from .answers import projects_answer
from .charts import budget_chart
from .front import front_page
from .markup import Html, number, tag
from .outlook import CHOSEN_MEANS, appraisal_section, chosen_cells, sureness_section
from .tables import tables
from .words import Words


def sections(result: Result) -> Iterator[Html]:
    investment: Investment = result.findings
    schedule, forecast, robustness = investment.schedule, investment.forecast, result.robustness
    names, words = forecast.model.study.sites.names, Words(result)
    if not len(schedule.sites):
        yield tag("h1", projects_answer(result))
        yield tag("p", words.plain(investment.unspent))
        return
    yield front_page(result, forecast, projects_answer(result), investment.places, words.plain(investment.unspent))
    yield tag("h2", "The projects, in the order in which to build them")
    yield from _projects_table(investment, robustness, names, words)
    chosen = CHOSEN_MEANS if robustness else ""
    yield tag(
        "p.note",
        "“Users added” is what the whole system gains, given the earlier projects. It is less than the cars in the new "
        f"stalls, since some of those come from other lots; and a project can add more once its neighbour is built. "
        f"{chosen}The budget is {words.money(investment.options.budget)}.",
    )
    yield tag("h2", "Users against money")
    yield budget_chart(investment.curve(), investment.options.budget, words)
    yield from appraisal_section(result.appraisal, words)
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


def _projects_table(
    investment: Investment, robustness: Robustness | None, names: np.ndarray, words: Words
) -> list[Html]:
    rows = investment.projects(robustness)
    columns: dict[str, Sequence[object]] = {
        "#No.": rows["rank"].tolist(),
        "Site": names[investment.schedule.sites].tolist(),
        "#Stalls": [
            f"{now:,.0f} → {now + added:,.0f}" if kind == EXTENSION else f"{added:,}, new"
            for kind, now, added in zip(rows["kind"], rows["stalls_now"], rows["stalls_added"])
        ],
        "#Cost": [words.money(cost) for cost in rows["cost"]],
        "#Users added": [number(users) for users in rows["users_added"]],
        "#Cost for each": [words.money(cost) for cost in rows["cost_per_user"]],
    }
    if rows["low"].notna().any():
        columns["#Likely use"] = [f"{low:,.0f} to {high:,.0f}" for low, high in zip(rows["low"], rows["high"])]
    if robustness is not None:
        columns["#Chosen (or nearby)"] = chosen_cells(robustness, investment.schedule.sites)
    return tables(list(columns), zip(*columns.values()))
