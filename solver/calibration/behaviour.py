"""How drivers choose, in minutes, so that it serves any currency."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..choice.pairs import Logit
from ..costs.generalised import Prices


@dataclass(frozen=True)
class Behaviour:
    sensitivity_per_minute: float
    constant_minutes: float
    nesting: float
    access_penalty: float
    short_trip_minutes: float
    short_trip_km: float
    transfer_minutes: float
    cheaper_only: bool = False

    @classmethod
    def of(cls, logit: Logit, prices: Prices) -> Behaviour:
        return cls(
            logit.theta * prices.minute,
            logit.pr_constant / prices.minute,
            logit.nesting,
            prices.access_penalty,
            prices.short_trip_penalty,
            prices.short_trip_km,
            prices.transfer_penalty,
            logit.cheaper_only,
        )

    def logit(self, minute: float) -> Logit:
        """`minute` is what one is worth."""
        theta, constant = self.sensitivity_per_minute / minute, self.constant_minutes * minute
        return Logit(theta, self.cheaper_only, self.nesting, constant)

    def priced(self, prices: Prices) -> Prices:
        return replace(
            prices,
            access_penalty=self.access_penalty,
            short_trip_penalty=self.short_trip_minutes,
            short_trip_km=self.short_trip_km,
            transfer_penalty=self.transfer_minutes,
        )
