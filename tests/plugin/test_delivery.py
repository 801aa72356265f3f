"""Whatever happens during a run, each file is as it was, or holds a whole new result."""

import errno
import itertools
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition, QgsProject, QgsProperty

from sektor.processing.io import databases, vectors
from sektor.processing.io.failures import gdal_errors
from support.disks import contents, hold_open, room_for
from support.networks import grid
from support.plugin import Log, column, layer, opened, rows, run, saved

OLD, NEW = 3, 4  # points along the side of a grid
NAMES = {"OUTPUT_OBSERVATIONS": "o.csv", "OUTPUT_ELLIPSES": "e.shp", "OUTPUT_POINTS": "p.gpkg", "REPORT": "r.html"}


def adjust(side, feedback=None, **outputs):
    made = grid(side)
    points = layer(made.points(), geometry="points")
    return run("adjustnetwork", feedback, only=[], OBSERVATIONS=layer(made.rows), POINTS=points, **outputs)


def places(folder):
    return {name: str(folder / file) for name, file in NAMES.items()}


def counts(folder):
    """Of each output's rows, read without QGIS and its open files."""
    with gdal_errors():
        files = [gdal.OpenEx(str(folder / name), gdal.OF_VECTOR) for name in ("o.csv", "e.shp", "p.gpkg")]
        found = [len(list(file.GetLayerByName(name))) for file, name in zip(files, "oep")]
    report = (folder / "r.html").read_text()
    assert report.endswith("</html>\n")
    return [*found, report.count("<tr")]


@pytest.fixture
def earlier(tmp_path):
    """A folder with a good result, whose GeoPackage also holds a layer of the user's."""
    saved(layer("note|mine"), tmp_path / "p.gpkg", "notes")
    adjust(OLD, **places(tmp_path))
    return tmp_path


def at_step(monkeypatch, number, fault):
    """Calls `fault` before the step of that number, counting all that write, check or move something."""
    counter = itertools.count()

    def watched(step):
        def call(*arguments, **options):
            if next(counter) == number:
                fault()
            return step(*arguments, **options)

        return call

    steps = [(vectors, "prove_layer"), (vectors, "fill"), (os, "fsync"), (shutil, "copy2")]
    steps += [(Path, name) for name in ("write_text", "rename", "replace")]
    steps += [(databases.DatabaseCopy, name) for name in ("__init__", "put")]
    for owner, name in steps:
        monkeypatch.setattr(owner, name, watched(getattr(owner, name)))


@pytest.mark.parametrize("windows", [False, True])
def test_a_failure_at_any_step_leaves_the_old_result(earlier, monkeypatch, windows):
    def fail():
        raise OSError(errno.EIO, "injected")

    before = contents(earlier)
    for number in itertools.count():
        with monkeypatch.context() as patch:
            hold_open(patch, earlier.iterdir() if windows else ())
            at_step(patch, number, fail)
            try:
                adjust(NEW, **places(earlier))
                break
            except QgsProcessingException as error:
                assert "injected" in str(error)
        assert contents(earlier) == before
    assert number > 30 and counts(earlier)[2] == NEW**2 and contents(earlier).keys() == before.keys()
    assert column(f"{earlier}/p.gpkg|layername=notes", "note") == ["mine"]


def test_a_kill_at_any_step_leaves_each_file_old_or_new(earlier, tmp_path_factory, monkeypatch):
    fresh = tmp_path_factory.mktemp("new")
    adjust(NEW, **places(fresh))
    old, new = contents(earlier), contents(fresh)
    for number in itertools.count():
        folder = Path(shutil.copytree(earlier, tmp_path_factory.mktemp("killed"), dirs_exist_ok=True))
        if not (child := os.fork()):
            try:
                at_step(monkeypatch, number, lambda: os.kill(os.getpid(), signal.SIGKILL))
                adjust(NEW, **places(folder))
            finally:
                os._exit(0)
        killed = os.WIFSIGNALED(os.waitpid(child, 0)[1])
        for name in old.keys() - {"p.gpkg", "r.html"}:
            assert (folder / name).read_bytes() in (old[name], new[name])
        assert (folder / "r.html").read_text().endswith("</html>\n")
        with gdal_errors():
            package = gdal.OpenEx(str(folder / "p.gpkg"), gdal.OF_VECTOR | gdal.OF_UPDATE)
            assert sorted(len(list(package.GetLayer(n))) for n in (0, 1)) in ([1, OLD**2], [1, NEW**2])
        if not killed:
            break
    assert number > 30 and counts(folder) == counts(fresh)


@pytest.mark.parametrize("percent", [50, 80, 90, 99])
def test_a_cancelled_rerun_leaves_the_old_result(earlier, percent):
    before, feedback = contents(earlier), Log()
    feedback.progressChanged.connect(lambda done: done > percent and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        adjust(NEW, feedback, **places(earlier))
    assert contents(earlier) == before


@pytest.mark.parametrize("name", ["o.csv", "o.shp", "o.gpkg", "o.geojson", "o.gml", "o.xlsx", "o.sql", "r.html"])
@pytest.mark.parametrize("lacking", [1, 200, 3000])
def test_a_full_disk_is_an_error(name, lacking, tmp_path):
    output = {"REPORT" if name == "r.html" else "OUTPUT_OBSERVATIONS": str(tmp_path / name)}
    adjust(NEW, **output)
    needed = max(map(len, contents(tmp_path).values())) - 30 * (name == "o.xlsx")  # it is packed, with the time
    for path in tmp_path.iterdir():
        path.unlink()
    adjust(OLD, **output)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="cannot be written"), room_for(needed - lacking - 1):
        adjust(NEW, **output)
    assert contents(tmp_path) == before


def test_a_map_on_a_full_disk(tmp_path):
    given = {"POINTS": run("loadexamples")["OUTPUT_POINTS"], "OUTPUT": str(tmp_path / "map.tif")}
    run("resectionmap", only=[], PIXEL_SIZE=50, **given)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="cannot be written"), room_for(100_000):
        run("resectionmap", only=[], **given)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("spelling", ["job", "job.gpkg", "link.gpkg", "sub/../job", "expression"])
def test_no_spelling_of_an_input_is_overwritten(spelling, tmp_path):
    source = saved(layer(grid(3).rows), tmp_path / "job.gpkg", "job")
    (tmp_path / "link.gpkg").symlink_to(source)
    (tmp_path / "sub").mkdir()
    output = str(tmp_path / spelling)
    if spelling == "expression":
        output = QgsProcessingOutputLayerDefinition(QgsProperty.fromExpression(f"'{tmp_path}/' || 'job'"))
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="(would overwrite|also holds) 'Observations'"):
        run("adjustnetwork", OBSERVATIONS=source, OUTPUT_POINTS=output)
    assert contents(tmp_path) == before


def test_a_shapefile_does_not_take_the_table_of_its_name(tmp_path):
    source = saved(layer(grid(3).rows), tmp_path / "job.shp").replace(".shp", ".dbf")
    with pytest.raises(QgsProcessingException, match="would overwrite 'Observations'"):
        run("adjustnetwork", OBSERVATIONS=source, OUTPUT_POINTS=str(tmp_path / "job.shp"))


@pytest.mark.parametrize(
    ("asked", "written"),
    [("a", "a.gpkg"), ("a.v2", "a.v2.gpkg"), ("a.json", "a.json.geojson"), ("new/a.csv", "new/a.csv")]
    + [(f"a.{ending}", f"a.{ending}") for ending in ("GPKG", "sqlite", "kml", "tab", "fgb", "ods")],
)
def test_the_file_that_is_returned_is_the_one_written(asked, written, tmp_path):
    for side in (OLD, NEW):
        path = adjust(side, OUTPUT_POINTS=str(tmp_path / asked))["OUTPUT_POINTS"]
        assert path == str(tmp_path / written) and len(rows(path)) == side**2


@pytest.mark.parametrize("ending", ["gpkg", "sqlite"])
def test_a_database_keeps_its_other_layers(ending, tmp_path):
    path = saved(layer("note|mine", geometry=["Point(1 2)"]), tmp_path / f"all.{ending}", "notes")
    for side in (OLD, NEW):
        result = adjust(side, OUTPUT_POINTS=path)
        assert result["OUTPUT_POINTS"] == f"{path}|layername=all" and "other layers are kept" in result["log"]
        points = opened(result["OUTPUT_POINTS"])
        assert "32N" in points.crs().toWkt() and len(list(points.getFeatures(points.extent().buffered(1)))) == side**2
    assert column(f"{path}|layername=notes", "note") == ["mine"]


def test_a_locked_geopackage_takes_the_others_back(tmp_path, monkeypatch):
    outputs = {"OUTPUT_ELLIPSES": str(tmp_path / "e.gpkg"), "OUTPUT_POINTS": str(tmp_path / "p.gpkg")}
    adjust(OLD, **outputs)
    before = [len(rows(path)) for path in outputs.values()]
    monkeypatch.setattr(databases, "_WAIT_SECONDS", 0.05)
    with closing(sqlite3.connect(tmp_path / "p.gpkg")) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(QgsProcessingException, match="p.gpkg cannot be written.*locked"):
            adjust(NEW, **outputs)
    assert [len(rows(path)) for path in outputs.values()] == before


def test_a_change_by_another_program_during_the_run_is_kept(earlier, monkeypatch):
    def meddle(*_):
        with closing(sqlite3.connect(earlier / "p.gpkg")) as other, other:
            other.execute("UPDATE notes SET note = note || '!'")

    monkeypatch.setattr(vectors, "prove_layer", meddle)
    with pytest.raises(QgsProcessingException, match="changed it during the run"):
        adjust(NEW, **places(earlier))
    assert column(f"{earlier}/p.gpkg|layername=notes", "note") == ["mine!!!"]


def test_a_geopackage_keeps_its_rasters_and_takes_no_map(tmp_path):
    path = str(tmp_path / "site.gpkg")
    with gdal_errors():
        image = gdal.GetDriverByName("MEM").Create("", 4, 4)
        image.SetGeoTransform((0, 1, 0, 0, 0, -1))
        image.GetRasterBand(1).Fill(7)
        gdal.GetDriverByName("GPKG").CreateCopy(path, image, options=["RASTER_TABLE=photo"])
    points = adjust(OLD, OUTPUT_POINTS=path)["OUTPUT_POINTS"]
    with pytest.raises(QgsProcessingException, match="would overwrite every layer"):
        run("resectionmap", POINTS=run("loadexamples")["OUTPUT_POINTS"], OUTPUT=path)
    with gdal_errors():
        assert gdal.Open(f"GPKG:{path}:photo").ReadRaster(band_list=[1]) == bytes([7] * 16)
    assert len(rows(points)) == OLD**2


def test_a_workbook_with_other_sheets_is_refused(tmp_path):
    for sheet in ("one", "two"):
        path = saved(layer("a,b|1,2"), tmp_path / "book.xlsx", sheet)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="would overwrite 'one', 'two'"):
        adjust(OLD, OUTPUT_POINTS=path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("windows", [False, True])
def test_the_old_result_may_be_loaded(earlier, windows, monkeypatch):
    loaded = [opened(f"{earlier}/{name}") for name in ("o.csv", "e.shp", "p.gpkg|layername=p")]
    QgsProject.instance().addMapLayers(loaded)
    loaded[1].dataProvider().createSpatialIndex()
    assert [len(rows(one)) for one in loaded] == counts(earlier)[:3]
    hold_open(monkeypatch, earlier.iterdir() if windows else ())
    result = adjust(NEW, **places(earlier))
    expected = counts(earlier)[:3]
    assert expected[2] == NEW**2 and [len(rows(result[name])) for name in list(NAMES)[:3]] == expected
    assert [len(rows(one)) for one in loaded] == [one.featureCount() for one in loaded] == expected
    assert len(list(loaded[1].getFeatures(loaded[1].extent()))) == expected[1]
    QgsProject.instance().clear()


def test_unsaved_edits_of_an_old_result_are_not_lost(earlier):
    points = opened(f"{earlier}/p.gpkg|layername=p")
    QgsProject.instance().addMapLayer(points)
    points.startEditing()
    points.deleteFeature(1)
    with pytest.raises(QgsProcessingException, match="unsaved edits"):
        adjust(NEW, **places(earlier))
    points.rollBack()
    QgsProject.instance().clear()


def test_a_link_and_a_files_permissions_stay(tmp_path):
    real, link = tmp_path / "real.txt", tmp_path / "r.html"
    real.touch(0o640)
    link.symlink_to(real)
    adjust(OLD, REPORT=str(link))
    assert link.is_symlink() and real.read_text().endswith("</html>\n") and real.stat().st_mode & 0o777 == 0o640
