"""Run inside the QGIS desktop: install the ZIP and use it as a new user would. Screenshots go to the working folder."""

import json
import os
import time
import traceback
from pathlib import Path

import pyplugin_installer
from qgis import utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QTimer

seen = {}


def settle(seconds=0.3, until=lambda: True):
    start = time.time()
    while time.time() - start < seconds or not (until() or time.time() - start > 60):
        QgsApplication.processEvents()
        time.sleep(0.01)


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("sektor")
    return provider.algorithms() if provider else []


def run_in_dialog(name, parameters):
    import processing

    project = QgsProject.instance()
    before = set(project.mapLayers())
    dialog = processing.createAlgorithmDialog(name, {})
    dialog.setParameters(parameters)
    dialog.resize(980, 900)
    dialog.show()
    settle()
    dialog.grab().save(f"run_{name[7:]}.png")
    dialog.runAlgorithm()
    settle(1, dialog.wasExecuted)
    dialog.close()
    return {layer.name(): layer for key, layer in project.mapLayers().items() if key not in before}


def use():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    import processing

    window = utils.iface.mainWindow()
    window.setGeometry(0, 0, 1500, 950)
    pyplugin_installer.instance().installFromZipFile(os.environ["SEKTOR_ZIP"])
    examples = run_in_dialog("sektor:loadexamples", {})
    given = {"POINTS": examples["Made-up control points"].id(), "OBSERVATIONS": examples["Made-up network"].id()}
    loaded = run_in_dialog("sektor:adjustnetwork", {**given, "OUTLIERS": 1})
    seen["loaded"] = sorted(loaded)
    utils.iface.mapCanvas().zoomToFullExtent()
    utils.iface.messageBar().clearWidgets()
    utils.plugins["processing"].toolbox.show()
    utils.plugins["processing"].toolbox.searchBox.setText("survey")
    settle(1.5)
    window.grab().save("desktop.png")

    seen["dialogs"], seen["designer"] = 0, []
    for algorithm in sorted(algorithms(), key=lambda one: one.name()):
        dialog = processing.createAlgorithmDialog(algorithm.id(), {})
        dialog.resize(900, 800)
        dialog.show()
        settle(0.05)
        seen["dialogs"] += dialog.grab().save(f"dialog_{algorithm.name()}.png")
        dialog.close()
        [action] = utils.plugins["sektor"]._actions
        action.setData(algorithm, None)
        if action.isEnabled():
            designer = action.execute()
            designer.resize(1400, 900)
            settle()
            designer.grab().save(f"designer_{algorithm.name()}.png")
            seen["designer"].append(len(designer.model().childAlgorithms()) * designer.model().validate()[0])
            designer.hide()

    batch = BatchAlgorithmDialog(
        QgsApplication.processingRegistry().createAlgorithmById("sektor:adjustnetwork"), window
    )
    batch.mainWidget().checkLoadLayersOnCompletion.setChecked(False)
    batch.finish = lambda *_: None  # its closing message box would wait for a click
    rows = [{**given, "OUTLIERS": mode, "OUTPUT_POINTS": str(Path(f"batch{mode}.gpkg").resolve())} for mode in (0, 1)]
    batch.mainWidget().batchRowCount = lambda: 2
    batch.mainWidget().parametersForRow = lambda row, *_, **__: (rows[row], True)
    batch.runAlgorithm()
    settle(0.5, Path("batch1.gpkg").exists)
    seen["batch"] = len(list(Path().glob("batch?.gpkg")))

    seen["algorithms"] = [len(algorithms())]
    utils.unloadPlugin("sektor")
    seen["algorithms"].append(len(algorithms()))
    utils.loadPlugin("sektor")
    utils.startPlugin("sektor")
    seen["algorithms"].append(len(algorithms()))


def main():
    try:
        use()
    except Exception:
        seen["error"] = traceback.format_exc()
    Path("seen.json").write_text(json.dumps(seen))
    os._exit(0)


QTimer.singleShot(500, main)
