"""Small helpers for messages."""

from __future__ import annotations

from collections.abc import Iterable


def some(values: Iterable[object], most: int = 5) -> str:
    """The first few values, quoted, and how many more there are."""
    items = list(values)
    shown = ", ".join(f"'{_shorten(str(item))}'" for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def counted(number: int, noun: str, plural: str = "") -> str:
    """'1 site', '2 sites'."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def cars(users: float) -> str:
    """Whole ones, unless there are only a few."""
    return f"{users:,.0f}" if abs(users) >= 9.5 else f"{users:.2g}"


def listed(names: Iterable[str], word: str = "and") -> str:
    """'A, B and C'."""
    *others, last = list(names) or ["none"]
    return f"{', '.join(others)} {word} {last}" if others else last


def percent(share: float) -> str:
    """'12.3 %', '0.042 %': a small share keeps two digits."""
    return f"{share:.2g} %" if 0.001 <= share < 0.95 else f"{share:.1f} %"


def _shorten(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."
