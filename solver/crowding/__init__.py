"""The penalty on a minute in a crowded train, from a stated-preference survey or from published values."""

from .fit import Fit, fit_survey
from .paris import PARIS, paris_penalty
from .simulate import TRUE_INTERCEPT, TRUE_RHO, TRUE_SLOPE, simulate_survey, true_penalty
from .survey import SURVEY_COLUMNS, field_parameter

__all__ = [
    "PARIS",
    "SURVEY_COLUMNS",
    "TRUE_INTERCEPT",
    "TRUE_RHO",
    "TRUE_SLOPE",
    "Fit",
    "field_parameter",
    "fit_survey",
    "paris_penalty",
    "simulate_survey",
    "true_penalty",
]
