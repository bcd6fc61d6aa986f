"""Reading each site's status: an existing lot, or a site that may, must or must not be built."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from ..errors import InputError
from ..feedback import Feedback
from ..layer import Layer
from ..messages import tr
from ..tables.cells import column, distinct_texts
from ..typed import item_key, typed_codes
from ..wording import alternatives, some

STATUSES = CANDIDATE, REQUIRED, EXISTING, EXCLUDED = "candidate", "required", "existing", "excluded"
_WORDS = {
    CANDIDATE: "optional,new,proposed,planned,potential,chosen,over capacity,规划,候选,备选,拟建,新建,规划中,待建",
    REQUIRED: "必选,必建",
    EXISTING: "现状,现有,既有,已建,已建成,建成,运营,运营中",
    EXCLUDED: "排除,不可选",
}
PLAIN_WORDS = {"": CANDIDATE} | {word: one for one, words in _WORDS.items() for word in (one, *words.split(","))}
# Our own results call an evaluated site "open". In another layer, these may well describe a lot that exists.
AMBIGUOUS_WORDS = dict.fromkeys(("open", "free"), CANDIDATE)


def status_codes(text: str, values: list[str]) -> dict[str, str]:
    """Parse SITE_STATUS_CODES, such as "1=existing, 0=candidate", into a status for each value's `item_key`.

    `values` are those of the status field, which may contain commas. InputError is raised if the text is malformed.
    """
    return typed_codes(text, STATUSES, values, "SITE_STATUS_CODES", "1=existing, 0=candidate")


def read_statuses(layer: Layer, field: Hashable, codes: str, feedback: Feedback) -> np.ndarray:
    """Read the status of each site.

    Parameters
    ----------
    layer : Layer
        The sites.
    field : hashable
        The status field.
    codes : str
        The user's meanings for its values, as for `status_codes`. They override the usual words.
    feedback : Feedback
        Receives the log, the warnings and the checks for Cancel.

    Returns
    -------
    ndarray of str, shape (sites,)
        One of STATUSES for each site.

    Raises
    ------
    InputError
        If the meaning of a value is unknown.
    """
    rows, labels = distinct_texts(column(layer, field))
    stated, keys = status_codes(codes, list(labels)), [item_key(label) for label in labels]
    meaning = PLAIN_WORDS | AMBIGUOUS_WORDS | stated
    if unknown := [label for label, key in zip(labels, keys) if key not in meaning]:
        raise InputError(
            tr(
                "{layer}: the status field '{field}' holds values whose meaning is unknown: {values}. Say in "
                "{SITE_STATUS_CODES} whether each means {statuses}, for example: {example}. Or set {SITE_STATUS_FIELD} "
                "to another field.",
                layer=layer.name,
                field=field,
                values=some(unknown),
                statuses=alternatives(f"'{status}'" for status in STATUSES),
                example=f"{unknown[0]}={EXISTING}",
            )
        )
    ambiguous = [label for label, key in zip(labels, keys) if key in AMBIGUOUS_WORDS and key not in stated]
    if ambiguous and not {"site_id", "attraction"} <= set(layer.table.columns):
        feedback.warn(
            tr(
                "{layer}: the sites whose field '{field}' is {values} were treated as candidates that are not built "
                "yet. If they are existing lots, set {SITE_STATUS_CODES} to {example}.",
                layer=layer.name,
                field=field,
                values=some(ambiguous),
                example=f"{ambiguous[0]}={EXISTING}",
            )
        )
    return np.asarray(np.array([meaning[key] for key in keys], dtype=object)[rows])
