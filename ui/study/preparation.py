"""Keeping the study's data ready: files added, layers proposed and read, a timetable imported, sites screened."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProject

from ...solver.errors import InputError, ParkRideError
from ...solver.feedback import Feedback
from ...solver.parameters.preparation import paths_in
from ...solver.study.centre import MOST_CENTRAL
from ...solver.wording import listed, some
from . import check, files
from .data_page import DataPage
from .editors import plain
from .exchange import fingerprint
from .proposals import propose
from .steps import Steps
from .storage import has_study


class Preparation:
    """`run` starts an algorithm by its id, followed by any layers that its result supersedes."""

    def __init__(self, page: DataPage, steps: Steps, project: QgsProject, run: Callable[..., None]) -> None:
        self._page, self._study, self._steps, self._project, self._run = page, page.study, steps, project, run
        self._read: tuple[object, object] | None = None  # the last check's settings, and the state of its layers
        self._just_imported: list[str] = []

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
        self._page.step_notes, self._page.step_details, self._just_imported = {}, [], []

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
        layers = [project.mapLayer(value) for value in inputs.values() if isinstance(value, str)]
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
        """Where rail alone would leave most sites without service, they must be served by buses."""
        study, self._page.reading = self._study, reading
        is_imported = self._just_imported == [study.get("RAIL"), study.get("STATIONS")]
        if reading.far_share > 0.5 and is_imported and "ROUTE_TYPES" not in study.values:
            study.propose({"ROUTE_TYPES": "all"})
            self._run("gtfs", *self._just_imported)

    def screen(self) -> None:
        """Sites that were screened are screened again from those that they came from."""
        sites = self._project.mapLayer(self._study.get("CANDIDATES") or "")
        if sites is not None and self.has_only_lots:
            self._study.set(
                {"candidates.CANDIDATES": None, "LOTS": sites.id(), "LOTS_ID_FIELD": self._study.get("SITE_ID_FIELD")}
            )
            self._study.propose({"MAX_CENTRALITY": MOST_CENTRAL})
        elif sites is None or not {"site_id", "rail_m"} <= set(sites.fields().names()):
            self._study.set({"candidates.CANDIDATES": None if sites is None else sites.id(), "LOTS": None})
        self._run("candidates")

    def ended(self, algorithm: str, feedback: Feedback) -> str:
        """Note what a step has made. Returns why the study cannot go on with that, or ""."""
        study, page, problem = self._study, self._page, ""
        if algorithm == "gtfs":
            self._just_imported = [study.get("RAIL"), study.get("STATIONS")]
            has_buses = "ROUTE_TYPES" in study.proposed
            feeds = [path.name for path in self._feeds()]
            notes = [
                f"From {listed(feeds)}.",
                *(plain(text) for text in feedback.warnings if text.startswith("One feed is")),
            ]
            page.step_notes["RAIL"] = " ".join(
                notes + ["Most sites are far from rail, so buses count too."] * has_buses
            )
            page.step_details = feedback.log + feedback.warnings
        elif algorithm == "candidates":
            problem = " ".join(text for text in feedback.warnings if text.startswith("No site passes"))
            has_rejected = any(text.startswith("Sites rejected") for text in feedback.log)
            page.step_notes["CANDIDATES"] = (
                "The layer of rejected sites says why others failed." if has_rejected else ""
            )
            if problem:
                page.folds["Screening"].button.setChecked(True)
        files.show_what_is_used(study, self._project)
        return problem
