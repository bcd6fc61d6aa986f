"""The panel's two tables: the grid of plans, and the open sites."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QResizeEvent
from qgis.PyQt.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from ...report.palette import INK
from ...report.words import rate_decimals
from ...solver.decision.forecast import Forecast
from ...solver.decision.steps import Decision
from ...solver.decision.sweep import Cell
from ...solver.messages import Message, tr, trn
from ..study.editors import number_in

STALLS, LIKELY = 2, 3  # columns
FEW_SITES = 12
SHORTLISTED, OTHER = "#cfe6f5", "#f3f5f7"


class _Table(QTableWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.verticalHeader().setMinimumSectionSize(self.fontMetrics().height())
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.setWordWrap(False)


class PlanGrid(_Table):
    """A column for each P and a row for each capacity."""

    chosen = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._cells: list[Cell] = []
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.horizontalHeader().setMinimumSectionSize(self.fontMetrics().horizontalAdvance("★ 00.0 %") + 8)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.itemSelectionChanged.connect(self._choose)
        self.cellClicked.connect(self._choose)

    def fill(self, decision: Decision) -> None:
        self.blockSignals(True)
        self.clear()
        self._cells = cells = decision.cells
        p_values, limits = list(dict.fromkeys(cell.p for cell in cells)), {cell.column: cell.limit for cell in cells}
        self.setRowCount(len(limits))
        self.setColumnCount(len(p_values))
        self.setHorizontalHeaderLabels([trn("{count:,} site", "{count:,} sites", p) for p in p_values])
        self.setVerticalHeaderLabels([limits[column] for column in sorted(limits)])
        shortlist = decision.shortlist
        decimals = rate_decimals(cell.model.rate(cell.plan.users) for cell in cells if cell.plan)
        for at, cell in enumerate(cells):
            star = "★ " if cell in shortlist[:1] else ""
            rate = cell.model.rate(cell.plan.users) if cell.plan else 0
            item = QTableWidgetItem(f"{star}{rate:.{decimals}f} %" if cell.plan else tr("no plan"))
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            item.setBackground(QColor(SHORTLISTED if cell in shortlist else OTHER))
            item.setForeground(QColor(INK))
            self.setItem(at % len(limits), at // len(limits), item)
        rows = min(len(limits), 10) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(rows + self.horizontalHeader().sizeHint().height() + 2 * self.frameWidth())
        if shown := decision.recommended or decision.closest:
            column, row = divmod(cells.index(shown), len(limits))
            self.setCurrentCell(row, column)
        self.blockSignals(False)
        self._reveal()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._reveal()

    def _reveal(self) -> None:
        if self.currentItem() is not None:
            self.scrollToItem(self.currentItem(), QAbstractItemView.ScrollHint.PositionAtCenter)

    def _choose(self, *_: object) -> None:
        for item in self.selectedItems():
            self.chosen.emit(self._cells[item.column() * self.rowCount() + item.row()])


class SiteList(_Table):
    """The open sites: first the new ones, then the resized lots, then the others. Their stalls can be edited."""

    resized = pyqtSignal(int, float)
    refused = pyqtSignal(object)  # a Message

    def __init__(self) -> None:
        super().__init__()
        self._sites: list[int] = []
        self._rows: list[tuple[object, ...]] = []  # how each looks, since restyling hundreds is slow
        self.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        self.setToolTip(tr("Click a site's stalls to change them. Blank means no limit."))
        self.itemChanged.connect(self._edited)
        self.setColumnCount(4)
        headings = [tr("Site"), tr("Cars"), tr("Stalls"), tr("Likely use")]
        self.setHorizontalHeaderLabels(headings)
        self.verticalHeader().hide()
        self.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        width = self.fontMetrics().horizontalAdvance
        self.horizontalHeader().setDefaultSectionSize(max(map(width, [*headings[1:LIKELY], "1,000"])) + 16)
        self.setColumnWidth(LIKELY, max(width(headings[LIKELY]), width(_range(1000, 1000))) + 10)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)

    def fill(self, forecast: Forecast, colours: Mapping[str, str]) -> None:
        plan, labels, is_new = forecast.plan, forecast.labels, forecast.is_new
        names, (low, high), today = forecast.names, forecast.use_range, forecast.today
        before = dict(zip(today.plan.sites, today.capacity)) if today else {}
        is_resized = np.array(
            [before.get(site, now) != now for site, now in zip(plan.sites, forecast.capacity)], dtype=bool
        )
        order = np.lexsort((~is_resized, ~is_new))
        self._sites = plan.sites[order].tolist()
        self.blockSignals(True)
        self.setRowCount(len(order))
        # A long list has no room for both the ranges and whole names.
        self.setColumnHidden(LIKELY, not np.isfinite(low).any() or len(order) > FEW_SITES)
        self._rows = (self._rows + [()] * len(order))[: len(order)]
        cars, capacity = plan.attraction, forecast.capacity
        for row, at in enumerate(order):
            is_added = bool(today and is_new[at])
            name = tr("{site} (new)", site=names[at]) if is_added else names[at]
            stalls = f"{capacity[at]:.0f}" if np.isfinite(capacity[at]) else ""
            likely = _range(low[at], high[at]) if np.isfinite(low[at]) else ""
            for column, text in enumerate(
                (name, "–" if forecast.is_unserved[at] else f"{cars[at]:,.0f}", stalls, likely)
            ):
                (self.item(row, column) or self._new_item(row, column)).setText(text)
            self.item(row, 1).setToolTip(likely and tr("Likely use: {range}", range=likely))
            look = (names[at], labels[at], colours[labels[at]], bool(is_added or is_resized[at]))
            if look != self._rows[row]:
                self._rows[row] = look
                self._mark(self.item(row, 0), *look)
        self.blockSignals(False)

    def _mark(self, item: QTableWidgetItem, name: str, label: str, colour: str, is_changed: bool) -> None:
        font = self.font()
        font.setBold(is_changed)
        item.setFont(font)
        text = tr("{site}, id {id}", site=name, id=label)
        item.setToolTip(f"<p>{escape(text)}</p>")
        item.setData(Qt.ItemDataRole.DecorationRole, QColor(colour))

    def _new_item(self, row: int, column: int) -> QTableWidgetItem:
        item = QTableWidgetItem()
        if column:
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        if column != STALLS:
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.setItem(row, column, item)
        return item

    def _edited(self, item: QTableWidgetItem) -> None:
        text = item.text().strip()
        stalls = number_in(text) if text else float("inf")
        if isinstance(stalls, str) or stalls < 0 or (text and not stalls.is_integer()):
            self.refused.emit(
                tr("'{text}' is not a number of stalls. Type digits only, or nothing for no limit.", text=text)
            )
        else:
            self.resized.emit(self._sites[item.row()], stalls)


def _range(low: float, high: float) -> Message:
    return tr("{low:,.0f} to {high:,.0f}", low=low, high=high)
