"""What every algorithm shares: its declaration, its help, and the steps that QGIS calls."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFileDestination,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from . import about, build
from . import parameters as shared
from .compat import ADVANCED, SOURCE_TYPES
from .io import project  # now, since its courier must be made in the main thread
from .io.inputs import is_file, unopened_table
from .io.places import Claim
from .parameters import Sink

if TYPE_CHECKING:
    from .io.lookups import Lookups
    from .job import Job

GROUPS = {
    "start": "Getting started",
    "stations": "Stations",
    "chains": "Distance chains",
    "intersection": "Intersection",
    "networks": "Networks",
    "exchange": "Import and export",
}


def _is_picker(parameter: shared.Parameter) -> bool:
    return parameter.name().startswith(shared.picker_name(""))


def _place_in_dialog(parameter: shared.Parameter) -> tuple[bool, ...]:
    return _is_picker(parameter), bool(parameter.flags() & ADVANCED)


class Algorithm(QgsProcessingAlgorithm):
    """`compute` returns, for each output, a number or a function that makes it if it is wanted."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    TAGS: ClassVar[str]
    HELP: ClassVar[tuple[str, ...]]  # paragraphs; the first is the summary
    SINKS: ClassVar[tuple[Sink, ...]] = ()
    NUMBERS: ClassVar[dict[str, str]] = {}
    REPORT: ClassVar[bool] = False
    FINDINGS: ClassVar[bool] = True  # whether there is a layer of findings
    FINDINGS_BY_DEFAULT: ClassVar[bool] = False

    def __init__(self) -> None:
        super().__init__()
        self._edited: list[Claim] = []
        self._replaced: list[project.Replaced] = []
        self._lookups: Lookups | None = None

    @classmethod
    def sinks(cls) -> tuple[Sink, ...]:
        findings = shared.FINDINGS._replace(by_default=cls.FINDINGS_BY_DEFAULT)
        usual_first = tuple(sorted(cls.SINKS, key=lambda sink: not sink.by_default))
        return (*usual_first, findings) if cls.FINDINGS else usual_first

    def inputs(self) -> list[shared.Parameter]:
        return []

    def compute(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return GROUPS[self.GROUP]

    def groupId(self) -> str:
        return self.GROUP

    def tags(self) -> list[str]:
        return ["survey", *self.TAGS.split(", ")]

    def svgIconPath(self) -> str:
        return about.icon_path(self.GROUP)

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def shortDescription(self) -> str:
        return self.HELP[0]

    def shortHelpString(self) -> str:
        outputs = [f"<b>{sink.layout.title}</b>: {escape(sink.help, False)}" for sink in self.sinks()]
        return "\n".join([*(escape(paragraph, False) for paragraph in self.HELP), *outputs])

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, config: Any = None) -> None:
        """Common inputs, advanced ones and field pickers, and then the outputs."""
        stated = {parameter.name(): parameter for parameter in self.inputs()}
        files = [parameter for parameter in stated.values() if parameter.isDestination()]
        inputs = sorted((parameter for parameter in stated.values() if parameter not in files), key=_place_in_dialog)
        pickers = [picker for table in shared.ROLES if table in stated for picker in shared.pickers(table)]
        for parameter in (*inputs, *pickers, *files):
            self.addParameter(parameter)
        for sink in self.sinks():
            kind = SOURCE_TYPES[sink.layout.geometry]
            fields = ", ".join([column.name for column in sink.layout.columns])
            made = QgsProcessingParameterFeatureSink(sink.name, sink.layout.title, kind, None, True, sink.by_default)
            self.addParameter(build.helped(made, sink.help + f" Fields: {fields}." * bool(fields)))
        if self.REPORT:
            report = QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", None, True, True)
            self.addParameter(build.helped(report, "One self-contained page, which a browser prints to PDF."))
        for name, meaning in self.NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, meaning))

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        from .display.dialog import algorithm_dialog

        pickers = [one.name() for one in self.parameterDefinitions() if _is_picker(one)]
        return algorithm_dialog(self, pickers, parent) if pickers else None

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """QGIS calls a file that it cannot make sense of 'not found'."""
        from ..sektor_plugin.findings.wording import running as say

        stand_in = QgsVectorLayer("Point", "table", "memory")  # for a text file, which Sektor reads itself
        parameters = {
            name: stand_in if name in shared.TABLES and unopened_table(value) else value
            for name, value in parameters.items()
            if not (name == "GEOID_GRID" and is_file(value))  # see `raster_source`
        }
        sound, problem = super().checkParameterValues(parameters, context)
        if not sound and self._refuses_a_file(parameters, context):
            problem = str(say.FILE_IS_NO_LAYER(reason=problem))
        return sound, problem

    def _refuses_a_file(self, parameters: dict[str, Any], context: QgsProcessingContext) -> bool:
        """Whether the first value that QGIS refuses, of which its message speaks, is a table's file that exists."""
        for definition in self.parameterDefinitions():
            value = parameters.get(definition.name())
            if not definition.checkValueIsAcceptable(value, context):
                return definition.name() in shared.TABLES and isinstance(value, str) and Path(value).is_file()
        return False

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        from .io.lookups import Lookups

        self._lookups = Lookups(self, parameters, context)
        self._edited = project.edited_claims(context)
        return True

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> dict[str, Any]:
        project.reload_layers(context, self._replaced)
        return {}

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        """QGIS never frees the exception that ends a run. So it gets a new one, without the frames of the work."""
        from .libraries import require_libraries

        require_libraries()
        from .running import run

        feedback = feedback or QgsProcessingFeedback()
        layers = self._lookups.detach(context, feedback) if self._lookups else {}
        try:
            results, self._replaced = run(self, parameters, context, feedback, layers, self._edited)
            return results
        except QgsProcessingException as error:
            problem = str(error)
        raise QgsProcessingException(problem)
