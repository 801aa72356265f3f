"""The manual says what the product does."""

import ast
import re

import pytest

from sektor.sektor_plugin import limits
from support.loading import ROOT
from support.plugin import by_id, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def page(name):
    return (ROOT / "docs" / f"{name}.md").read_text()


def test_the_tutorial():
    book = run("importfieldbook", INPUT=str(ROOT / "examples" / "site.gsi"))
    stations = run("adjuststation", OBSERVATIONS=book["OUTPUT_OBSERVATIONS"])
    given = {"OBSERVATIONS": stations["OUTPUT_REDUCED"], "POINTS": run("loadexamples")["OUTPUT_POINTS"], "DIMENSION": 2}
    good, bad = (run("adjustnetwork", REDUCE=reduce, **given) for reduce in (True, False))
    for text in (
        book["log"].split(".")[0],
        f"rises to {bad['SIGMA0']:.0f},",
        f"| {good['SIGMA0']:.2f} |",
        "east {east:.3f}, north {north:.3f}, height {height:.3f}".format(**by_id(good["OUTPUT_POINTS"])["S1"]),
    ):
        assert text in page("tutorial")


def test_every_message_explained_exists():
    trees = (
        ast.parse(path.read_text()) for part in ("sektor_plugin", "processing") for path in (ROOT / part).rglob("*.py")
    )
    texts = "\n".join(str(node.value) for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Constant))
    phrases = [
        one for cell in re.findall(r"^\| (?!The message)(.+?) \|", page("messages"), re.M) for one in cell.split(" / ")
    ]
    assert len(phrases) > 50 and not [phrase for phrase in phrases if phrase not in texts]


def test_the_limits_are_stated():
    counts = (limits.CORRELATED_BLOCK, limits.CONDITIONS, limits.CHAIN_FIGURES, limits.PLAN_TARGETS)
    millions = (limits.OBSERVATIONS, limits.RASTER_CELLS)
    for text in (
        *(f"{n:,}" for n in counts),
        *(f"{n / 1e6:g} million" for n in millions),
        f"{limits.FILE_BYTES / 1e6:g} MB",
    ):
        assert f"| {text} |" in page("tables")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    targets = re.findall(r"\]\(([^)#]+)", path.read_text())
    assert not [target for target in targets if not (path.parent / target).exists()]
