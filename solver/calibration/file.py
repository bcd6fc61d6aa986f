"""The calibration file, and the built-in values, which are one without lots."""

from __future__ import annotations

import json
import math
from dataclasses import asdict, dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

from ..decision.spread import Spread
from ..errors import InputError
from .behaviour import Behaviour

FORMAT, VERSION = "parkride calibration", 1
BUILT_IN = Path(__file__).resolve().parents[2] / "resources" / "commuters.json"
MOST_BYTES = 10_000_000
MEND = "Run 'Calibrate to counted lots' again, and give its calibration file."
ANY, NOT_NEGATIVE, ABOVE_ZERO = (-1e6, 1e6), (0, 1e9), (1e-9, 1e6)
RANGES = {
    **dict.fromkeys(("sensitivity_per_minute", "short_trip_km"), ABOVE_ZERO),
    **dict.fromkeys(("access_penalty", "short_trip_minutes", "transfer_minutes", "count", "modelled"), NOT_NEGATIVE),
    **dict.fromkeys(("low", "recount_low"), (0, 1)),
    **dict.fromkeys(("high", "recount_high"), (1, 1e6)),
    "nesting": (1e-9, 1),
    "latitude": (-90, 90),
}


@dataclass(frozen=True)
class Lot:
    """The constants are minutes added to park-and-ride there. The second also holds what a full lot turns away."""

    count: float | None
    modelled: float  # by the behaviour alone
    constant: float
    constant_if_lots_fill: float
    longitude: float
    latitude: float


@dataclass(frozen=True)
class Calibration:
    note: str
    behaviour: Behaviour
    spread: Spread | None
    settings: dict[str, str] = field(default_factory=dict)  # the prices and speeds that it was fitted with
    lots: dict[str, Lot] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()  # about the fit; every run that uses it repeats them

    def text(self) -> str:
        """JSON, with a line for each lot."""
        parts = {name: part for name, part in asdict(self).items() if name != "lots" and part != ()}
        head = {"format": FORMAT, "version": VERSION, **parts, "lots": None}
        rows = [f"    {_dumps(name)}: {_dumps(asdict(lot))}" for name, lot in self.lots.items()]
        lots = "{\n" + ",\n".join(rows) + "\n  }" if rows else "{}"
        return _dumps(head, indent=2).removesuffix("null\n}") + lots + "\n}\n"


def _dumps(value: Any, indent: int | None = None) -> str:
    return json.dumps(value, ensure_ascii=False, indent=indent, allow_nan=False)


@cache
def built_in() -> Calibration:
    return read_calibration(str(BUILT_IN))


def read_calibration(given: str) -> Calibration:
    """From a path, or from the file's text."""
    is_text = given.lstrip().startswith("{") and given.rstrip().endswith("}")
    name = "CALIBRATION" if is_text else f"CALIBRATION '{given}'"
    try:
        if not is_text and Path(given).expanduser().stat().st_size > MOST_BYTES:
            raise InputError(f"{name} is far too large to be a calibration file. {MEND}")
        document = json.loads(given if is_text else Path(given).expanduser().read_bytes())
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the folder and the name.") from error
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged, or is not JSON and so no calibration file ({error}). {MEND}") from error
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{name} is not a calibration file. {MEND}")
    version = document.get("version")
    if isinstance(version, (int, float)) and version > VERSION:
        raise InputError(
            f"{name} is from a later version of Park & Ride Planner (format {version}; this one reads {VERSION}). "
            "Update the plugin, or calibrate again with this version."
        )
    try:
        return _calibration(document)
    except _Damage as damage:
        raise InputError(f"{name} is damaged: {damage}. {MEND}") from None


class _Damage(Exception):
    pass


def _calibration(document: dict[str, Any]) -> Calibration:
    if document.get("version") != VERSION:
        raise _Damage("it has no version")
    behaviour = Behaviour(**_values(Behaviour, document.get("behaviour"), "behaviour"))
    has_spread = document.get("spread", {}) is not None
    lots = _mapping(document.get("lots"), "lots")
    if lots and behaviour.cheaper_only:
        raise _Damage("the lots' constants do not go with 'cheaper_only'")
    return Calibration(
        str(document.get("note", "")),
        behaviour,
        Spread(**_values(Spread, document.get("spread"), "spread")) if has_spread else None,
        {name: str(value) for name, value in _mapping(document.get("settings"), "settings").items()},
        {name: Lot(**_values(Lot, lot, f"lot '{name}'")) for name, lot in lots.items()},
        tuple(map(str, doubts)) if isinstance(doubts := document.get("doubts"), list) else (),
    )


def _mapping(given: Any, part: str) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise _Damage(f"the {part} {'are' if part.endswith('s') else 'is'} missing")
    return given


def _values(kind: type, given: Any, part: str) -> dict[str, Any]:
    given, values = _mapping(given, part), {}
    for name in (item.name for item in fields(kind)):
        value = values[name] = given.get(name, "missing")
        low, high = RANGES.get(name, ANY)
        is_number = type(value) in (int, float) and low <= value <= high and math.isfinite(value)
        if not (type(value) is bool if name == "cheaper_only" else is_number or (name, value) == ("count", None)):
            raise _Damage(f"'{name}' of the {part} is {str(value)[:40]}")
    return values
