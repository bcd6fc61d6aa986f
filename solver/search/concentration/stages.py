"""The record of the article's three stages."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...messages import Message, tr, verbatim


@dataclass(frozen=True)
class StageRow:
    """Where one run ended. `kept` marks stage 1's best runs, every run of stage 2, and the answer in stage 3."""

    stage: int
    run: int
    sites: tuple[int, ...]
    users: float
    kept: bool


@dataclass(frozen=True)
class Stages:
    """The runs of all three stages, and the sets that the first stage gives."""

    rows: list[StageRow]
    concentration_set: tuple[int, ...]  # CS: the sites of any kept plan of stage 1
    fixed: tuple[int, ...]  # CS0: the sites that all those plans share
    free: tuple[int, ...]  # CSf: the others

    def lines(self, name: Callable[[int], str]) -> list[Message]:
        """The table for the log."""

        def names(sites: tuple[int, ...]) -> str:
            return " ".join(map(name, sites)) or tr("none")

        kept = {True: tr("yes"), False: tr("no")}
        rows = [
            f"{row.stage:5}  {row.run:3}  {row.users:11,.1f}  {kept[row.kept]:>4}  {names(row.sites)}"
            for row in self.rows
        ]
        return [
            tr("Stage  Run        Users  Kept  Sites"),
            *map(verbatim, rows),
            tr("Concentration set (CS): {sites}", sites=names(self.concentration_set)),
            tr("Fixed (CS0): {sites}", sites=names(self.fixed)),
            tr("Free (CSf): {sites}", sites=names(self.free)),
        ]
