"""The frame of a run: it computes, delivers the outputs, and turns a refusal into QGIS's exception."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback

from ..sektor_plugin.engine.threads import one_thread
from ..sektor_plugin.errors import Cancelled, SurveyError
from ..sektor_plugin.findings.finding import WARNING, Finding
from ..sektor_plugin.findings.wording import running as say
from .idle import review_parameters
from .io.delivery import Delivery
from .io.places import Claim
from .io.project import Replaced
from .job import Job
from .parameters import FINDINGS

if TYPE_CHECKING:
    from .base import Algorithm


def _may_explain_a_refusal(found: Finding) -> bool:
    return found.code == "similar_ids" or (found.code == "unused_column" and found.severity == WARNING)


def run(
    algorithm: Algorithm,
    parameters: dict[str, Any],
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
    layers: dict[str, QgsMapLayer],
    edited: list[Claim],
) -> tuple[dict[str, Any], list[Replaced]]:
    """The results, and the files that they replaced. `layers` stand in for the project; `edited` must be spared."""
    job = Job(algorithm, parameters, context, feedback, layers)
    try:
        with job.running(), one_thread():
            delivery = Delivery(job, algorithm.sinks(), edited)
            makers = algorithm.compute(job)
            review_parameters(job)
            return delivery.deliver({**makers, FINDINGS.name: job.finding_rows}), delivery.replaced
    except Cancelled:
        raise QgsProcessingException(str(say.CANCELLED())) from None
    except MemoryError:
        raise QgsProcessingException(str(say.NO_MEMORY())) from None
    except SurveyError as error:
        hints = [found.message for found in job.progress.findings if _may_explain_a_refusal(found)]
        raise QgsProcessingException(" ".join([str(error), *hints])) from None
