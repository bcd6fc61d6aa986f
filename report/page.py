"""The document around a report's sections: its header, its annexes and its footer."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from pathlib import Path

from .. import __version__
from ..solver.jobs.findings import Findings
from ..solver.jobs.job import Result
from ..solver.messages import Message, tr
from . import answers
from .annex import annexes
from .markup import Html, join, tag
from .words import Words

STYLE = Path(__file__).resolve().parents[1] / "resources" / "report" / "report.css"
MONTHS = (
    *(tr("January"), tr("February"), tr("March"), tr("April"), tr("May"), tr("June")),
    *(tr("July"), tr("August"), tr("September"), tr("October"), tr("November"), tr("December")),
)
# A citation is not translated.
ARTICLE = (
    "Fang, He, Chen, Yu and Chen, “Optimal location of a park-and-ride system under capture rate and capacity "
    "constraints”, Journal of Harbin Engineering University 38(2), 2017, 207–214, doi:10.11990/jheu.201610038"
)


def page(result: Result[Findings], sections: list[Html]) -> str:
    """Return the whole HTML document. The first section is either a front page or the headline."""
    title = answers.title(result)
    head = join(
        Html('<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'),
        tag("title", title),
        tag("style", Html(STYLE.read_text(encoding="utf-8"))),
    )
    first, *others = sections
    has_front_page = first.startswith("<section")  # it shows the caveats itself
    alerts = [] if has_front_page else [tag("p.alert", Words(result).plain(caveat)) for caveat in result.caveats]
    credit = tr(
        "Made with Park & Ride Planner {version}. The model follows this article: {article}.",
        version=__version__,
        article=ARTICLE,
    )
    body = join(
        tag("header", tag("span", title), tag("time", _date(datetime.date.today()))),
        *_with_headings_attached([first, *alerts, *others, *annexes(result)]),
        tag("footer", credit),
    )
    # Translators: the HTML code of the language that you are translating into, such as zh-CN.
    language = tr("en")
    return f"<!DOCTYPE html>\n{tag('html', tag('head', head), tag('body', body), lang=language)}\n"


def _date(date: datetime.date) -> Message:
    return tr("{day} {month} {year}", day=date.day, month=MONTHS[date.month - 1], year=date.year)


def _with_headings_attached(blocks: list[Html]) -> Iterator[Html]:
    """Box each heading together with what follows it, because some browsers would print the two on different pages."""
    waiting: list[Html] = []
    for block in blocks:
        waiting.append(block)
        if not block.startswith(("<h2", "<h3", '<p class="lead"')):
            yield tag("div.together", *waiting) if len(waiting) > 1 else block
            waiting = []
    yield from waiting
