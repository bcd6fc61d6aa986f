"""The reports on the crowding survey and on calibration."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..solver.calibration.behaviour import PRIORS
from ..solver.calibration.commuters import CommuterFit
from ..solver.calibration.file import built_in
from ..solver.calibration.validation import HeldOut
from ..solver.crowding import PARIS
from ..solver.jobs.job import Result
from .answers import calibration_answer
from .charts import counts_chart, crowding_chart
from .markup import Html, figures, number, tag
from .tables import tables
from .words import NO_FORECAST

FITTED = {
    "sensitivity_per_minute": "Sensitivity to a minute",
    "constant_minutes": "Reluctance to park and ride (min)",
    "nesting": "Nesting of lots",
    "access_penalty": "Penalty on the drive to a lot",
    "short_trip_minutes": "Penalty on short trips (min)",
    "short_trip_km": "A trip is short up to (km)",
    "transfer_minutes": "Penalty on a change of line (min)",
}


def crowding_sections(result: Result) -> Iterator[Html]:
    fit, density, penalty = result.findings.fit, result.settings["DENSITY"], result.values["RIDE_PENALTY"]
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
    yield from tables(
        ["#Passengers per m²", "#Multiplier", "#95 % interval", "#On the line", "#Riders who saw it"], rows
    )


def calibration_sections(result: Result) -> Iterator[Html]:
    fit, held_out, lots, values = result.findings.fit, result.findings.held_out, result.findings.lots, result.values
    yield tag("h1", calibration_answer(result))
    if isinstance(fit, CommuterFit):
        yield from _commuters(fit, held_out, lots)
    else:
        yield figures(
            ("{:.3g} to {:.3g}".format(*fit.theta_interval), "the sensitivity, 95 % interval"),
            ("{:.3g} to {:.3g}".format(*fit.constant_interval), "the reluctance, 95 % interval"),
            (number(fit.correlation, 2), "correlation of the two"),
            (number(values["RMSE"]), f"cars: typical error, on a mean of {lots['observed'].mean():,.0f}"),
        )
        yield counts_chart(lots)
    yield tag("h2", "The lots")
    names = dict(zip(lots["site_id"], lots.get("name", lots["site_id"])))
    rows = [
        (
            names[lot.site_id],
            number(lot.observed),
            NO_FORECAST if pd.isna(lot.modelled) else number(lot.modelled),
            number(lot.residual),
            *([number(lot.held_out)] if held_out else []),
            number(lot.capacity),
            "full" if lot.full else "",
        )
        for lot in lots.sort_values("observed", ascending=False).itertuples()
    ]
    tested = ["#Forecast when held out"] if held_out else []
    yield from tables(["Lot", "#Counted", "#Modelled demand", "#Missed by", *tested, "#Capacity", ""], rows)
    if lots["modelled"].isna().any():
        yield tag("p.note", "A lot has no forecast where no ride leads from it to a destination, or no road to it.")


def _commuters(fit: CommuterFit, held_out: HeldOut | None, lots: pd.DataFrame) -> Iterator[Html]:
    if held_out is None:
        yield counts_chart(lots)
    else:
        yield figures(
            (number(held_out.rmse), "cars: the model's error on held-out lots"),
            (number(held_out.mean_rmse), "cars: the mean count's error"),
            (number(held_out.correlation, 2), "correlation with the counts"),
            (number(held_out.counts.mean()), "cars: the mean count"),
        )
        yield counts_chart(lots.assign(modelled=lots["held_out"]), "Cars forecast from the other lots")
    yield tag("h2", "How the drivers choose")
    rows = [
        (
            label,
            f"{fit.behaviour.values[name]:.3g}",
            "{:.3g} to {:.3g}".format(*fit.interval(PRIORS[name])),
            f"{built_in().behaviour.values[name]:.3g}",
        )
        for name, label in FITTED.items()
    ]
    yield from tables(["", "#Fitted", "#95 % interval", "#US commuters"], rows)
    yield tag(
        "p.note",
        "The figures on this page are without the lots' own constants. The calibration file adds those, so that with "
        "it today's lots show today's counts.",
    )
