"""The parameters of the drivers' choice, in minutes so that they are valid in any currency."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from ..choice.logit import Logit
from ..costs.generalised import Prices
from ..costs.terms import FITTED, Prior

SENSITIVITY = Prior("sensitivity_per_minute", 0.3, lowest=0.002, highest=1, is_relative=True)
CONSTANT = Prior("constant_minutes", 100, lowest=-2000, highest=2000)
NESTING = Prior("nesting", 0.8, lowest=0.03, highest=1, is_relative=True)
PRIORS = {prior.key: prior for prior in (SENSITIVITY, CONSTANT, NESTING, *FITTED.values())}


@dataclass(frozen=True)
class Behaviour:
    """The parameters of the logit model, and the fitted coefficients of the cost terms.

    Attributes
    ----------
    values : mapping
        A value for each key of `PRIORS`.
    cheaper_only : bool
    """

    values: Mapping[str, float]
    cheaper_only: bool = False

    @classmethod
    def of(cls, logit: Logit, prices: Prices) -> Behaviour:
        """The behaviour that these values in money stand for."""
        values = {
            SENSITIVITY.key: logit.theta * prices.minute,
            CONSTANT.key: logit.pr_constant / prices.minute,
            NESTING.key: logit.nesting,
        }
        return cls(
            values | {prior.key: prices.coefficients[name] for name, prior in FITTED.items()}, logit.cheaper_only
        )

    @property
    def sensitivity_per_minute(self) -> float:
        """The utility of a minute."""
        return self.values[SENSITIVITY.key]

    @property
    def constant_minutes(self) -> float:
        """The reluctance to park and ride."""
        return self.values[CONSTANT.key]

    @property
    def coefficients(self) -> dict[str, float]:
        """The fitted coefficients of the cost terms, by parameter."""
        return {name: self.values[prior.key] for name, prior in FITTED.items()}

    def with_values(self, values: Mapping[str, float]) -> Behaviour:
        return replace(self, values={**self.values, **values})

    def logit(self, minute: float) -> Logit:
        """The logit model in a currency in which a minute is worth `minute`."""
        theta, constant = self.sensitivity_per_minute / minute, self.constant_minutes * minute
        return Logit(theta, self.cheaper_only, self.values[NESTING.key], constant)
