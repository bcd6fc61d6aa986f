"""The report on a calibration to counted lots."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..solver.calibration.behaviour import CONSTANT, NESTING, PRIORS, SENSITIVITY
from ..solver.calibration.commuters import CommuterFit
from ..solver.calibration.custom import CustomFit
from ..solver.calibration.file import built_in
from ..solver.calibration.validation import HeldOut
from ..solver.costs.terms import FITTED
from ..solver.jobs.findings import Calibrated
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr, trn
from ..solver.parameters.kinds import Algorithm
from .charts import counts_chart
from .markup import Html, figures, notes, number, opening, tag
from .tables import number_column, tables, text_column
from .words import NO_FORECAST, Headline, Words, car_count, span


def headline(result: Result[Calibrated]) -> Headline:
    """Return the error on held-out lots or, for a fit of only two values, those values."""
    fit, held_out, lots = result.findings.fit, result.findings.held_out, result.findings.fitted_to
    if isinstance(fit, CustomFit):
        answer = tr(
            "The model matches the counts best with a sensitivity to cost of {theta:.3g} and a reluctance to park and "
            "ride of {amount}.",
            theta=fit.theta,
            amount=Words(result).money(fit.pr_constant),
        )
        meaning = tr(
            "The sensitivity says how strongly drivers react to a difference in cost. The reluctance is how much "
            "cheaper park-and-ride must be before drivers like it as much as driving."
        )
        return Headline(answer, meaning)
    if held_out is None:
        return Headline(
            trn(
                "The model is fitted to {count:,} counted lot, which is too few to test its forecasts.",
                "The model is fitted to {count:,} counted lots, which are too few to test its forecasts.",
                lots,
            )
        )
    answer = trn(
        "Fitted to {count:,} counted lot, the model is typically off by {error} at any one lot.",
        "Fitted to {count:,} counted lots, the model is typically off by {error} at any one lot.",
        lots,
        error=car_count(round(held_out.rmse)),
    )
    test = tr(
        "This was tested by forecasting each lot without using its own count. For comparison, simply assuming the "
        "average count at every lot would be off by {error}.",
        error=car_count(round(held_out.mean_rmse)),
    )
    return Headline(answer, test)


def in_short(result: Result[Calibrated]) -> Message:
    """Return the number of lots that the model was fitted to."""
    return trn("calibration to {count:,} lot", "calibration to {count:,} lots", result.findings.fitted_to)


def sections(result: Result[Calibrated]) -> Iterator[Html]:
    """Yield the report: how well the model fits, the fitted values, and each lot."""
    fit, held_out, lots = result.findings.fit, result.findings.held_out, result.findings.lots
    yield opening(*headline(result))
    if isinstance(fit, CustomFit):
        yield _custom_figures(fit, result.values["RMSE"], lots["observed"].mean())
    if held_out is None:
        yield counts_chart(lots, tr("Cars in the model"))
    else:
        yield _held_out_figures(held_out)
        yield counts_chart(lots.assign(modelled=lots["held_out"]), tr("Cars forecast without the lot's own count"))
    if isinstance(fit, CommuterFit):
        yield from _fitted_values(fit, result.algorithm)
    yield from _lots(result.findings)


def _interval(low: float, high: float) -> Message:
    return span(f"{low:.3g}", f"{high:.3g}")


def _custom_figures(fit: CustomFit, error: float, mean_count: float) -> Html:
    return figures(
        (_interval(*fit.theta_interval), tr("range of the sensitivity, with 95 % confidence")),
        (_interval(*fit.constant_interval), tr("range of the reluctance, with 95 % confidence")),
        (number(fit.correlation, 2), tr("correlation of the two (near 1 or −1, they are hard to tell apart)")),
        (number(error), tr("typical error at one lot, in cars (average count: {mean:,.0f})", mean=mean_count)),
    )


def _held_out_figures(held_out: HeldOut) -> Html:
    return figures(
        (number(held_out.rmse), tr("typical error of the model, in cars")),
        (number(held_out.mean_rmse), tr("typical error of assuming the average, in cars")),
        (number(held_out.correlation, 2), tr("correlation of forecasts and counts (1 is perfect)")),
        (number(held_out.counts.mean()), tr("average count, in cars")),
    )


def _labels(algorithm: Algorithm) -> dict[str, Message]:
    """Return the label of each key of `PRIORS`. The two values that are parameters in money are fitted in minutes."""
    captions = {one.name: one.caption for one in algorithm.parameters}
    return {
        SENSITIVITY.key: tr("Sensitivity to travel time (per minute)"),
        CONSTANT.key: tr("Reluctance to park and ride (min)"),
        NESTING.key: captions["NESTING"],
        **{prior.key: captions[name] for name, prior in FITTED.items()},
    }


def _fitted_values(fit: CommuterFit, algorithm: Algorithm) -> Iterator[Html]:
    labels, usual = _labels(algorithm), built_in().behaviour.values
    ranges = (_interval(*fit.interval(prior)) for prior in PRIORS.values())
    yield tag("h2", tr("How drivers choose"))
    yield from tables(
        [
            text_column(tr("Setting"), (labels[key] for key in PRIORS)),
            number_column(tr("Fitted to the local counts"), (f"{fit.behaviour.values[key]:.3g}" for key in PRIORS)),
            number_column(tr("Range, with 95 % confidence"), ranges),
            number_column(tr("US commuters"), (f"{usual[key]:.3g}" for key in PRIORS)),
        ]
    )
    yield notes(
        tr("A sensitivity of 0.03 means that each extra minute lowers the odds of park-and-ride by about 3 %."),
        tr("The reluctance is the time that park-and-ride must save before drivers like it as much as driving."),
        tr(
            "The nesting says how much lots compete with each other: the nearer it is to 0, the more of a new lot's "
            "cars come from other lots."
        ),
        tr("A penalty in minutes is added to the travel time. A penalty without a unit multiplies it."),
    )


def _lots(findings: Calibrated) -> Iterator[Html]:
    lots = findings.lots.sort_values("observed", ascending=False)
    modelled = (NO_FORECAST if pd.isna(cars) else number(cars) for cars in lots["modelled"])
    columns = [
        text_column(tr("Lot"), lots.get("name", lots["site_id"])),
        number_column(tr("Cars counted"), map(number, lots["observed"])),
        number_column(tr("Cars in the model"), modelled),
        number_column(tr("Counted minus modelled"), map(number, lots["residual"])),
    ]
    if findings.held_out is not None:
        columns.append(number_column(tr("Forecast without its own count"), map(number, lots["held_out"])))
    columns.append(number_column(tr("Capacity"), map(number, lots["capacity"])))
    columns.append(text_column(tr("Full"), (tr("yes") if is_full else "" for is_full in lots["full"])))
    texts = []
    if isinstance(findings.fit, CommuterFit):
        texts.append(
            tr(
                "These figures are before any correction for individual lots. The calibration file adds such "
                "corrections, so that a study which uses it reproduces today's counts."
            )
        )
    elif lots["full"].any():
        texts.append(
            tr(
                "At a full lot, the model may give more cars than were counted. This is not treated as an error, "
                "because the lot may be turning drivers away."
            )
        )
    if lots["modelled"].isna().any():
        texts.append(
            tr("A lot has no forecast if no road leads to it, or no public transport leads from it to a destination.")
        )
    yield tag("h2", tr("The counted lots"))
    yield from tables(columns)
    if texts:
        yield notes(*texts)
