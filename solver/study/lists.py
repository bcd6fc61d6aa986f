"""Cells that hold several values, as OSMnx writes them for a street merged from several ways."""

from __future__ import annotations

import re

_GDAL_LIST = re.compile(r"\(\d+:(.*)\)")


def parts(text: str) -> list[str]:
    """Split a cell such as "['a', 'b']", "(2:a,b)" or "a;b" into its lower-case values. Plain text is one value."""
    text = text.casefold()
    if listed := _GDAL_LIST.fullmatch(text):
        found = listed[1].split(",")
    elif text.startswith(("[", "{")) and text.endswith(("]", "}")):
        quoted = re.findall(r"""['"]([^'"]*)['"]""", text)
        found = quoted or re.split(r"[,\s]+", text[1:-1])
    else:
        found = [text]
    return [part.strip() for item in found for part in re.split("[;|]", item) if part.strip() not in ("", "nan")] or [
        ""
    ]
