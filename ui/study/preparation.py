"""Keeping the study's data ready: files added, layers proposed and read, a timetable imported, sites screened."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProject

from ...solver.errors import InputError, ParkRideError
from ...solver.feedback import Feedback
from ...solver.jobs.job import Result
from ...solver.parameters.preparation import paths_in
from ...solver.study.centre import MOST_CENTRAL
from ...solver.wording import listed, some
from . import check, files
from .data_page import DataPage
from .exchange import fingerprint
from .proposals import propose
from .steps import Steps
from .storage import has_study, vector_layer

_MODES = {"bus": "buses", "trolleybus": "buses", "ferry": "ferries", "aerial lift": "aerial lifts"}


class Preparation:
    """`run` starts an algorithm by its id, followed by any layers that its result supersedes."""

    def __init__(self, page: DataPage, steps: Steps, project: QgsProject, run: Callable[..., None]) -> None:
        self._page, self._study, self._steps, self._project, self._run = page, page.study, steps, project, run
        self._read: tuple[object, object] | None = None  # the last check's settings, and the state of its layers
        self._imported: list[str | None] = []  # the last import's rail and stations, and the sites that it served

    @property
    def needs_sites(self) -> bool:
        """Whether there are none, and some could be proposed."""
        return not self._study.get("CANDIDATES") and bool(self._study.get("STATIONS") or self._study.get("RAIL"))

    @property
    def has_only_lots(self) -> bool:
        is_current = self._read is not None and self._read[0] == check.data_inputs(self._study)
        return is_current and self._page.reading is not None and self._page.reading.are_all_lots

    def forget(self) -> None:
        self._read = self._page.reading = None
        self._page.step_notes, self._page.step_details, self._imported = {}, [], []

    def add_files(self, paths: list[Path], keep_feeds: bool) -> None:
        zones = self._study.get("ZONES")
        feeds, matrices = list(filter(files.is_feed, paths)), list(filter(files.is_matrix, paths))
        opened = {path: files.layers_in(path, self._project) for path in paths if path not in (*feeds, *matrices)}
        added = files.add_layers([layer for layers in opened.values() for layer in layers], self._project)
        propose(self._study, self._project, added)
        self._study.set({"OD": str(matrices[0])} if matrices else {})
        files.show_what_is_used(self._study, self._project)
        if feeds:
            earlier = self._feeds() if keep_feeds and zones in (None, self._study.get("ZONES")) else []
            first, *more = map(str, dict.fromkeys([*filter(Path.exists, earlier), *feeds]))
            self._study.set({"FEED": first, "MORE_FEEDS": "|".join(more)})
            self._run("gtfs")
        # A shapefile's side files come with it.
        stems = {path.with_suffix("") for path, layers in opened.items() if layers}
        if unread := [path.name for path, layers in opened.items() if not layers and path.with_suffix("") not in stems]:
            raise InputError(f"No layer, table or timetable was found in {some(unread)}.")
        if others := [path.name for path in matrices[1:]]:
            raise InputError(f"A study takes one matrix of trips, so {some(others)} is not used.")

    def _feeds(self) -> list[Path]:
        return [Path(path) for path in (self._study.get("FEED"), *paths_in(self._study.get("MORE_FEEDS"))) if path]

    def propose(self) -> None:
        if self._study.values or not has_study(self._project):  # one that we could not read is not ours to replace
            propose(self._study, self._project)

    def catch_up(self) -> None:
        """Propose what is still open, and read what has changed."""
        study, project = self._study, self._project
        self.propose()
        files.show_what_is_used(study, project)
        inputs = check.data_inputs(study)
        layers = [vector_layer(project, value) for value in inputs.values() if isinstance(value, str)]
        state = inputs, [fingerprint(one) for one in layers if one is not None]
        was_cut_short = self._page.reading is None and not self._steps.is_busy
        if state == self._read and not was_cut_short:
            return
        self._read, self._page.reading = state, None
        self._steps.stop()
        if "ZONES" in inputs and check.has_trips(study):
            try:
                self._steps.check(inputs)
            except ParkRideError as error:
                self._page.reading = check.Reading.failed(str(error))

    def checked(self, reading: check.Reading) -> None:
        """Sites that were chosen after the import may be served by modes that it left out."""
        study, self._page.reading = self._study, reading
        layers = [study.get("RAIL"), study.get("STATIONS")]
        is_stale = self._imported[:2] == layers and self._imported[2] != study.get("CANDIDATES")
        if reading.has_far_sites and is_stale and not (study.get("ROUTE_TYPES") or study.get("ROUTES")):
            self._imported = []
            self._run("gtfs", *layers)

    def screen(self) -> None:
        """Sites that were screened are screened again from those that they came from."""
        study = self._study
        sites = vector_layer(self._project, study.get("CANDIDATES"))
        if sites is not None and self.has_only_lots:
            self._fill_in({"LOTS": sites.id()}, overriding=True)
            self._fill_in({"candidates.CANDIDATES": None, "MAX_CENTRALITY": MOST_CENTRAL})
            self._fill_in({f"LOTS_{what}_FIELD": study.get(f"SITE_{what}_FIELD") for what in ("ID", "CAPACITY")})
        elif sites is None:
            self._fill_in({"candidates.CANDIDATES": None})
        elif not {"site_id", "rail_m"} <= set(sites.fields().names()):
            self._fill_in({"candidates.CANDIDATES": sites.id()}, overriding=True)
            self._fill_in({"LOTS": None})
        self._run("candidates")

    def _fill_in(self, values: dict[str, object], overriding: bool = False) -> None:
        """Unless `overriding`, what the user has chosen under Screening stays."""
        if overriding:
            self._study.proposed |= values.keys()
        self._study.propose(values)

    def ended(self, result: Result, feedback: Feedback) -> str:
        """Note what a step has made. Returns why the study cannot go on with that, or ""."""
        study, page, algorithm, problem = self._study, self._page, result.algorithm.id, ""
        if algorithm == "gtfs":
            self._imported = [study.get("RAIL"), study.get("STATIONS"), study.get("CANDIDATES")]
            note = f"From {listed(path.name for path in self._feeds())}."
            if modes := [_MODES.get(mode, f"routes of {mode}") for mode in result.findings.added_modes]:
                note += f" Some sites are far from rail, so {listed(sorted(set(modes), reverse=True))} count too."
            page.step_notes["RAIL"], page.step_details = note, feedback.log
        elif algorithm == "candidates":
            problem = " ".join(text for text in feedback.warnings if text.startswith("No site passes"))
            has_rejected = result.values["KEPT"] and result.values["REJECTED"]
            page.step_notes["CANDIDATES"] = (
                "The layer of rejected sites says why others failed." if has_rejected else ""
            )
            if problem:
                page.folds["Screening"].button.setChecked(True)
        files.show_what_is_used(study, self._project)
        return problem
