"""Charts. They contain none of the user's text: Matplotlib would read $ as a formula, and may lack the letters."""

from __future__ import annotations

import base64
import io
from itertools import cycle, groupby
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..solver.crowding.survey import BASE_DENSITY
from ..solver.decision.steps import Decision
from ..solver.messages import NOTHING, Message, tr
from ..solver.wording import sentences
from .markup import Html, tag
from .palette import BLUE, GREY, INK, ORANGE, PALE, SITES, VERMILION
from .words import millions, site_count

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def picture(figure: Figure, description: Message, kind: str = "svg") -> Html:
    """Embed a figure as an image. `description` is for readers who cannot see it."""
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=150, metadata={"Date": None} if kind == "svg" else None)
    media = "image/svg+xml" if kind == "svg" else f"image/{kind}"
    source = f"data:{media};base64,{base64.b64encode(stream.getvalue()).decode()}"
    return tag("img", src=source, alt=description, width=round(figure.get_figwidth() * 96))


def _axes(x_label: Message, y_label: Message, size: tuple[float, float] = (8, 3.3)) -> Any:
    # Matplotlib is slow to import, and a headline does not need it. pyplot would need the main thread.
    from matplotlib.figure import Figure

    axes = Figure(figsize=size, constrained_layout=True).add_subplot()
    axes.set(xlabel=x_label, ylabel=y_label, axisbelow=True)
    axes.grid(color=PALE, linewidth=0.6)
    for side in ("top", "right"):
        axes.spines[side].set_visible(False)
    return axes


def _finished(axes: Any, description: Message, caption: Message) -> Html:
    """Add the legend, and embed the chart above its caption."""
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=9)
    return tag("figure", picture(axes.figure, description), tag("figcaption", caption))


def rate_chart(decision: Decision) -> Html:
    """Plot the capture rate of each plan against the capacity or, if there is only one, the number of sites."""
    rows = [list(row) for _, row in groupby(decision.cells, lambda cell: cell.p)]
    by_capacity = len(rows[0]) > 1
    series = rows if by_capacity else [decision.cells]
    x_label = tr("Capacity of each lot (cars)") if by_capacity else tr("Number of sites")
    axes = _axes(x_label, tr("Car trips that park and ride (%)"))
    for cells, colour, marker in zip(series, cycle(SITES), cycle("os^Dv<>")):
        rates = [cell.model.rate(cell.plan.users) if cell.plan else np.nan for cell in cells]
        label = site_count(cells[0].p) if by_capacity else tr("Best plan")
        axes.plot(rates, color=colour, marker=marker, markersize=5, label=label)
    if (best := decision.recommended) is not None and best.plan is not None:
        ring = {"marker": "o", "markersize": 15, "markerfacecolor": "none", "color": INK, "linestyle": "none"}
        at = next(cells.index(best) for cells in series if best in cells)
        label = tr("Recommended plan") if decision.min_rate else tr("Smallest plan")
        axes.plot(at, best.model.rate(best.plan.users), label=label, **ring)
    ticks = list(range(0, len(series[0]), len(series[0]) // 13 + 1))
    axes.set_xticks(ticks, [str(series[0][at].limit if by_capacity else series[0][at].p) for at in ticks])
    if decision.min_rate:
        label = tr("Target: {rate:g} %", rate=decision.min_rate)
        axes.axhline(decision.min_rate, color=INK, linestyle="--", linewidth=1.2, label=label)
    axes.margins(0.04, 0.1)
    caption = tr("Each point is the best plan that was found with that number and size of lots.")
    gaps = tr("Where a point is missing, no plan was found that meets the rules.")
    return _finished(
        axes,
        tr("Chart of the share of car trips that park and ride under each plan"),
        sentences(caption, NOTHING if all(cell.plan for cell in decision.cells) else gaps),
    )


def crowding_chart(levels: pd.DataFrame, density: float, penalty: float, line: tuple[float, float] | None) -> Html:
    """Plot the multiplier at each level of crowding. `line` is a survey's intercept and slope, or None for Paris."""
    axes = _axes(tr("Standing passengers per m²"), tr("What one minute feels like (minutes)"))
    if line is None:
        axes.plot(levels["density"], levels["multiplier"], "o-", color=BLUE, label=tr("Paris metro"))
    else:
        errors, label = (levels["high"] - levels["low"]).to_numpy() / 2, tr("Survey, with its 95 % range")
        axes.errorbar(levels["density"], levels["multiplier"], errors, fmt="o", color=BLUE, capsize=3, label=label)
        ends = np.array([min(levels["density"].min(), density), max(levels["density"].max(), density)])
        axes.plot(ends, line[0] + line[1] * ends, color=GREY, label=tr("Trend line"))
    label = tr("Your trains")
    axes.plot(density, penalty, "D", color=ORANGE, markeredgecolor=INK, markersize=8, zorder=5, label=label)
    return _finished(
        axes,
        tr("Chart of how long a minute feels at each level of crowding"),
        tr("All values are relative to a minute on a train with {base:g} passenger per m².", base=BASE_DENSITY),
    )


def counts_chart(lots: pd.DataFrame, y_label: Message) -> Html:
    """Plot each lot's `modelled` cars against its `observed` ones."""
    axes = _axes(tr("Cars counted"), y_label, (7, 4.6))
    most = 1.05 * np.nanmax(lots[["observed", "modelled"]].to_numpy())
    axes.plot([0, most], [0, most], color=GREY, linewidth=1, label=tr("Perfect match"))
    groups = (False, BLUE, "o", tr("Lot with empty stalls")), (True, VERMILION, "^", tr("Full lot"))
    for is_full, colour, marker, label in groups:
        if len(group := lots[lots["full"] == is_full]):
            style = {"marker": marker, "alpha": 0.8, "label": label, "clip_on": False}
            axes.scatter(group["observed"], group["modelled"], 28, colour, **style)
    axes.set(xlim=(0, most), ylim=(0, most))
    caption = tr("Each point is one lot. The nearer it is to the line, the better the model matches the count.")
    full = tr(
        "A full lot above the line does not mean that the model is wrong, because its count leaves out the drivers "
        "who found no room."
    )
    return _finished(
        axes,
        tr("Chart of the cars in the model against the cars counted"),
        sentences(caption, full if lots["full"].any() else NOTHING),
    )


def budget_chart(curve: pd.DataFrame, budget: float, currency: str) -> Html:
    """Plot the users added against the money spent. `curve` comes from `Investment.curve`."""
    axes = _axes(tr("Money spent"), tr("Additional cars a day"))
    within = curve[curve["in_budget"]]
    axes.plot(within["cost"], within["users_added"], "o-", color=BLUE, markersize=5, label=tr("Proposed projects"))
    if len(beyond := curve[len(within) - 1 :]) > 1:
        label = tr("With a larger budget")
        axes.plot(beyond["cost"], beyond["users_added"], "o--", color=GREY, markersize=4, zorder=1, label=label)
    axes.axvline(budget, color=INK, linestyle=":", linewidth=1.2, label=tr("Budget"))
    axes.xaxis.set_major_formatter(lambda money, _: millions(f"{money / 1e6:,g}") if money >= 1e6 else f"{money:,g}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=5)
    axes.set(xlim=(0, None), ylim=(0, None))
    unit = tr("Amounts are in {currency}.", currency=currency) if currency else NOTHING
    return _finished(
        axes,
        tr("Chart of the additional cars against the money spent"),
        sentences(tr("Each point adds one more project to those before it."), unit),
    )
