"""What we store on a project's layers and groups. A project may come from anyone, so no stored type is trusted."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

WARNINGS = "parkride/warnings"  # on a run's group, and on a layer that later runs take as an input


def text_property(owner: Any, name: str) -> str:
    value = None if owner is None else owner.customProperty(name)
    return value if isinstance(value, str) else ""


def whole_property(owner: Any, name: str) -> int:
    try:
        return min(int(owner.customProperty(name, 0)), 10**9)
    except (TypeError, ValueError, OverflowError):
        return 0


def remember_warnings(layer: Any, warnings: Sequence[str]) -> None:
    """Keep them on the layer, so that the runs that read it can repeat them in their reports."""
    if warnings:
        layer.setCustomProperty(WARNINGS, "\n".join(" ".join(warning.split()) for warning in warnings))


def as_plain_text(text: str) -> str:
    """For a label or a legend, in which a layout would run anything between [% and %] as an expression."""
    return text.replace("[%", "[ %")
