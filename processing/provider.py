"""Sektor's entry in the Processing toolbox. Nothing that is imported here may load NumPy or SciPy."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import about
from .algorithms.apply import ApplyCoordinates
from .algorithms.baselines import ImportBaselines
from .algorithms.chains import ChainWeights, CompareChains, CreateChain
from .algorithms.closures import CheckClosures
from .algorithms.conditions import AdjustConditions
from .algorithms.epochs import CompareEpochs
from .algorithms.exchange import ExportGama, ImportFieldBook, ImportGama, ImportTable
from .algorithms.improvement import ImproveNetwork
from .algorithms.intersection import IntersectPoints, ResectionMap
from .algorithms.lists import ExportPoints
from .algorithms.network import AdjustNetwork, DesignNetwork
from .algorithms.starnet import ImportStarNet
from .algorithms.start import CreateLayers, LoadExamples
from .algorithms.station import AdjustStation, PlanStation
from .workflow import Workflow

ALGORITHMS = (
    LoadExamples,
    CreateLayers,
    AdjustStation,
    PlanStation,
    ChainWeights,
    CreateChain,
    CompareChains,
    IntersectPoints,
    ResectionMap,
    CheckClosures,
    AdjustNetwork,
    DesignNetwork,
    ImproveNetwork,
    AdjustConditions,
    CompareEpochs,
    ApplyCoordinates,
    ImportFieldBook,
    ImportTable,
    ImportGama,
    ImportStarNet,
    ImportBaselines,
    ExportGama,
    ExportPoints,
)


class SektorProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "sektor"

    def name(self) -> str:
        return "Sektor"

    def longName(self) -> str:
        return "Sektor: survey adjustment"

    def versionInfo(self) -> str:
        return about.version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return about.icon_path("stations")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
        if QgsApplication.processingRegistry().providerById(self.id()) is not None:
            self.load_models()

    def load_models(self) -> None:
        """They load only once the provider is registered."""
        for path in sorted(about.MODELS.glob("*.model3")):
            model = Workflow()
            if model.fromFile(str(path)):
                self.addAlgorithm(model)
