"""The parts of the panel's pages: a few rows that are always shown, and the rest in a fold for each topic."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QLabel, QPushButton, QToolButton, QVBoxLayout, QWidget

from ...solver.messages import NOTHING, Message
from ...solver.parameters import ALGORITHMS
from ...solver.parameters.topics import Topic, topic_of
from ..widgets import QUIET, plain_label, scrolling
from .editors import Editor, editor_for
from .settings import PARAMETERS, StudySettings, key_of

# These have a place of their own, or none.
NOT_IN_TOPICS = ("GUESSES", "CALIBRATION", "BEHAVIOUR", "FEED")


class Rows(QWidget):
    """The editors of one algorithm's parameters, with text and buttons between them."""

    def __init__(self, study: StudySettings, algorithm: str = "") -> None:
        super().__init__()
        self.study, self.algorithm = study, algorithm
        self.editors: dict[str, Editor] = {}
        self.folds: dict[Topic, Fold] = {}
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(4)
        self._declared = {one.name: one for one in ALGORITHMS[algorithm].parameters} if algorithm else PARAMETERS

    def add(self, widget: QWidget) -> None:
        self._column.addWidget(widget)

    def add_text(self, text: Message = NOTHING, style: str = QUIET) -> QLabel:
        label = plain_label(text, style)
        label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.add(label)
        return label

    def add_heading(self, text: Message) -> None:
        self._column.addSpacing(6)
        self.add_text(text, "font-weight: bold")

    def add_editors(self, *names: str) -> None:
        for name in names:
            self.editors[name] = editor_for(self._declared[name], key_of(name, self.algorithm), self.study)
            self.add(self.editors[name])

    def add_fold(self, topic: Topic, names: Iterable[str], algorithm: str | None = None) -> None:
        rows = Rows(self.study, self.algorithm if algorithm is None else algorithm)
        self.folds[topic] = Fold(topic.label, rows, list(names))
        self.add(self.folds[topic])

    def add_topics(self, *topics: Topic, without: Iterable[str] = ()) -> None:
        """Add a fold for each topic, with those of its parameters that are not shown already."""
        shown = {*self.editors, *without, *NOT_IN_TOPICS}
        for topic in topics:
            if names := [name for name in self._declared if topic_of(name) == topic and name not in shown]:
                self.add_fold(topic, names)

    def refresh(self) -> None:
        for editor in self.editors.values():
            editor.refresh()
        for fold in self.folds.values():
            fold.rows.refresh()


class Fold(QWidget):
    """A section that can be opened and closed. Its rows are created when it is first opened."""

    def __init__(self, title: Message, rows: Rows, names: list[str]) -> None:
        super().__init__()
        self.rows, self.names, self.button = rows, names, QToolButton()
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setAutoRaise(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.toggled.connect(self._open)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.button)
        layout.addWidget(rows)
        self._open(False)

    def _open(self, is_open: bool) -> None:
        if is_open and not self.rows.editors:
            self.rows.add_editors(*self.names)
            self.rows.refresh()
        self.button.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.rows.setVisible(is_open)


def button(text: Message, act: Callable[..., object], *arguments: object) -> QPushButton:
    made, call = QPushButton(text), partial(act, *arguments)
    made.clicked.connect(lambda: call())
    return made


def as_page(rows: Rows) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.addWidget(rows)
    layout.addStretch()
    return scrolling(holder)
