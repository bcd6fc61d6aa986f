"""The report: one self-contained HTML file. `kinds` lists what each algorithm's report contains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..solver.feedback import Feedback
from ..solver.jobs.job import Result

if TYPE_CHECKING:
    from ..solver.jobs.findings import Findings


def render(result: Result[Findings], feedback: Feedback) -> str:
    """Write the report on a result.

    Parameters
    ----------
    result : Result
        The result of an algorithm that has the output REPORT.
    feedback : Feedback
        It is checked for Cancel after each part of the report.

    Returns
    -------
    str
        An HTML document in the present language, with its styles and pictures embedded.

    Raises
    ------
    Cancelled
        If the user cancels.
    """
    from . import answers, page  # most runs make no report, so these are not imported at start-up

    sections = []
    for section in answers.kind_of(result).sections(result):
        feedback.check()
        sections.append(section)
    return page.page(result, sections)
