"""The same survey from any kind of layer; and nothing lost on the way out."""

from zipfile import ZipFile

import pytest
from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
)

from support.core import PIZ_MICHEL, close, columns
from support.networks import grid, write_csv
from support.plugin import Log, by_id, column, layer, opened, rows, run, saved


def m2(observations, **more):
    return column(run("adjuststation", OBSERVATIONS=observations, **more)["OUTPUT_STATIONS"], "m2")


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "csv", "xlsx", "ods"])
def test_every_container_gives_the_same_result(suffix, tmp_path):
    cells = columns(PIZ_MICHEL)
    typed = {
        "Standpunkt": cells["station"],
        "Anschluss": list(map(float, cells["backsight"])),
        "ZIELPUNKT": list(map(int, cells["target"])),
    }
    source = layer(
        {
            **typed,
            "Winkel": [f" {text.replace('.', ',')} " for text in cells["angle"]],
            "Gewicht": list(map(int, cells["weight"])),
        }
    )
    path = saved(source, tmp_path / f"t.{suffix}")
    close(m2(path.replace(".shp", ".dbf")), 1.0475, 1e-4)
    if suffix not in ("gpkg", "shp"):
        close(m2(run("importtable", INPUT=path)["OUTPUT"]), 1.0475, 1e-4)


@pytest.mark.parametrize("edited", [False, True])
def test_a_field_that_is_empty_but_for_its_last_row_is_read(edited, tmp_path):
    made = grid(6)
    count = len(made.rows["value"])
    nulls = [None] * (count - 1)
    sparse = {"empty": [*nulls, None], "use": [*nulls, 0], "remark": [*nulls, "wet"], "blank": [*nulls, None]}
    source = opened(saved(layer({**sparse, **made.rows}), tmp_path / "rows.gpkg"))
    if edited:  # the other fields no longer have their numbers in the file
        source.startEditing()
        source.deleteAttribute(source.fields().indexOf("empty"))
    result = run("adjustnetwork", OBSERVATIONS=source, POINTS=layer(made.points()))
    written = rows(result["OUTPUT_OBSERVATIONS"])
    assert [(row["remark"], row["blank"], row["flag"]) for row in written[-2:]] == [
        (None, None, None),
        ("wet", None, "unused"),
    ]
    source.rollBack()


def test_a_file_that_qgis_garbles_is_read_as_it_was_saved(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("Piz Michel, 1952\n" + PIZ_MICHEL, encoding="utf-16")
    close(m2(str(path)), 1.0475, 1e-4)
    close(m2(run("importtable", INPUT=str(path))["OUTPUT"]), 1.0475, 1e-4)


def test_selections_filters_and_field_pickers():
    source = layer(PIZ_MICHEL.replace("angle", "mine") + "Other,1,2,nonsense,1")
    QgsProject.instance().addMapLayer(source)
    source.selectByExpression("station <> 'Other'")
    close(m2(QgsProcessingFeatureSourceDefinition(source.id(), True), FIELD_ANGLE="mine"), 1.0475, 1e-4)
    source.setSubsetString("station <> 'Other'")
    close(m2(source, FIELD_ANGLE="mine"), 1.0475, 1e-4)


@pytest.mark.parametrize(("crs", "foot"), [("EPSG:2263", 1200 / 3937), ("EPSG:2222", 0.3048)])
def test_feet(crs, foot):
    points = layer("id,east,north|A,1000000,200000", geometry="points", crs=crs)
    result = run(
        "adjustnetwork",
        POINTS=points,
        OBSERVATIONS=layer("station,target,azimuth,distance,unit|A,B,90,1000,m|A,C,0,1000,"),
    )
    found = by_id(result["OUTPUT_POINTS"])
    close(
        [found["B"]["east"], found["B"]["shape"].asPoint().x(), found["C"]["north"]],
        [1e6 + 1000 / foot] * 2 + [201_000],
        1e-7,
    )
    close(found["C"]["sd_north"], 2 + 2 * foot, 1e-9)


@pytest.mark.parametrize(
    ("crs", "message"), [("EPSG:4326", "in degrees. Reproject"), ("EPSG:3857", "Web Mercator.*Reproject")]
)
def test_unfit_crs(crs, message):
    with pytest.raises(QgsProcessingException, match=f"'pts' has the CRS {crs}.*{message}"):
        run(
            "adjustnetwork",
            POINTS=layer("id,east,north|A,1,1", "pts", "points", crs),
            OBSERVATIONS=layer("station,target,distance|A,B,1"),
        )


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_run_on_its_own_output_replaces_the_added_fields(suffix, tmp_path):
    made = grid(3)
    count = len(made.rows["value"]) // 2
    book = {
        "station": made.rows["station"][:count],
        "target": made.rows["target"][:count],
        "direction": made.rows["value"][:count],
        "distance": made.rows["value"][count:],
    }
    given = {
        "POINTS": saved(layer(made.points(), geometry="points"), tmp_path / "p.gpkg"),
        "OBSERVATIONS": saved(layer(book), tmp_path / "o.gpkg"),
    }
    results = []
    for turn in "12":
        results.append(
            run(
                "adjustnetwork",
                **given,
                **{f"OUTPUT_{name}": str(tmp_path / f"{name}{turn}.{suffix}") for name in given},
            )
        )
        given = {name: results[-1][f"OUTPUT_{name}"] for name in given}
    for name in ("OUTPUT_POINTS", "OUTPUT_OBSERVATIONS"):
        assert len(opened(results[0][name]).fields()) == len(opened(results[1][name]).fields())
    assert len(rows(given["OBSERVATIONS"])) == 2 * count
    close(results[1]["SIGMA0"], results[0]["SIGMA0"], 1e-7)


@pytest.mark.parametrize("place", ["memory:", "p.gpkg", "p.shp"])
def test_points_without_a_crs_stay_without_one(place, tmp_path):
    observations = layer(grid(3).rows)
    first = run(
        "adjustnetwork", OBSERVATIONS=observations, OUTPUT_POINTS=place if ":" in place else str(tmp_path / place)
    )
    second = run("adjustnetwork", OBSERVATIONS=observations, POINTS=first["OUTPUT_POINTS"])
    assert not second["OUTPUT_POINTS"].crs().isValid()
    close(second["SIGMA0"], first["SIGMA0"], 1e-7)


def test_outputs_that_are_not_asked_for_are_not_made():
    result = run("adjuststation", only=[], OBSERVATIONS=layer(PIZ_MICHEL))
    assert not any(name.startswith(("OUTPUT", "REPORT")) for name in result) and result["N_STATIONS"] == 1


def test_an_output_may_join_its_inputs_geopackage_but_not_replace_it(tmp_path):
    path = saved(layer(PIZ_MICHEL), tmp_path / "t.gpkg")
    for place in (path, f"ogr:dbname='{path}' table=\"data\""):
        with pytest.raises(QgsProcessingException, match="(would overwrite|also holds) 'Observations'"):
            run("adjuststation", OBSERVATIONS=path, OUTPUT_STATIONS=place)
    run("adjuststation", OBSERVATIONS=path, OUTPUT_STATIONS=f"ogr:dbname='{path}' table=\"result\"")
    assert (len(rows(f"{path}|layername=data")), len(rows(f"{path}|layername=result"))) == (20, 1)


@pytest.mark.parametrize("percent", [10, 50, 80, 99])
def test_a_cancelled_run_leaves_nothing(percent, tmp_path):
    made, feedback = grid(4), Log()
    feedback.progressChanged.connect(lambda done: done > percent and feedback.cancel())
    source = write_csv(tmp_path / "in.csv", made.rows)
    shared = saved(layer(made.points()), tmp_path / "in.gpkg")
    outputs = {
        "OUTPUT_OBSERVATIONS": str(tmp_path / "o.shp"),
        "OUTPUT_POINTS": str(tmp_path / "p.gpkg"),
        "REPORT": str(tmp_path / "r.html"),
    }
    with pytest.raises(QgsProcessingException, match="cancelled"):
        run(
            "adjustnetwork",
            feedback,
            OBSERVATIONS=source,
            OUTPUT_ELLIPSES=f"ogr:dbname='{shared}' table=\"e\" (geom)",
            **outputs,
        )
    assert {path.name for path in tmp_path.iterdir()} == {"in.csv", "in.gpkg"}
    assert len(opened(shared).dataProvider().subLayers()) == 1


def test_a_failed_write_takes_the_other_outputs_back(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run(
            "adjuststation",
            OBSERVATIONS=layer(PIZ_MICHEL),
            OUTPUT_STATIONS=str(tmp_path / "s.gpkg"),
            REPORT=str(tmp_path / "file" / "r.html"),
        )
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_large_geopackage_is_written_without_an_index(tmp_path, monkeypatch):
    monkeypatch.setattr("sektor.processing.io.vectors._MOST_INDEXED", 20)
    made = grid(3)
    places = {"OUTPUT_OBSERVATIONS": str(tmp_path / "o.gpkg"), "OUTPUT_POINTS": str(tmp_path / "p.gpkg")}
    result = run("adjustnetwork", OBSERVATIONS=layer(made.rows), POINTS=layer(made.points()), **places)
    lines, points = (opened(result[name]) for name in places)
    assert lines.hasSpatialIndex() != points.hasSpatialIndex() and "Create spatial index" in result["log"]
    assert len(list(lines.getFeatures(lines.extent()))) == len(made.rows["value"])


def test_angles_that_a_workbook_stores_as_hours_are_refused(tmp_path):
    plain, path = saved(layer(PIZ_MICHEL), tmp_path / "plain.xlsx"), str(tmp_path / "hours.xlsx")
    with ZipFile(plain) as source, ZipFile(path, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</cellXfs>", b'<xf numFmtId="46"/></cellXfs>'))
    for name, given in (("importtable", {"INPUT": path}), ("adjuststation", {"OBSERVATIONS": path})):
        with pytest.raises(QgsProcessingException, match="formatted as hours"):
            run(name, **given)
