"""What every report has around its findings: the assumptions, the warnings and the source."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from pathlib import Path

from .. import __version__
from ..solver.calibration.file import built_in
from ..solver.decision.model import sensitivity
from ..solver.jobs.job import Result
from ..solver.parameters.fares import Fares
from ..solver.parameters.kinds import Choice, File, Parameter, Settings, Source
from ..solver.parameters.topics import Topic, by_topic, topic_of
from . import answers
from .front import guessed
from .markup import Html, join, tag
from .words import Words

STYLE = Path(__file__).resolve().parents[1] / "resources" / "report" / "report.css"
MONTHS = "January February March April May June July August September October November December".split()  # noqa: SIM905
# The settings that mean something only with another.
NEEDS = {
    "RANGE_.*": "SCENARIOS",
    "RIDE_TIMES_COMPLETE": "RIDE_TIMES",
    "CONGESTED_SPEED": "CONGESTION",
    "RAIL_TRACK|MAX_WALK|TRANSFER": "RAIL",
    "ROAD_DIRECTION|JOIN_CROSSINGS|THROUGH_ZONES|CONNECTOR_SPEED|MAX_SNAP": "ROADS",
}
REPLACED = {"DECAY": "OD", "BEHAVIOUR": "CALIBRATION"}
SOURCE = (
    "The model follows Fang, He, Chen, Yu and Chen, “Optimal location of a park-and-ride system under capture rate and "
    "capacity constraints”, Journal of Harbin Engineering University 38(2), 2017, 207–214, doi:10.11990/jheu.201610038."
)


def page(result: Result, sections: list[Html]) -> str:
    words, title = Words(result), answers.title(result)
    head = join(
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", title),
        tag("style", Html(STYLE.read_text(encoding="utf-8"))),
    )
    today, has_front = datetime.date.today(), bool(sections) and sections[0].startswith("<section")
    others = [tag("li", words.plain(text)) for text in result.warnings if text not in result.caveats]
    blocks = [
        *sections[:1],
        *(() if has_front else (tag("p.alert", words.plain(doubt)) for doubt in result.caveats)),
        *sections[1:],
        tag("h2", "Annex: assumptions"),
        *_assumptions(result),
        tag("h2", "Annex: warnings about the inputs"),
        tag("ul.note", *others) if others else tag("p", "None."),
    ]
    body = join(
        tag("header", tag("span", title), tag("time", f"{today.day} {MONTHS[today.month - 1]} {today.year}")),
        *_with_headings_attached(blocks),
        tag("footer", f"Made with Park & Ride Planner {__version__}. {SOURCE}"),
    )
    return f"<!DOCTYPE html>\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"


def _with_headings_attached(blocks: list[Html]) -> Iterator[Html]:
    """Not every browser keeps a heading on the page of what follows it, but all keep a box together."""
    waiting: list[Html] = []
    for block in blocks:
        waiting.append(block)
        if not block.startswith(("<h2", "<h3", '<p class="lead"')):
            yield tag("div.together", *waiting) if len(waiting) > 1 else block
            waiting = []
    yield from waiting


def _assumptions(result: Result) -> Iterator[Html]:
    settings = {**result.settings, **{name: value for name, value in result.values.items() if name in result.settings}}
    words, guesses = Words(result), guessed(result)
    if "THETA" in settings:
        yield tag(
            "p",
            "Each driver weighs driving all the way against parking at an open lot and riding on, by their costs in "
            "time and money. The trips are those of one period; none are added, and the roads do not get faster as "
            f"drivers switch. {sensitivity(settings['THETA'], settings['VALUE_OF_TIME'])}",
        )
    if settings.get("CALIBRATION"):
        yield tag("p", "How the drivers choose, and each lot's own constant, come from a calibration file.")
    elif settings.get("BEHAVIOUR") == "commuters" and result.algorithm.id != "calibrate":
        yield tag("p", f"The drivers choose by the built-in values, and no local count was used. {built_in().note}")
    unnamed = "" if words.currency or "CURRENCY" not in settings else " The study does not name its currency."
    yield tag("p.note", f"Values in bold differ from the defaults.{unnamed}")
    topics = []
    for topic, parameters in by_topic(one for one in result.algorithm.parameters if _applies(one, settings)).items():
        rows = []
        for parameter in parameters:
            value = settings[parameter.name]
            caption = parameter.caption_in(words.currency)
            shown = tag("b" if value != parameter.default else "span", _shown(parameter, value))
            guess = tag("i", " (guess)") if parameter.name in guesses else ""
            rows.append(tag("div", tag("span", caption, title=parameter.name), tag("span", shown, guess)))
        topics.append(tag("section", tag("h3", topic.label), *rows))
    yield tag("div.columns", *topics)


def _applies(parameter: Parameter, settings: Settings) -> bool:
    """Not a blank, nor a setting of something that the study does not have."""
    name, value = parameter.name, settings[parameter.name]
    if (
        value is None
        or (isinstance(value, str) and value in ("", "auto") and name != "METHOD")
        or topic_of(name) is Topic.REPORT
    ):
        return False
    for pattern, needed in NEEDS.items():
        if re.fullmatch(pattern, name) and settings.get(needed) in (None, 0):
            return False
    if name.startswith("HC_"):
        return bool(settings["METHOD"] == "concentration")
    return name not in REPLACED or settings.get(REPLACED[name]) in (None, "")


def _shown(parameter: Parameter, value: object) -> str:
    if isinstance(parameter, Source):
        name = getattr(value, "name", "").removeprefix(parameter.title()).strip(" '")
        return name or "given"
    if isinstance(parameter, File):
        return "made in this study" if str(value).lstrip().startswith("{") else Path(str(value)).name
    if isinstance(parameter, Choice):
        return dict(parameter.options)[str(value)]
    if isinstance(parameter, Fares):
        return parameter.shown(value).replace(",", "; ").replace(":", " km: ").removeprefix("0 km: ")
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.{4 if abs(value) < 1000 else 12}g}" if isinstance(value, float) else parameter.shown(value)
