"""Charts. No text of the user's goes into one: Matplotlib would read $ as a formula, and may lack its letters."""

from __future__ import annotations

import base64
import io
from itertools import cycle, groupby
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure  # not pyplot, which wants the main thread

from ..solver.decision.steps import Decision
from ..solver.wording import counted
from .markup import Html, tag
from .palette import BLUE, GREY, INK, ORANGE, PALE, SITES, VERMILION
from .words import Words


def picture(figure: Figure, description: str, kind: str = "svg") -> Html:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    media = "image/svg+xml" if kind == "svg" else f"image/{kind}"
    source = f"data:{media};base64,{base64.b64encode(stream.getvalue()).decode()}"
    return tag("img", src=source, alt=description, width=round(figure.get_figwidth() * 96))


def embedded(figure: Figure, description: str, caption: str) -> Html:
    return tag("figure", picture(figure, description), tag("figcaption", caption))


def _axes(x_label: str, y_label: str, size: tuple[float, float] = (8, 3.3)) -> Any:
    axes = Figure(figsize=size, constrained_layout=True).add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color=PALE, linewidth=0.6)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    return axes


def _legend(axes: Any) -> None:
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=9)


def rate_chart(decision: Decision) -> Html:
    rows = [list(row) for _, row in groupby(decision.cells, lambda cell: cell.p)]
    by_capacity = len(rows[0]) > 1
    series = rows if by_capacity else [decision.cells]
    axes = _axes("Capacity of a lot (cars)" if by_capacity else "Number of sites", "Car trips that park and ride (%)")
    for cells, colour, marker in zip(series, cycle(SITES), cycle("os^Dv<>")):
        rates = [cell.model.rate(cell.plan.users) if cell.plan else np.nan for cell in cells]
        axes.plot(
            rates,
            color=colour,
            marker=marker,
            markersize=5,
            label=counted(cells[0].p, "site") if by_capacity else "Best plan",
        )
    if (best := decision.recommended) is not None and best.plan is not None:
        ring = {"marker": "o", "markersize": 15, "markerfacecolor": "none", "color": INK, "linestyle": "none"}
        at = next(cells.index(best) for cells in series if best in cells)
        axes.plot(
            at,
            best.model.rate(best.plan.users),
            label="Recommended" if decision.min_rate else "The smallest plan",
            **ring,
        )
    ticks = list(range(0, len(series[0]), len(series[0]) // 13 + 1))
    axes.set_xticks(ticks, [series[0][at].limit if by_capacity else series[0][at].p for at in ticks])
    if decision.min_rate:
        axes.axhline(
            decision.min_rate, color=INK, linestyle="--", linewidth=1.2, label=f"Target, {decision.min_rate:g} %"
        )
    axes.margins(0.04, 0.1)
    _legend(axes)
    return embedded(
        axes.figure, "Capture rate of each plan", "The best plan's capture rate. A missing point has no feasible plan."
    )


def crowding_chart(levels: pd.DataFrame, density: float, penalty: float, line: tuple[float, float] | None) -> Html:
    axes = _axes("Standing passengers per m²", "What a minute feels like")
    if line is None:
        axes.plot(levels["density"], levels["multiplier"], "o-", color=BLUE, label="Paris metro")
    else:
        errors = (levels["high"] - levels["low"]).to_numpy() / 2
        axes.errorbar(
            levels["density"],
            levels["multiplier"],
            errors,
            fmt="o",
            color=BLUE,
            capsize=3,
            label="Survey, with 95 % interval",
        )
        ends = np.array([min(levels["density"].min(), density), max(levels["density"].max(), density)])
        axes.plot(ends, line[0] + line[1] * ends, color=GREY, label="Fitted line")
    axes.plot(density, penalty, "D", color=ORANGE, markeredgecolor=INK, markersize=8, zorder=5, label="Your crowding")
    _legend(axes)
    return embedded(axes.figure, "Multiplier by crowding", "A minute at 1 passenger per m² counts as 1.")


def counts_chart(lots: pd.DataFrame, modelled: str = "Cars modelled") -> Html:
    axes = _axes("Cars counted", modelled, (7, 4.6))
    most = 1.05 * np.nanmax(lots[["observed", "modelled"]].to_numpy())
    axes.plot([0, most], [0, most], color=GREY, linewidth=1, label="Perfect fit")
    for full, colour, marker, name in ((False, BLUE, "o", "Lot with free stalls"), (True, VERMILION, "^", "Full lot")):
        some = lots[lots["full"] == full]
        if len(some):
            axes.scatter(
                some["observed"], some["modelled"], 28, colour, marker=marker, alpha=0.8, label=name, clip_on=False
            )
    axes.set(xlim=(0, most), ylim=(0, most))
    _legend(axes)
    return embedded(axes.figure, "Modelled against counted cars", "A full lot's demand may lie above its count.")


def budget_chart(curve: pd.DataFrame, budget: float, words: Words) -> Html:
    axes = _axes("Money spent", "Users added")
    within = curve[curve["in_budget"]]
    axes.plot(within["cost"], within["users_added"], "o-", color=BLUE, markersize=5, label="The projects")
    if len(beyond := curve[len(within) - 1 :]) > 1:
        axes.plot(
            beyond["cost"], beyond["users_added"], "o--", color=GREY, markersize=4, zorder=1, label="With more money"
        )
    axes.axvline(budget, color=INK, linestyle=":", linewidth=1.2, label="The budget")
    axes.xaxis.set_major_formatter(lambda money, _: f"{money / 1e6:,g} million" if money >= 1e6 else f"{money:,g}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=5)
    axes.set(xlim=(0, None), ylim=(0, None))
    _legend(axes)
    unit = f" Money is in {words.currency}." if words.currency else ""
    return embedded(axes.figure, "Users added against money spent", f"Each point is one more project.{unit}")
