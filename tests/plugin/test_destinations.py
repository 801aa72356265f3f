"""An output goes where its name says, and a rerun leaves nothing of the old result to mislead."""

import threading

import pytest
from osgeo import gdal
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from sektor.processing.io.failures import gdal_errors
from support.core import close
from support.disks import contents
from support.plugin import by_id, column, layer, opened, rows, run, saved

POLAR = "station,target,azimuth,distance|A,B,90,100.25"
CONTROL = "id,east,north|A,538000,5340000"


def adjust(**more):
    return run("adjustnetwork", only=[], **{"OBSERVATIONS": layer(POLAR), "POINTS": layer(CONTROL), **more})


@pytest.fixture
def project():
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.mark.parametrize("name", ["p.gpkg", "p.shp", "p.sqlite", "p.csv"])
def test_a_loaded_result_takes_the_new_crs(name, tmp_path, project):
    path = adjust(CRS="EPSG:25833", OUTPUT_POINTS=str(tmp_path / name))["OUTPUT_POINTS"]
    drawn = f"file://{path}?delimiter=,&xField=east&yField=north&crs=EPSG:25833"
    loaded = project.addMapLayer(QgsVectorLayer(drawn, "text", "delimitedtext") if name == "p.csv" else opened(path))
    own = layer("id|B", geometry=["Point(0 0)"])
    adjust(CRS="EPSG:25832", OUTPUT_POINTS=path)
    run("applycoordinates", ADJUSTED=loaded, LAYER=own)
    close(list(by_id(own)["B"]["shape"].asPoint()), [538100.25, 5340000], 1e-6)
    adjust(OUTPUT_POINTS=path)
    with pytest.raises(QgsProcessingException, match="has no CRS"):
        run("applycoordinates", ADJUSTED=loaded, LAYER=own)


def test_a_run_that_ends_in_a_worker_thread_reloads_too(tmp_path, project):
    path = adjust(CRS="EPSG:25833", OUTPUT_POINTS=str(tmp_path / "p.gpkg"))["OUTPUT_POINTS"]
    loaded = project.addMapLayer(opened(path))
    tables = {
        "OBSERVATIONS": saved(layer(POLAR), tmp_path / "o.csv"),
        "POINTS": saved(layer(CONTROL), tmp_path / "c.csv"),
    }

    def step():
        context = QgsProcessingContext()
        context.setProject(project)
        given = {**tables, "CRS": "EPSG:25832", "OUTPUT_POINTS": path}
        processing.run("sektor:adjustnetwork", given, context=context)

    worker = threading.Thread(target=step)
    worker.start()
    worker.join()
    QgsApplication.processEvents()
    assert loaded.crs().authid() == "EPSG:25832"


def test_a_loaded_map_takes_the_new_crs_and_extent(tmp_path, project):
    def draw(crs, size):
        points = layer(f"id,east,north|A,0,0|B,{size},0|C,0,{size}", geometry="points", crs=crs)
        return run("resectionmap", only=[], POINTS=points, PIXEL_SIZE=50, OUTPUT=str(tmp_path / "m.tif"))["OUTPUT"]

    loaded = project.addMapLayer(QgsRasterLayer(draw("EPSG:25833", 500)))
    fresh = QgsRasterLayer(draw("EPSG:25832", 900))
    assert (loaded.crs().authid(), loaded.extent()) == ("EPSG:25832", fresh.extent())


@pytest.mark.parametrize("shapefile", [False, True])
def test_a_text_file_loses_its_old_types_and_crs(shapefile, tmp_path):
    if shapefile:
        saved(layer(CONTROL, geometry="points"), tmp_path / "p.shp")
    (tmp_path / "p.prj").touch()
    (tmp_path / "p.csv").write_text("a,b,c\nx,1,2\n")
    (tmp_path / "p.csvt").write_text("String,Integer,Integer")
    path = adjust(OUTPUT_POINTS=str(tmp_path / "p.csv"))["OUTPUT_POINTS"]
    assert float(by_id(path)["B"]["east"]) == 538100.25 and (tmp_path / "p.prj").exists() == shapefile


@pytest.mark.parametrize("name", ["netz-1.sqlite", "Netz #1 Ä.sqlite", "n.sqlite|layername=O'Neil-2"])
def test_a_rerun_into_sqlite_replaces_the_layer(name, tmp_path):
    for crs in ("EPSG:25833", "EPSG:25832"):
        result = opened(adjust(CRS=crs, OUTPUT_POINTS=str(tmp_path / name))["OUTPUT_POINTS"])
    assert result.crs().authid() == crs and len(rows(result)) == 2 and len(result.dataProvider().subLayers()) == 1


@pytest.mark.parametrize("suffix", ["", "|layername=control"])
def test_an_output_beside_an_input_must_name_its_layer(suffix, tmp_path):
    path = saved(layer(CONTROL, geometry="points"), tmp_path / "m.gpkg", "control")
    saved(layer("note|mine"), tmp_path / "m.gpkg", "notes")
    with pytest.raises(QgsProcessingException, match=r"whole of m.gpkg, which also holds 'Points'.*m.gpkg\|layername="):
        adjust(POINTS=path + suffix, OUTPUT_POINTS=path)
    with pytest.raises(QgsProcessingException, match="would overwrite 'Points'"):
        adjust(POINTS=path + suffix, OUTPUT_POINTS=f"{path}|layername=CONTROL")
    with pytest.raises(QgsProcessingException, match="'Adjusted observations' names the whole"):
        adjust(OUTPUT_OBSERVATIONS=path, OUTPUT_POINTS=f"{path}|layername=result")
    result = adjust(POINTS=path + suffix, OUTPUT_POINTS=f"{path}|layername=result")["OUTPUT_POINTS"]
    assert column(result, "id") == ["A", "B"] and column(f"{path}|layername=control", "id") == ["A"]
    assert [file.name for file in tmp_path.iterdir() if file.suffix == ".gpkg"] == ["m.gpkg"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("gpkg_x.gpkg", "does not allow"),
        ("n.gpkg|layername=ogr_empty_table", "does not allow"),
        ("#1.gpkg", "does not allow"),
        ("n.sqlite|layername=geometry_columns", "does not allow"),
        ("photo.gpkg", "a raster in that file"),
        ("photo.gpkg|layername=PHOTO", "a raster in that file"),
        ("photo.gpkg|layerid=0", "only a layer's name"),
    ],
)
def test_a_name_that_cannot_serve_is_refused(name, cause, tmp_path):
    with gdal_errors():
        image = gdal.GetDriverByName("MEM").Create("", 4, 4)
        image.SetGeoTransform((0, 1, 0, 0, 0, -1))
        gdal.GetDriverByName("GPKG").CreateCopy(str(tmp_path / "photo.gpkg"), image)
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match=f"{cause}.*layername=result"):
        adjust(OUTPUT_POINTS=str(tmp_path / name))
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["m.nc", "m.tif", "m.img"])
def test_a_map_opens_with_both_bands_or_says_so(name, tmp_path):
    points = run("loadexamples")["OUTPUT_POINTS"]
    result = run("resectionmap", only=[], POINTS=points, PIXEL_SIZE=100, OUTPUT=str(tmp_path / name))
    assert (QgsRasterLayer(result["OUTPUT"]).bandCount() == 2) != ("cannot open it as one layer" in result["log"])


def test_the_crs_of_a_project_without_one_is_told(project):
    assert "the project has none" in adjust(CRS="ProjectCrs")["log"]
    assert "CRS" not in adjust(CRS=project.crs())["log"]


def test_the_crs_of_the_project_is_taken(project):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:25833"))
    assert adjust(CRS="ProjectCrs", OUTPUT_POINTS="memory:")["OUTPUT_POINTS"].crs().authid() == "EPSG:25833"


@pytest.mark.parametrize("name", ["p.csv", "p.shp", "p.geojson", "p.tab"])
def test_a_file_of_one_layer_takes_one_output_whatever_layer_is_named(name, tmp_path):
    first, second = (f"{tmp_path / name}|layername={layer_name}" for layer_name in "ab")
    with pytest.raises(QgsProcessingException, match="would overwrite"):
        adjust(OUTPUT_POINTS=first, OUTPUT_OBSERVATIONS=second)
    assert column(adjust(CRS="EPSG:25832", OUTPUT_POINTS=first)["OUTPUT_POINTS"], "id") == ["A", "B"]


def test_a_map_and_a_report_are_no_layers_of_a_file(tmp_path):
    points = run("loadexamples")["OUTPUT_POINTS"]
    with pytest.raises(QgsProcessingException, match="name alone"):
        run("resectionmap", only=[], POINTS=points, PIXEL_SIZE=100, OUTPUT=f"{tmp_path}/m.gpkg|layername=map")
    with pytest.raises(QgsProcessingException, match="name alone"):
        adjust(REPORT=f"{tmp_path}/r.html|layername=report")
    assert not contents(tmp_path)


def test_points_can_be_written_as_netcdf_twice(tmp_path):
    for crs in ("EPSG:25833", "EPSG:25832"):
        result = opened(adjust(CRS=crs, OUTPUT_POINTS=str(tmp_path / "p.nc"))["OUTPUT_POINTS"])
        assert (result.crs().authid(), result.featureCount()) == (crs, 2)
        del result
