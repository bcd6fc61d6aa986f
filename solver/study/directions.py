"""Reading the directions in which roads and rail lines run, from the codes that layers use."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..feedback import Feedback
from ..layer import Layer
from ..messages import NOTHING, Message, parameter, tr, trn
from ..tables.cells import distinct_texts
from ..tables.fields import matching_fields, plain
from ..typed import item_key, typed_codes
from ..wording import alternatives, sentences, some, with_commas
from .lists import parts

CLOSED, FORWARD, BACKWARD, BOTH, UNSTATED = 0, 1, 2, 3, 4  # FORWARD and BACKWARD are bit flags
WORDS = {"closed": CLOSED, "forward": FORWARD, "backward": BACKWARD, "both": BOTH}
_EXAMPLE_CODES = "1=both, 2=forward, 3=backward"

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
    """Return whether these values look like one-way codes (and not compass points, say), not all of them two-way."""
    words = {part for label in labels for part in parts(label)}
    is_code = all(word in _DIRECTIONS or word in ("2", "3", "4") for word in words)
    return is_code and bool(words - {"both", "b", "0"})


def directions(
    layer: Layer, field: Hashable, values: np.ndarray, feedback: Feedback, own_codes: str = "", setting: str = ""
) -> np.ndarray:
    """Interpret the values of a direction field, and warn about those that are unknown.

    Parameters
    ----------
    layer : Layer
        The roads or the rail lines.
    field : hashable
        The field's name, which can affect the meaning: "yes" in ``two_way`` means both ways.
    values : ndarray of str, shape (features,)
        The field's values.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.
    own_codes : str, optional
        The user's meanings for the values, such as "1=both, 2=forward".
    setting : str, optional
        The name of the parameter that holds `own_codes`, if there is one.

    Returns
    -------
    ndarray of int, shape (features,)
        CLOSED, FORWARD, BACKWARD, BOTH or UNSTATED.

    Raises
    ------
    InputError
        If `own_codes` cannot be parsed.
    """
    codes, labels = distinct_texts(values)
    typed = typed_codes(own_codes, WORDS, labels, setting, _EXAMPLE_CODES)
    stated = {code: WORDS[word] for code, word in typed.items()}
    words = [[item_key(label)] if item_key(label) in stated else parts(label) for label in labels]
    meaning = {
        **_usual_meanings(layer, field, {word for cell in words for word in cell} - set(stated), feedback),
        **stated,
    }
    known = np.array([all(word in meaning for word in cell) for cell in words], dtype=bool)
    found = np.array([_combined([meaning.get(word, UNSTATED) for word in cell]) for cell in words], dtype=int)
    if not known.all():
        unknown = trn(
            "{layer}: the field '{field}' has an unknown direction in {count:,} feature ({values}), which was treated "
            "as blank.",
            "{layer}: the field '{field}' has unknown directions in {count:,} features ({values}), which were treated "
            "as blank.",
            int((~known[codes]).sum()),
            layer=layer.name,
            field=field,
            values=some(labels[~known], 10),
        )
        feedback.warn(sentences(unknown, _other_readings(labels[known], found[known]), _remedy(setting)))
    return np.asarray(found[codes])


def _other_readings(labels: np.ndarray, ways: np.ndarray) -> Message:
    """Say how the recognised values were read, in the syntax in which the user can correct them."""
    words = {way: word for word, way in WORDS.items()}
    codes = [f"{label}={words[way]}" for label, way in zip(labels, ways) if way != UNSTATED]
    if not codes:
        return NOTHING
    return tr("Its other values were read as {codes}, which may also be wrong.", codes=with_commas(codes[:6]))


def _remedy(setting: str) -> Message:
    if setting:
        return tr(
            "Say what each code means in {setting}, for example: {example}.",
            setting=parameter(setting),
            example=_EXAMPLE_CODES,
        )
    return tr("Use the values {values}.", values=alternatives(["yes", "no", "-1"]))


def _usual_meanings(layer: Layer, field: Hashable, words: set[str], feedback: Feedback) -> dict[str, int]:
    """Return the direction that each usual code means in a field of this name that holds these words."""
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
            tr(
                "{layer}: the field '{field}' has no value B (both ways), so T and F were read as true and false. If "
                "they mean 'to' and 'from', set {ROAD_DIRECTION_CODES} to {codes}.",
                layer=layer.name,
                field=field,
                codes="F=forward, T=backward",
            )
        )
    meaning.update(dict.fromkeys(yes, BOTH if is_two_way else FORWARD))
    meaning.update({word: FORWARD if is_two_way else BOTH for word in no if meaning[word] != CLOSED})
    if is_two_way:
        feedback.info(
            tr(
                "{layer}: because of the name of the field '{field}', 1 or yes in it was read as both ways.",
                layer=layer.name,
                field=field,
            )
        )
    return meaning


def _combined(ways: list[int]) -> int:
    """Combine the directions of a street's stretches: it is open only in a direction in which all of them are."""
    stated = [way for way in ways if way != UNSTATED]
    return int(np.bitwise_and.reduce(stated)) if stated else UNSTATED
