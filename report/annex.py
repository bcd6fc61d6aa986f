"""The annexes of every report: the inputs and the warnings."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..solver.calibration.file import built_in
from ..solver.decision.model import sensitivity
from ..solver.jobs.findings import Findings
from ..solver.jobs.job import Result
from ..solver.layer import Layer
from ..solver.messages import NOTHING, Message, joined, tr
from ..solver.parameters.fares import Fares
from ..solver.parameters.kinds import Choice, File, Parameter, Settings, Source
from ..solver.parameters.topics import Topic, by_topic, topic_of
from ..solver.wording import sentences
from .markup import Html, tag
from .words import Words

# A parameter that matches a pattern here is listed only if the other parameter is given.
NEEDS = {
    "RANGE_.*": "SCENARIOS",
    "RIDE_TIMES_COMPLETE": "RIDE_TIMES",
    "CONGESTED_SPEED": "CONGESTION",
    "RAIL_TRACK|MAX_WALK|TRANSFER": "RAIL",
    "ROAD_DIRECTION|JOIN_CROSSINGS|THROUGH_ZONES|CONNECTOR_SPEED|MAX_SNAP": "ROADS",
}
# A parameter here is not listed if the other one, which replaces it, is given.
REPLACED = {"DECAY": "OD", "BEHAVIOUR": "CALIBRATION"}


def annexes(result: Result[Findings]) -> Iterator[Html]:
    """Yield the annex of inputs, and that of the warnings which are not already at the top of the report."""
    settings = {**result.settings, **{name: value for name, value in result.values.items() if name in result.settings}}
    yield tag("h2", tr("Annex: inputs and assumptions"))
    yield from (tag("p", paragraph) for paragraph in _method(result, settings))
    yield from _inputs(result, settings)
    yield tag("h2", tr("Annex: warnings about the inputs"))
    warnings = [tag("li", Words(result).plain(text)) for text in result.warnings if text not in result.caveats]
    yield tag("ul.note", *warnings) if warnings else tag("p", tr("There are none."))


def assumed_inputs(result: Result[Findings]) -> list[str]:
    """Return the names of the parameters that the user has marked as assumptions."""
    names = [name.strip().upper() for name in result.settings.get("GUESSES", "").split(",")]
    return [name for name in names if name in result.settings]


def _method(result: Result[Findings], settings: Settings) -> Iterator[Message]:
    """Yield paragraphs on how the drivers choose."""
    if "THETA" in settings:
        model = tr(
            "In the model, each driver compares the time and money needed to drive all the way with those needed to "
            "park at an open lot and continue by public transport. The model covers the trips of one period, such as "
            "the morning peak. It assumes that the number of trips stays the same, and that the roads do not get "
            "faster as drivers switch."
        )
        yield sentences(model, sensitivity(settings["THETA"], settings["VALUE_OF_TIME"]))
    if settings.get("CALIBRATION"):
        yield tr(
            "The way drivers choose is taken from a calibration, which fits the model to the cars counted at lots. "
            "Any corrections for individual lots come from the same calibration."
        )
    elif settings.get("BEHAVIOUR") == "commuters" and result.forecast is not None:
        yield sentences(tr("The way drivers choose is set by built-in values, not by local counts."), built_in().note)


def _inputs(result: Result[Findings], settings: Settings) -> Iterator[Html]:
    """Yield the list of the parameters' values, by topic."""
    currency, assumed = Words(result).currency, assumed_inputs(result)
    unnamed = NOTHING if currency or "CURRENCY" not in settings else tr("The study does not name its currency.")
    yield tag("p.note", sentences(tr("Values in bold differ from the software's defaults."), unnamed))
    topics = []
    for topic, parameters in by_topic(one for one in result.algorithm.parameters if _applies(one, settings)).items():
        rows = []
        for parameter in parameters:
            value = settings[parameter.name]
            caption = tag("span", parameter.caption_in(currency), title=parameter.name)
            shown = tag("b" if value != parameter.default else "span", _shown(parameter, value))
            mark = tag("i", " ", tr("(assumption)")) if parameter.name in assumed else ""
            rows.append(tag("div", caption, tag("span", shown, mark)))
        topics.append(tag("section", tag("h3", topic.label), *rows))
    yield tag("div.columns", *topics)


def _applies(parameter: Parameter, settings: Settings) -> bool:
    """Whether a parameter has a value, and bears on something that the study has."""
    name, value = parameter.name, settings[parameter.name]
    is_blank = value is None or (isinstance(value, str) and value in ("", "auto") and name != "METHOD")
    if is_blank or topic_of(name) is Topic.REPORT:
        return False
    for pattern, needed in NEEDS.items():
        if re.fullmatch(pattern, name) and settings.get(needed) in (None, 0):
            return False
    if name.startswith("HC_"):
        return bool(settings["METHOD"] == "concentration")
    return name not in REPLACED or settings.get(REPLACED[name]) in (None, "")


def _shown(parameter: Parameter, value: Any) -> str:
    """Format a parameter's value for a reader."""
    if isinstance(parameter, Source):
        return _own_name(value) or tr("provided")
    if isinstance(parameter, File):
        return tr("made in this study") if str(value).lstrip().startswith("{") else Path(str(value)).name
    if isinstance(parameter, Choice):
        return dict(parameter.options)[str(value)]
    if isinstance(parameter, Fares):
        return _fares(value)
    if isinstance(value, bool):
        return tr("yes") if value else tr("no")
    return f"{value:,.{4 if abs(value) < 1000 else 12}g}" if isinstance(value, float) else parameter.shown(value)


def _own_name(layer: Layer) -> str:
    """Return the user's name for a layer, which `Source.title` keeps among its values; "" for a data frame."""
    values = layer.name.values if isinstance(layer.name, Message) else {}
    return str(values.get("layer") or values.get("table") or "")


def _fares(bands: tuple[tuple[float, float], ...]) -> str:
    if len(bands) == 1:
        return f"{bands[0][1]:.10g}"
    # Translators: what stands between the bands of a fare table.
    return joined(tr("; "), (tr("from {km:.10g} km: {fare:.10g}", km=km, fare=fare) for km, fare in bands))
