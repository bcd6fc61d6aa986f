"""Recognising the names of modes that mean driving a car."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from ..typed import item_key, typed_items
from .fields import plain

_CAR = re.compile(
    r"\b(cars?|autos?|automobiles?|driv(e|er|ing)|drove|drivealone\w*|sov|hov\d?|da|sr[23]|shared[23]\w*|carpool\w*|pkw|"
    r"miv|carro|coche|voiture|motor ?vehicles?|motorcars?)\b|小汽车|私家车|小客车|自驾"
)
_NOT_ITS_DRIVER = re.compile(
    r"pass|pax|mitfahr|transit|rail|train|bus|park|taxi|street|cable|ferry|rickshaw|cycle|bike|kiss|drop|"
    r"\b(loc|lrf|exp|hvy|com|pnr|knr|access|egress|(truck|lorry|tram) driver)\b|乘客|搭乘|乘坐|换乘|出租|网约"
)
_NEGATION = re.compile(
    r"\b(no|non|not|none|without|except|excl\w*|other than|closed|banned|forbidden|prohibited|ohne|keine?|nicht|sem|"
    r"sin|sans|nao|não)\b|\b(non|no)(?=auto|car|motor|driv|sov)|\b(car|auto) ?(free|less|frei|ban)\b|非|无|禁|不含|除"
)
# Words that do not change the meaning of a word for "car" beside them.
_HARMLESS = re.compile(
    r"\b(a|as|by|in|of|or|and|only|alone|own|private|personal|van|truck|suv|ride|shared|pool|toll|free|pay|gp|fahrer|"
    r"lenker|trips?|person|people|occupants?|plus|am|pm|peak)\b|驾驶|自己|出行|[\W\d_]"
)


def are_cars(labels: np.ndarray, stated: str) -> np.ndarray:
    """Decide which names of modes mean driving a car.

    Parameters
    ----------
    labels : ndarray of str, shape (n,)
        The names of the modes.
    stated : str
        The user's list of the modes that are cars. If it is empty, they are recognised by the usual words.

    Returns
    -------
    ndarray of bool, shape (n,)
    """
    if stated:
        items = typed_items(stated, labels)
        return np.asarray(
            np.any([np.zeros(len(labels), dtype=bool), *(spelt_as(item, labels) for item in items)], axis=0)
        )
    texts = [_words(label) for label in labels]
    are_others = [
        _NOT_ITS_DRIVER.search(text.replace("passenger car", "car")) or _NEGATION.search(text) for text in texts
    ]
    return np.array([bool(_CAR.search(text)) and not other for text, other in zip(texts, are_others)], dtype=bool)


def spelt_as(item: str, labels: np.ndarray) -> np.ndarray:
    """Return a mask of the labels that match a typed item. Punctuation is ignored only if none matches exactly."""
    exact = np.array([item_key(label) == item_key(item) for label in labels], dtype=bool)
    return exact if exact.any() else np.array([plain(label) == plain(item) != "" for label in labels], dtype=bool)


def is_plainly_car(label: str) -> bool:
    """Return whether the name of a car mode consists only of known words, so that it needs no warning."""
    return not _HARMLESS.sub("", _CAR.sub(" ", _words(label).replace("passenger car", "car")))


def is_negated(label: str) -> bool:
    """Return whether a name contains a negation, as "Non-Auto", "no_cars" and "all except cars" do."""
    return bool(_NEGATION.search(_words(label)))


def _words(label: str) -> str:
    """Split a name at underscores, hyphens and capitals, and return its words in lower case."""
    label = unicodedata.normalize("NFKC", label)
    return " ".join(re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]", " ", label).casefold().split())
