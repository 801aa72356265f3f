"""Write the graphical models in processing/models. Run it on the oldest QGIS supported, so that all can read them."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from support.loading import ROOT, leave, register, start_qgis

# Each step: its algorithm; the inputs that the model asks for; those that earlier steps give; and the model's outputs.
Step = tuple[str, str, dict[str, str], dict[str, str]]
_BOOK: Step = ("importfieldbook", "INPUT CRS LENGTH_UNIT", {}, {})
_STATIONS: Step = (
    "adjuststation",
    "LENGTH_UNIT SIGMA_DIRECTION SIGMA_DISTANCE SIGMA_PPM",
    # QGIS writes the book's points only if a step is linked to them; an expression that names them is not enough.
    {"OBSERVATIONS": "importfieldbook.OUTPUT_OBSERVATIONS", "POINTS": "importfieldbook.OUTPUT_POINTS"},
    {"OUTPUT_STATIONS": "Stations", "REPORT": "Station report"},
)
_REDUCED = {
    "OBSERVATIONS": "adjuststation.OUTPUT_REDUCED",
    "CORRELATIONS": "adjuststation.OUTPUT_CORRELATIONS",
    "POINTS": "POINTS or importfieldbook.OUTPUT_POINTS",
    "SCALE_FACTOR": "SCALE_FACTOR or importfieldbook.SCALE_FACTOR",
}
_RESULTS = {
    "OUTPUT_OBSERVATIONS": "Observations",
    "OUTPUT_ELLIPSES": "Ellipses",
    "OUTPUT_POINTS": "Points",
    "REPORT": "Report",
}
_CHECKED_RESULTS = {**_RESULTS, "OUTPUT_FINDINGS": "Findings", "VERDICT": "Verdict"}
MODELS: dict[str, tuple[str, list[Step]]] = {
    "Field book to network": (
        "Imports a field book, adjusts its stations, and adjusts the network. "
        "Without points, those of the field book are used.",
        [
            _BOOK,
            _STATIONS,
            (
                "adjustnetwork",
                "POINTS CRS LENGTH_UNIT DIMENSION OUTLIERS REDUCE MEAN_HEIGHT SCALE_FACTOR CENTRING",
                _REDUCED,
                _CHECKED_RESULTS,
            ),
        ],
    ),
    "Field book to free stations": (
        "Imports a field book, adjusts its sets, and solves and checks each new point on its own from the fixed "
        "points. Without points, those of the field book are used.",
        [
            _BOOK,
            _STATIONS,
            (
                "intersectpoints",
                "POINTS CRS LENGTH_UNIT REDUCE MEAN_HEIGHT SCALE_FACTOR CENTRING",
                _REDUCED,
                {"OUTPUT_CIRCLES": "Circles", **_CHECKED_RESULTS},
            ),
        ],
    ),
    "Chain to weights": (
        "Lays a distance chain between two points, and gives its weights and errors.",
        [
            ("createchain", "FORM START END COUNT ANGLE", {}, {}),
            (
                "chainweights",
                "LENGTH_UNIT SIGMA_DISTANCE SIGMA_PPM",
                {name: f"createchain.OUTPUT_{name}" for name in ("SIDES", "FUNCTIONS", "POINTS")},
                {"OUTPUT_FUNCTIONS": "Functions", **_RESULTS},
            ),
        ],
    ),
}
_ASSUMED_OF_A_BOX = {("comment", None), ("color", ""), ("component_width", "200"), ("component_height", "30")}


def build(name: str, description: str, steps: list[Step]) -> Any:
    from qgis import core
    from qgis.PyQt.QtCore import QPointF

    source = core.QgsProcessingModelChildParameterSource
    model = core.QgsProcessingModelAlgorithm(name, "Models", "models")
    helps, order = {"ALG_DESC": description, "SHORT_DESCRIPTION": description}, []
    for number, (algorithm, asked, linked, outputs) in enumerate(steps):
        child = core.QgsProcessingModelChildAlgorithm(f"sektor:{algorithm}")
        child.setChildId(algorithm)
        child.setDescription(child.algorithm().displayName())
        child.setPosition(QPointF(470, 80 + 210 * number))
        for key in asked.split():
            child.addParameterSources(key, [source.fromModelParameter(key)])
            if key in order:  # an earlier step takes it too
                continue
            definition = child.algorithm().parameterDefinition(key).clone()
            if key == "POINTS":
                definition.setFlags(definition.flags() | definition.Flag.FlagOptional)
            if key == "SCALE_FACTOR":
                definition.setDefaultValue(None)
                definition.setHelp(f"{definition.help()} Unset, it is the field book's.")
            box = core.QgsProcessingModelParameter(key)
            box.setPosition(QPointF(130, 40 + 62 * len(order)))
            helps[key] = definition.help()
            model.addModelParameter(definition, box)
            order.append(key)
        if child.algorithm().parameterDefinition("SOURCE_FILES"):  # the report vouches for the field book
            child.addParameterSources("SOURCE_FILES", [source.fromModelParameter("INPUT")])
            child.addParameterSources("IMPORT_FINDINGS", [source.fromChildOutput("importfieldbook", "OUTPUT_FINDINGS")])
        for key, origin in linked.items():
            step, output = origin.split(" or ")[-1].split(".")
            child.addParameterSources(key, [source.fromChildOutput(step, output)])
            if " or " in origin:
                fallback = f"@{model.childAlgorithm(step).description().replace(' ', '_')}_{output}"
                child.addParameterSources(key, [source.fromExpression(f"coalesce(@{key}, {fallback})")])
                needed = core.QgsProcessingModelChildDependency()
                needed.childId = step
                child.setDependencies([needed])
        for definition in child.algorithm().parameterDefinitions():  # the model designer wants a value for each
            if (
                not definition.flags() & definition.Flag.FlagOptional
                and definition.name() not in child.parameterSources()
            ):
                child.addParameterSources(definition.name(), [source.fromStaticValue(definition.defaultValue())])
        made = {}
        for place, (key, title) in enumerate(outputs.items()):
            made[title] = core.QgsProcessingModelOutput(title, title)
            made[title].setChildId(algorithm)
            made[title].setChildOutputName(key)
            made[title].setPosition(QPointF(790, 80 + 210 * number + 50 * place))
            if destination := child.algorithm().parameterDefinition(key):  # a number has none
                helps[f"{algorithm}:{title}"] = destination.help()
        child.setModelOutputs(made)
        model.addChildAlgorithm(child)
    model.setParameterOrder(order)
    model.setHelpContent(helps)
    model.updateDestinationParameters()
    return model


def shorten(path: Path) -> None:
    """QGIS parses the models at every start. The boxes' empty comments and usual sizes are a third of their text."""
    root = ElementTree.parse(path).getroot()
    for box in root.findall(".//*[@name='comment']/.."):
        box[:] = [entry for entry in box if (entry.get("name"), entry.get("value")) not in _ASSUMED_OF_A_BOX]
    ElementTree.indent(root)
    path.write_text(f"<!DOCTYPE model>\n{ElementTree.tostring(root, 'unicode')}\n", encoding="utf-8")


if __name__ == "__main__":
    start_qgis()
    register()
    for title, (text, parts) in MODELS.items():
        file = ROOT / "processing" / "models" / f"{title.lower().replace(' ', '_')}.model3"
        assert build(title, text, parts).toFile(str(file))
        shorten(file)
    leave()
