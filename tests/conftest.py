import os

import pytest
from hypothesis import HealthCheck, settings
from qgis.core import Qgis

from support.loading import load_package, register

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
load_package()
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("EXAMPLES", 30)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def plugin(qgis_processing):
    from processing.gui import Postprocessing

    from sektor.sektor_plugin.engine.threads import one_thread

    if Qgis.QGIS_VERSION_INT >= 33200:
        Postprocessing.iface = None  # pytest-qgis's stand-in lacks the layer tree; without a desktop there is none
    with one_thread():
        yield register()
