"""Units in headings, and other ways in which tables say what their numbers mean."""

import numpy as np
import pytest

from sektor.sektor_plugin.angles import ARCSECOND, DEGREE, GON
from sektor.sektor_plugin.errors import SurveyError
from sektor.sektor_plugin.progress import Progress
from support.core import close, survey


@pytest.mark.parametrize(
    ("headings", "cells", "name", "expected"),
    [
        ("Strecke [km]", "1.23456", "value", 1234.56),
        ("distance (US survey feet)", "3937", "value", 1200),
        ("direction (grads)", "50", "value", 50 * GON),
        ("direction (DDD.MMSS)", "50.3030", "value", (50 + 30.5 / 60) * DEGREE),
        ("distance,sigma [m]", "100,0.003", "sigma", 0.003),
        ("direction [gon],sigma [cc]", "100,5", "sigma", 5e-4 * GON),
        ("direction [gon],sigma_direction [″]", "100,5", "sigma", 5 * ARCSECOND),
        ("slope [ft],hi [m]", "100,1.55", "hi", 1.55),
        ("slope,th [cm]", "100,180", "ht", 1.8),
        ("dh [mm],length [km]", "1500,2", "value", 1.5),
        ("dh [mm],length [km]", "1500,2", "length", 2000),
        ("Richtung,Min,Sek", "41,23,20.05", "value", (41 + 23 / 60 + 20.05 / 3600) * DEGREE),
        ("direction,field_4,field_5", "-0,30,0", "value", -0.5 * DEGREE),
        ("direction,field_4,field_5", "41,nail,old", "value", 41 * DEGREE),
    ],
)
def test_observations(headings, cells, name, expected):
    close(getattr(survey(f"station,target,{headings}|A,B,{cells}").observations, name), expected, 1e-11)


def test_points():
    points = survey(
        "station,target,distance|A,B,1", "id,east [ft],north [ft],h [cm],sigma_e [m]|A,1000,0,50,0.01"
    ).points
    close(np.append(points.xyz[0], points.sigma[0, 0]), [304.8, 0, 0.5, 0.01], 1e-12)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("station,target,distance [rods]|A,B,1", "name no unit that is known"),
        ("station,target,direction|A,B,411 23 20", "above 360"),
        ("station,target,zenith|A,B,1.2|A,C,358.5|A,D,2", "count from the horizon"),
        ({"station": [1.1], "target": [2.0], "distance": [5.0]}, "1.1 and 1.10 are one point"),
    ],
)
def test_warnings(rows, message):
    progress = Progress()
    survey(rows, progress=progress)
    assert message in " ".join(progress.warnings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('station,target,distance|A,B,"1.234,56"|A,C,1.234', "row 2.*thousands or decimals"),
        ("station,target,direction,min,sec|A,B,41,63,0", "60 or more"),
    ],
)
def test_refusals(rows, message):
    with pytest.raises(SurveyError, match=message):
        survey(rows)
