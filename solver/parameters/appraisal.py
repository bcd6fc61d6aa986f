"""The parameters and outputs of a plan's yearly appraisal, and of the scenarios that show its uncertainty."""

from __future__ import annotations

from dataclasses import replace

from ..messages import Message, tr
from ..wording import sentences
from .kinds import Number, Parameter, ValueOutput
from .units import Unit


def _added_later(*parameters: Number) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, added_later=True) for parameter in parameters)


def _range(name: str, label: Message, help: Message, default: float, high: float = 90) -> Number:
    return Number(name, label, help, default, unit=Unit.PLUS_MINUS_PERCENT, high=high)


def _appraised(name: str, label: Message, help: Message) -> ValueOutput:
    return ValueOutput(name, label, sentences(help, tr("It is empty if no building costs are given.")))


def _from_scenarios(name: str, label: Message, help: Message, type: type = float) -> ValueOutput:
    return ValueOutput(name, label, sentences(help, tr("It is empty if no scenarios are run.")), type)


STALL_COST = _added_later(
    Number(
        "STALL_COST",
        tr("Cost of a stall"),
        tr("The appraisal adds this building cost for each stall to the cost in {SITE_COST_FIELD}. 0 leaves it out."),
        0,
        unit=Unit.MONEY,
    )
)
UNIT_VALUES = _added_later(
    Number(
        "DAYS_PER_YEAR",
        tr("Appraisal: days in a year"),
        tr("Enter the number of days in a year on which the lots are used as forecast."),
        250,
        above_low=True,
        high=366,
    ),
    Number(
        "LIFE_YEARS",
        tr("Appraisal: life of a lot"),
        tr("The cost of building a lot is spread over this many years."),
        30,
        unit=Unit.YEARS,
        low=1,
        high=200,
    ),
    Number(
        "DISCOUNT_RATE",
        tr("Appraisal: discount rate"),
        tr(
            "Take this rate from your own appraisal guidance. At 0, the building cost is simply divided by the life "
            "of the lot."
        ),
        0,
        unit=Unit.PERCENT,
        high=100,
    ),
    Number(
        "STALL_UPKEEP",
        tr("Appraisal: yearly upkeep of a stall"),
        tr("Enter the cost of running one stall for a year. 0 leaves it out."),
        0,
        unit=Unit.MONEY,
    ),
    Number(
        "DROVE_BEFORE",
        tr("Appraisal: users who drove all the way before"),
        tr(
            "Only this share of the users saves car-km and CO2, because the others did not drive all the way before. "
            "A survey in Adelaide found 30 %."
        ),
        30,
        unit=Unit.PERCENT,
        high=100,
    ),
    Number(
        "CO2_PER_KM",
        tr("Appraisal: CO2 from a car"),
        tr("A car emits this much CO2 for each kilometre. The default is for the US."),
        249,
        unit=Unit.GRAMS_PER_KM,
    ),
)
APPRAISAL = (
    _appraised(
        "BENEFIT",
        tr("Drivers' benefit in a year"),
        tr("This is the change in the drivers' consumer surplus (the logsum), in money."),
    ),
    _appraised("REVENUE", tr("Fee revenue in a year"), tr("This is the change in the fees paid at all lots.")),
    _appraised(
        "YEARLY_CAR_KM",
        tr("Car-km saved in a year"),
        tr("This counts the users who drove all the way before, and includes their trips home."),
    ),
    _appraised(
        "YEARLY_CO2",
        tr("CO2 saved in a year (tonnes)"),
        tr("This is the CO2 that the saved car-km would have emitted."),
    ),
    _appraised(
        "YEARLY_COST",
        tr("Cost in a year"),
        tr("This is the building cost, spread over the life of the lots, plus the upkeep of the stalls."),
    ),
    _appraised(
        "YEARLY_COST_PER_USER",
        tr("Cost in a year for each user added"),
        tr("This is the yearly cost divided by the users added, where one user is a car that parks every day."),
    ),
    _appraised(
        "BENEFIT_COST_RATIO",
        tr("Benefit-cost ratio"),
        tr("This is the drivers' benefit plus the fee revenue, divided by the yearly cost."),
    ),
)

SCENARIOS = _added_later(
    Number(
        "SCENARIOS",
        tr("Scenarios"),
        tr(
            "The search is repeated this many times with other assumptions, to show how uncertain the result is. 30 "
            "is usual, and 0 runs no scenarios."
        ),
        0,
        whole=True,
        high=1000,
    ),
    _range(
        "RANGE_DESTINATION_FEE",
        tr("Scenarios: fee at the destination"),
        tr("The scenarios vary the parking fee at the destination by up to this percentage."),
        50,
        100,
    ),
    _range(
        "RANGE_VALUE_OF_TIME",
        tr("Scenarios: value of time"),
        tr("The scenarios vary the value of time by up to this percentage."),
        30,
    ),
    _range(
        "RANGE_TRIPS",
        tr("Scenarios: trips"),
        tr("The scenarios vary all the trips together by up to this percentage."),
        20,
    ),
    _range(
        "RANGE_BEHAVIOUR",
        tr("Scenarios: sensitivity to cost"),
        tr("The scenarios vary the sensitivity to cost by up to this percentage."),
        20,
    ),
    _range(
        "RANGE_SITES",
        tr("Scenarios: appeal of each site"),
        tr(
            "The scenarios vary the appeal of each site separately, to allow for forecast error. This is the typical "
            "size of that error. A lot that has been counted varies less."
        ),
        60,
        1000,
    ),
)
UNCERTAINTY = (
    _from_scenarios(
        "USERS_ADDED_LOW", tr("Users added: low"), tr("In 1 scenario out of 10, the plan adds fewer users than this.")
    ),
    _from_scenarios(
        "USERS_ADDED_HIGH", tr("Users added: high"), tr("In 1 scenario out of 10, the plan adds more users than this.")
    ),
    _from_scenarios(
        "REGRET",
        tr("Loss against each scenario's own best plan (%)"),
        tr(
            "This is the median shortfall of the plan against each scenario's own best plan, as a percentage of the "
            "users that the latter adds."
        ),
    ),
    _from_scenarios(
        "MAIN_GUESS",
        tr("Assumption that matters most"),
        tr(
            "This names the assumption that changes the users added most: destination_fee, value_of_time, trips, "
            "behaviour or sites."
        ),
        str,
    ),
)
