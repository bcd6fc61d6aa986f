"""Keeping the study's data ready: files added, layers proposed and read, a timetable imported, sites screened."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.core import QgsProject

from ...solver.errors import InputError, ParkRideError
from ...solver.feedback import Feedback
from ...solver.gtfs.modes import name_of_mode
from ...solver.jobs.findings import Imported, Screened
from ...solver.jobs.job import Result
from ...solver.messages import NOTHING, Message, tr, trn
from ...solver.parameters.preparation import paths_in
from ...solver.parameters.topics import Topic
from ...solver.study.centre import MOST_CENTRAL
from ...solver.wording import listed, sentences, some
from . import check, files
from .data_page import DataPage
from .exchange import fingerprint
from .proposals import propose
from .steps import Steps
from .storage import has_study, vector_layer


class Preparation:
    """The logic behind the data page.

    `run` is called with the id of an algorithm to start, followed by the ids of any layers that its result supersedes.
    """

    def __init__(self, page: DataPage, steps: Steps, project: QgsProject, run: Callable[..., None]) -> None:
        self._page, self._study, self._steps, self._project, self._run = page, page.study, steps, project, run
        self._read: tuple[object, object] | None = None  # the last check's settings, and the state of its layers
        self._imported: list[str | None] = []  # the last import's rail and stations, and the sites that it served

    @property
    def needs_sites(self) -> bool:
        """Whether the study has no sites, and some could be proposed."""
        return not self._study.get("CANDIDATES") and bool(self._study.get("STATIONS") or self._study.get("RAIL"))

    @property
    def has_only_lots(self) -> bool:
        """Whether the latest check found that every site is an existing lot."""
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
            raise InputError(tr("No layer, table or timetable was found in {files}.", files=some(unread)))
        if others := [path.name for path in matrices[1:]]:
            raise InputError(
                trn(
                    "A study takes one matrix of trips, so {files} is not used.",
                    "A study takes one matrix of trips, so {files} are not used.",
                    len(others),
                    files=some(others),
                )
            )

    def _feeds(self) -> list[Path]:
        return [Path(path) for path in (self._study.get("FEED"), *paths_in(self._study.get("MORE_FEEDS"))) if path]

    def propose(self) -> None:
        if self._study.values or not has_study(self._project):  # a study that could not be read must not be replaced
            propose(self._study, self._project)

    def catch_up(self) -> None:
        """Propose layers and fields where none are chosen, and check the data again if it has changed."""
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
                self._page.reading = check.Reading.failed(error.message)

    def checked(self, reading: check.Reading) -> None:
        """Take the result of a check. Import again if sites chosen since may be served by modes that were left out."""
        study, self._page.reading = self._study, reading
        layers = [study.get("RAIL"), study.get("STATIONS")]
        is_stale = self._imported[:2] == layers and self._imported[2] != study.get("CANDIDATES")
        if reading.has_far_sites and is_stale and not (study.get("ROUTE_TYPES") or study.get("ROUTES")):
            self._imported = []
            self._run("gtfs", *layers)

    def screen(self) -> None:
        """Propose or screen sites. If the sites came from a screening, it starts again from its original sites."""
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
        """Propose values for the screening. The user's own choices stay, unless `overriding` is set."""
        if overriding:
            self._study.proposed |= values.keys()
        self._study.propose(values)

    def ended(self, result: Result, feedback: Feedback) -> Message:
        """Note what a step has made. Return why the study cannot go on with it, or an empty message."""
        study, page, findings, problem = self._study, self._page, result.findings, NOTHING
        if isinstance(findings, Imported):
            self._imported = [study.get("RAIL"), study.get("STATIONS"), study.get("CANDIDATES")]
            page.step_notes["RAIL"], page.step_details = self._import_note(findings), feedback.log
        elif isinstance(findings, Screened):
            problem, has_rejected = findings.problem, result.values["KEPT"] and result.values["REJECTED"]
            note = tr("The layer of rejected sites says why the others failed.")
            page.step_notes["CANDIDATES"] = note if has_rejected else NOTHING
            if problem:
                page.folds[Topic.SCREENING].button.setChecked(True)
        files.show_what_is_used(study, self._project)
        return problem

    def _import_note(self, imported: Imported) -> Message:
        source = tr("The timetable is from {files}.", files=listed(path.name for path in self._feeds()))
        if not imported.added_modes:
            return source
        modes = listed(dict.fromkeys(map(name_of_mode, imported.added_modes)))
        return sentences(source, tr("Some sites are far from rail, so the import includes {modes}.", modes=modes))
