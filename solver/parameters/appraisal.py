"""What a plan brings in a year, and how sure that is."""

from __future__ import annotations

from dataclasses import replace

from .kinds import Number, Parameter, ValueOutput


def _added_later(*parameters: Number) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, added_later=True) for parameter in parameters)


def _range(name: str, label: str, help: str, default: float, high: float = 90) -> Number:
    return Number(name, f"Scenarios: {label}", help, default, unit="± %", high=high)


STALL_COST = _added_later(
    Number(
        "STALL_COST",
        "Cost of a stall",
        "For the appraisal, on top of SITE_COST_FIELD. 0 leaves it out.",
        0,
        unit="money",
    )
)
UNIT_VALUES = _added_later(
    Number(
        "DAYS_PER_YEAR", "Appraisal: days in a year", "On which lots are used like this.", 250, above_low=True, high=366
    ),
    Number(
        "LIFE_YEARS", "Appraisal: life of a lot", "Its cost is spread over them.", 30, unit="years", low=1, high=200
    ),
    Number(
        "DISCOUNT_RATE",
        "Appraisal: discount rate",
        "From your own guidance. At 0 the cost is spread evenly.",
        0,
        unit="%",
        high=100,
    ),
    Number("STALL_UPKEEP", "Appraisal: running a stall", "For a year. 0 leaves it out.", 0, unit="money"),
    Number(
        "DROVE_BEFORE",
        "Appraisal: users who drove all the way before",
        "Only they save car-km and CO2. A survey in Adelaide found 30 %.",
        30,
        unit="%",
        high=100,
    ),
    Number("CO2_PER_KM", "Appraisal: CO2 from a car", "The default is for the US.", 249, unit="g/km"),
)
APPRAISAL = tuple(
    ValueOutput(name, label, f"{help} Empty without costs.")
    for name, label, help in (
        ("BENEFIT", "Drivers' benefit in a year", "The change in their logsum, in money."),
        ("REVENUE", "Fee revenue in a year", "The change in the fees paid at all lots."),
        ("YEARLY_CAR_KM", "Car-km saved in a year", "With the way home, by those who drove before."),
        ("YEARLY_CO2", "CO2 saved in a year (tonnes)", "From those car-km."),
        ("YEARLY_COST", "Cost in a year", "Building, spread over the life, and running the stalls."),
        ("YEARLY_COST_PER_USER", "Cost in a year for each user added", "A user comes every day."),
        ("BENEFIT_COST_RATIO", "Benefit over cost", "The drivers' benefit and the revenue, over the year's cost."),
    )
)

SCENARIOS = _added_later(
    Number(
        "SCENARIOS",
        "Scenarios",
        "How many times to plan again with other guesses, to see how sure the answer is. 30 is usual; 0 skips it.",
        0,
        whole=True,
        high=1000,
    ),
    _range("RANGE_DESTINATION_FEE", "fee at the destination", "How far it may be off.", 50, 100),
    _range("RANGE_VALUE_OF_TIME", "value of time", "How far it may be off.", 30),
    _range("RANGE_TRIPS", "trips", "How far they may all be off.", 20),
    _range("RANGE_BEHAVIOUR", "sensitivity to cost", "How far it may be off.", 20),
    _range("RANGE_SITES", "a site's own appeal", "Its typical error. That of a counted lot is smaller.", 60, 1000),
)
SURENESS = (
    ValueOutput("USERS_ADDED_LOW", "Users added: low", "In 1 scenario of 10 the plan adds fewer. Empty without any."),
    ValueOutput("USERS_ADDED_HIGH", "Users added: high", "In 1 scenario of 10 it adds more."),
    ValueOutput("REGRET", "Loss against each scenario's own best plan (%)", "The median, of that plan's gain."),
    ValueOutput(
        "MAIN_GUESS", "Guess that matters most", "destination_fee, value_of_time, trips, behaviour or sites.", str
    ),
)
