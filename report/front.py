"""The first page: the answer, what it gains and costs, how sure it is, and where."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..solver.calibration.file import read_calibration
from ..solver.decision.forecast import Forecast
from ..solver.decision.plausibility import is_made_up
from ..solver.jobs.job import Result
from ..solver.wording import cars, counted, percent
from .answers import likely, middle_scenario
from .map import HEIGHT, WIDTH, plan_map
from .markup import Html, figures, tag
from .words import Words

PRINTED_ROOM = 186  # mm of the first page, beside the title, the key figures and the legend


def front_page(result: Result, forecast: Forecast, answer: str, spoken: np.ndarray, more: str = "") -> Html:
    """`spoken` are the places in the plan of the sites that the answer is about, in its order."""
    words = Words(result)
    doubts, caveat = list(map(words.plain, result.caveats)), main_caveat(result, forecast)
    return tag(
        "section.front",
        tag("h1", answer),
        tag("p", more) if more else "",
        figures(*key_figures(result, forecast)),
        *(tag("p.alert", doubt) for doubt in doubts),
        tag("p.caveat", tag("b", "Main caveat. "), caveat),
        plan_map(forecast, spoken),
        style=f"--printed-map:{_map_millimetres(answer, [more, *doubts, caveat]):.0f}mm",
    )


def _map_millimetres(headline: str, paragraphs: list[str]) -> float:
    """How wide the map may be printed, so that it stays on the first page of A4 or Letter in a wide font."""
    text = 7 * math.ceil(len(headline) / 50) + sum(5 * math.ceil(len(one) / 84) + 6 for one in paragraphs if one)
    return max(PRINTED_ROOM - text, 70) * WIDTH / HEIGHT


def key_figures(result: Result, forecast: Forecast) -> Iterator[tuple[str, str]]:
    """The gain, its range and the cost, each with its caption."""
    words, appraisal, robustness = Words(result), result.appraisal, result.robustness
    if forecast.today is not None and (forecast.is_new.any() or appraisal):
        yield f"+{cars(forecast.users_added)}", f"cars park and ride, to today's {cars(forecast.today.plan.users)}"
    else:
        yield cars(forecast.plan.users), f"cars park and ride, {percent(forecast.rate)} of all car trips"
    if robustness is not None:
        yield likely(robustness), "in 8 of 10 scenarios with other guesses"
    elif forecast.model.spread is not None:
        ends = (
            f"{np.nansum(np.minimum(end, forecast.capacity)[forecast.featured]):,.0f}" for end in forecast.use_range
        )
        yield (
            " to ".join(dict.fromkeys(ends)),
            f"cars at the {'new ' * forecast.adds_to_today}lots, if all err the same way",
        )
    else:
        yield "No range", "was worked out, as no scenarios were run"
    if appraisal is None:
        if "STALL_COST" in result.settings:
            yield "No cost", "of building was given"
        return
    yield words.money(appraisal.capital), "to build"
    if appraisal.users > 1e-6:
        yield words.money(appraisal.capital / appraisal.users), "for each car gained"


def main_caveat(result: Result, forecast: Forecast) -> str:
    settings, study, spread = result.settings, forecast.model.study, forecast.model.spread
    one_lot = ""
    if spread is not None:
        times = f"{spread.low:.1g} to {spread.high:.2g} times"
        one_lot = f"One new lot may draw about {times} its forecast, and a small one may stay empty."
    if settings["CALIBRATION"]:
        note = read_calibration(settings["CALIBRATION"]).note
        caveat = f"The model is calibrated, but no count shows how many drivers a full lot turns away. {note} {one_lot}"
    elif settings["BEHAVIOUR"] == "commuters":
        caveat = (
            "No local count was used: drivers are taken to choose as US commuters do, so the total may be off by a "
            f"factor of two or more, beyond any range above. {one_lot}"
        )
    elif is_made_up(study):
        caveat = "The city is made up, and its drivers choose by assumed values."
    else:
        caveat = "How the drivers choose is assumed, and was not tested against any count."
    if spread is not None and not is_made_up(study) and study.roads is None and study.access_times is None:
        caveat += " Drives are straight lines, even across water."
    if guesses := guessed(result):
        caveat += f" {counted(len(guesses), 'input')} had to be guessed, as marked in the annex."
    if warnings := len(set(result.warnings) - set(result.caveats)):
        caveat += f" The annex also has {counted(warnings, 'warning')} about the inputs."
    return f"{caveat} {middle_scenario(result.robustness)}".strip()


def guessed(result: Result) -> list[str]:
    names = [name.strip().upper() for name in result.settings.get("GUESSES", "").split(",")]
    return [name for name in names if name in result.settings]
