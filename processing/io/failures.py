"""GDAL's ways of reporting errors, which differ between its versions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from osgeo import gdal, ogr, osr

from ...sektor_plugin.errors import SurveyError
from ...sektor_plugin.findings.finding import Message


@contextmanager
def gdal_errors() -> Iterator[None]:
    """GDAL stays quiet. From 3.7 on it raises RuntimeError; before, callers check what it returns."""
    with ExitStack() as stack:
        for module in (gdal, ogr, osr):
            if hasattr(module, "ExceptionMgr"):
                stack.enter_context(module.ExceptionMgr(useExceptions=True))
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        stack.callback(gdal.PopErrorHandler)
        yield


@contextmanager
def gdal_call(failure: Message, **values: Any) -> Iterator[Callable[[Any], Any]]:
    """Any failure of GDAL becomes a `SurveyError`. Pass each call's result through the function that is yielded.

    The message's {cause} becomes GDAL's reason in brackets, or nothing.
    """

    def require(result: Any) -> Any:
        if result is None or result is False:
            raise RuntimeError(gdal.GetLastErrorMsg())
        return result

    try:
        with gdal_errors():
            gdal.ErrorReset()
            yield require
    except RuntimeError as error:
        cause = f" ({str(error).strip()})" if str(error).strip() else ""
        raise SurveyError(failure(cause=cause, **values)) from None
