"""Small widgets that the panels share."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QLabel, QScrollArea, QTabBar, QWidget

from ..solver.parameters.labels import labelled

ALERT, QUIET = "color: #c25200", "color: #6b7785"  # both can be read on light and dark themes


def plain_label(text: str = "", style: str = "") -> QLabel:
    """Create a label that shows its text as it is, even if it looks like HTML."""
    label = QLabel(labelled(text))
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setStyleSheet(style)
    return label


def say(label: QLabel, text: str) -> None:
    """Show a message, with the parameters' labels in place of their names. An empty message hides the label."""
    label.setText(labelled(text))
    label.setHidden(not text)


def side_by_side(*widgets: QWidget) -> QWidget:
    row = QWidget()
    layout = QHBoxLayout(row)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return row


def scrolling(content: QWidget) -> QScrollArea:
    """Wrap a widget in a scroll area, so that a panel never makes the window taller than a small screen."""
    area = QScrollArea()
    area.setWidget(content)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return area


def sweep_tab_bars(window: QWidget) -> None:
    """Move empty tab bars away. When one of two tabbed docks closes, Qt 5 can leave one that blocks the other."""
    for bar in window.children():
        if isinstance(bar, QTabBar) and not bar.count():
            bar.move(-10_000, -10_000)  # if it were hidden, Qt would show it again
