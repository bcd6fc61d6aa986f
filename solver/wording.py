"""Lists and numbers as they stand in messages."""

from __future__ import annotations

from collections.abc import Iterable

from .messages import Message, joined, tr, verbatim

LONGEST_VALUE = 60  # characters of a quoted value


def sentences(*parts: str) -> Message:
    """Whole sentences, one after another. Empty ones are left out."""
    # Translators: what stands between two sentences.
    return joined(tr(" "), parts)


def with_commas(items: Iterable[str]) -> Message:
    """A list such as "A, B, C"."""
    # Translators: what stands between the items of a list.
    return joined(tr(", "), items)


def listed(items: Iterable[str]) -> Message:
    """A list such as "A, B and C"."""
    *others, last = list(items) or [tr("none")]
    return tr("{others} and {last}", others=with_commas(others), last=last) if others else verbatim(last)


def alternatives(items: Iterable[str]) -> Message:
    """A list such as "A, B or C"."""
    *others, last = list(items) or [tr("none")]
    return tr("{others} or {last}", others=with_commas(others), last=last) if others else verbatim(last)


def some(values: Iterable[object], most: int = 5) -> Message:
    """The first few of the user's values in quotes, and how many more there are."""
    items = list(values)
    shown = with_commas(f"'{_shortened(str(item))}'" for item in items[:most])
    return shown if len(items) <= most else tr("{shown} and {count:,} more", shown=shown, count=len(items) - most)


def cars(users: float) -> str:
    """A number of cars: a whole number, unless there are only a few."""
    return f"{users:,.0f}" if abs(users) >= 9.5 else f"{users:.2g}"


def percent(share: float) -> str:
    """A percentage such as "12.3 %". A small one keeps two digits: "0.042 %"."""
    return f"{share:.2g} %" if 0.001 <= share < 0.95 else f"{share:.1f} %"


def _shortened(text: str) -> str:
    return text if len(text) <= LONGEST_VALUE else text[: LONGEST_VALUE - 3] + "..."
