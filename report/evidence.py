"""The reports on the crowding survey and on calibration."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..solver.crowding import PARIS
from ..solver.jobs.job import Result
from .charts import counts_chart, crowding_chart
from .markup import Html, figures, number, table, tag


def crowding_sections(result: Result) -> Iterator[Html]:
    fit, density, penalty = result.findings, result.settings["DENSITY"], result.values["RIDE_PENALTY"]
    yield tag(
        "h1",
        f"At {density:g} passengers per m², a minute on the train feels like {penalty:.2f}: use that as RIDE_PENALTY.",
    )
    if fit is None:
        yield tag("p", "No survey was given. The value is interpolated from the Paris metro (Haywood and Koning 2015).")
        yield crowding_chart(pd.DataFrame(PARIS, columns=["density", "multiplier"]), density, penalty, None)
        return
    yield figures(
        (number(penalty, 3), "RIDE_PENALTY"),
        ("{:.2f} to {:.2f}".format(*fit.penalty_interval(density)), "its 95 % interval"),
        (number(fit.answers), "riders"),
        (number(fit.rho, 2), "rho, between their two answers"),
    )
    levels = fit.table()
    yield crowding_chart(levels, density, penalty, (fit.intercept, fit.slope))
    yield tag("h2", "The multipliers")
    yield tag(
        "p",
        f"The line through them is {fit.intercept:.3f} {'−' if fit.slope < 0 else '+'} {abs(fit.slope):.3f} × "
        "passengers per m².",
    )
    rows = [
        (
            f"{row.density:g}",
            number(row.multiplier, 3),
            f"{row.low:.3f} to {row.high:.3f}",
            number(row.line, 3),
            number(row.riders),
        )
        for row in levels.itertuples()
    ]
    yield table(["#Passengers per m²", "#Multiplier", "#95 % interval", "#On the line", "#Riders who saw it"], rows)


def calibration_sections(result: Result) -> Iterator[Html]:
    fit, lots = result.findings.fit, result.findings.lots
    yield tag("h1", f"The counts are best matched with THETA {fit.theta:.3g} and PR_CONSTANT {fit.pr_constant:.3g}.")
    yield from (tag("p.alert", doubt) for doubt in fit.doubts)
    yield figures(
        ("{:.3g} to {:.3g}".format(*fit.theta_interval), "THETA, 95 % interval"),
        ("{:.3g} to {:.3g}".format(*fit.constant_interval), "PR_CONSTANT, 95 % interval"),
        (number(fit.correlation, 2), "correlation of the two"),
        (number(fit.rmse), f"cars: typical error, on a mean of {lots['observed'].mean():,.0f}"),
    )
    yield counts_chart(lots)
    yield tag("h2", "The lots")
    rows = [
        (
            lot.site_id,
            number(lot.observed),
            number(lot.modelled),
            number(lot.residual),
            number(lot.capacity),
            "full" if lot.full else "",
        )
        for lot in lots.sort_values("observed", ascending=False).itertuples()
    ]
    yield table(["Lot", "#Counted", "#Modelled demand", "#Missed by", "#Capacity", ""], rows)
