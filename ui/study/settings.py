"""A study's settings: the values of the declared parameters, and whose choice each was."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...solver.messages import tr
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.kinds import Algorithm, Field, Parameter
from .assumptions import PRICES, STARTS, assumed_prices, assumed_trip_factor

# Where algorithms word a parameter differently, the first one's words are the panel's.
PARAMETERS: dict[str, Parameter] = {
    parameter.name: parameter
    for algorithm in reversed(("locate", "invest", "plan", "calibrate", "candidates", "gtfs"))
    for parameter in ALGORITHMS[algorithm].parameters
}

QUESTIONS = {
    "locate": tr("Where to build"),
    "invest": tr("Spend a budget"),
    "plan": tr("Compare plans"),
    "evaluate": tr("Evaluate the sites as they are"),
    "calibrate": tr("Calibrate to counted lots"),
}
# These mean something else in each algorithm, so each has its own.
OF_ONE_QUESTION = ("MIN_SPACING", "BUDGET", "CAPACITY")
OF_SCREENING = ("CANDIDATES", "CONGESTION")
EXTRAS = ("DRIVE_EXTRA", "ACCESS_EXTRA")
TRIP_ENDS = ("ZONE_ORIGINS_FIELD", "ZONE_DESTINATIONS_FIELD")


def key_of(name: str, algorithm: str) -> str:
    """Return the key under which the study holds a parameter for this algorithm."""
    is_own = name in OF_ONE_QUESTION or (algorithm == "candidates" and name in OF_SCREENING)
    return f"{algorithm}.{name}" if is_own else name


def name_in(key: str) -> str:
    return key.rpartition(".")[2]


class StudySettings(QObject):
    """The values of a study's parameters, by the keys of `key_of`.

    A layer is held as its id in the project, or as a path. The calibration is held as its file's text. Starting values
    and assumptions are stored like any other value, so that a later release cannot change a saved study.
    """

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, Any] = {}
        self.assumed: set[str] = set()  # values that follow from others, until the user types over them
        self.proposed: set[str] = set()  # layers and fields, which a better proposal may replace
        self.question = "locate"
        self.from_dialog = False  # it came from a dialog's run, and the next such run may replace it
        self.calibration_set_aside = False  # kept, while another behaviour is tried

    def restore(
        self,
        values: Mapping[str, Any],
        assumed: Collection[str] = (),
        proposed: Collection[str] = (),
        question: str = "locate",
        from_dialog: bool = False,
        calibration_set_aside: bool = False,
    ) -> None:
        """Replace the whole study."""
        self.values, self.assumed, self.proposed = dict(values), set(assumed), set(proposed)
        self.question, self.from_dialog = question, from_dialog
        self.calibration_set_aside = calibration_set_aside
        self.changed.emit()

    def get(self, key: str) -> Any:
        """Return a value, or its starting value or default. There is no value of time until the user gives one."""
        if key in self.values:
            return self.values[key]
        start = STARTS.get(key) if not self.values else None
        return start if start is not None or key == "VALUE_OF_TIME" else PARAMETERS[name_in(key)].default

    @property
    def has_value_of_time(self) -> bool:
        hour = self.get("VALUE_OF_TIME")
        return isinstance(hour, (int, float)) and hour > 0

    @property
    def is_calibrated(self) -> bool:
        return bool(self.get("CALIBRATION")) and not self.calibration_set_aside

    @property
    def is_the_users(self) -> bool:
        """Whether the user has chosen anything in the panel."""
        chosen = [key for key, value in self.values.items() if not self.is_open(key) and value != STARTS.get(key)]
        return bool(chosen) and not self.from_dialog

    def is_open(self, key: str) -> bool:
        """Return whether the user has not chosen this value, so that the panel may."""
        return key not in self.values or key in self.proposed or key in self.assumed

    def set(self, values: Mapping[str, Any]) -> None:
        """Set values that the user has chosen. Choosing another layer clears the fields of the previous one."""
        if "VALUE_OF_TIME" in values:
            self._drop_default_prices()
        self._put(values)
        self.assumed -= values.keys()
        self.proposed -= values.keys()
        self.from_dialog = False
        self.calibration_set_aside &= "CALIBRATION" not in values
        self._assume(anew="VALUE_OF_TIME" in values)

    def propose(self, values: Mapping[str, Any]) -> None:
        """Set those of the values that the user has not chosen."""
        values = {key: value for key, value in values.items() if self.is_open(key) and value != self.get(key)}
        if values:
            self._put(values)
            self.proposed |= values.keys()
            self._assume()

    def reset(self, key: str) -> None:
        """Go back to the assumption, the starting value or the default."""
        self._put({key: STARTS.get(key)})
        if key not in STARTS:
            del self.values[key]
        self.from_dialog = False
        self._assume()

    def ask(self, question: str) -> None:
        self.question = question
        self.set({})

    def inputs(self, algorithm: Algorithm) -> dict[str, Any]:
        """Return the study's values for an algorithm, by parameter name."""
        inputs = {}
        for parameter in algorithm.parameters:
            value = self.values.get(key_of(parameter.name, algorithm.id))
            has_no_layer = isinstance(parameter, Field) and not self.values.get(key_of(parameter.of, algorithm.id))
            if value not in (None, "") and not has_no_layer and not (parameter.name in TRIP_ENDS and self.get("OD")):
                inputs[parameter.name] = value
        if not self.is_calibrated:
            inputs.pop("CALIBRATION", None)
        if "CAPACITIES" in algorithm.argument_names:
            inputs["CAPACITIES"] = self.get("CAPACITIES")  # blank has a meaning
        if "GUESSES" in algorithm.argument_names and self.assumed & inputs.keys():
            inputs["GUESSES"] = ",".join(name for name in inputs if name in self.assumed)
        return inputs

    def forget_proposals(self) -> None:
        proposed = set(self.proposed)
        self._put(dict.fromkeys(proposed))
        self.values = {key: value for key, value in self.values.items() if key not in proposed}
        self.proposed.clear()

    def _drop_default_prices(self) -> None:
        """Turn the default prices of a dialog's run into assumptions. They are in yuan, so they must not stay."""
        is_default = {name: self._is_default(name) for name in ("VALUE_OF_TIME", *PRICES, *EXTRAS)}
        if is_default.pop("VALUE_OF_TIME") and is_default["CAR_COST"]:
            self.assumed |= {name for name in PRICES if is_default[name]}
            self.values |= {name: STARTS[name] for name in EXTRAS if is_default[name]}

    def _is_default(self, name: str) -> bool:
        parameter = PARAMETERS[name]
        return name in self.values and self.values[name] in (parameter.default, parameter.shown(parameter.default))

    def _put(self, values: Mapping[str, Any]) -> None:
        self.values = self.values or dict(STARTS)
        others = {key for key, value in values.items() if value != self.values.get(key)}
        for name, parameter in PARAMETERS.items():
            if isinstance(parameter, Field) and parameter.of in others:
                self.values.pop(name, None)
                self.proposed.discard(name)
        if others & {"CANDIDATES", "SITE_STATUS_FIELD"}:  # another field's 1 may mean something else
            self.values.pop("SITE_STATUS_CODES", None)
        self.values.update(values)

    def _assume(self, anew: bool = False) -> None:
        """Update the assumptions, and emit `changed`. Assumed prices are worked out again only with `anew`."""
        hour, origins = self.get("VALUE_OF_TIME"), None if self.get("OD") else self.get(TRIP_ENDS[0])
        assumptions = assumed_trip_factor(origins or "")
        if self.has_value_of_time and not self.from_dialog:
            assumptions |= assumed_prices(hour) | {
                key: self.values[key] for key in PRICES if key in self.values and not anew
            }
        for key in filter(self.is_open, (*PRICES, "TRIP_FACTOR")):
            if key in assumptions:
                self.values[key] = assumptions[key]
                self.assumed.add(key)
            elif key in self.assumed:
                del self.values[key]
                self.assumed.remove(key)
        self.changed.emit()
