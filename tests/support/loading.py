"""Load the checkout as the package `sektor`, whatever its folder is called, and start QGIS without a screen."""

import importlib.util
import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_alive = []


def load_package():
    if "sektor" not in sys.modules:
        spec = importlib.util.spec_from_file_location("sektor", ROOT / "__init__.py")
        sys.modules["sektor"] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules["sektor"])
    return sys.modules["sektor"]


def start_qgis():
    """For scripts; the tests have pytest-qgis."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    profile = tempfile.TemporaryDirectory()
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile.name
    os.environ.setdefault("XDG_RUNTIME_DIR", profile.name)
    from qgis.core import QgsApplication

    application = QgsApplication([], True)
    application.initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath(), "python", "plugins")))
    from processing.core.Processing import Processing

    Processing.initialize()
    _alive.extend([profile, application])


def register():
    plugin = load_package().classFactory(None)
    plugin.initProcessing()
    _alive.append(plugin)
    return plugin


def leave(code=0):
    """QGIS can crash while Python tears it down, so scripts end at once."""
    sys.stdout.flush()
    _alive[0].cleanup()
    os._exit(code)
