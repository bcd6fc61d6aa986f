"""Which names of modes mean driving a car."""

from __future__ import annotations

import re

import numpy as np

from .fields import plain

_CAR = re.compile(
    r"\b(cars?|autos?|automobile|driv(e|er|ing)|drove|drivealone\w*|sov|hov\d?|da|sr[23]|shared[23]\w*|carpool\w*|pkw|miv|"
    r"carro|coche|voiture|motor ?vehicles?|motorcar)\b|小汽车|私家车|自驾"
)
_NOT_ITS_DRIVER = re.compile(
    r"pass|pax|mitfahr|transit|rail|train|bus|park|taxi|street|cable|\b(loc|lrf|exp|hvy|com)\b"
)


def are_cars(labels: np.ndarray, stated: str) -> np.ndarray:
    """By the modes that the user has listed, with commas, or else by the usual words."""
    if stated:
        wanted = {plain(word) for word in re.split("[,;，]", stated)}
        return np.array([plain(label) in wanted for label in labels], dtype=bool)
    texts = [re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", label).casefold() for label in labels]
    return np.array([bool(_CAR.search(text)) and not _NOT_ITS_DRIVER.search(text) for text in texts], dtype=bool)
