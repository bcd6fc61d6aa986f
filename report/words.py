"""Numbers and messages as a reader who never saw the parameters needs them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ..solver.jobs.job import Result
from ..solver.parameters import ALGORITHMS
from ..solver.parameters.labels import with_labels

NO_FORECAST = "no forecast"  # for a site that no ride or no road serves


def rounded(value: float, digits: int = 3) -> str:
    """A forecast's leading digits: 8,170,000."""
    if not math.isfinite(value):
        return "–"
    places = digits - 1 - math.floor(math.log10(abs(value))) if value else 0
    return f"{round(value, places) + 0:,.{min(max(places, 0), 2)}f}"


def rate_decimals(rates: Iterable[float]) -> int:
    """Enough for three digits, so that plans which differ do not read alike."""
    most = max(rates, default=0)
    return min(max(2 - math.floor(math.log10(most)), 1), 5) if most > 0 else 1


@dataclass(frozen=True)
class Words:
    result: Result

    @cached_property
    def currency(self) -> str:
        """The default prices are in yuan."""
        settings, declared = self.result.settings, {one.name: one.default for one in self.result.algorithm.parameters}
        is_default = all(settings.get(name) == declared.get(name) for name in ("VALUE_OF_TIME", "CAR_COST"))
        return str(settings.get("CURRENCY") or ("CNY" if is_default else ""))

    def money(self, amount: float, digits: int = 3) -> str:
        """ "USD 30 million", "$4,500"."""
        if not math.isfinite(amount):
            return "–"
        size, word = next((pair for pair in ((1e9, " billion"), (1e6, " million")) if abs(amount) >= pair[0]), (1, ""))
        figure = rounded(abs(amount) / size, digits)
        figure = figure.rstrip("0").rstrip(".") if word and "." in figure else figure
        figure = f"{abs(amount):.2f}" if 0 < abs(amount) < 10 else figure.removesuffix(".0")
        figure += "0" if not word and figure[-2:-1] == "." else ""
        space = "\u00a0" if self.currency[-1:].isalpha() else ""
        return f"{'−' if amount < 0 else ''}{self.currency}{space}{figure}{word.replace(' ', chr(160))}"

    def plain(self, message: str) -> str:
        others = (one for name in ("candidates", "evaluate", "locate") for one in ALGORITHMS[name].parameters)
        return with_labels(message, [*others, *self.result.algorithm.parameters])
