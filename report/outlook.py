"""The sections on a plan's yearly benefits and costs, and on how it fares in the scenarios."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..solver.decision.appraisal import Appraisal
from ..solver.investment.robustness import ASSUMPTIONS, NEIGHBOUR_KM, Robustness, in_words
from ..solver.messages import Message, tr, trn
from ..solver.wording import sentences
from .markup import Html, notes, tag
from .tables import Column, number_column, tables, text_column
from .words import Words, rounded, whole_span


def appraisal_section(appraisal: Appraisal | None, words: Words) -> Iterator[Html]:
    """Yield the section on the yearly benefits and costs, if there is an appraisal."""
    if appraisal is None:
        return
    units, money, adds_driving = appraisal.units, words.money, appraisal.car_km < 0
    building = tr(
        "Building cost ({cost}, spread over {years:g} years)", cost=money(appraisal.capital), years=units.life
    )
    labels, values = zip(
        (tr("Benefit to drivers, in time and money"), money(appraisal.benefit)),
        (tr("Additional income from parking fees at the lots"), money(appraisal.revenue)),
        (tr("Driving added (km)") if adds_driving else tr("Driving saved (km)"), rounded(abs(appraisal.car_km))),
        (tr("CO2 added (tonnes)") if adds_driving else tr("CO2 saved (tonnes)"), rounded(abs(appraisal.co2_tonnes))),
        (building, money(units.yearly(appraisal.capital))),
        (tr("Upkeep of the new stalls"), money(appraisal.upkeep) if units.stall_upkeep else tr("not given")),
        (tr("Building and upkeep, for each additional car"), money(appraisal.cost_per_user or np.nan)),
        (
            tr("Benefit-cost ratio (benefit plus income, divided by cost)"),
            rounded(np.nan if appraisal.ratio is None else appraisal.ratio, 2),
        ),
    )
    yield tag("h2", tr("Yearly benefits and costs"))
    yield from tables([text_column(tr("Benefit or cost"), labels), number_column(tr("Each year"), values)])
    yield notes(*_appraisal_notes(appraisal, words))


def _appraisal_notes(appraisal: Appraisal, words: Words) -> Iterator[Message]:
    units = appraisal.units
    yield tr(
        "The figures cover {days:g} days of use a year, and include the journey home. The discount rate is {rate:g} %.",
        days=units.days,
        rate=units.discount_rate,
    )
    yield tr("The fees that drivers pay are already deducted from their benefit, so no fee is counted twice.")
    if appraisal.users >= 1:
        daily = words.money(appraisal.benefit / appraisal.users / units.days, 2)
        yield tr("The benefit to drivers equals {amount} a day for each additional car.", amount=daily)
    if appraisal.car_km >= 0:
        yield tr(
            "The savings in driving and CO2 assume that {share:g} % of the new users drove all the way before. The "
            "others are assumed to come from public transport or from other lots, and some of them will drive more "
            "than they did.",
            share=units.drove_before,
        )
    yield tr("The benefit of quieter roads and the cost of running more trains are not included.")
    if not units.discount_rate and not units.stall_upkeep:
        yield tr(
            "The benefit-cost ratio is optimistic, because it leaves out upkeep and does not discount future benefits."
        )
    elif not units.discount_rate:
        yield tr("The benefit-cost ratio is optimistic, because it does not discount future benefits.")
    elif not units.stall_upkeep:
        yield tr("The benefit-cost ratio is optimistic, because it leaves out upkeep.")


def chosen_column(robustness: Robustness, sites: np.ndarray) -> tuple[Column, Message]:
    """Return the column of how often the scenarios build at each of these sites, and the note that explains it."""
    shares = zip(robustness.chosen[sites], robustness.chosen_nearby[sites])
    cells = [f"{own:.0f} %" + (f" ({near:.0f} %)" if near > own else "") for own, near in shares]
    head = tr("Chosen in scenarios")
    note = tr(
        "“{column}” is how often the site is still chosen when the plan is made again with other assumptions. A "
        "figure in brackets is how often either this site or an alternative within {km:g} km is chosen.",
        column=head,
        km=NEIGHBOUR_KM,
    )
    return number_column(head, cells), note


def scenarios_section(robustness: Robustness | None, sites: np.ndarray, names: np.ndarray) -> Iterator[Html]:
    """Yield the section on the scenarios, if any were run, for the plan that builds at these sites."""
    if robustness is None:
        return
    lead = trn(
        "The plan was tested in {count:,} scenario with different assumptions, and compared with the best plan for "
        "that scenario.",
        "The plan was tested in {count:,} scenarios, each with different assumptions, and compared with the best plan "
        "for each scenario.",
        len(robustness.gains),
    )
    yield tag("h2", tr("What if the assumptions are wrong?"))
    yield tag("p.lead", sentences(lead, tr("A “user” is one car a day that parks and rides.")))
    yield from (tag("p", sentence) for sentence in in_words(robustness, sites, names))
    assumptions = [tag("span.capital", ASSUMPTIONS[name]) for name in robustness.swings]
    yield from tables(
        [
            text_column(tr("If only this assumption is varied"), assumptions),
            number_column(tr("Additional cars a day"), (whole_span(*ends) for ends in robustness.swings.values())),
        ]
    )
