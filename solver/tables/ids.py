"""Matching ids, however different programs have spelt them."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable
from decimal import Context, Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from ..layer import Layer
from ..messages import tr, trn
from ..wording import listed, some, with_commas
from .cells import distinct_texts, row_name, texts

# An exponent needs a point or a sign, as spreadsheets write it: "12E3" is more likely a code than 12000.
_NUMBER = re.compile(r"[+-]?(\d{1,40}([.,]0{1,2}|\.\d{0,20})?|\d(\.\d{1,20}[eE][+-]?|[eE][+-])\d{1,2})")
# Excel stores 3.03 as 3.0299999999999998, and a field of single precision as 3.0299999713897705.
_BINARY_FRACTION = re.compile(r"(?=.{15,40}$)\d{1,9}\.\d+")
_CENSUS_PREFIX = re.compile(r"^\d{7}US(?=\d)")
_EXACT = Context(prec=64)


class Ids:
    """The ids of zones or sites, with a look-up that tolerates different spellings.

    7, 7.0, "7", " 7 " and "007" are the same id, unless the labels themselves include more than one of those spellings.

    Parameters
    ----------
    labels : iterable of str
        The ids, in the order of the zones or sites.

    Attributes
    ----------
    labels : ndarray of object, shape (n,)
    """

    def __init__(self, labels: Iterable[str]) -> None:
        self.labels = np.array(list(labels), dtype=object)
        self._by_label = {label: position for position, label in enumerate(self.labels)}
        keys = [_key(label) for label in self.labels]
        uses = Counter(keys)
        self._by_key = {key: position for position, key in enumerate(keys) if uses[key] == 1}

    @classmethod
    def of(cls, layer: Layer, field: Hashable) -> Ids:
        """Read the ids in a field of a layer.

        Parameters
        ----------
        layer : Layer
        field : hashable
            The field's exact label.

        Returns
        -------
        Ids

        Raises
        ------
        InputError
            If an id is blank or occurs more than once.
        """
        labels = texts(layer, field)
        blank = np.flatnonzero(labels == "")
        if len(blank):
            raise InputError(
                trn(
                    "{layer}: the id field '{field}' is blank in {count:,} row ({rows}). "
                    "Give each row an id, or choose another field.",
                    "{layer}: the id field '{field}' is blank in {count:,} rows ({rows}). "
                    "Give each row an id, or choose another field.",
                    len(blank),
                    layer=layer.name,
                    field=field,
                    rows=with_commas(row_name(layer, position) for position in blank[:5]),
                )
            )
        repeated = [label for label, uses in Counter(labels).items() if uses > 1]
        if repeated:
            raise InputError(
                tr(
                    "{layer}: the id field '{field}' has duplicate ids: {ids} (the first in {rows}). "
                    "Give each row its own id, merge the rows, or choose another field.",
                    layer=layer.name,
                    field=field,
                    ids=some(repeated, 10),
                    rows=listed(row_name(layer, at) for at in np.flatnonzero(labels == repeated[0])[:2]),
                )
            )
        return cls(labels)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ids) and np.array_equal(self.labels, other.labels)

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, values: Any) -> np.ndarray:
        """Look values up among the ids.

        Parameters
        ----------
        values : array-like, shape (m,)
            Cells of any type.

        Returns
        -------
        ndarray of int, shape (m,)
            The position of each value in `labels`, or -1 if it matches no id.
        """
        codes, labels = distinct_texts(values)
        return np.asarray(np.array([self._position(label) for label in labels], dtype=np.intp)[codes])

    def _position(self, label: str) -> int:
        for spelling in (label, label.removesuffix(".0")):
            if spelling in self._by_label:
                return self._by_label[spelling]
        return self._by_key.get(_key(label), -1)


def _key(label: str) -> str:
    """Return the canonical form that all the spellings of an id share."""
    if label.isascii() and label.isdigit() and len(label) <= 40:  # most ids, by a much faster way
        return label.lstrip("0") or "0"
    label = " ".join(unicodedata.normalize("NFKC", label).split())
    label = _CENSUS_PREFIX.sub("", label)
    if _BINARY_FRACTION.fullmatch(label):
        single = np.float32(label)
        label = str(single) if abs(float(single) - float(label)) < 1e-14 * float(label) else f"{float(label):.15g}"
    if _NUMBER.fullmatch(label):
        return format(Decimal(label.replace(",", ".")).normalize(_EXACT), "f")
    return label
