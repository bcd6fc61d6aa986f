"""What every report has around its findings: the assumptions, the warnings and the source."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from .. import __version__
from ..solver.calibration.file import built_in
from ..solver.decision.model import sensitivity
from ..solver.jobs.job import Result
from ..solver.parameters.kinds import Choice, Fares, File, Parameter, Source
from .markup import Html, join, tag

STYLE = Path(__file__).resolve().parents[1] / "resources" / "report" / "report.css"
SOURCE = (
    "The model follows Fang, He, Chen, Yu and Chen, “Optimal location of a park-and-ride system under capture rate and "
    "capacity constraints”, Journal of Harbin Engineering University 38(2), 2017, 207–214, doi:10.11990/jheu.201610038."
)


def page(result: Result, sections: list[Html]) -> str:
    title = f"Park & Ride Planner · {result.algorithm.title}"
    head = join(
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", title),
        tag("style", Html(STYLE.read_text(encoding="utf-8"))),
    )
    others = [text for text in result.warnings if text not in result.doubts]
    warnings = tag("ul", *(tag("li", text) for text in others)) if others else tag("p", "None.")
    body = join(
        tag("p.kicker", title),
        *sections[:1],
        *(tag("p.alert", doubt) for doubt in result.doubts),
        *sections[1:],
        *_assumptions(result),
        tag("h2", "Warnings about the inputs"),
        warnings,
        tag("footer", f"Made with Park & Ride Planner {__version__}. {SOURCE}"),
    )
    return f"<!DOCTYPE html>\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"


def _assumptions(result: Result) -> Iterator[Html]:
    settings = {**result.settings, **{name: value for name, value in result.values.items() if name in result.settings}}
    yield tag("h2", "Assumptions")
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
    rows = []
    for parameter in result.algorithm.parameters:
        value = settings[parameter.name]
        if value is not None and (settings.get("METHOD") == "concentration" or not parameter.name.startswith("HC_")):
            shown = tag("b" if value != parameter.default else "span", _shown(parameter, value))
            rows.append(tag("div", tag("span", parameter.caption, title=parameter.name), tag("span", shown)))
    yield tag("p.note", "Values in bold differ from the defaults.")
    yield tag("div.columns", *rows)


def _shown(parameter: Parameter, value: object) -> str:
    if isinstance(parameter, Source):
        name = getattr(value, "name", "").removeprefix(parameter.title()).strip(" '")
        return name or "given"
    if isinstance(parameter, File):
        return "given" if str(value).lstrip().startswith("{") else Path(str(value)).name
    if isinstance(parameter, Choice):
        return dict(parameter.options)[str(value)]
    if isinstance(parameter, Fares):
        return parameter.shown(value).replace(",", "; ").replace(":", " km: ")
    return (
        ("no", "yes")[value]
        if isinstance(value, bool)
        else f"{value:.6g}"
        if isinstance(value, float) and value < 1e5
        else parameter.shown(value)
    )
