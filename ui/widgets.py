"""Small widgets that the panels share."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QScrollArea, QTabBar, QWidget

ALERT, QUIET = "color: #c25200", "color: #6b7785"  # both can be read on light and dark themes


def plain_label(text: str = "", style: str = "") -> QLabel:
    """A label that shows an id such as <b> as it is."""
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setStyleSheet(style)
    return label


def say(label: QLabel, text: str) -> None:
    """With nothing to say, the label takes no room."""
    label.setText(text)
    label.setHidden(not text)


def side_by_side(*widgets: QWidget) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return row


def scrolling(content: QWidget) -> QScrollArea:
    """So that a panel never makes the window taller than a small screen."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def sweep_tab_bars(window: QWidget) -> None:
    """When one of two tabbed docks is closed, Qt 5 can leave an empty tab bar over the other, which eats its clicks."""
    for bar in window.children():
        if isinstance(bar, QTabBar) and not bar.count():
            bar.move(-10_000, -10_000)  # if it were hidden, Qt would show it again
