"""The calibration file, and the built-in values, which are a calibration without lots."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from ..costs.terms import FITTED
from ..decision.spread import Spread
from ..errors import InputError
from ..messages import Message, tr
from ..parameters.kinds import Number
from ..parameters.study import ASSUMPTIONS
from ..wording import sentences
from .behaviour import NESTING, PRIORS, SENSITIVITY, Behaviour

FORMAT, VERSION = "parkride calibration", 1
BUILT_IN = Path(__file__).resolve().parents[2] / "resources" / "commuters.json"
MOST_BYTES = 10_000_000
ANY = (-1e6, 1e6)
RANGES = {
    **dict.fromkeys(("count", "modelled"), (0, 1e9)),
    **dict.fromkeys(("low", "recount_low"), (0, 1)),
    **dict.fromkeys(("high", "recount_high"), (1, 1e6)),
    SENSITIVITY.key: (1e-9, 1e6),
    NESTING.key: (1e-9, 1),
    "latitude": (-90, 90),
}
_TERMS = {FITTED[one.name].key: one for one in ASSUMPTIONS if isinstance(one, Number) and one.name in FITTED}
RANGES |= {key: (one.low + 1e-9 * one.above_low, one.high) for key, one in _TERMS.items()}


@dataclass(frozen=True)
class Lot:
    """One lot of a calibration. Its constants are minutes that are added to park-and-ride there."""

    count: float | None
    modelled: float  # the cars that the behaviour alone gives it
    constant: float
    constant_if_lots_fill: float  # used under `fill`; it allows for the drivers that a full lot turns away
    longitude: float
    latitude: float


@dataclass(frozen=True)
class Calibration:
    """The content of a calibration file.

    Attributes
    ----------
    note : str
        How the values were fitted.
    behaviour : Behaviour
    spread : Spread or None
        How far counts have been from forecasts; None if that was not tested.
    settings : dict
        The prices and speeds that it was fitted with, as text, by parameter.
    lots : dict
        Today's lots, by id.
    warnings : tuple of str
        Reasons not to trust the fit. Every run that uses it repeats them.
    """

    note: str
    behaviour: Behaviour
    spread: Spread | None
    settings: dict[str, str] = field(default_factory=dict)
    lots: dict[str, Lot] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def text(self) -> str:
        """The file as JSON, with a line for each lot."""
        head = {
            "format": FORMAT,
            "version": VERSION,
            "note": self.note,
            "behaviour": {**self.behaviour.values, "cheaper_only": self.behaviour.cheaper_only},
            "spread": self.spread and asdict(self.spread),
            "settings": self.settings,
            **({"warnings": self.warnings} if self.warnings else {}),
            "lots": None,
        }
        rows = [f"    {_dumps(name)}: {_dumps(asdict(lot))}" for name, lot in self.lots.items()]
        lots = "{\n" + ",\n".join(rows) + "\n  }" if rows else "{}"
        return _dumps(head, indent=2).removesuffix("null\n}") + lots + "\n}\n"


def _dumps(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, ensure_ascii=False, indent=indent, allow_nan=False)


@cache
def built_in() -> Calibration:
    """The behaviour that BEHAVIOUR commuters stands for."""
    note = tr(
        "The values come from US commuters: they were fitted to the cars counted at lots around Boston and Puget Sound."
    )
    return replace(read_calibration(str(BUILT_IN)), note=note)


def read_calibration(given: str) -> Calibration:
    """Read a calibration from its path, or from the file's text. InputError is raised if it cannot be used."""
    is_text = given.lstrip().startswith("{") and given.rstrip().endswith("}")
    name = tr("{CALIBRATION}") if is_text else tr("{CALIBRATION} '{path}'", path=given)

    def refusal(problem: Message) -> InputError:
        return InputError(sentences(problem, tr("Calibrate again, and give the calibration file that this writes.")))

    try:
        if not is_text and Path(given).expanduser().stat().st_size > MOST_BYTES:
            raise refusal(tr("{file} is far too large to be a calibration file.", file=name))
        document = json.loads(given if is_text else Path(given).expanduser().read_bytes())
    except OSError as error:
        raise InputError(
            tr("{file} cannot be read: {cause}. Check the folder and the name.", file=name, cause=error.strerror)
        ) from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise refusal(tr("{file} is damaged, or is not a JSON file ({cause}).", file=name, cause=str(error))) from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise refusal(tr("{file} is not a calibration file.", file=name))
    version = document.get("version")
    if isinstance(version, (int, float)) and version > VERSION:
        raise InputError(
            tr(
                "{file} is from a later version of Park & Ride Planner (format {version}; this one reads {known}). "
                "Update the plugin, or calibrate again with this version.",
                file=name,
                version=version,
                known=VERSION,
            )
        )
    try:
        return _calibration(document)
    except InputError as damage:
        raise refusal(sentences(tr("{file} is damaged.", file=name), damage.message)) from None


def _calibration(document: dict[str, Any]) -> Calibration:
    if document.get("version") != VERSION:
        raise InputError(tr("It has no version."))
    # A term that is newer than the file has its parameter's default, at which it changes nothing.
    given = {**{key: one.default for key, one in _TERMS.items()}, **_mapping(document.get("behaviour"), "behaviour")}
    values = _values([*PRIORS, "cheaper_only"], given, "behaviour")
    behaviour = Behaviour({key: values[key] for key in PRIORS}, values["cheaper_only"])
    spread, lots = document.get("spread", False), _mapping(document.get("lots"), "lots")
    if lots and behaviour.cheaper_only:
        raise InputError(tr("The lots' constants cannot be used together with 'cheaper_only'."))
    return Calibration(
        str(document.get("note", "")),
        behaviour,
        None if spread is None else Spread(**_values(_names(Spread), spread, "spread")),
        {name: str(value) for name, value in _mapping(document.get("settings"), "settings").items()},
        {name: Lot(**_values(_names(Lot), lot, name)) for name, lot in lots.items()},
        tuple(map(str, warnings)) if isinstance(warnings := document.get("warnings"), list) else (),
    )


def _names(kind: type) -> list[str]:
    return [item.name for item in fields(kind)]


def _mapping(given: Any, part: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(tr("Its part '{part}' is missing.", part=part))
    return given


def _values(names: list[str], given: Any, part: str) -> dict[str, Any]:
    given = _mapping(given, part)
    for name in names:
        if name not in given:
            raise InputError(tr("In '{part}', the value '{name}' is missing.", part=part, name=name))
        value, (low, high) = given[name], RANGES.get(name, ANY)
        is_number = type(value) in (int, float) and low <= value <= high and math.isfinite(value)
        if not (type(value) is bool if name == "cheaper_only" else is_number or (name, value) == ("count", None)):
            raise InputError(
                tr("In '{part}', the value '{name}' is {value}.", part=part, name=name, value=str(value)[:40])
            )
    return {name: given[name] for name in names}
