"""Write adjusted coordinates back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingOutputVectorLayer, QgsProcessingParameterField, QgsProcessingParameterVectorLayer

from .. import build
from .. import parameters as p
from ..base import Algorithm
from ..compat import ANY_TABLE, NO_THREADING

if TYPE_CHECKING:
    from ..job import Job


def _picker(role: str) -> p.Parameter:
    field = QgsProcessingParameterField(p.picker_name(role), f"Layer: field for '{role}'", None, "LAYER", optional=True)
    return build.helped(field, "Pick it only if Sektor does not find the field by its name.", True)


class ApplyCoordinates(Algorithm):
    ID, TITLE, GROUP = "applycoordinates", "Apply adjusted coordinates", "networks"
    TAGS = "write back, update, move points, edit, undo"
    HELP = (
        "Moves the points of your own layer to their adjusted places, by id, and adds their accuracy.",
        "It is one edit, which Undo takes back until you save the layer. If any part fails, nothing changes. "
        "Coordinates are transformed to the layer's CRS. Fixed points stay. The log names doubtful points, "
        "and ids that do not match.",
        "In a CSV file only the cells concerned change. A workbook is refused, since saving it would lose formulas.",
    )
    NUMBERS = {"N_UPDATED": "Points changed", "N_UNMATCHED": "Adjusted points that the layer lacks"}

    def flags(self) -> Any:
        return super().flags() | NO_THREADING

    def inputs(self) -> list[p.Parameter]:
        types: list[Any] = [ANY_TABLE]
        return [
            build.source("ADJUSTED", "Adjusted points", "The points that an adjustment or intersection wrote."),
            build.helped(
                QgsProcessingParameterVectorLayer("LAYER", "Layer to change", types),
                "Your own points. This layer itself is edited.",
            ),
            build.switch(
                "SAVE",
                "Save the layer's edits at once",
                "They can then no longer be undone. A file that is not open in QGIS is always saved.",
                True,
            ),
            build.switch(
                "KEEP_DOUBTFUL",
                "Leave doubtful points as they are",
                "Points whose 'trust' is doubtful may lie elsewhere. With this off, they are moved, with a warning.",
                optional=True,
            ),
            p.length_unit("Of adjusted points that have no CRS: the one chosen for the adjustment."),
            *map(_picker, ("id", "east", "north", "height")),
        ]

    def initAlgorithm(self, config: Any = None) -> None:
        super().initAlgorithm(config)
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", "The changed layer"))

    def compute(self, job: Job) -> dict[str, Any]:
        from ...sektor_plugin.errors import SurveyError
        from ...sektor_plugin.findings.wording import writeback as say
        from ..io.writeback import write_back

        adjusted, layer = (
            job.table("ADJUSTED", "point"),
            self.parameterAsVectorLayer(job.parameters, "LAYER", job.context),
        )
        if adjusted is None or layer is None:
            raise SurveyError(say.UNOPENED())
        opened_here = job.context.temporaryLayerStore().mapLayer(layer.id()) is not None
        changed, unmatched = write_back(job, adjusted, layer, opened_here or job.switch("SAVE"))
        return {
            "N_UPDATED": changed,
            "N_UNMATCHED": unmatched,
            "OUTPUT": layer.source() if opened_here and layer.providerType() != "memory" else layer.id(),
        }
