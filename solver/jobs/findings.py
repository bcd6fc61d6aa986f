"""What each algorithm returns besides its outputs. The report and the panel dispatch on these types."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import pandas as pd

from ..calibration.commuters import CommuterFit
from ..calibration.custom import CustomFit
from ..calibration.validation import HeldOut
from ..crowding import Fit
from ..decision.steps import Decision
from ..messages import Message
from ..results.projects import Investment


@dataclass(frozen=True)
class Located:
    """The result's forecast is for the sites that the search chose."""


@dataclass(frozen=True)
class Evaluated:
    """The result's forecast is for the sites that the user gave."""


@dataclass(frozen=True, eq=False)
class Calibrated:
    fit: CustomFit | CommuterFit
    fitted_to: int  # the number of lots
    held_out: HeldOut | None
    lots: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Crowding:
    fit: Fit | None  # None without a survey


@dataclass(frozen=True)
class Imported:
    added_modes: list[str]  # those that were imported because they serve some of the sites


@dataclass(frozen=True)
class Screened:
    problem: Message  # why no site passes, if none does


Findings = Union[Located, Evaluated, Decision, Investment, Calibrated, Crowding, Imported, Screened, None]
