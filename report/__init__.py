"""The report: one HTML file that needs nothing else."""

from __future__ import annotations

from ..solver.feedback import Feedback
from ..solver.jobs.job import Result


def render(result: Result, feedback: Feedback) -> str:
    from . import evidence, page, plans, projects, sites  # Matplotlib is slow to import, and most runs make no report

    writers = {
        "locate": sites.sections,
        "evaluate": sites.sections,
        "plan": plans.sections,
        "invest": projects.sections,
        "crowding": evidence.crowding_sections,
        "calibrate": evidence.calibration_sections,
    }
    sections = []
    for section in writers[result.algorithm.id](result):
        feedback.check()
        sections.append(section)
    return page.page(result, sections)
