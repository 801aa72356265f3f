"""One run of an algorithm: its parameters as the core's objects, and its messages."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFields,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsReferencedPointXY,
    QgsReferencedRectangle,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ..sektor_plugin.arrays import Array
from ..sektor_plugin.errors import SurveyError
from ..sektor_plugin.findings.finding import NOTE, WARNING
from ..sektor_plugin.findings.order import in_order
from ..sektor_plugin.findings.wording import running as say
from ..sektor_plugin.findings.wording import systems as say_of_crs
from ..sektor_plugin.model.functions import Lines
from ..sektor_plugin.model.settings import Settings
from ..sektor_plugin.model.stochastic import Precision
from ..sektor_plugin.outputs.reports.page import Run
from ..sektor_plugin.outputs.tables.findings import Positions, finding_rows
from ..sektor_plugin.progress import Progress
from ..sektor_plugin.reading.files import read_bytes
from ..sektor_plugin.reading.points import read_points, with_geoid
from ..sektor_plugin.reading.tables import text_table
from ..sektor_plugin.reading.unused import review_columns
from ..sektor_plugin.survey.observations import Survey
from ..sektor_plugin.survey.points import Points
from ..sektor_plugin.survey.rows import Rows
from ..sektor_plugin.survey.table import Table
from ..sektor_plugin.survey.vocabulary import METRE, METRES
from . import gnss, surveys
from .io import layers
from .io.inputs import is_blank, unopened_table, whole_layer
from .io.originals import Original, is_narrowed, text_fields
from .io.places import place_of_layer
from .io.systems import System
from .io.workbooks import refuse_hours
from .parameters import EPOCH_SUFFIXES, ROLES, TABLES, picker_name
from .record import record_of

_PRECISION = {
    "direction": "SIGMA_DIRECTION",
    "distance": "SIGMA_DISTANCE",
    "ppm": "SIGMA_PPM",
    "centring": "CENTRING",
    "centring_target": "CENTRING_TARGET",
    "zenith": "SIGMA_ZENITH",
    "levelling": "SIGMA_LEVELLING",
    "heights": "SIGMA_HEIGHTS",
    "confidence": "CONFIDENCE",
}


class Job:
    """`system` is the CRS of the first layer read that has one."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
        named_layers: dict[str, QgsMapLayer],
    ) -> None:
        self.algorithm, self.context, self.feedback = algorithm, context, feedback
        self._parameters, self._named_layers = dict(parameters), named_layers
        self.progress = Progress(self._advance)
        self.system = System()
        self.fields: dict[int, QgsFields] = {}  # of each table that was read, by its id
        self.tables: dict[str, Table] = {}  # by parameter
        self._positions = Positions()
        self._percent = -1

    @property
    def parameters(self) -> dict[str, Any]:
        """A layer that the user has removed meanwhile would crash QGIS, so its name stands there again."""
        alive = {name: layer for name, layer in self._named_layers.items() if not sip.isdeleted(layer)}
        return {**self._parameters, **alive}

    def override(self, name: str, value: Any) -> None:
        self._parameters[name] = value

    @property
    def unit(self) -> float:
        """The metres in a map unit."""
        return self.system.unit if self.system else METRES[METRE + self.choice("LENGTH_UNIT")]

    def _advance(self, fraction: float) -> bool:
        if int(100 * fraction) > self._percent:
            self._percent = int(100 * fraction)
            self.feedback.setProgress(self._percent)
        return not self.feedback.isCanceled()

    @contextmanager
    def running(self) -> Iterator[None]:
        """Messages reach the log however the run ends. The cycle collector rests, or it would rescan every row."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            yield
        finally:
            if collecting:
                gc.enable()
            self._log_findings()
            # A job is part of reference cycles. Left to the collector, its files would stay open, even past QGIS's end.
            del self.context, self._parameters, self._named_layers, self.tables

    def _log_findings(self) -> None:
        for finding in in_order(self.progress.findings):
            if finding.severity == NOTE:
                self.feedback.pushInfo(finding.message)
            elif finding.severity == WARNING:
                self.feedback.pushWarning(finding.message)
            else:
                self.feedback.reportError(finding.message, False)

    def place_findings(self, names: Sequence[str], xyz: Array, local: bool = False) -> None:
        """Findings are drawn at these points, and no longer at those that were read.

        `xyz` is (point, 2 or 3) in metres, with NaN where it is not known. With `local` it is in no CRS.
        """
        self._positions = Positions(names, xyz, local)

    def finding_rows(self) -> Rows:
        return finding_rows(self.progress.findings, self._positions)

    def given(self, name: str) -> bool:
        """Whether the parameter exists and has a value, its default included."""
        definition = self.algorithm.parameterDefinition(name)
        value = self.parameters.get(name)
        return definition is not None and (not is_blank(value) or not is_blank(definition.defaultValue()))

    def wants(self, *outputs: str) -> bool:
        """Whether any of the outputs is to be made."""
        return not all(is_blank(self.parameters.get(name)) for name in outputs)

    def number(self, name: str, otherwise: float = 0.0) -> float:
        value = self.algorithm.parameterAsDouble(self.parameters, name, self.context) if self.given(name) else otherwise
        if not abs(value) < 1e300:
            raise SurveyError(say.NOT_A_NUMBER(name=name))
        return value

    def choice(self, name: str) -> int:
        return self.algorithm.parameterAsEnum(self.parameters, name, self.context) if self.given(name) else 0

    def choices(self, name: str) -> tuple[int, ...]:
        chosen = self.algorithm.parameterAsEnums(self.parameters, name, self.context) if self.given(name) else ()
        return tuple(sorted(set(chosen)))

    def switch(self, name: str) -> bool:
        return self.given(name) and self.algorithm.parameterAsBoolean(self.parameters, name, self.context)

    def text(self, name: str) -> str:
        return self.algorithm.parameterAsString(self.parameters, name, self.context) if self.given(name) else ""

    def input_file(self) -> Path:
        return Path(self.algorithm.parameterAsFile(self.parameters, "INPUT", self.context))

    def files(self, name: str) -> list[Path]:
        chosen = self.algorithm.parameterAsFileList(self.parameters, name, self.context) if self.given(name) else []
        return [Path(path) for path in chosen if path]

    def ignore(self, name: str, reason: str) -> None:
        """Warn that a parameter has no effect, if it is set to anything but its default."""
        definition = self.algorithm.parameterDefinition(name)
        if definition is None or is_blank(self.parameters.get(name)):
            return
        default = definition.defaultValue()
        readers: dict[str, Any] = {"number": self.number, "enum": self.choice, "boolean": self.switch}
        if is_blank(default) or readers[definition.type()](name) != default:
            self.progress.tell(say.IGNORED_SETTING(title=definition.description(), name=name, reason=reason))

    def use_system(self, system: System, owner: str) -> None:
        if system and not self.system:
            system.refuse_unfit(owner)
            self.system = system

    def use_crs_parameter(self) -> None:
        if not self.given("CRS"):
            return
        crs, value = self.algorithm.parameterAsCrs(self.parameters, "CRS", self.context), self.parameters["CRS"]
        unset = isinstance(value, QgsCoordinateReferenceSystem)  # if it is invalid: that is what a dialog passes
        if not crs.isValid() and value == "ProjectCrs":
            self.progress.tell(say.NO_PROJECT_CRS())
        elif not crs.isValid() and not unset:
            raise SurveyError(say_of_crs.UNKNOWN(value=value))
        chosen = System.of(crs, "The parameter CRS")
        self.use_system(chosen, "The parameter CRS")
        if chosen and not chosen.same_as(self.system):
            self.ignore("CRS", f"the layer has its own, {self.system.name}. To change that, assign the layer another")

    def refuse_mirror(self) -> None:
        if self.system.mirrored:
            raise SurveyError(say_of_crs.MIRRORED(crs=self.system.name, twin=self.system.twin))

    def located(self, name: str) -> dict[str, Any]:
        """A point or an extent as QGIS's readers of parameters take it, with a CRS that they can transform."""
        value, owner = self.parameters[name], f"The parameter {name}"
        if self.algorithm.parameterDefinition(name).type() == "extent":
            layer = self.algorithm.parameterAsLayer(self.parameters, name, self.context)
            value = QgsReferencedRectangle(layer.extent(), layer.crs()) if layer is not None else value
        if isinstance(value, (QgsReferencedPointXY, QgsReferencedRectangle)):
            own = System.of(value.crs(), owner)
            own.transform_to(self.system, self.context.transformContext())
            value = type(value)(value, own.crs())
        return {name: value}

    def layer(self, name: str) -> QgsVectorLayer | None:
        """The whole layer behind a feature source."""
        return whole_layer(self.algorithm, name, self.parameters.get(name), self.context)

    def _read(self, name: str, geometry: str) -> layers.Layer | None:
        if not self.given(name):
            return None
        roles = ROLES.get(name.removesuffix(EPOCH_SUFFIXES[1]), ())
        picks = {role: field for role in roles if (field := self.text(picker_name(role)))}
        source = self.algorithm.parameterAsSource(self.parameters, name, self.context)
        if source is None and name in TABLES and (path := unopened_table(self.parameters.get(name))):
            table = text_table(read_bytes(path), path.name, self.progress)
            table.picks = picks
            return self._keep(name, layers.Layer.of(table), text_fields(table))
        if source is None:
            raise SurveyError(say.NO_SOURCE(reason=self.algorithm.invalidSourceError(self.parameters, name)))
        title = source.sourceName() or self.algorithm.parameterDefinition(name).description()
        transform = None
        if geometry and layers.has_geometry(source):
            own = System.of(source.sourceCrs(), f"'{title}'", self.layer(name))
            self.use_system(own, f"'{title}'")
            if transform := own.transform_to(self.system, self.context.transformContext()):
                self.progress.tell(say.TRANSFORMED(layer=title, crs=self.system.name))
        place = place_of_layer(self.layer(name))
        layers.check_size(source, title, place)
        if place and place[0].suffix.lower() in (".xlsx", ".xlsm"):
            refuse_hours(place[0])
        whole, value = self.layer(name), self.parameters.get(name)
        original = None if geometry == "line" else Original.of(whole, value, picks, self.progress)
        if original and not (geometry and layers.has_geometry(source)) and (alone := original.alone(title)):
            return self._keep(name, layers.Layer.of(alone[0]), alone[1])
        blank = layers.blank_fields(whole)
        layer = layers.read_layer(source, title, geometry, transform, self.progress, bool(original), blank)
        layer.table.picks, fields = picks, source.fields()
        if original and original.is_garbled(layer.table):
            layer.table, fields = original.as_shown(layer)
        layer.table.partial = is_narrowed(whole, value)
        return self._keep(name, layer, fields)

    def _keep(self, name: str, layer: layers.Layer, fields: QgsFields) -> layers.Layer:
        self.tables[name], self.fields[id(layer.table)] = layer.table, fields
        return layer

    def table(self, name: str, geometry: str = "") -> Table | None:
        layer = self._read(name, geometry)
        return layer.table if layer else None

    def lines(self, name: str) -> Lines | None:
        return self._as_lines(self._read(name, "line"))

    def figure(self) -> tuple[Lines | None, Lines | None, Points]:
        """Sides, functions and points. Any of them may bring the CRS, so the unit is known only after the last."""
        sides, functions = self._read("SIDES", "line"), self._read("FUNCTIONS", "line")
        points = self.points(need_ids=False)
        return self._as_lines(sides), self._as_lines(functions), points

    def _as_lines(self, layer: layers.Layer | None) -> Lines | None:
        return Lines(layer.table, layer.vertices * self.unit, layer.row, layer.part) if layer else None

    def points(self, need_ids: bool = True) -> Points:
        return self.points_of(self.table("POINTS", "point"), need_ids)

    def points_of(self, table: Table | None, need_ids: bool = True) -> Points:
        self.use_crs_parameter()
        points = read_points(table, self.unit, need_ids=need_ids)
        if self.algorithm.parameterDefinition("GEOID"):
            points = with_geoid(points)
        if table is not None:
            review_columns(table, of_points=True)
        self.place_findings(points.names, points.xyz)
        return points

    def survey(self, planned: bool = False) -> Survey:
        """With the remedies applied, to it and to the parameters."""
        return surveys.read(self, self.points(), planned)

    def mapped_survey(self, planned: bool = False, may_level: bool = False) -> Survey:
        return surveys.for_the_map(self, self.survey(planned), may_level)

    def precision(self) -> Precision:
        given: dict[str, Any] = {key: self.number(name) for key, name in _PRECISION.items() if self.given(name)}
        a_priori, forced = self.choice("SIGMA_USED") == 1, self.switch("FORCED_CENTRING")
        return Precision.in_field_units(**given, a_priori=a_priori, forced_centring=forced)

    def settings(self) -> Settings:
        """Call it after the points are read, since they bring the projection."""
        return Settings(
            self.precision(),
            dimension=self.choice("DIMENSION"),
            outliers=self.choice("OUTLIERS"),
            variance_components=self.switch("VARIANCE_COMPONENTS"),
            estimate=self.choices("ESTIMATE"),
            reduce=self.switch("REDUCE"),
            projection=self.system.projection(),
            mean_height=self.number("MEAN_HEIGHT") * self.unit,
            geoid=self.number("GEOID") * self.unit,
            refraction=self.number("REFRACTION", Settings.refraction),
            scale_factor=self.number("SCALE_FACTOR", 1.0),
            declination=math.radians(self.number("DECLINATION")),
            true_north=self.choice("NORTH") == 1,
            ellipse_scale=self.number("ELLIPSE_SCALE"),
            **gnss.settings(self),
        )

    def record(self) -> Run:
        return record_of(self)
