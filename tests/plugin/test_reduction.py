"""REDUCE against observations that are simulated on the ellipsoid with PROJ."""

from itertools import permutations

import numpy as np
import pytest
from osgeo import osr
from qgis.core import QgsProcessingException

from sektor.processing.io.failures import gdal_errors
from support.core import close
from support.plugin import column, layer, run

SHAPE = np.array([(0, 0, 900), (1, 0.1, 1250), (0.45, 0.9, 700), (0.5, 0.35, 1000), (-0.2, 0.7, 1100)])


def transformed(source, target, points):
    with gdal_errors():
        systems = [osr.SpatialReference(), osr.SpatialReference()]
        for system, code in zip(systems, (source, target)):
            system.ImportFromEPSG(code)
            system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        return np.array(osr.CoordinateTransformation(*systems).TransformPoints(np.asarray(points).tolist()))


def simulated(size, kinds, level=False, refraction=0.13):
    """At the eastern edge of UTM zone 32."""
    truth = SHAPE * [size, size, not level] + [735_000, 5_200_000, 800 * level]
    globe = np.column_stack([transformed(32632, 4326, truth[:, :2])[:, :2], truth[:, 2]])
    rows = []
    for a, b in permutations(range(len(truth)), 2):
        here, above, there = transformed(
            4979, 4978, [globe[a] + [0, 0, 1.6], globe[a] + [0, 0, 1001.6], globe[b] + [0, 0, 1.6 if level else 2.1]]
        )
        up, sight = (above - here) / 1000, there - here
        east = np.cross([0, 0, 1], up)
        length = np.linalg.norm(sight)
        values = {
            "direction": np.degrees(np.arctan2(sight @ east, sight @ np.cross(up, east))) % 360,
            "zenith": np.degrees(
                np.arccos(sight @ up / length) - refraction * np.linalg.norm(np.cross(sight, up)) / 2 / 6_380_000
            ),
            "slope": length,
            "distance": length,
        }
        rows += [(str(a), str(b), kind, float(values[kind]), 1.6, 1.6 if level else 2.1) for kind in kinds.split()]
    return truth, layer(dict(zip(("station", "target", "type", "value", "hi", "ht"), zip(*rows))))


def control(truth, heights=True, count=2):
    cells = {
        "id": list("01234")[:count],
        **dict(zip(("east", "north", "height")[: 2 + heights], truth[:count].T.tolist())),
    }
    return layer(cells, geometry="points", crs="EPSG:32632")


def coordinates(result, names):
    points = result["OUTPUT_POINTS"]
    return np.array([column(points, name) for name in names.split()]).T[np.argsort(column(points, "id"))]


def test_long_lines_at_the_edge_of_a_zone():
    truth, rows = simulated(8000, "direction distance", level=True)
    given = {"OBSERVATIONS": rows, "POINTS": control(truth, heights=False)}
    result = run("adjustnetwork", REDUCE=True, MEAN_HEIGHT=800, **given)
    close(coordinates(result, "east north"), truth[:, :2], 1e-4)
    close(column(result["OUTPUT_OBSERVATIONS"], "residual"), 0, 0.02)
    assert "Switch REDUCE on" in run("adjustnetwork", **given)["log"] and "REDUCE" not in result["log"]


def test_steep_slope_distances_in_the_plane():
    truth, rows = simulated(8000, "direction slope zenith")
    points = {
        "id": list("01234"),
        "status": ["fixed"] * 2 + ["new"] * 3,
        **dict(zip(("east", "north", "height"), truth.T.tolist())),
    }
    result = run("adjustnetwork", OBSERVATIONS=rows, POINTS=layer(points), CRS="EPSG:32632", REDUCE=True)
    close(coordinates(result, "east north"), truth[:, :2], 1e-3)


@pytest.mark.parametrize("refraction", [0.13, -0.5])
@pytest.mark.parametrize(("dimension", "names"), [(1, "height"), (2, "east north height")])
def test_curvature_and_refraction_over_two_kilometres(dimension, names, refraction):
    truth, rows = simulated(2000, "direction slope zenith", refraction=refraction)
    result = run(
        "adjustnetwork",
        OBSERVATIONS=rows,
        POINTS=control(truth),
        DIMENSION=dimension,
        REDUCE=True,
        REFRACTION=refraction,
    )
    close(coordinates(result, names), truth[:, -len(names.split()) :], 1e-4)
    close([value for value in column(result["OUTPUT_OBSERVATIONS"], "residual") if value is not None], 0, 0.1)


def test_without_a_crs_only_curvature_is_allowed_for():
    truth, rows = simulated(2000, "direction slope zenith")
    given = {"OBSERVATIONS": rows, "POINTS": layer("id,east,north,height|0,0,0,900"), "REDUCE": True}
    close(coordinates(run("adjustnetwork", DIMENSION=2, **given), "height"), truth[:, 2:], 1e-3)
    with pytest.raises(QgsProcessingException, match="positions in a projected CRS"):
        run("adjustnetwork", **given)


def test_a_local_frame_is_not_reduced_to_the_stated_crs():
    rows = simulated(500, "direction slope zenith")[1]
    plain, stated = (
        run("adjustnetwork", OBSERVATIONS=rows, DIMENSION=2, REDUCE=True, **more)
        for more in ({}, {"CRS": "EPSG:32632"})
    )
    close(coordinates(stated, "east north height"), coordinates(plain, "east north height"), 1e-9)
    with pytest.raises(QgsProcessingException, match="at least one a position"):
        run("adjustnetwork", OBSERVATIONS=rows, REDUCE=True, CRS="EPSG:32632")


def test_a_site_grid_under_a_national_crs_is_noticed():
    rows = simulated(500, "direction distance", level=True)[1]
    points = layer("id,east,north|0,1000,1000", geometry="points", crs="EPSG:32632")
    assert "unusually much" in run("adjustnetwork", OBSERVATIONS=rows, POINTS=points, REDUCE=True)["log"]


def test_intersected_points_are_reduced_too():
    truth, rows = simulated(8000, "direction distance", level=True)
    given = {"OBSERVATIONS": rows, "POINTS": control(truth, heights=False, count=3)}
    result = run("intersectpoints", REDUCE=True, MEAN_HEIGHT=800, **given)
    close(coordinates(result, "east north"), truth[3:, :2], 1e-4)
    assert "Switch REDUCE on" in run("intersectpoints", **given)["log"] and "REDUCE" not in result["log"]


def test_a_forgotten_mean_height_is_noticed():
    truth, rows = simulated(500, "direction distance", level=True)
    given = {"OBSERVATIONS": rows, "POINTS": control(truth), "REDUCE": True}
    assert "the others lie near 800 m" in run("adjustnetwork", **given)["log"]
    assert "Set MEAN_HEIGHT" not in run("adjustnetwork", MEAN_HEIGHT=790, **given)["log"]


def test_steep_slope_distances_that_are_observed_one_way():
    truth, sights = simulated(1500, "direction slope zenith")
    sights.setSubsetString("station = '0'")
    points = {
        "id": list("01234"),
        "status": ["fixed"] * 2 + ["new"] * 3,
        **dict(zip(("east", "north", "height"), truth.T.tolist())),
    }
    result = run("adjustnetwork", OBSERVATIONS=sights, POINTS=layer(points), CRS="EPSG:32632", REDUCE=True)
    close(coordinates(result, "east north"), truth[:, :2], 2e-4)


def on_the_grid(truth, kinds, first=0, group="a"):
    """Rows that fit plane coordinates, with the noise of the default sigmas. Points are numbered from `first`."""
    noise, rows = np.random.default_rng(first), []
    for a, b in permutations(range(len(truth)), 2):
        east, north, up = truth[b] - truth[a]
        level = np.hypot(east, north)
        values = {
            "direction": np.degrees(np.arctan2(east, north)) % 360 + noise.normal(0, 2 / 3600),
            "zenith": np.degrees(np.arctan2(level, up)) + noise.normal(0, 2 / 3600),
            "distance": level + noise.normal(0, 0.002 + 2e-6 * level),
            "slope": np.hypot(level, up) + noise.normal(0, 0.002 + 2e-6 * level),
        }
        rows += [(str(first + a), str(first + b), kind, float(values[kind]), group) for kind in kinds.split()]
    return rows


def table(rows):
    return layer(dict(zip(("station", "target", "type", "value", "group"), zip(*rows))))


def severity(name="adjustnetwork", **given):
    """Of the one finding about the reduction."""
    findings = run(name, only=["OUTPUT_FINDINGS"], **given)["OUTPUT_FINDINGS"]
    [found] = findings.getFeatures("code = 'reduction' AND \"rank\" IS NULL")
    return found["severity"]


SITE = SHAPE * [500, 500, 0.2] + [735_000, 5_200_000, 800]


@pytest.mark.parametrize(
    ("kinds", "dimension"), [("direction distance", 0), ("direction slope zenith", 0), ("direction slope zenith", 2)]
)
def test_only_two_known_points_can_show_that_values_are_reduced(kinds, dimension):
    given = {"OBSERVATIONS": table(on_the_grid(SITE, kinds)), "DIMENSION": dimension}
    assert severity(POINTS=control(SITE), **given) == "note"
    assert severity(POINTS=control(SITE, count=1), **given) == "warning"
    assert severity(POINTS=control(SITE), ESTIMATE=[1], **given) == "warning"
    placed = {"id": list("01234"), **dict(zip(("east", "north", "height"), SITE.T.tolist()))}
    for more in (
        {"status": ["datum"] * 5},
        {"status": ["fixed"] + ["new"] * 4, "h_status": ["fixed"] * 5},
        {"status": ["weighted"] * 5, **{f"sigma_{axis}": [500.0] * 5 for axis in "enh"}},
    ):
        assert severity(POINTS=layer(placed | more), CRS="EPSG:32632", **given) == "warning"


def test_control_vouches_neither_for_a_separate_part_nor_for_another_instrument():
    rows, far = on_the_grid(SITE, "direction distance"), SITE + np.array([2000, 0, 0])
    apart = [*on_the_grid(far, "direction distance", 5), ("5", "6", "azimuth", float(np.degrees(np.arctan(10))), "a")]
    both = {"OBSERVATIONS": table(rows + apart), "CRS": "EPSG:32632"}
    for count, expected in ((2, "note"), (1, "warning")):
        known = np.vstack([SITE[:2], far[:count]])
        points = {"id": list("0156")[: len(known)], **dict(zip(("east", "north", "height"), known.T.tolist()))}
        assert severity(POINTS=layer(points), **both) == expected
    for group, expected in (("a", "note"), ("b", "warning")):
        side_shot = [("0", "9", "direction", 10.0, group), ("0", "9", "distance", 300.0, group)]
        assert severity(POINTS=control(SITE), OBSERVATIONS=table(rows + side_shot)) == expected


def test_a_true_scale_says_nothing_of_curvature():
    rows = on_the_grid(SITE, "direction distance") + [row for row in on_the_grid(SITE, "zenith") if row[0] == "0"]
    one_height = {"id": ["0", "1"], "east": SITE[:2, 0].tolist(), "north": SITE[:2, 1].tolist()}
    points = layer({**one_height, "height": [float(SITE[0, 2]), None]})
    assert severity(OBSERVATIONS=table(rows), POINTS=points, CRS="EPSG:32632", DIMENSION=2) == "warning"


def test_reciprocal_zenith_angles_show_whether_curvature_is_allowed_for():
    truth, on_the_ground = simulated(2000, "slope zenith")
    given = {"POINTS": control(truth, count=1), "DIMENSION": 1}
    assert severity(OBSERVATIONS=table(on_the_grid(truth, "slope zenith")), **given) == "note"
    assert severity(OBSERVATIONS=on_the_ground, **given) == "warning"
