"""One of Sektor's own models. It checks all its outputs before the first step writes any."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback, QgsProcessingModelAlgorithm


class Workflow(QgsProcessingModelAlgorithm):
    def tags(self) -> list[str]:
        return ["survey", "model", "workflow", *self.name().lower().split()]

    def createInstance(self) -> Workflow:
        """QGIS runs a copy, which would otherwise be a plain model."""
        copy = Workflow()
        copy.loadVariant(self.toVariant())
        copy.setProvider(self.provider())
        copy.setSourceFilePath(self.sourceFilePath())
        return copy

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        sound, problem = super().checkParameterValues(parameters, context)
        problem = self._overlap(parameters, context) if sound else problem
        return sound and not problem, problem

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        """Not every caller checks the parameters first."""
        if problem := self._overlap(parameters, context):
            raise QgsProcessingException(problem)
        return True

    def _overlap(self, parameters: dict[str, Any], context: QgsProcessingContext) -> str:
        from ..sektor_plugin.errors import SurveyError
        from .io.destinations import wanted_destinations
        from .io.inputs import input_claims
        from .io.overlaps import refuse_overwriting
        from .io.project import edited_claims

        try:
            claims = [*input_claims(self, parameters, context), *edited_claims(context)]
            refuse_overwriting(wanted_destinations(self, parameters, context), claims)
        except SurveyError as error:
            return str(error)
        return ""
