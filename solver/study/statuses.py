"""Whether a site is a lot today, may be built, must be built or may not be, in the words of the user's layer."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..tables.cells import column, distinct_texts
from ..typed import item_key, typed_codes
from ..wording import some

STATUSES = CANDIDATE, REQUIRED, EXISTING, EXCLUDED = "candidate", "required", "existing", "excluded"
_WORDS = {
    CANDIDATE: "optional,new,proposed,planned,potential,chosen,over capacity,规划,候选,备选,拟建,新建,规划中,待建",
    REQUIRED: "必选,必建",
    EXISTING: "现状,现有,既有,已建,已建成,建成,运营,运营中",
    EXCLUDED: "排除,不可选",
}
PLAIN_WORDS = {"": CANDIDATE} | {word: one for one, words in _WORDS.items() for word in (one, *words.split(","))}
# Our own results call an evaluated site "open". In another layer, these may well describe a lot that exists.
UNSURE_WORDS = dict.fromkeys(("open", "free"), CANDIDATE)


def status_codes(text: str, values: list[str]) -> dict[str, str]:
    """What the user says that the field's values mean, by their `item_key`."""
    return typed_codes(text, STATUSES, values, "SITE_STATUS_CODES", "1=existing, 0=candidate")


def read_statuses(layer: Layer, field: Hashable, codes: str, feedback: Feedback) -> np.ndarray:
    """Each site's status. A value whose meaning is unknown is an error."""
    rows, labels = distinct_texts(column(layer, field))
    stated, keys = status_codes(codes, list(labels)), [item_key(label) for label in labels]
    meaning = PLAIN_WORDS | UNSURE_WORDS | stated
    if unknown := [label for label, key in zip(labels, keys) if key not in meaning]:
        raise InputError(
            f"{layer.name}: the status field '{field}' holds {some(unknown)}. Say in SITE_STATUS_CODES which of "
            f"{some(STATUSES)} each of those means, as in {unknown[0]}=existing, or choose another SITE_STATUS_FIELD."
        )
    unsure = [label for label, key in zip(labels, keys) if key in UNSURE_WORDS and key not in stated]
    if unsure and not {"site_id", "attraction"} <= set(layer.table.columns):
        feedback.warn(
            f"{layer.name}: the sites whose '{field}' is {some(unsure)} were taken as candidates that are not built "
            f"yet. If they are lots today, say so in SITE_STATUS_CODES: {unsure[0]}=existing."
        )
    return np.array([meaning[key] for key in keys], dtype=object)[rows]
