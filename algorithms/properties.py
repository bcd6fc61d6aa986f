"""Custom properties of layers and groups. A project may come from anyone, so no stored value's type is trusted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..solver.parameters.labels import labelled

WARNINGS = "parkride/warnings"  # on a run's group, and on a layer that later runs take as an input
ROLE = "parkride/role"  # on an output layer: the input that it can serve as, or else the output's name


def text_property(owner: Any, name: str) -> str:
    """Return a property that should be text, or "" if it is missing or of another type."""
    value = None if owner is None else owner.customProperty(name)
    return value if isinstance(value, str) else ""


def whole_property(owner: Any, name: str) -> int:
    """Return a property that should be an integer, or 0 if it is missing or of another type."""
    try:
        return min(int(owner.customProperty(name, 0)), 10**9)
    except (TypeError, ValueError, OverflowError):
        return 0


def remember_warnings(layer: Any, warnings: Sequence[str]) -> None:
    """Store warnings on a layer, one on each line, so that the runs that read it can repeat them in their reports."""
    if warnings:
        layer.setCustomProperty(WARNINGS, "\n".join(" ".join(labelled(warning).split()) for warning in warnings))


def as_plain_text(text: str) -> str:
    """Escape text for a label or a legend, where a layout would evaluate anything between [% and %]."""
    return text.replace("[%", "[ %")
