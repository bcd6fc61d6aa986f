"""The panel's widgets, and what they say about a trial."""

from __future__ import annotations

import math
from collections.abc import Mapping

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QProgressBar,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from ...algorithms.icons import icon
from ...report.palette import VERMILION
from ...report.words import Words
from ...solver.decision.trial import Trial
from ...solver.wording import counted, percent
from ..widgets import plain_label, say, side_by_side
from .tables import PlanGrid, SiteList

OPTIMISE = "Keep these and optimise the rest"
MOST_RULES_SHOWN = 3


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.words: Words | None = None  # of the result shown
        self.total = plain_label(style="font-size: 14pt; font-weight: bold")
        self.difference = plain_label()
        self.alert = plain_label(style=f"color: {VERMILION}; font-weight: bold")
        self.grid_caption = plain_label()
        self.grid, self.sites = PlanGrid(), SiteList()
        self.pick = QPushButton(icon("explorer"), "Click the map to open or close a site")
        self.pick.setCheckable(True)
        self.p = QSpinBox()
        self.keep_closed = QCheckBox("Leave out the sites that I closed")
        self.optimise, self.progress = QPushButton(OPTIMISE), QProgressBar()
        self.reset, self.save = QPushButton("Undo my changes"), QPushButton("Save as layer")
        self.progress.hide()
        self.setMinimumWidth(48 * self.fontMetrics().averageCharWidth())

        layout = QVBoxLayout(self)
        for widget in (self.total, self.difference, self.grid_caption):
            layout.addWidget(widget)
        # The alert comes below the grid, which must not move under the pointer.
        self.difference.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.difference.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.grid)
        layout.addWidget(self.pick)
        layout.addWidget(self.alert)
        layout.addWidget(self.sites, 2)
        self.searching = QWidget()  # of no use where every site is a lot today
        rows = QVBoxLayout(self.searching)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addWidget(side_by_side(plain_label("Number of new sites"), self.p))
        rows.addWidget(self.keep_closed)
        rows.addWidget(side_by_side(self.optimise, self.progress))
        layout.addWidget(self.searching)
        layout.addWidget(side_by_side(self.reset, self.save))

    def show_trial(self, trial: Trial, colours: Mapping[str, str]) -> None:
        forecast = trial.forecast
        total = f"{forecast.plan.users:,.0f} cars · {percent(forecast.rate)}"
        self.total.setText(
            f"{round(forecast.users_added):+,} cars, to {forecast.plan.users:,.0f}" if forecast.today else total
        )
        cost = f" This plan costs {self.words.money(trial.cost)}." if self.words and trial.cost is not None else ""
        self.difference.setText(_comparison(trial) + cost)
        self.sites.fill(forecast, colours)
        self.reset.setEnabled(trial.is_changed)
        self.save.setEnabled(bool(trial.sites))
        broken = trial.broken_rules()
        more = [f"And {len(broken) - MOST_RULES_SHOWN} more."] if len(broken) > MOST_RULES_SHOWN else []
        self.say("\n".join(broken[:MOST_RULES_SHOWN] + more))

    def say(self, text: str) -> None:
        say(self.alert, self.words.plain(text) if self.words else text)

    def show_search(self, running: bool) -> None:
        self.optimise.setText("Cancel" if running else OPTIMISE)
        self.progress.setValue(0)
        self.progress.setVisible(running)


def _comparison(trial: Trial) -> str:
    reference, sites = trial.reference.plan, counted(len(trial.sites), "site")
    if trial.forecast.today is not None:
        new = trial.count(trial.sites)
        sites = f"{counted(new, 'new site')} and {len(trial.sites) - new} of today" if new else f"Today's {sites}"
    if not len(reference.sites):
        return f"{sites} open. No plan was found under these rules."
    name = (
        "the plan evaluated"
        if math.isnan(reference.upper_bound)
        else "the best plan in the model"
        if reference.proven
        else "the best plan found"
    )
    if not trial.is_changed:
        return f"{sites} open: {name}."
    cars = round(trial.difference)
    change = f"{counted(abs(cars), 'car')} {'more' if cars > 0 else 'fewer'} than" if cars else "as many cars as"
    return (
        f"{sites} open: {change} {name}, which has {trial.count(reference.sites)}{' new' * bool(trial.forecast.today)}."
    )
