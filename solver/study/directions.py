"""Which ways a road or a rail line runs, as layers spell that."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from ..tables.cells import distinct_texts
from ..tables.fields import matching_fields, plain
from ..typed import item_key, typed_codes
from ..wording import counted, some
from .lists import parts

CLOSED, FORWARD, BACKWARD, BOTH, UNSTATED = 0, 1, 2, 3, 4  # bits 1 and 2 are the ways that are open
WORDS = {"closed": CLOSED, "forward": FORWARD, "backward": BACKWARD, "both": BOTH}

_YES, _NO = ("yes", "y", "true", "1"), ("no", "n", "false", "0")
# F, T and B are HERE's and Geofabrik's; FT and TF are ArcGIS's. A reversible road is open in the commuter's direction.
_DIRECTIONS = {
    **dict.fromkeys((*_YES, "f", "ft", "ab", "oneway", "one-way", "one way"), FORWARD),
    **dict.fromkeys(("-1", "t", "tf", "ba", "reverse"), BACKWARD),
    **dict.fromkeys((*_NO, "b", "twoway", "two-way", "two way", "reversible", "alternating"), BOTH),
    **WORDS,
    "": UNSTATED,
}


def are_directions(labels: list[str]) -> bool:
    """Whether these values could say that some feature is one-way, and are not compass points, say."""
    words = {part for label in labels for part in parts(label)}
    is_code = all(word in _DIRECTIONS or word in ("2", "3", "4") for word in words)
    return is_code and bool(words - {"both", "b", "0"})


def directions(
    layer: Layer, field: Hashable, values: np.ndarray, feedback: Feedback, own_codes: str = "", setting: str = ""
) -> np.ndarray:
    """By these values of a field. `own_codes` are the user's, from the parameter `setting`."""
    codes, labels = distinct_texts(values)
    typed = typed_codes(own_codes, WORDS, labels, setting, "1=both, 2=forward, 3=backward")
    stated = {code: WORDS[word] for code, word in typed.items()}
    words = [[item_key(label)] if item_key(label) in stated else parts(label) for label in labels]
    meaning = {**_usual(layer, field, {word for some in words for word in some} - set(stated), feedback), **stated}
    known = np.array([all(word in meaning for word in some) for some in words], dtype=bool)
    found = np.array([_combined([meaning.get(word, UNSTATED) for word in some]) for some in words], dtype=int)
    if not known.all():
        names = {way: word for word, way in WORDS.items()}
        others = [f"'{label}' as {names[way]}" for label, way in zip(labels[known], found[known]) if way != UNSTATED]
        feedback.warn(
            f"{layer.name}: unknown directions in '{field}' were taken as blank, in "
            f"{counted(int((~known[codes]).sum()), 'feature')}: {some(labels[~known], 10)}. "
            + (f"It read {', '.join(others[:6])}, which may be wrong too. " if others else "")
            + (f"Say what each code means in {setting}, as 1=both, 2=forward." if setting else "Use yes, no or -1.")
        )
    return found[codes]


def _usual(layer: Layer, field: Hashable, words: set[str], feedback: Feedback) -> dict[str, int]:
    meaning, name = dict(_DIRECTIONS), plain(field)
    is_two_way = name in ("twoway", "istwoway", "bidirectional", "bothways")
    if {"ft", "tf"} & words or (name == "dirtravel" and "n" in words):
        meaning["n"] = CLOSED
    yes, no = list(_YES), list(_NO)
    if is_two_way or name in ("directed", "isoneway"):
        yes, no = [*yes, "t"], [*no, "f"]
    elif (
        name == "oneway" and {"t", "f"} & words and words <= {"t", "f", ""} and not matching_fields(layer, [["fclass"]])
    ):
        yes, no = [*yes, "t"], [*no, "f"]
        feedback.warn(
            f"{layer.name}: '{field}' has no B, so T and F were read as true and false. If they mean 'to' and 'from', "
            "set ROAD_DIRECTION_CODES to F=forward, T=backward."
        )
    meaning.update(dict.fromkeys(yes, BOTH if is_two_way else FORWARD))
    meaning.update({word: FORWARD if is_two_way else BOTH for word in no if meaning[word] != CLOSED})
    if is_two_way:
        feedback.info(f"{layer.name}: going by its name, 1 or yes in '{field}' means both ways.")
    return meaning


def _combined(ways: list[int]) -> int:
    """A street of several stretches is open only the way that all of them are."""
    stated = [way for way in ways if way != UNSTATED]
    return int(np.bitwise_and.reduce(stated)) if stated else UNSTATED
