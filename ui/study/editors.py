"""A row of the panel for each kind of parameter. It shows the study's value, and sets it as the user types."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsIconUtils, QgsProject
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtGui import QWheelEvent
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGridLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from ... import compat
from ...solver.errors import InputError
from ...solver.messages import NOTHING, Message, tr
from ...solver.parameters import kinds
from ...solver.parameters.fares import Fares
from ...solver.parameters.labels import labelled
from ...solver.parameters.units import Unit
from ...solver.study.statuses import CANDIDATE, EXCLUDED, EXISTING, PLAIN_WORDS, REQUIRED, status_codes
from ...solver.tables.cells import text_of
from ...solver.typed import as_list, item_key
from ..widgets import ALERT, QUIET, plain_label, say, side_by_side
from .exchange import is_available
from .proposals import layers_for
from .settings import StudySettings
from .storage import vector_layer

# Translators: this marks a value that the panel has assumed. Keep it short.
ASSUMPTION = tr("assumption")
MOST_STATUSES = 12  # values of a status field that get a row
STATUS_CHOICES = {
    "": tr("(choose)"),
    EXISTING: tr("Existing lot"),
    CANDIDATE: tr("May be built"),
    REQUIRED: tr("Must be built"),
    EXCLUDED: tr("Must stay closed"),
}


class Editor(QWidget):
    """A parameter's label, its control, and a line for any fault in its value. `key` is its key in the study."""

    control: Any

    def __init__(
        self, parameter: kinds.Parameter, key: str, study: StudySettings, beside: QWidget | None = None
    ) -> None:
        super().__init__()
        self.parameter, self.key, self.study = parameter, key, study
        self.label, self.fault = QLabel(), plain_label(style=ALERT)
        self.label.setWordWrap(True)
        self.label.setTextFormat(Qt.TextFormat.RichText)
        self.setToolTip(f"<p>{escape(labelled(parameter.help))}</p>")
        self.control.setAccessibleName(parameter.label)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(0)
        for column, widget in enumerate((self.label, side_by_side(self.control, beside) if beside else self.control)):
            # Equal columns, whatever the texts, so that the rows line up.
            policy = widget.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            widget.setSizePolicy(policy)
            layout.addWidget(widget, 0, column)
            layout.setColumnStretch(column, 1)
        layout.addWidget(self.fault, 1, 0, 1, 2)
        self.fault.hide()

    @property
    def value(self) -> Any:
        return self.study.get(self.key)

    def refresh(self) -> None:
        mark = f' &nbsp;<span style="color: #b36b00"><i>{escape(ASSUMPTION)}</i></span>'
        self.label.setText(escape(self.parameter.label) + (mark if self.key in self.study.assumed else ""))


class TextEditor(Editor):
    """A box for text or a number. A spin box could not be blank, and would change when the user scrolls over it."""

    def __init__(self, parameter: kinds.Parameter, key: str, study: StudySettings) -> None:
        self.control, self.unit = QLineEdit(), QLabel()
        self.unit.setTextFormat(Qt.TextFormat.PlainText)
        self.unit.setStyleSheet(QUIET)
        self.unit.setMinimumWidth(self.unit.fontMetrics().horizontalAdvance(Unit.MONEY_PER_KM.label))
        has_unit = isinstance(parameter, (kinds.Number, Fares)) or parameter.unit not in (None, Unit.CARS)
        super().__init__(parameter, key, study, self.unit if has_unit else None)  # a list of sizes needs the room
        self.control.textEdited.connect(self._typed)
        self.control.editingFinished.connect(self._show_value)

    def refresh(self) -> None:
        super().refresh()
        unit = Unit.MONEY if isinstance(self.parameter, Fares) else self.parameter.unit
        self.unit.setText("" if unit is None else unit.label_in(self.study.get("CURRENCY") or ""))
        if not self.control.isModified():
            self._show_value()
        try:
            self.parameter.check(self.value if self.value != "" else None)
        except kinds.InvalidValueError as error:
            say(self.fault, tr("This must be {allowed}.", allowed=error.allowed))
        except InputError:  # a required value that is still blank
            say(self.fault, "")
        else:
            say(self.fault, self.parameter.doubt(self.value))

    @property
    def _zero_is_no_limit(self) -> bool:
        return isinstance(self.parameter, kinds.Number) and self.parameter.zero_is_no_limit

    def _show_value(self) -> None:
        value = self.value
        means_none = value == 0 and self._zero_is_no_limit
        self.control.setPlaceholderText(tr("no limit") if means_none and self.key != "invest.BUDGET" else "")
        if isinstance(value, (int, float)):
            value = "" if means_none or (value == 0 and self.key == "invest.BUDGET") else number_text(value)
        elif isinstance(value, tuple):
            value = self.parameter.shown(value)
        self.control.setText(value or "")
        self.control.setCursorPosition(0)

    def _typed(self, text: str) -> None:
        text = text.strip()
        if isinstance(self.parameter, kinds.Text):
            self.study.set({self.key: text})
        elif text:
            self.study.set({self.key: number_in(text)})
        elif self._zero_is_no_limit:
            self.study.set({self.key: 0})
        else:
            self.study.reset(self.key)


def number_text(value: float) -> str:
    locale = QLocale()
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    return str(locale.toString(float(value), "g", 15))


def number_in(text: str) -> float | str:
    """Read a typed number, with a decimal point or comma, and with thousands as the locale writes them.

    Text that is ambiguous, or is not a number, is returned as it is.
    """
    if found := re.fullmatch(r"[^\d.,-]*([\d.,]+)\s*(million|billion)", text, re.IGNORECASE):  # as the reports write it
        amount = number_in(found[1])
        return text if isinstance(amount, str) else round(amount * (1e6 if found[2].lower() == "million" else 1e9), 2)
    digits, locale = re.sub(r"(?<=\d)\s(?=\d{3}(?!\d))", "", text), QLocale()
    group = re.escape(locale.groupSeparator())
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}({group}\d{{3}})+({re.escape(locale.decimalPoint())}\d*)?", digits):
        digits = digits.replace(locale.groupSeparator(), "")
    elif re.fullmatch(r"-?[1-9]\d{0,2}[.,]\d00", digits):  # thousands, as another locale writes them?
        return text
    is_number = re.fullmatch(r"-?(\d{1,18}[.,]?\d{0,18}|[.,]\d{1,18})", digits, re.ASCII)
    return float(digits.replace(",", ".")) if is_number else text


class _ComboBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the page scrolls


class _ListEditor(Editor):
    def __init__(self, parameter: kinds.Parameter, key: str, study: StudySettings) -> None:
        self.control = _ComboBox()
        self._items: list[tuple[Any, ...]] = []
        super().__init__(parameter, key, study)
        self.control.activated.connect(lambda at: study.set({key: self._items[at][0]}))

    def show_items(self, items: list[tuple[Any, ...]], fault: Message = NOTHING) -> None:
        """Fill the list. Each item is a value, its text and, optionally, a layer for its icon."""
        if [item[:2] for item in items] != self._items:
            self._items = [item[:2] for item in items]
            self.control.clear()
            for _, text, *layer in items:
                self.control.addItem(*(QgsIconUtils.iconForLayer(one) for one in layer), text)
            self.control.view().setMinimumWidth(self.control.view().sizeHintForColumn(0) + 30)
        self.control.setCurrentIndex([item[0] for item in items].index(self.value))
        say(self.fault, fault)


class ChoiceEditor(_ListEditor):
    def refresh(self) -> None:
        super().refresh()
        self.show_items(list(getattr(self.parameter, "options", ())))


class LayerEditor(_ListEditor):
    blank = NOTHING  # the text of the item for no layer

    def refresh(self) -> None:
        super().refresh()
        project, value = QgsProject.instance(), self.value
        layers = layers_for(self.parameter, project) if isinstance(self.parameter, kinds.Source) else []
        items: list[tuple[Any, ...]] = [(None, self.blank), *((layer.id(), layer.name(), layer) for layer in layers)]
        is_there = value is None or is_available(value, project)
        if value not in [item[0] for item in items]:
            items.append((value, Path(value).name if is_there else tr("(missing)")))
        self.show_items(items, NOTHING if is_there else tr("This layer is no longer there. Choose another, or none."))


class FieldEditor(_ListEditor):
    def refresh(self) -> None:
        super().refresh()
        layer = vector_layer(QgsProject.instance(), self.study.get(getattr(self.parameter, "of", "")))
        names = [] if layer is None else layer.fields().names()
        is_lost = layer is not None and self.value is not None and self.value not in names
        blank = tr("(automatic)") if isinstance(self.parameter, kinds.Field) and self.parameter.automatic else ""
        items = [(None, blank), *((name, name) for name in dict.fromkeys([*names, self.value]) if name)]
        self.show_items(items, tr("The layer has no such field. Choose another, or none.") if is_lost else NOTHING)
        self.setEnabled(len(items) > 1)


class FlagEditor(Editor):
    def __init__(self, parameter: kinds.Parameter, key: str, study: StudySettings) -> None:
        self.control = QCheckBox()
        super().__init__(parameter, key, study)
        self.control.clicked.connect(lambda checked: study.set({key: checked}))

    def refresh(self) -> None:
        super().refresh()
        self.control.setChecked(bool(self.value))


class StatusCodesEditor(Editor):
    """A list of the four statuses for each value of the status field whose meaning is not obvious."""

    def __init__(self, parameter: kinds.Parameter, key: str, study: StudySettings) -> None:
        self.control = QWidget()
        self.lists: dict[str, QComboBox] = {}
        self._rows = QFormLayout(self.control)
        self._rows.setContentsMargins(0, 0, 0, 0)
        super().__init__(parameter, key, study)

    def refresh(self) -> None:
        super().refresh()
        values = self._field_values()
        try:
            stated = status_codes(self.value, values)
        except InputError:
            stated = {}
        values = [value for value in values if item_key(value) not in PLAIN_WORDS or item_key(value) in stated]
        if values[:MOST_STATUSES] != list(self.lists):
            self._make_rows(values[:MOST_STATUSES])
        for value, choices in self.lists.items():
            choices.setCurrentIndex(choices.findData(stated.get(item_key(value), "")))
        self.setVisible(bool(self.lists))

    def _field_values(self) -> list[str]:
        layer, field = (
            vector_layer(QgsProject.instance(), self.study.get("CANDIDATES")),
            self.study.get("SITE_STATUS_FIELD"),
        )
        if layer is None or field not in layer.fields().names():
            return []
        values = layer.uniqueValues(layer.fields().indexOf(field), 10 * MOST_STATUSES)
        return sorted({text_of(value) for value in values if not compat.is_null(value)})

    def _make_rows(self, values: list[str]) -> None:
        while self._rows.rowCount():
            self._rows.removeRow(0)
        self.lists = {value: _ComboBox() for value in values}
        for value, choices in self.lists.items():
            for status, text in STATUS_CHOICES.items():
                choices.addItem(text, status)
            choices.setAccessibleName(value)
            choices.activated.connect(self._chosen)
            self._rows.addRow(plain_label(value), choices)

    def _chosen(self) -> None:
        chosen = {value: choices.currentData() for value, choices in self.lists.items()}
        codes = (f"{as_list([value])}={status}" for value, status in chosen.items() if status)
        self.study.set({self.key: ", ".join(codes)})


EDITORS: dict[type, Any] = {
    kinds.Source: LayerEditor,
    kinds.Field: FieldEditor,
    kinds.Choice: ChoiceEditor,
    kinds.Flag: FlagEditor,
}


def editor_for(parameter: kinds.Parameter, key: str, study: StudySettings) -> Editor:
    kind = StatusCodesEditor if key == "SITE_STATUS_CODES" else EDITORS.get(type(parameter), TextEditor)
    editor: Editor = kind(parameter, key, study)
    return editor
