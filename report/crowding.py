"""The report on the crowding penalty."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ..solver.crowding import PARIS, Fit
from ..solver.jobs.findings import Crowding
from ..solver.jobs.job import Result
from ..solver.messages import NOTHING, Message, tr, trn
from ..solver.wording import sentences
from .charts import crowding_chart
from .markup import Html, figures, notes, number, opening, tag
from .tables import number_column, tables
from .words import Headline, Words, span


def headline(result: Result[Crowding]) -> Headline:
    """Return the penalty, and how to use it."""
    density, penalty = result.settings["DENSITY"], result.values["RIDE_PENALTY"]
    answer = tr(
        "At {density:g} passengers per m², a minute on the train feels like {penalty:.2f} minutes.",
        density=density,
        penalty=penalty,
    )
    use = tr("To allow for this in a study, set {RIDE_PENALTY} to {penalty:.2f}.", penalty=penalty)
    source = NOTHING
    if result.findings.fit is None:
        source = tr(
            "No local survey was given, so this value is based on a study of the Paris metro (Haywood and Koning 2015)."
        )
    return Headline(answer, Words(result).plain(sentences(use, source)))


def in_short(result: Result[Crowding]) -> Message:
    """Return the penalty."""
    return tr("crowding penalty of {penalty:.2f}", penalty=result.values["RIDE_PENALTY"])


def sections(result: Result[Crowding]) -> Iterator[Html]:
    """Yield the report: the penalty, a chart and, for a survey, its result at each level of crowding."""
    fit, density, penalty = result.findings.fit, result.settings["DENSITY"], result.values["RIDE_PENALTY"]
    yield opening(*headline(result))
    if fit is None:
        yield crowding_chart(pd.DataFrame(PARIS, columns=["density", "multiplier"]), density, penalty, None)
        return
    yield figures(
        (number(penalty, 3), tr("crowding penalty")),
        (span(*(f"{end:.2f}" for end in fit.penalty_interval(density))), tr("its range, with 95 % confidence")),
        (number(fit.answers), trn("rider surveyed", "riders surveyed", fit.answers)),
        (number(fit.rho, 2), tr("correlation between a rider's two answers")),
    )
    yield crowding_chart(fit.table(), density, penalty, (fit.intercept, fit.slope))
    yield from _levels(fit)


def _levels(fit: Fit) -> Iterator[Html]:
    levels = fit.table()
    ranges = (span(f"{low:.3f}", f"{high:.3f}") for low, high in zip(levels["low"], levels["high"]))
    yield tag("h2", tr("What one minute feels like at each level of crowding"))
    yield from tables(
        [
            number_column(tr("Passengers per m²"), (f"{density:g}" for density in levels["density"])),
            number_column(tr("Minutes, from the survey"), (number(value, 3) for value in levels["multiplier"])),
            number_column(tr("Range, with 95 % confidence"), ranges),
            number_column(tr("Minutes, on the trend line"), (number(value, 3) for value in levels["line"])),
            number_column(tr("Riders asked about this level"), map(number, levels["riders"])),
        ]
    )
    yield notes(
        tr(
            "The crowding penalty is read from the trend line, which is {intercept:.3f} {sign} {slope:.3f} × "
            "passengers per m².",
            intercept=fit.intercept,
            sign="−" if fit.slope < 0 else "+",
            slope=abs(fit.slope),
        )
    )
