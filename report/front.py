"""The first page of a report on a plan: the answer, the key figures, the caveats and the map."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..solver.calibration.file import read_calibration
from ..solver.decision.forecast import Forecast
from ..solver.decision.plausibility import is_made_up
from ..solver.jobs.findings import Findings
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr, trn
from ..solver.wording import cars, percent, sentences
from .annex import assumed_inputs
from .markup import Html, figures, opening, tag
from .words import Headline, Words, gain_range, middle_scenario, plural_count, whole_span

PRINTED_ROOM = 190  # mm of the first page for text, captions and the map, after the title, the numbers and the legend


def front_page(result: Result[Findings], forecast: Forecast, headline: Headline, featured: np.ndarray) -> Html:
    """Make the first page. `featured` holds the positions in the plan of the sites to number on the map, in order."""
    from .map import HEIGHT, WIDTH, plan_map  # Matplotlib is slow to import, and a headline does not need it

    alerts, caveat = list(map(Words(result).plain, result.caveats)), main_caveat(result, forecast)
    numbers = [*_use_figures(result, forecast), *_cost_figures(result)]
    height = _map_height(headline.answer, [headline.details, *alerts, caveat], [caption for _, caption in numbers])
    return tag(
        "section.front",
        opening(*headline),
        figures(*numbers),
        *(tag("p.alert", alert) for alert in alerts),
        tag("p.caveat", tag("b", tr("Main caveat.")), " ", caveat),
        plan_map(forecast, featured),
        style=f"--printed-map:{height * WIDTH / HEIGHT:.0f}mm",
    )


def _map_height(answer: str, paragraphs: list[str], captions: list[str]) -> float:
    """Return the height in mm at which the printed map still fits on the first page of A4 or Letter, in a wide font."""
    text = 7 * math.ceil(len(answer) / 50) + sum(5 * math.ceil(len(one) / 84) + 6 for one in paragraphs if one)
    caption_lines = math.ceil(max(map(len, captions)) * len(captions) / 84)
    return max(PRINTED_ROOM - text - 4.5 * max(caption_lines, 2), 70)


def _use_figures(result: Result[Findings], forecast: Forecast) -> Iterator[tuple[str, str]]:
    """Yield the number of cars and its range, each with its caption."""
    today = forecast.today if forecast.is_new.any() or result.appraisal else None
    if today is not None:
        caption = trn(
            "additional car a day (modelled today: {today})",
            "additional cars a day (modelled today: {today})",
            plural_count(forecast.users_added),
            today=cars(today.plan.users),
        )
        yield cars(forecast.users_added), caption
    else:
        caption = trn(
            "car a day ({rate} of all car trips)",
            "cars a day ({rate} of all car trips)",
            plural_count(forecast.plan.users),
            rate=percent(forecast.rate),
        )
        yield cars(forecast.plan.users), caption
    if result.robustness is not None:
        caption = tr("cars in 8 of 10 scenarios with other assumptions")
        if today is not None:
            caption = tr("additional cars in 8 of 10 scenarios with other assumptions")
        yield gain_range(result.robustness), caption
    elif forecast.model.spread is not None:
        low, high = (np.nansum(np.minimum(end, forecast.capacity)[forecast.featured]) for end in forecast.use_range)
        caption = tr("cars at the lots, from every lot at its low estimate to every lot at its high estimate")
        if forecast.adds_to_today:
            caption = tr("cars at the new lots, from every lot at its low estimate to every lot at its high estimate")
        yield whole_span(low, high), caption
    else:
        yield tr("No range"), tr("Other assumptions were not tested")


def _cost_figures(result: Result[Findings]) -> Iterator[tuple[str, str]]:
    """Yield the cost of building, in all and for each additional car, each with its caption."""
    appraisal, money = result.appraisal, Words(result).money
    if appraisal is None:
        if "STALL_COST" in result.settings:
            yield tr("Cost unknown"), tr("No building cost was given")
        return
    yield money(appraisal.capital), tr("building cost")
    if appraisal.users > 1e-6:
        yield money(appraisal.capital / appraisal.users), tr("building cost for each additional car")


def main_caveat(result: Result[Findings], forecast: Forecast) -> str:
    """Say what a reader most needs to know about the reliability of a forecast.

    Parameters
    ----------
    result : Result
        The result of locate, evaluate, plan or invest.
    forecast : Forecast
        The plan of that result that is shown.

    Returns
    -------
    str
        A paragraph that is ready to be shown.
    """
    study, spread = forecast.model.study, forecast.model.spread
    parts = [_basis(result, forecast)]
    if spread is not None:
        parts.append(
            tr(
                "The real use of any one new lot may be about {low:.1g} to {high:.2g} times its forecast, and a small "
                "lot may stay empty.",
                low=spread.low,
                high=spread.high,
            )
        )
        if not is_made_up(study) and study.roads is None and study.access_times is None:
            parts.append(tr("Drives are measured in straight lines, even across water."))
    if assumed := assumed_inputs(result):
        parts.append(
            trn(
                "{count:,} input is an assumption rather than local data, and is marked in the annex.",
                "{count:,} inputs are assumptions rather than local data, and are marked in the annex.",
                len(assumed),
            )
        )
    if warnings := len(set(result.warnings) - set(result.caveats)):
        parts.append(
            trn(
                "The annex lists {count:,} warning about the inputs.",
                "The annex lists {count:,} warnings about the inputs.",
                warnings,
            )
        )
    return str(sentences(*parts, middle_scenario(result.robustness)))


def _basis(result: Result[Findings], forecast: Forecast) -> Message:
    """Say what evidence the drivers' behaviour rests on."""
    settings = result.settings
    if settings["CALIBRATION"]:
        return sentences(
            tr("The model was adjusted to match the cars counted at today's lots."),
            read_calibration(settings["CALIBRATION"]).note,
            tr("Counts do not show how many drivers a full lot turns away."),
        )
    if settings["BEHAVIOUR"] == "commuters":
        return tr(
            "No local counts were used. Drivers are assumed to choose as US commuters do, so the real total may be "
            "half or double the forecast, or even further off. The ranges in this report may not allow for an error "
            "of that size."
        )
    if is_made_up(forecast.model.study):
        return tr("This is a made-up city, and the way its drivers choose is an assumption.")
    return tr("The way drivers choose is an assumption, and was not tested against any count of cars.")
