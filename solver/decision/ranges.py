"""Lists and ranges of numbers, as users type them."""

from __future__ import annotations

import re

from ..errors import InputError
from ..feedback import Feedback
from ..messages import Message, parameter, tr
from ..typed import tidied
from ..wording import listed, sentences

MOST_VALUES = 200
_NUMBER = r"(\d{1,9}(?:\.\d+)?)"
_ITEM = re.compile(rf"{_NUMBER}(?:[-–]{_NUMBER}(?::{_NUMBER})?)?")
_SURELY_SPLIT = re.compile(r"\d[, ]0\d|(?<![\d.])[1-9]\d{0,2}\.\d{3}(?!\d)")  # as in 1,000 and 1.500
_PERHAPS_SPLIT = re.compile(
    r"(?<![\d.])(?:[1-9]|1\d)[, ]\d{3}(?!\d)|(?<![\d:])\d{3},[1-9]\d?(?![\d.–-])"
)  # 1,500; 750,5


def number_list(
    text: str, name: str, example: str, whole: bool = False, feedback: Feedback | None = None
) -> list[float]:
    """Read text such as "6-8", "750-1200:50" or "500, 800", given for the parameter `name`.

    Returns the distinct numbers in rising order. An error shows `example` as the way to write them.
    """
    text = tidied(text)
    given = tr("{name} is '{text}'.", name=parameter(name), text=text)
    advice = tr("Leave out thousands separators, and put a semicolon between two numbers.")

    def refusal(problem: Message) -> InputError:
        if _SURELY_SPLIT.search(text) or (_PERHAPS_SPLIT.search(text) and not whole):
            return InputError(sentences(given, tr("It has a separator inside a number."), advice))
        return InputError(sentences(given, problem, tr("Write a range or a list, such as {example}.", example=example)))

    values: set[float] = set()
    for item in re.split(r"[,;\s]+", re.sub(r"\s*([-–:])\s*", r"\1", text).strip(",; ")):
        match = _ITEM.fullmatch(item)
        if match is None or _SURELY_SPLIT.search(text):
            raise refusal(tr("It cannot be read."))
        first, last, step = float(match[1]), float(match[2] or match[1]), float(match[3] or 1)
        if last < first or step == 0:
            raise refusal(tr("A range in it does not go from a lower number to a higher one."))
        count = int((last - first) / step + 1e-9) + 1
        if len(values) + count > MOST_VALUES:
            raise refusal(tr("It has more than {most} values.", most=MOST_VALUES))
        values.update(first + step * index for index in range(count))
    if whole and not all(value.is_integer() for value in values):
        raise refusal(tr("It must hold only whole numbers."))
    if feedback is not None and not whole and _PERHAPS_SPLIT.search(text):
        reading = tr("It was read as the list {values}.", values=listed(f"{value:g}" for value in sorted(values)))
        feedback.warn(sentences(given, reading, advice))
    return sorted(values)
