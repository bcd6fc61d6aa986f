"""A study's settings: the values of the declared parameters, and whose choice each was."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...solver.parameters import ALGORITHMS
from ...solver.parameters.kinds import Algorithm, Field, Parameter
from .guesses import PRICES, STARTS, price_guesses, trip_factor_guess

# Where algorithms word a parameter differently, the first one's words are the panel's.
PARAMETERS: dict[str, Parameter] = {
    parameter.name: parameter
    for algorithm in reversed(("locate", "invest", "plan", "calibrate", "candidates", "gtfs"))
    for parameter in ALGORITHMS[algorithm].parameters
}

QUESTIONS = {
    "locate": "Where to build",
    "invest": "Spend a budget",
    "plan": "Compare plans",
    "evaluate": "Evaluate the sites as they are",
    "calibrate": "Calibrate to counted lots",
}
# These mean something else in each algorithm, so each has its own.
OF_ONE_QUESTION = ("MIN_SPACING", "BUDGET", "CAPACITY")
OF_SCREENING = ("CANDIDATES", "CONGESTION")
EXTRAS = ("DRIVE_EXTRA", "ACCESS_EXTRA")
TRIP_ENDS = ("ZONE_ORIGINS_FIELD", "ZONE_DESTINATIONS_FIELD")


def key_of(name: str, algorithm: str) -> str:
    is_own = name in OF_ONE_QUESTION or (algorithm == "candidates" and name in OF_SCREENING)
    return f"{algorithm}.{name}" if is_own else name


def name_in(key: str) -> str:
    return key.rpartition(".")[2]


class StudySettings(QObject):
    """A layer is held as its id in the project, or as a path. The calibration is held as its file's text.

    Starting values and guesses are stored like any other, so that a later release's cannot change a saved study.
    """

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.values: dict[str, Any] = {}
        self.guessed: set[str] = set()
        self.proposed: set[str] = set()  # layers and fields, which a better proposal may replace
        self.question = "locate"
        self.from_dialog = False  # the last dialog's run gave it, and the next may replace it
        self.calibration_set_aside = False  # kept, while another behaviour is tried

    def restore(
        self,
        values: Mapping[str, Any],
        guessed: Collection[str] = (),
        proposed: Collection[str] = (),
        question: str = "locate",
        from_dialog: bool = False,
        calibration_set_aside: bool = False,
    ) -> None:
        self.values, self.guessed, self.proposed = dict(values), set(guessed), set(proposed)
        self.question, self.from_dialog = question, from_dialog
        self.calibration_set_aside = calibration_set_aside
        self.changed.emit()

    def get(self, key: str) -> Any:
        """A study has no value of time until the user gives one."""
        if key in self.values:
            return self.values[key]
        start = STARTS.get(key) if not self.values else None
        return start if start is not None or key == "VALUE_OF_TIME" else PARAMETERS[name_in(key)].default

    @property
    def has_hour(self) -> bool:
        hour = self.get("VALUE_OF_TIME")
        return isinstance(hour, (int, float)) and hour > 0

    @property
    def is_calibrated(self) -> bool:
        return bool(self.get("CALIBRATION")) and not self.calibration_set_aside

    @property
    def is_the_users(self) -> bool:
        """Whether they have chosen anything in the panel."""
        chosen = [key for key, value in self.values.items() if not self.is_open(key) and value != STARTS.get(key)]
        return bool(chosen) and not self.from_dialog

    def is_open(self, key: str) -> bool:
        """Whether the user has left it to us."""
        return key not in self.values or key in self.proposed or key in self.guessed

    def set(self, values: Mapping[str, Any]) -> None:
        """The user's own choices. Another layer leaves the last one's fields behind."""
        if "VALUE_OF_TIME" in values:
            self._leave_yuan()
        self._put(values)
        self.guessed -= values.keys()
        self.proposed -= values.keys()
        self.from_dialog = False
        self.calibration_set_aside &= "CALIBRATION" not in values
        self._guess(anew="VALUE_OF_TIME" in values)

    def propose(self, values: Mapping[str, Any]) -> None:
        values = {key: value for key, value in values.items() if self.is_open(key) and value != self.get(key)}
        if values:
            self._put(values)
            self.proposed |= values.keys()
            self._guess()

    def reset(self, key: str) -> None:
        """Back to the guess, the starting value or the default."""
        self._put({key: STARTS.get(key)})
        if key not in STARTS:
            del self.values[key]
        self.from_dialog = False
        self._guess()

    def ask(self, question: str) -> None:
        self.question = question
        self.set({})

    def inputs(self, algorithm: Algorithm) -> dict[str, Any]:
        """What the study gives this algorithm, by parameter name."""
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
        if "GUESSES" in algorithm.argument_names and self.guessed & inputs.keys():
            inputs["GUESSES"] = ",".join(name for name in inputs if name in self.guessed)
        return inputs

    def forget_proposals(self) -> None:
        proposed = set(self.proposed)
        self._put(dict.fromkeys(proposed))
        self.values = {key: value for key, value in self.values.items() if key not in proposed}
        self.proposed.clear()

    def _leave_yuan(self) -> None:
        """A dialog's run may have left the default prices, which must not stay beside another value of time."""
        is_default = {name: self._is_default(name) for name in ("VALUE_OF_TIME", *PRICES, *EXTRAS)}
        if is_default.pop("VALUE_OF_TIME") and is_default["CAR_COST"]:
            self.guessed |= {name for name in PRICES if is_default[name]}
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

    def _guess(self, anew: bool = False) -> None:
        hour, origins = self.get("VALUE_OF_TIME"), None if self.get("OD") else self.get(TRIP_ENDS[0])
        guesses = trip_factor_guess(origins or "")
        if self.has_hour and not self.from_dialog:
            guesses |= price_guesses(hour) | {
                key: self.values[key] for key in PRICES if key in self.values and not anew
            }
        for key in filter(self.is_open, (*PRICES, "TRIP_FACTOR")):
            if key in guesses:
                self.values[key] = guesses[key]
                self.guessed.add(key)
            elif key in self.guessed:
                del self.values[key]
                self.guessed.remove(key)
        self.changed.emit()
