"""Each algorithm through real QGIS."""

import numpy as np
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsWkbTypes

from sektor.processing.about import EXAMPLES
from sektor.processing.io.failures import gdal_errors
from support.core import PIZ_MICHEL, close
from support.networks import grid
from support.plugin import by_id, column, layer, rows, run, tables

ENDS = {"START": "500000,5400000 [EPSG:25832]", "END": "503000,5404000 [EPSG:25832]"}


@pytest.fixture(scope="module")
def examples():
    return run("loadexamples")


def test_station(tmp_path):
    result = run("adjuststation", OBSERVATIONS=str(EXAMPLES / "piz_michel.csv"), REPORT=str(tmp_path / "r.html"))
    first = rows(result["OUTPUT_OBSERVATIONS"])[0]
    assert (first["angle"], first["weight"], first["adj_text"], first["flag"]) == (
        "41 23 20.05",
        "11",
        "41°23'19.998\"",
        None,
    )
    [station] = rows(result["OUTPUT_STATIONS"])
    assert (station["method"], station["dof"], station["m1"]) == ("sector", 9, None)
    assert len(rows(result["OUTPUT_CORRELATIONS"])) == 66
    report = (tmp_path / "r.html").read_text()
    assert "Horizon closure: misclosure −0.295″" in report and "<svg" in report


@pytest.mark.parametrize("scheme", range(3))
def test_a_filled_in_plan_goes_into_the_station_adjustment(examples, scheme, tmp_path):
    plan = run(
        "planstation", POINTS=examples["OUTPUT_POINTS"], STATION="Mill", SCHEME=scheme, REPORT=str(tmp_path / "r.html")
    )["OUTPUT_OBSERVATIONS"]
    index = plan.fields().indexOf("value")
    plan.dataProvider().changeAttributeValues(
        {feature.id(): {index: feature["approx"]} for feature in plan.getFeatures()}
    )
    result = run("adjuststation", OBSERVATIONS=plan)
    assert column(result["OUTPUT_STATIONS"], "method") == ["general" if scheme else "sector"]
    close(column(result["OUTPUT_OBSERVATIONS"], "q"), column(plan, "q"), 1e-9)


def test_chain():
    chain = run("createchain", FORM=0, COUNT=5, **ENDS)
    result = run("chainweights", **{name: chain[f"OUTPUT_{name}"] for name in ("SIDES", "FUNCTIONS", "POINTS")})
    [function] = rows(result["OUTPUT_FUNCTIONS"])
    close([function["length"], function["q"], result["N_SIDES"], result["DOF"]], [5000, 2.1362, 38, 9], 1e-4)
    assert result["OUTPUT_ELLIPSES"].crs().authid() == "EPSG:25832"
    for ellipse in rows(result["OUTPUT_ELLIPSES"]):
        close(
            ellipse["shape"].area() / (np.pi * ellipse["a"] * ellipse["b"] * (ellipse["scale"] / 1000) ** 2), 1, 0.005
        )
        assert ellipse["shape"].isGeosValid() and 100 < ellipse["a"] * ellipse["scale"] / 1000 * 3 < 1500


def test_each_segment_is_a_side_and_keeps_its_rows_fields(tmp_path):
    lines = [
        "MultiLineString((0 0, 100 0, 100 100, 0 100, 0 0.0005))",
        "MultiLineString((0 0, 100 100), (100 0, 0 100))",
    ]
    sides = layer({"fid": [1, 2], "q": ["mine", "too"]}, geometry=lines)
    result = rows(run("chainweights", SIDES=sides, OUTPUT_OBSERVATIONS=str(tmp_path / "o.gpkg"))["OUTPUT_OBSERVATIONS"])
    close([row["q"] for row in result], [7 / 8] * 4 + [3 / 4] * 2, 1e-9)
    assert [(row["in_fid"], row["in_q"]) for row in result] == [(1, "mine")] * 4 + [(2, "too")] * 2


def test_comparison(tmp_path):
    result = run("comparechains", LENGTH=10_000, MAX_SIDE=1000, REPORT=str(tmp_path / "r.html"))
    assert column(result["OUTPUT"], "rank") == [1, 2, 4, 3] and (tmp_path / "r.html").read_text().count("<svg") == 2


def test_intersection(examples):
    result = run("intersectpoints", POINTS=examples["OUTPUT_POINTS"], OBSERVATIONS=examples["OUTPUT_INTERSECTIONS"])
    points = by_id(result["OUTPUT_POINTS"])
    assert [points[name]["kind"] for name in ("R1", "R3", "F1")] == ["resection", "free_station", "forward"]
    close([points["F1"]["shape"].asPoint().x(), points["F1"]["north"]], [539480.37, 5340610.84], 0.02)
    assert len(set(column(result["OUTPUT_ELLIPSES"], "scale"))) == 1
    assert all(
        len(row["shape"].asPolyline()) == min(row["rounds"], 100) + 1 for row in rows(result["OUTPUT_ITERATIONS"])
    )


def test_a_point_without_a_solution_has_nulls():
    result = run(
        "intersectpoints",
        POINTS=layer("id,east,north|A,0,0|B,100,0"),
        OBSERVATIONS=layer("station,target,distance|N,A,80|N,B,70"),
    )
    [point] = rows(result["OUTPUT_POINTS"])
    assert (point["verdict"], point["east"], point["a"], point["shape"].isNull()) == ("ambiguous", None, None, True)


def test_resection_map(tmp_path):
    points = layer("id,east,north|A,100,0|B,0,100|C,-100,0", geometry="points")
    result = run(
        "resectionmap",
        POINTS=points,
        EXTENT="-205,205,-205,205 [EPSG:25832]",
        PIXEL_SIZE=10,
        MAX_RANGE=250,
        OUTPUT=str(tmp_path / "m.tif"),
    )
    with gdal_errors():
        image = gdal.Open(result["OUTPUT"])
        factor, error = np.frombuffer(image.ReadRaster(), np.float32).reshape(2, 41, 41)
        assert factor[0, 0] == error[0, 0] == image.GetRasterBand(1).GetNoDataValue()
    close([factor[20, 20], factor[30, 20]], [1 / 3, 1], 1e-6)  # the centre, and a cell on the danger circle
    close(sum(column(result["OUTPUT_ZONES"], "area")), 100 * np.count_nonzero(error > 50), 1e-6)


@pytest.mark.parametrize("dimension", range(3))
def test_network_and_its_design(dimension, tmp_path):
    made = grid(3, "direction slope zenith")
    given = {
        "POINTS": layer(made.points(), geometry="points"),
        "DIMENSION": dimension,
        "REPORT": str(tmp_path / "r.html"),
    }
    result = run("adjustnetwork", OBSERVATIONS=layer(made.rows), SIGMA_USED=1, **given)
    design = run(
        "designnetwork", OBSERVATIONS=layer({name: made.rows[name] for name in ("station", "target", "type")}), **given
    )
    point, planned = by_id(result["OUTPUT_POINTS"])["P4"], by_id(design["OUTPUT_POINTS"])["P4"]
    assert (point["sd_east"] is None, point["sd_height"] is None) == (dimension == 1, dimension == 0)
    for axis, name in enumerate(("east", "north", "height")):
        if point[f"sd_{name}"]:
            close(point[name], made.truth[4, axis], 0.005)
            close(planned[f"sd_{name}"] / point[f"sd_{name}"], 1, 0.002)
    assert QgsWkbTypes.hasZ(result["OUTPUT_POINTS"].wkbType()) == bool(dimension)
    assert (result["DOF"], result["TEST_PASSED"], design["SIGMA0"]) == (design["DOF"], 1, None)


def test_the_design_gives_the_weight_of_a_function():
    points = layer("id,east,north,status|A,0,0,datum|B,100,0,datum|C,100,100,datum|D,0,100,datum", geometry="points")
    plan = layer(
        "station,target,type|" + "|".join(f"{a},{b},distance" for a, b in ("AB", "BC", "CD", "DA", "AC", "BD"))
    )
    result = run(
        "designnetwork",
        POINTS=points,
        OBSERVATIONS=plan,
        SIGMA_PPM=0,
        FUNCTIONS=layer({"n": [1]}, geometry=["LineString(0 0, 100 100)"]),
    )
    close(column(result["OUTPUT_FUNCTIONS"], "q"), 3 / 4, 1e-9)


def test_a_local_frame_has_no_crs(examples):
    result = run("adjustnetwork", OBSERVATIONS=examples["OUTPUT_OBSERVATIONS"], CRS="EPSG:25832")
    assert not result["OUTPUT_POINTS"].crs().isValid() and "local frame" in result["log"] and result["DEFECT"] == 3


def test_conditions(tmp_path):
    made = grid(3, "direction")
    result = run(
        "adjustconditions", OBSERVATIONS=layer(made.rows), POINTS=layer(made.points()), REPORT=str(tmp_path / "r.html")
    )
    free = run("adjustnetwork", OBSERVATIONS=layer(made.rows))
    close(column(result["OUTPUT_OBSERVATIONS"], "residual"), column(free["OUTPUT_OBSERVATIONS"], "residual"), 1e-5)
    close([result["DOF"], result["M0"]], [free["DOF"], 2 * free["SIGMA0"]], 1e-6)
    assert all(
        row["shape"].length() > 0 and row["passed"] in (True, False) for row in rows(result["OUTPUT_CONDITIONS"])
    )


def test_gama_round_trip(examples, tmp_path):
    given = tables(examples)
    path = run("exportgama", **given, OUTPUT=str(tmp_path / "n.gkf"))["OUTPUT"]
    before, after = (
        run("adjustnetwork", **given),
        run("adjustnetwork", **tables(run("importgama", INPUT=path, CRS="EPSG:25832"))),
    )
    close(column(after["OUTPUT_POINTS"], "east"), column(before["OUTPUT_POINTS"], "east"), 1e-7)
    close(after["SIGMA0"], before["SIGMA0"], 1e-7)


def test_empty_layers_take_a_survey():
    made = run("createlayers", CRS="EPSG:25832")
    assert {"station", "target", "type", "value"} < set(made["OUTPUT_OBSERVATIONS"].fields().names())
    assert made["OUTPUT_POINTS"].wkbType() == QgsWkbTypes.Type.Point
    with pytest.raises(QgsProcessingException, match="is empty"):
        run("adjuststation", OBSERVATIONS=made["OUTPUT_OBSERVATIONS"])


def test_users_text_stays_text(tmp_path):
    name = "<script>alert('x')</script>"
    run(
        "adjuststation",
        OBSERVATIONS=layer(PIZ_MICHEL.replace("Piz Michel", name).replace(",12,", ",<b>,"), name),
        REPORT=str(tmp_path / "r.html"),
    )
    report = (tmp_path / "r.html").read_text()
    assert "<script" not in report and "&lt;script&gt;" in report and "&lt;b&gt;" in report


def test_chains_of_one_figure_are_compared(tmp_path):
    result = run("comparechains", LENGTH=700, MAX_SIDE=1000, REPORT=str(tmp_path / "r.html"))
    assert column(result["OUTPUT"], "figures") == [1] * 4 and "<svg" in (tmp_path / "r.html").read_text()


def test_a_plan_in_gon_says_so():
    points = layer("id,east,north|S,0,0|A,0,100|B,100,0|C,-50,-50")
    assert set(column(run("planstation", POINTS=points, STATION="S", ANGLE_UNIT=1)["OUTPUT_OBSERVATIONS"], "unit")) == {
        "gon"
    }


def test_lines_that_just_miss_are_found():
    sides = layer({"n": [1, 2]}, geometry=["LineString(0 0,100 0,100 100,0 100,0 0)", "LineString(0.01 0,100 100)"])
    with pytest.raises(QgsProcessingException, match="miss each other by 0.010 at east 0.0"):
        run("chainweights", SIDES=sides)


def test_an_empty_resection_map_is_announced(tmp_path):
    given = {"POINTS": layer("id,east,north|A,0,100|B,100,0|C,-50,-50"), "PIXEL_SIZE": 20, "MAX_RANGE": 10}
    assert "the map is empty" in run("resectionmap", OUTPUT=str(tmp_path / "m.tif"), **given)["log"]
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run("resectionmap", OUTPUT=str(tmp_path / "m.vrt"), **given)
