"""Numbers, money and messages, worded for a reader who has never seen the parameters."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..solver.investment.robustness import Robustness
from ..solver.jobs.job import Result
from ..solver.messages import NOTHING, Message, tr, trn, verbatim
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.labels import with_labels
from ..solver.wording import cars, listed

if TYPE_CHECKING:
    from ..solver.jobs.findings import Findings

MOST_NAMED = 5  # sites in a headline
NO_FORECAST = tr("no forecast")  # for a site that no ride or no road serves


class Headline(NamedTuple):
    """The answer of a result, and what must be said with it. Both call parameters by their labels."""

    answer: str
    details: str = ""


def rounded(value: float, digits: int = 3) -> str:
    """Format a number to this many significant digits and at most two decimals, such as "8,170,000"."""
    if not math.isfinite(value):
        return "–"
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, places) + 0:,.{min(max(places, 0), 2)}f}"


def rate_decimals(rates: Iterable[float]) -> int:
    """Return the decimals that show the highest rate to three digits, so that different plans do not look equal."""
    most = max(rates, default=0)
    return min(max(2 - math.floor(math.log10(most)), 1), 5) if most > 0 else 1


def span(low: str, high: str) -> Message:
    """Return a range of two formatted numbers, such as "58 to 163". If they are the same, it is one number."""
    return verbatim(low) if low == high else tr("{low} to {high}", low=low, high=high)


def whole_span(low: float, high: float) -> Message:
    """Return a range of whole numbers, or a dash if it is unknown."""
    return verbatim("–") if math.isnan(low) else span(f"{low:,.0f}", f"{high:,.0f}")


def plural_count(users: float) -> int:
    """Return the count that selects singular or plural for `cars(users)`. A fraction such as 0.8 takes the plural."""
    return 1 if cars(users) == "1" else max(round(users), 2)


def car_count(users: float) -> Message:
    """Return a noun phrase such as "2,292 cars"."""
    return trn("{number} car", "{number} cars", plural_count(users), number=cars(users))


def more_cars(users: float) -> Message:
    """Return a noun phrase such as "306 more cars"."""
    return trn("{number} more car", "{number} more cars", plural_count(users), number=cars(users))


def site_count(count: int) -> Message:
    """Return a noun phrase such as "7 sites"."""
    return trn("{count:,} site", "{count:,} sites", count)


def site_names(names: np.ndarray) -> Message:
    """List the names of sites. Of a long list, only the first few are named."""
    if len(names) <= MOST_NAMED:
        return listed(names)
    first = names[: MOST_NAMED - 2]
    return listed([*first, trn("{count:,} other site", "{count:,} other sites", len(names) - len(first))])


def gain_range(robustness: Robustness) -> Message:
    """Return the range that holds the additional cars in 8 of 10 scenarios."""
    return span(*map(cars, robustness.range))


def middle_scenario(robustness: Robustness | None) -> Message:
    """Explain why the forecast lies above the range of the scenarios, if it does."""
    if robustness is None or robustness.middle_gain is None:
        return NOTHING
    return tr(
        "The plan was chosen to suit the study's main assumptions, so it tends to do less well under others. The "
        "middle result of all the scenarios is {cars}.",
        cars=car_count(robustness.middle_gain),
    )


def millions(number: str) -> Message:
    """Return a formatted number of millions, such as "30 million"."""
    return tr("{number}\u00a0million", number=number)


@dataclass(frozen=True)
class Words:
    """The wording that depends on a result: its currency, and the labels of its algorithm's parameters."""

    result: Result[Findings]

    @cached_property
    def currency(self) -> str:
        """The user's CURRENCY. Without one it is CNY if the prices are the defaults, which are in yuan, or else ""."""
        settings, declared = self.result.settings, {one.name: one.default for one in self.result.algorithm.parameters}
        is_default = all(settings.get(name) == declared.get(name) for name in ("VALUE_OF_TIME", "CAR_COST"))
        return str(settings.get("CURRENCY") or ("CNY" if is_default else ""))

    def money(self, amount: float, digits: int = 3) -> str:
        """Format an amount of money.

        Parameters
        ----------
        amount : float
            The amount in the study's currency.
        digits : int, optional
            The number of significant digits. An amount under 10 always has two decimals.

        Returns
        -------
        str
            Text such as "USD 30 million" or "$4,500", or a dash if the amount is not finite.
        """
        if not math.isfinite(amount):
            return "–"
        figure = _figure(abs(amount), digits)
        if self.currency[-1:].isalpha():
            # Translators: an amount with the code of its currency, such as "USD 4,500".
            text = tr("{code}\u00a0{amount}", code=self.currency, amount=figure)
        else:
            # Translators: an amount with the symbol of its currency, such as "$4,500".
            text = tr("{symbol}{amount}", symbol=self.currency, amount=figure)
        return f"{'−' if amount < 0 else ''}{text}"

    def plain(self, message: str) -> str:
        """Render a message with labels in place of the names of parameters.

        Parameters
        ----------
        message : Message
            A message of this run. It may also refer to the parameters of candidates, evaluate and locate.

        Returns
        -------
        str
            The text in the present language.
        """
        others = (one for name in ("candidates", "evaluate", "locate") for one in ALGORITHMS[name].parameters)
        return with_labels(message, [*others, *self.result.algorithm.parameters])


def _figure(amount: float, digits: int) -> str:
    """Format an amount of money that is not negative, without its currency."""
    if amount >= 1e6:
        number = rounded(amount / (1e9 if amount >= 1e9 else 1e6), digits)
        number = number.rstrip("0").rstrip(".") if "." in number else number
        return tr("{number}\u00a0billion", number=number) if amount >= 1e9 else millions(number)
    if 0 < amount < 10:
        return f"{amount:.2f}"
    number = rounded(amount, digits).removesuffix(".0")
    return number + "0" if number[-2:-1] == "." else number
