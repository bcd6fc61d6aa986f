"""The units of the parameters."""

from __future__ import annotations

from enum import Enum, auto

from ..messages import Message, tr, verbatim


class Unit(Enum):
    """The unit of a parameter, or the format of a date or a time."""

    CARS = auto()
    PASSENGERS_PER_M2 = auto()
    METRES = auto()
    KM = auto()
    PER_KM = auto()
    M2 = auto()
    SECONDS = auto()
    MINUTES = auto()
    YEARS = auto()
    KM_PER_HOUR = auto()
    GRAMS_PER_KM = auto()
    PERCENT = auto()
    PLUS_MINUS_PERCENT = auto()
    MONEY = auto()
    MONEY_PER_HOUR = auto()
    MONEY_PER_KM = auto()
    MONEY_PER_M2 = auto()
    PER_MONEY = auto()
    KM_AND_MONEY = auto()
    DATE = auto()
    TIME_OF_DAY = auto()

    @property
    def label(self) -> Message:
        """The unit as users see it, such as "km/h" or "money/h"."""
        return self.label_in("")

    def label_in(self, currency: str) -> Message:
        """Return the label with this currency, such as "USD/h". With a blank currency it says "money"."""
        # Translators: this stands for the name of the currency in units such as "money/km".
        money = currency or tr("money")
        return {
            Unit.CARS: tr("cars"),
            Unit.PASSENGERS_PER_M2: tr("passengers/m²"),
            Unit.METRES: tr("m"),
            Unit.KM: tr("km"),
            Unit.PER_KM: tr("1/km"),
            Unit.M2: tr("m²"),
            Unit.SECONDS: tr("s"),
            Unit.MINUTES: tr("min"),
            Unit.YEARS: tr("years"),
            Unit.KM_PER_HOUR: tr("km/h"),
            Unit.GRAMS_PER_KM: tr("g/km"),
            Unit.PERCENT: tr("%"),
            Unit.PLUS_MINUS_PERCENT: tr("± %"),
            Unit.MONEY: verbatim(money),
            Unit.MONEY_PER_HOUR: tr("{money}/h", money=money),
            Unit.MONEY_PER_KM: tr("{money}/km", money=money),
            Unit.MONEY_PER_M2: tr("{money}/m²", money=money),
            Unit.PER_MONEY: tr("1/{money}", money=money),
            Unit.KM_AND_MONEY: tr("km, {money}", money=money),
            Unit.DATE: tr("YYYY-MM-DD"),
            Unit.TIME_OF_DAY: tr("HH:MM"),
        }[self]

    @property
    def has_thousands(self) -> bool:
        """Whether values in this unit may run into thousands, so that "1.500" could mean 1500."""
        return self in (Unit.CARS, Unit.METRES, Unit.MONEY, Unit.MONEY_PER_HOUR, Unit.MONEY_PER_KM, Unit.MONEY_PER_M2)

    @property
    def decimals(self) -> int | None:
        """The number of decimals that an input box needs, or None if very small values must be possible."""
        coarse = (Unit.CARS, Unit.PASSENGERS_PER_M2, Unit.SECONDS, Unit.MINUTES, Unit.KM_PER_HOUR, Unit.PERCENT)
        return 2 if self in coarse else None
