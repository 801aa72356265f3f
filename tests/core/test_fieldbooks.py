"""Made-up field books in each format, and damaged copies of them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sektor.sektor_plugin.errors import SurveyError
from support.core import close
from support.damage import damaged


def sdr(kind, ids, *numbers):
    return kind + "".join(f"{name:>16}" for name in ids) + "".join(f"{value:<16}" for value in numbers)


def sdr_book(settings="111111", a=(2000.5, 1000.5), b=(2100.5, 1000.5)):
    lines = [
        f"00NMSDR33 V04-04.02     01-Jan-26 10:00 {settings}",
        sdr("08KI", "B", *b, 10),
        sdr("08KI", "A", *a, 10),
        sdr("02TP", "A", *a, 10, 1.5),
    ]
    lines += [
        sdr("07TP", "AB", 0, 0),
        sdr("03NM", "", 1.3),
        sdr("09F1", "AB", 100, 90, 0),
        sdr("09F1", "AC", 25.5, 88.5, 45.5),
    ]
    return "\n".join([*lines, sdr("09F2", "AC", "", 271.5, 225.5), "99XXodd"])


BOOKS = {
    "gsi": """110001+0000000B 81..00+01000500 82..00+02100500 83..00+00010000
110002+0000000A 84..10+01000500 85..10+02000500 86..10+00010000 88..10+00001500
110003+0000000B 21.324+00000000 22.324+09000000 31..00+00100000 87..10+00001300
*110004+000000000000000C 21.324+0000000004530000 22.323+0000000008850000 31..06+0000000000255000 32..00+0000000000025491
110005+0000000C 21.324+22530000 22.324+27130000 31..00+00000000
what is this""",
    "sdr": sdr_book(),
    "rw5": """MO,AD0,UN1,SF1.0,AU0
SP,PNB,N 2100.5,E 1000.5,EL10.0,--pillar
OC,OPA,N 2000.5,E 1000.5,EL10.0
LS,HI1.5,HR1.3
BK,OPA,BPB,BS0.0000,BC0.0000
BD,OPA,FPB,AR0.0000,ZE90.0000,SD100.0
--SS,OPA,FPB,AR0.0000,ZE90.0000,SD100.0
FD,OPA,FPC,AR45.3000,VA1.3000,SD25.5,--nail, old
FR,OPA,FPC,AL134.3000,ZE271.3000
GPS,PN9""",
    "job": "5=B 37=2100.5 38=1000.5 39=10 2=A 3=1.5 5=B 6=1.3 7=0 8=90 9=100 5=C 7=45.3000 8=88.3000 9=25.5 "
    "17=225.3000 18=271.3000 99=1".replace(" ", "\n"),
}


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", BOOKS)
def test_every_format_gives_the_same_tables(read, name, line_end):
    book = read(BOOKS[name].replace("\n", line_end))
    rows, points = book.observations.columns, book.points.columns
    close(rows["value"], [0, 90, 100, 45.5, 88.5, 25.5, 225.5, 271.5], 1e-12)
    assert rows["type"] == ("direction", "zenith", "slope") * 2 + ("direction", "zenith")
    assert rows["face"] == (1,) * 6 + (2, 2)
    assert [set(rows[key]) for key in ("station", "hi", "ht", "set")] == [{"A"}, {1.5}, {1.3}, {1}]
    assert (points["id"][0], points["status"][0], points["east"][0], points["north"][0]) == (
        "B",
        "fixed",
        1000.5,
        2100.5,
    )
    assert book.skipped == 1 and "1 record not understood" in book.said


def rounds(order):
    """Capitals are the first face. A digit moves the circle; a bar is a station record."""
    lines, zero = [], 0
    for letter in "|" + order:
        if letter == "|":
            lines.append("410001+00000021 42....+0000000S")
        elif letter.isdigit():
            zero = 30 * int(letter)
        else:
            reading = (zero + 50 * (ord(letter.upper()) - 65) + 200 * letter.islower()) % 400
            lines.append(f"110001+0000000{letter.upper()} 21.322+{reading:03d}00000")
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("order", "sets"),
    [
        ("ABCcbaABCcba", "111111222222"),
        ("AaBbAaBb", "11112222"),
        ("ABCA1ABCA", "11112222"),
        ("ABCAacbaABC", "11111111222"),
        ("ABCABC", "111222"),
        ("ABCAD", "11111"),
        ("BCcba1ABC", "11111222"),
        ("AB|AB", "1122"),
    ],
)
def test_unmarked_sets_are_recognised(read, order, sets):
    assert "".join(map(str, read(rounds(order)).observations.columns["set"])) == sets


def test_faces_without_zenith_angles(read):
    assert read(rounds("ABba")).observations.columns["face"] == (1, 1, 2, 2)


def test_a_station_occupied_again_for_other_targets_is_a_new_setup(read):
    assert read(rounds("AB|AC|DE")).observations.columns["setup"] == (1, 1, 1, 1, 2, 2)


@pytest.mark.parametrize(
    ("a", "fixed"), [((0, 0), False), ((1000, 1000), False), ((2100.5, 1000.5), False), ((2000.5, 1000.5), True)]
)
def test_dummy_coordinates_never_become_fixed(read, a, fixed):
    points = read(sdr_book(a=a)).points
    assert (points.cells("status")[1] == "fixed") == (points.cells("east")[1] is not None) == fixed


def test_round_coordinates_that_a_distance_confirms_are_fixed(read):
    assert read(sdr_book(a=(1000, 1000), b=(1100, 1000))).points.columns["status"][:2] == ["fixed", "fixed"]


def test_the_backsight_azimuth_decides_the_order_of_coordinates(read):
    book = read(sdr_book("111121"))
    assert book.points.columns["north"][0] == 2100.5 and "north first" in book.said


def test_a_backsight_that_was_only_set_still_orients(read):
    rows = read("MO,UN2,AU1\nOC,OPA\nBK,OPA,BPB,BC10.5\nSS,OPA,FPC,AR50.7,HD30").observations.columns
    assert list(zip(rows["target"], rows["value"], rows["unit"])) == [
        ("B", 10.5, "gon"),
        ("C", 50.7, "gon"),
        ("C", 30, "usft"),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" ", "is empty"),
        ("hello", "no field book"),
        ("5=A\n37=1\n38=2", "holds no observations"),
        ("OC,OPA\nSS,OPA,FPB,AR1", "no mode record"),
    ],
)
def test_files_that_cannot_be_used(read, text, message):
    with pytest.raises(SurveyError, match=message):
        read(text)


@pytest.mark.parametrize("name", BOOKS)
@given(seed=st.integers(0, 10**9))
def test_a_damaged_book_gives_a_result_or_a_clear_error(read, name, seed):
    for data in damaged(BOOKS[name].encode(), seed):
        try:
            assert all(abs(value) < 1e14 for value in read(data).observations.columns["value"])
        except SurveyError as error:
            assert "book.dat" in str(error)
