"""The pages on prices, drivers and the question."""

from __future__ import annotations

import json

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QButtonGroup, QRadioButton

from ...solver.messages import NOTHING, Message, joined, tr
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.topics import Topic
from ..widgets import ALERT, say, side_by_side
from .page import Rows, button
from .settings import QUESTIONS, StudySettings

MAIN_PARAMETERS = {
    "locate": ("P", "CAPACITY", "MIN_SPACING", "STALL_COST", "SCENARIOS"),
    "invest": ("BUDGET", "STALL_COST", "MAX_STALLS", "SCENARIOS"),
    "plan": ("P_VALUES", "CAPACITIES", "MIN_RATE", "MIN_SPACING"),
    "evaluate": ("CAPACITY",),
    "calibrate": ("SITE_COUNT_FIELD",),
}
CALIBRATE_NOW = tr("Calibrate now")


class PricesPage(Rows):
    """The value of time, and the prices that are assumed from it."""

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.add_editors("CURRENCY", "VALUE_OF_TIME")
        self.editors["CURRENCY"].control.setPlaceholderText(tr("USD, EUR, R$…"))
        self.add_text(tr("This is what an hour of travel is worth to a driver. Half the hourly wage is usual."))
        self.rest = rest = Rows(study)
        self.add(rest)
        rest.add_heading(tr("Other prices"))
        rest.add_text(
            tr(
                "These prices are assumed from the value of time. Type over those that you know. The report marks the "
                "others as assumptions."
            )
        )
        rest.add_editors("CAR_COST", "DESTINATION_FEE", "ZONE_FEE_FIELD")
        self._by_zone = rest.add_text(
            tr("The field takes precedence. The fee above is used for zones that have no value in it.")
        )
        rest.add_editors("SITE_FEE", "FARES")
        rest.add_text(tr("Type one fare, or pairs of distance in km and fare, such as 0:2, 6:4."))
        rest.add_heading(tr("More"))
        rest.add_topics(Topic.PRICES, without=self.editors)

    def refresh(self) -> None:
        super().refresh()
        self.rest.refresh()
        self._by_zone.setVisible(bool(self.study.get("ZONE_FEE_FIELD")))
        self.rest.setVisible(self.study.has_value_of_time)  # or they would be in yuan


class _Choices(Rows):
    def add_choice(self, text: Message, explanation: Message = NOTHING) -> QRadioButton:
        choice = QRadioButton(text)
        self.add(choice)
        if explanation:
            self.add_text(explanation).setContentsMargins(22, 0, 0, 4)
        return choice


class DriversPage(_Choices):
    """The source of the drivers' behaviour: the built-in values, a calibration or the user's own numbers."""

    calibrate, load = pyqtSignal(), pyqtSignal()

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.choices = {
            "commuters": self.add_choice(
                tr("Like US commuters"),
                tr(
                    "This behaviour was fitted to counted lots in two US regions. It works in any currency, but may "
                    "be far off elsewhere."
                ),
            ),
            "calibrated": self.add_choice(
                tr("As calibrated to your counts"), tr("This needs counts of the cars at existing lots.")
            ),
        }
        self.add_editors("SITE_COUNT_FIELD")
        self.fit = button(CALIBRATE_NOW, self.calibrate.emit)
        self.add(side_by_side(self.fit, button(tr("Load a calibration…"), self.load.emit)))
        self.note, self.warnings = self.add_text(), self.add_text(style=ALERT)
        self.choices["custom"] = self.add_choice(
            tr("By your own numbers"),
            tr(
                "Set them under “{topic}”. Their starting values are for a Chinese city, in yuan.",
                topic=Topic.BEHAVIOUR.label,
            ),
        )
        self._group = QButtonGroup(self)
        for name, choice in self.choices.items():
            self._group.addButton(choice)
            choice.clicked.connect(lambda _, name=name: self._choose(name))
        self.add_heading(tr("Full lots"))
        self.add_editors("CAPACITY_RULE")
        self.add_heading(tr("More"))
        self.add_topics(Topic.BEHAVIOUR, Topic.WALKING_AND_WAITING)

    def _choose(self, name: str) -> None:
        self.study.calibration_set_aside = name != "calibrated"
        self.study.set({} if name == "calibrated" else {"BEHAVIOUR": name})

    def refresh(self) -> None:
        super().refresh()
        calibration, has_counts = self.study.get("CALIBRATION"), bool(self.study.get("SITE_COUNT_FIELD"))
        self.choices["calibrated"].setEnabled(bool(calibration))
        self.choices["calibrated" if self.study.is_calibrated else self.study.get("BEHAVIOUR")].setChecked(True)
        self.fit.setEnabled(has_counts)
        advice = tr("Your sites have counts. Press “{button}” to use them.", button=CALIBRATE_NOW)
        stored = json.loads(calibration) if calibration else {"note": advice if has_counts else NOTHING}
        warnings = stored.get("warnings")
        say(self.note, stored.get("note", NOTHING))
        say(self.warnings, joined("\n", map(str, warnings if isinstance(warnings, list) else ())))


class QuestionPage(_Choices):
    """The choice of a question, with a form for each."""

    export = pyqtSignal()

    def __init__(self, study: StudySettings) -> None:
        super().__init__(study)
        self.choices = {name: self.add_choice(text) for name, text in QUESTIONS.items()}
        self.forms = {name: Rows(study, name) for name in QUESTIONS}
        for name, form in self.forms.items():
            self.choices[name].clicked.connect(lambda _, name=name: study.ask(name))
            form.add_heading(ALGORITHMS[name].summary)
            form.add_editors(*MAIN_PARAMETERS[name], "TITLE")
            form.add_heading(tr("More"))
            form.add_topics(
                Topic.RULES_AND_COSTS, Topic.APPRAISAL, Topic.SCENARIOS, Topic.SEARCH, without=("CAPACITY_RULE",)
            )
            self.add(form)
        self.exporter = button(tr("Export the settings…"), self.export.emit)
        self.exporter.setToolTip(tr("Save the study as a settings file for the command line."))
        self.add(self.exporter)
        self.exported = self.add_text()

    def refresh(self) -> None:
        self.choices[self.study.question].setChecked(True)
        for name, form in self.forms.items():
            form.setVisible(name == self.study.question)
        self.forms[self.study.question].refresh()
