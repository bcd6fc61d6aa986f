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
from ...solver.decision.forecast import Forecast
from ...solver.decision.trial import Trial
from ...solver.messages import NOTHING, Message, joined, tr, trn
from ...solver.parameters.labels import labelled
from ...solver.wording import percent, sentences
from ..widgets import plain_label, say, side_by_side
from .tables import PlanGrid, SiteList

OPTIMISE = tr("Keep these and optimise the rest")
MOST_RULES_SHOWN = 3


class Form(QWidget):
    """The explorer's widgets. `ExplorerPanel` connects them."""

    def __init__(self) -> None:
        super().__init__()
        self.words: Words | None = None  # of the result shown
        self.total = plain_label(style="font-size: 14pt; font-weight: bold")
        self.difference = plain_label()
        self.alert = plain_label(style=f"color: {VERMILION}; font-weight: bold")
        self.grid_caption = plain_label()
        self.grid, self.sites = PlanGrid(), SiteList()
        self.pick = QPushButton(icon("explorer"), tr("Click the map to open or close a site"))
        self.pick.setCheckable(True)
        self.p = QSpinBox()
        self.keep_closed = QCheckBox(tr("Leave out the sites that I closed"))
        self.optimise, self.progress = QPushButton(OPTIMISE), QProgressBar()
        self.reset, self.save = QPushButton(tr("Undo my changes")), QPushButton(tr("Save as layer"))
        self.progress.hide()
        self.setMinimumWidth(48 * self.fontMetrics().averageCharWidth())

        layout = QVBoxLayout(self)
        for widget in (self.total, self.difference, self.grid_caption):
            layout.addWidget(widget)
        # The alert comes below the grid, which must not move under the pointer.
        self.difference.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        self.difference.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout.addWidget(self.grid)
        layout.addWidget(self.pick)
        layout.addWidget(self.alert)
        layout.addWidget(self.sites, 2)
        self.searching = QWidget()  # hidden if every site is an existing lot
        rows = QVBoxLayout(self.searching)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addWidget(side_by_side(plain_label(tr("Number of new sites")), self.p))
        rows.addWidget(self.keep_closed)
        rows.addWidget(side_by_side(self.optimise, self.progress))
        layout.addWidget(self.searching)
        layout.addWidget(side_by_side(self.reset, self.save))

    def show_trial(self, trial: Trial, colours: Mapping[str, str]) -> None:
        forecast, cost = trial.forecast, NOTHING
        if self.words and trial.cost is not None:
            cost = tr("It costs {amount}.", amount=self.words.money(trial.cost))
        self.total.setText(_total(forecast))
        self.difference.setText(sentences(_open_sites(trial), _comparison(trial), cost))
        self.sites.fill(forecast, colours)
        self.reset.setEnabled(trial.is_changed)
        self.save.setEnabled(bool(trial.sites))
        broken = trial.broken_rules()
        if (more := len(broken) - MOST_RULES_SHOWN) > 0:
            broken[MOST_RULES_SHOWN:] = [
                trn("{count:,} more rule is broken.", "{count:,} more rules are broken.", more)
            ]
        self.say(joined("\n", broken))

    def say(self, message: Message) -> None:
        """Show a warning, or hide the last one if the message is empty."""
        say(self.alert, labelled(message, self.words.result.algorithm if self.words else None))

    def show_search(self, running: bool) -> None:
        self.optimise.setText(tr("Cancel") if running else OPTIMISE)
        self.progress.setValue(0)
        self.progress.setVisible(running)


def _total(forecast: Forecast) -> Message:
    users = forecast.plan.users
    if forecast.today is None:
        return trn("{count:,} car · {rate}", "{count:,} cars · {rate}", round(users), rate=percent(forecast.rate))
    added = round(forecast.users_added)
    return trn(
        "{added:+,} car ({total:,.0f} in all)",
        "{added:+,} cars ({total:,.0f} in all)",
        abs(added),
        added=added,
        total=users,
    )


def _open_sites(trial: Trial) -> Message:
    count, new = len(trial.sites), trial.count(trial.sites)
    if trial.forecast.today is None:
        return trn("{count:,} site is open.", "{count:,} sites are open.", count)
    if not new:
        return trn("{count:,} existing lot is open.", "{count:,} existing lots are open.", count)
    lots = trn("{count:,} existing lot", "{count:,} existing lots", count - new)
    return trn(
        "{count:,} new site is open, besides {lots}.", "{count:,} new sites are open, besides {lots}.", new, lots=lots
    )


def _comparison(trial: Trial) -> Message:
    """Compare the trial with the plan from which it started."""
    reference = trial.reference.plan
    if not len(reference.sites):
        return tr("No plan was found under these rules.")
    if math.isnan(reference.upper_bound):
        name = tr("the plan that was evaluated")
    else:
        name = tr("the best plan in the model") if reference.proven else tr("the best plan found")
    if not trial.is_changed:
        return tr("This is {plan}.", plan=name)
    count, cars = trial.count(reference.sites), round(trial.difference)
    if trial.forecast.today is None:
        sites = trn("{count:,} site", "{count:,} sites", count)
    else:
        sites = trn("{count:,} new site", "{count:,} new sites", count)
    if not cars:
        return tr("This plan draws as many cars as {plan}, which has {sites}.", plan=name, sites=sites)
    if cars > 0:
        return trn(
            "This plan draws {count:,} car more than {plan}, which has {sites}.",
            "This plan draws {count:,} cars more than {plan}, which has {sites}.",
            cars,
            plan=name,
            sites=sites,
        )
    return trn(
        "This plan draws {count:,} car fewer than {plan}, which has {sites}.",
        "This plan draws {count:,} cars fewer than {plan}, which has {sites}.",
        -cars,
        plan=name,
        sites=sites,
    )
