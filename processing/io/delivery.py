"""Write a run's outputs: all of them, or none. What stood in their place is kept until all are whole."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.wording import delivery as say
from ..display.layers import style_on_load
from ..job import Job
from ..parameters import Sink
from . import steps
from .destinations import Destination, wanted_destinations
from .failures import gdal_errors
from .features import Features
from .inputs import input_claims
from .overlaps import refuse_overwriting
from .places import Claim, Place, same_file
from .project import Replaced, forget_file
from .staging import Stage, writing
from .systems import System
from .vectors import fill, stage_layer

_LIST_THE_FINDINGS = ("OUTPUT_FINDINGS", "REPORT")
# Files named like another, plus one of these, describe that one's content.
_DESCRIPTIONS = (".aux.xml", ".ovr", "-wal", "-shm", "-journal")
_SHARE_A_PRJ = (".shp", ".asc", ".bil", ".flt", ".sdat")  # formats whose CRS is in a .prj file of their name


class Delivery:
    """A maker returns rows (with their layout, if it varies), a file's text, or a function that writes a file."""

    def __init__(self, job: Job, sinks: tuple[Sink, ...], edited: list[Claim]) -> None:
        """`edited` are the project's layers with unsaved edits."""
        self.job, self.sinks = job, {sink.name: sink for sink in sinks}
        self.wanted = wanted_destinations(job.algorithm, job.parameters, job.context)
        self._inputs = input_claims(job.algorithm, job.parameters, job.context)
        self._stage = Stage()
        self._identifiers: dict[str, str] = {}  # what each output is returned as
        self._local: set[str] = set()  # the outputs that are in no CRS
        refuse_overwriting(self.wanted, [*self._inputs, *edited, *steps.model_claims(job.context, job.feedback)])

    @property
    def replaced(self) -> list[Replaced]:
        system = self.job.system
        return [
            Replaced(one.place, System() if one.name in self._local else system) for one in self.wanted if one.place
        ]

    def deliver(self, makers: dict[str, Any]) -> dict[str, Any]:
        progress = self.job.progress
        numbers = {name: None if value != value else value for name, value in makers.items() if not callable(value)}
        results = [one for one in self.wanted if one.name not in _LIST_THE_FINDINGS]
        made = {one.name: self._make(one, makers) for one in progress.each(results, 1) if one.in_place}
        progress.check(0.75)
        with ExitStack() as on_failure:
            on_failure.callback(self._drop_scratch_layers, self.job.context.layersToLoadOnCompletion())
            with self._stage:
                for number, destination in enumerate(results, 1):
                    if not destination.in_place:
                        self._write(destination, self._make(destination, makers))
                    progress.check(0.75 + 0.2 * number / len(results))
                self._stage_findings(makers)
                # What QGIS writes in place, other than to memory, cannot be taken back. So it comes last.
                for destination in sorted(self.wanted, key=lambda one: bool(one.place)):
                    if destination.in_place:
                        self._write(destination, made.get(destination.name) or self._make(destination, makers))
                progress.check(1.0)
                self._put_in_place()
            on_failure.pop_all()
        for destination in self.wanted:
            self._announce(destination)
        outputs = [Claim(one.place, one.title) for one in self.wanted if one.place]
        steps.tell_later_steps(self.job.context, self.job.feedback, [*self._inputs, *outputs])
        return {**numbers, **self._identifiers}

    def _make(self, destination: Destination, makers: dict[str, Any]) -> Any:
        """A layer's features, or what a file's maker returns."""
        job, content = self.job, makers[destination.name]()
        if destination.name not in self.sinks:
            return content
        layout, rows = content if isinstance(content, tuple) else (self.sinks[destination.name].layout, content)
        return Features(layout, rows, job.fields.get(id(rows.source)), job.unit, job.progress)

    def _stage_findings(self, makers: dict[str, Any]) -> None:
        """The report and the layer of findings. If writing them tells something new, they are written again."""
        progress, listed = self.job.progress, None
        while listed != len(progress.findings):
            listed = len(progress.findings)
            for destination in progress.each(self.wanted, 1):
                if destination.name in _LIST_THE_FINDINGS and not destination.in_place:
                    self._write(destination, self._make(destination, makers))

    def _write(self, destination: Destination, content: Any) -> None:
        if destination.name in self.sinks:
            self._write_layer(destination, content)
        elif destination.place:
            self._write_file(destination.name, destination.place.path, content)

    def _write_file(self, name: str, target: Path, content: str | Callable[[Path, Path], None]) -> None:
        staged = self._stage.path_for(target)
        with writing(target):
            if isinstance(content, str):
                staged.write_text(content, encoding="utf-8", errors="replace")
            else:
                content(staged, target)
        self._identifiers[name] = str(target)

    def _write_layer(self, destination: Destination, features: Features) -> None:
        job, rows = self.job, features.rows
        system = System() if rows.local else job.system
        if rows.local:
            self._local.add(destination.name)
        if destination.driver and destination.place:
            self._identifiers[destination.name] = stage_layer(
                self._stage, destination, destination.place, features, system, job
            )
            return
        writer, identifier = job.algorithm.parameterAsSink(
            job.parameters, destination.name, job.context, features.fields, features.wkb_type, system.crs()
        )
        if writer is None:
            raise SurveyError(say.NO_SINK(reason=job.algorithm.invalidSinkError(job.parameters, destination.name)))
        self._identifiers[destination.name] = identifier
        try:
            fill(writer, features, identifier, job.progress)
        finally:
            with gdal_errors():  # GDAL would complain that a table has no geometry
                del writer
        if not system and (scratch := job.context.temporaryLayerStore().mapLayer(identifier)):
            scratch.setCrs(system.crs())  # QGIS 3.22 gives a memory layer without a CRS one in degrees

    def _put_in_place(self) -> None:
        files = self._stage.targets()
        leftovers = self._leftovers(files)
        for path in (*files, *leftovers):  # a format may have written files that its name does not show
            for place, owner in self._inputs:
                if place.shares_a_file(Place(path)):
                    raise SurveyError(say.PART_OVERWRITES(owner=owner, file=path.name))
        self.job.progress.check()
        for path in leftovers:
            self._stage.remove(path)
        self._stage.put_all()

    def _leftovers(self, files: list[Path]) -> list[Path]:
        """The old result's files that the new one does not replace, such as an index."""
        shapefiles = [one.place for one in self.wanted if one.place and one.driver == "ESRI Shapefile"]
        related = [part for place in shapefiles for part in place.parts()]
        related += [path.with_name(path.name + ending) for path in files for ending in _DESCRIPTIONS]
        for table in (one.place.path for one in self.wanted if one.place and one.is_csv):
            related += _old_declarations(table)
        found: list[Path] = []
        for path in related:
            if path.is_file() and not any(same_file(path, other) for other in (*files, *found)):
                found.append(path)
        return found

    def _drop_scratch_layers(self, layers_to_load: dict[str, Any]) -> None:
        context = self.job.context
        context.setLayersToLoadOnCompletion(layers_to_load)
        for identifier in self._identifiers.values():
            context.temporaryLayerStore().removeMapLayer(identifier)

    def _announce(self, destination: Destination) -> None:
        identifier, context = self._identifiers[destination.name], self.job.context
        if destination.driver:
            forget_file(identifier)
        sink = self.sinks.get(destination.name)
        if not sink and destination.definition.type() != "rasterDestination":
            return
        if not destination.in_place:
            destination.load_when_done(identifier, context)
        style_on_load(context, identifier, sink)


def _old_declarations(table: Path) -> list[Path]:
    """The files that would give a new CSV file the old one's types and CRS."""
    owners = (table.with_suffix(case(ending)) for ending in _SHARE_A_PRJ for case in (str.lower, str.upper))
    endings = (".csvt",) if any(map(Path.exists, owners)) else (".csvt", ".prj")
    return [table.with_suffix(ending) for ending in endings]
