"""One run in Processing: read, call the solver, write."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingAlgorithm, QgsProcessingContext

from ..files.address import Address
from ..files.destinations import kept_safe, named_files
from ..report import render
from ..solver.cache import StageCache
from ..solver.errors import InputError
from ..solver.feedback import Feedback
from ..solver.jobs import runner
from ..solver.jobs.job import Result
from ..solver.messages import parameter, tr
from ..solver.parameters.kinds import Algorithm, LayerOutput
from .groups import RunGroup, layer_name
from .locations import Location, check_locations, check_other_layers_stay, destination_location
from .output_crs import claim_for_main_thread
from .projection import Projector
from .reading import open_source
from .styles.legend import Legend
from .styling import store_style, style_when_loaded
from .values import plain_values
from .writing import destination_of, has_own_name, is_appended, write_layer


class Execution:
    """One run of an algorithm on QGIS's layers.

    Create it, and call `style_layers`, in the main thread. `read` and `run` may be called in another thread, so they
    create no CRS and open no layer.

    Parameters
    ----------
    algorithm : QgsProcessingAlgorithm
        Resolves the parameters to layers and destinations.
    declaration : Algorithm
        The declaration of the same algorithm.
    parameters : dict
        The inputs and destinations by name, as Processing takes them.
    context : QgsProcessingContext
        The context in which the layers are looked up.
    cache : StageCache
        The stages of earlier runs.

    Attributes
    ----------
    inputs : dict
        The values of the inputs, with each layer as its id or its source, so that a dialog can take them again.
    result : Result
        The solver's result, once `run` has returned.

    Raises
    ------
    InputError
        If a layer cannot be opened, or an output would overwrite data.
    """

    result: Result

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        declaration: Algorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        cache: StageCache,
    ) -> None:
        self._algorithm, self._declaration, self._cache = algorithm, declaration, cache
        self._values = plain_values(algorithm, declaration, parameters, context)
        opened = {source.name: open_source(algorithm, source, parameters, context) for source in declaration.sources}
        self._sources = {name: source for name, source in opened.items() if source is not None}
        self.inputs = {**self._values, **{name: source and source.reference for name, source in opened.items()}}
        targets = {
            output.name: destination_of(parameters.get(output.name), context) for output in declaration.file_outputs
        }
        self._wanted = [name for name, target in targets.items() if target]
        self._named = {name for name in targets if has_own_name(parameters.get(name))}
        self._read_from = [one for source in self._sources.values() for one in source.locations]
        self._read_from += named_files(declaration, self._values)
        self._locations = self._checked_locations(targets, parameters)
        self._files = {name: one for name, one in self._locations.items() if isinstance(one, Address)}
        self._written: dict[str, Any] = {}
        placed = [source.features for name in declaration.crs_from if (source := opened[name]) and source.features]
        self._crs = placed[0].sourceCrs() if placed else QgsCoordinateReferenceSystem(declaration.crs)
        if self._crs.isValid():
            claim_for_main_thread(self._crs, any(address.layer for address in self._files.values()))

    def _checked_locations(self, targets: dict[str, str], parameters: dict[str, Any]) -> dict[str, Location]:
        """Return where the outputs go, except the temporary ones. Refuse an output that would destroy any data."""
        locations: dict[str, Location] = {}
        for output in self._declaration.file_outputs:
            target = targets[output.name]
            if isinstance(output, LayerOutput):
                location = destination_location(target)
            else:
                location = None if target in ("", "TEMPORARY_OUTPUT") else Address(Path(target))

            if location is not None:
                locations[output.name] = location
        check_locations(locations, self._read_from)
        for name, location in locations.items():
            if isinstance(location, Address) and not is_appended(parameters.get(name)):
                check_other_layers_stay(name, location)
        return locations

    def read(self, feedback: Feedback) -> dict[str, Any]:
        """Read the layers, and return the values of all the inputs by name."""
        values = dict(self._values)
        weights = [source.size for source in self._sources.values()]
        for at, (name, source) in enumerate(self._sources.items()):
            part = feedback.part(sum(weights[:at]) / sum(weights), sum(weights[: at + 1]) / sum(weights))
            chosen = [
                values.get(field.name) for field in self._declaration.parameters if getattr(field, "of", "") == name
            ]
            matrix = values.get(source.declaration.part)
            values[name] = source.read([field for field in chosen if field], matrix, self._cache, part)
        self._sources.clear()
        return values

    def run(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback) -> dict[str, Any]:
        """Read the inputs, call the solver and write the outputs.

        Parameters
        ----------
        parameters : dict
            The same as were given to the constructor.
        context : QgsProcessingContext
            A context that belongs to the calling thread.
        feedback : Feedback
            Receives the progress and the messages.

        Returns
        -------
        dict
            The outputs by name: the path or id of each layer and file, and the single values.

        Raises
        ------
        ParkRideError
            If the run fails or is cancelled. Files that it had begun to overwrite are restored.
        """
        values = self.read(feedback.part(0, 0.12))
        self.result = runner.run(
            self._declaration, values, self._wanted, Projector(), feedback.part(0.12, 0.9), self._cache
        )
        texts = dict(self.result.texts)
        if "REPORT" in self._wanted:
            texts["REPORT"] = render(self.result, feedback.part(0.9, 0.94))
        loaded_before = context.layersToLoadOnCompletion()
        try:
            # A table in a database that others have open cannot be restored, so those are written last, without Cancel.
            with kept_safe(address.path for address in self._files.values() if not address.layer):
                self._write(texts, parameters, context, feedback.part(0.94, 1))
        except BaseException:
            context.setLayersToLoadOnCompletion(loaded_before)
            raise
        feedback.unstoppable().progress(1)
        return {**self._written, **self.result.values}

    def _write(
        self, texts: dict[str, str], parameters: dict[str, Any], context: QgsProcessingContext, feedback: Feedback
    ) -> None:
        for name, text in texts.items():
            path = self._written[name] = self._algorithm.parameterAsFileOutput(parameters, name, context)
            try:
                Path(path).write_text(text, encoding="utf-8")
            except OSError as error:
                raise InputError(
                    tr(
                        "{output} cannot be written to '{path}': {cause}. Choose another file.",
                        output=parameter(name),
                        path=path,
                        cause=error.strerror,
                    )
                ) from error
        outputs = [output for output in self._declaration.layer_outputs if output.name in self.result.layers]
        shared = {name for name, one in self._locations.items() if not isinstance(one, Address) or one.layer}
        for done, output in enumerate(sorted(outputs, key=lambda output: output.name in shared)):
            part = feedback.part(done / len(outputs), (done + 1) / len(outputs))
            part = part.unstoppable() if output.name in shared else part
            layer, address = self.result.layers[output.name], self._files.get(output.name)
            self._written[output.name] = write_layer(
                self._algorithm, parameters, context, output, layer, self._crs, address, part
            )

    def style_layers(self, context: QgsProcessingContext, feedback: Feedback) -> None:
        """Store the styles with the files, and have the layers styled, named and grouped when QGIS loads them."""
        legend, group = Legend.of(self.result.forecast), RunGroup(self.result, self._written.get("REPORT", ""))
        inputs = [one.path for one in self._read_from if isinstance(one, Address)]
        for output in self._declaration.layer_outputs:
            if output.name in self._written:
                legend = replace(legend, warnings=self.result.layers[output.name].warnings)
                store_style(self._written[output.name], output, legend, inputs, feedback)
                name = None if output.name in self._named else layer_name(self.result, output)
                style_when_loaded(self._written[output.name], output, name, legend, group, context)
