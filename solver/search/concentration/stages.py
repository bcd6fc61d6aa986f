"""The record of the article's three stages."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass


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
    rows: list[StageRow]
    concentration_set: tuple[int, ...]  # CS: the sites of any kept plan of stage 1
    fixed: tuple[int, ...]  # CS0: those of all of them
    free: tuple[int, ...]  # CSf: the others

    def lines(self, name: Callable[[int], str]) -> list[str]:
        """The table for the log."""

        def names(sites: tuple[int, ...]) -> str:
            return " ".join(map(name, sites)) or "none"

        return [
            "Stage  Run        Users  Kept  Sites",
            *(
                f"{row.stage:5}  {row.run:3}  {row.users:11,.1f}  {'yes' if row.kept else 'no':>4}  {names(row.sites)}"
                for row in self.rows
            ),
            f"Concentration set (CS): {names(self.concentration_set)}",
            f"Fixed (CS0): {names(self.fixed)}",
            f"Free (CSf): {names(self.free)}",
        ]
