"""What a plan brings in a year, and how sure that is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..solver.decision.appraisal import Appraisal
from ..solver.investment.robustness import ASSUMPTIONS, Robustness, in_words
from .markup import Html, tag
from .tables import tables
from .words import Words, rounded

CHOSEN_MEANS = "“Chosen” is the share of the scenarios that build there, or nearby. "


def appraisal_section(appraisal: Appraisal | None, words: Words) -> Iterator[Html]:
    if appraisal is None:
        return
    units, money = appraisal.units, words.money
    change = "added" if appraisal.car_km < 0 else "saved"
    rows = [
        ("Benefit to the drivers", money(appraisal.benefit)),
        ("Fees at the lots", money(appraisal.revenue)),
        (f"Car-km {change}", rounded(abs(appraisal.car_km))),
        (f"CO2 {change}, in tonnes", rounded(abs(appraisal.co2_tonnes))),
        (
            f"Cost of building, {money(appraisal.capital)} over {units.life:g} years",
            money(units.yearly(appraisal.capital)),
        ),
        ("Cost of running the stalls", money(appraisal.upkeep) if units.stall_upkeep else "not given"),
        ("A year's cost for each user added", money(appraisal.cost_per_user or np.nan)),
        ("Benefit and fees, over cost", rounded(np.nan if appraisal.ratio is None else appraisal.ratio, 2)),
    ]
    drove = (
        f"Car-km and CO2 take it that {units.drove_before:g} % of the users added drove all the way before; the others "
        "came by transit or from other lots, and some of them drive more than they did. "
    )
    drove = "" if appraisal.car_km < 0 else drove
    flattered = (
        ""
        if units.discount_rate and units.stall_upkeep
        else " Leaving out discounting or the cost of running the stalls flatters the ratio."
    )
    each = ""
    if appraisal.users >= 1:
        each = f" It comes to {money(appraisal.benefit / appraisal.users / units.days, 2)} a day for each user added."
    yield tag("h2", "What it brings in a year")
    yield from tables(["", "#A year"], rows)
    yield tag(
        "p.note",
        f"A year has {units.days:g} days, each with the way home, and the discount rate is {units.discount_rate:g} %. "
        f"The drivers' benefit is after their fees, so a fee counts once.{each} {drove}Quieter roads and "
        f"the cost of more trains are not counted.{flattered}",
    )


def chosen_cells(robustness: Robustness, sites: np.ndarray) -> list[str]:
    shares = zip(robustness.chosen[sites], robustness.chosen_nearby[sites])
    return [f"{own:.0f} %" + (f" ({near:.0f} %)" if near > own else "") for own, near in shares]


def sureness_section(robustness: Robustness | None, sites: np.ndarray, names: np.ndarray) -> Iterator[Html]:
    if robustness is None:
        return
    yield tag("h2", "How sure is it?")
    yield tag(
        "p.lead",
        f"The study was planned again in {len(robustness.gains)} scenarios, each with other guesses.",
    )
    yield from (tag("p", sentence) for sentence in in_words(robustness, sites, names))
    rows = [
        (ASSUMPTIONS[name].capitalize(), f"{low:,.0f} to {high:,.0f}")
        for name, (low, high) in robustness.swings.items()
    ]
    yield from tables(["If only this guess is off", "#Users added"], rows)
