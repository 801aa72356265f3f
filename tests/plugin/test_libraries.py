"""A missing or outdated library stops a run with advice."""

import subprocess
import sys

import pytest
from qgis.core import QgsProcessingException

from sektor.processing.libraries import OLDEST
from support.core import PIZ_MICHEL, close
from support.loading import ROOT
from support.plugin import column, layer, run


def adjust():
    close(column(run("adjuststation", OBSERVATIONS=layer(PIZ_MICHEL))["OUTPUT_STATIONS"], "m2"), 1.0475, 1e-4)


@pytest.mark.parametrize("name", ["numpy", "scipy"])
def test_a_missing_library_says_how_to_install_it(monkeypatch, name):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(QgsProcessingException, match=f"apt install python3-{name}"):
        adjust()


@pytest.mark.parametrize(
    ("name", "found", "needed"), [("NumPy", "1.19.5", "1.20"), ("NumPy", "1.9.3", "1.20"), ("SciPy", "1.4.1", "1.5")]
)
def test_an_old_library_is_named_with_both_versions_and_a_remedy(monkeypatch, name, found, needed):
    monkeypatch.setattr(f"{name.lower()}.__version__", found)
    with pytest.raises(QgsProcessingException, match=f"{name} {needed} or newer.* has {found}.*pip install"):
        adjust()


def test_an_old_python_is_named(monkeypatch):
    monkeypatch.setattr("platform.python_version", lambda: "3.8.10")
    with pytest.raises(QgsProcessingException, match="Python 3.9 or newer.* has 3.8.10"):
        adjust()


@pytest.mark.parametrize("version", ["1.5.0", "1.10.1", "2.0.0rc1", "1.16.0.dev0+git1", "unknown"])
def test_other_versions_run(monkeypatch, version):
    monkeypatch.setattr("scipy.__version__", version)
    adjust()


def test_shapely_is_not_needed(monkeypatch):
    monkeypatch.setitem(sys.modules, "shapely", None)
    adjust()


def test_the_check_itself_loads_no_library():
    script = (
        "import sys, qgis.core, support.loading; before = set(sys.modules); "  # QGIS 3.40 loads NumPy itself
        "support.loading.load_package(); import sektor.processing.libraries; "
        "sys.exit(bool({'numpy', 'scipy'} & set(sys.modules) - before))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", check=True, timeout=60)


def test_loading_the_plugin_leaves_what_only_a_run_needs():
    script = (
        "import sys, qgis.core, support.loading; support.loading.load_package().classFactory(None); "
        "print(*(name for name in sys.modules if name.startswith('sektor.sektor_plugin.')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "tests", text=True, timeout=60)
    assert {name.split(".")[2] for name in loaded.split()} == {"columns", "layouts", "survey"}


@pytest.mark.parametrize(("name", "oldest"), OLDEST.items())
def test_the_oldest_versions_are_the_ones_declared_and_tested(name, oldest):
    assert f'"{name.lower()}>={oldest}"' in (ROOT / "pyproject.toml").read_text()
    assert f"{name.lower()}=={oldest}." in (ROOT / "requirements-oldest.txt").read_text()
    for page in ("metadata.txt", "README.md"):
        assert f"{name} {oldest}" in (ROOT / page).read_text()
