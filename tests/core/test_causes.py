"""The cause of a misfit is named, and no wrong point is vouched for."""

import numpy as np
import pytest

from sektor.sektor_plugin.errors import Cancelled
from sektor.sektor_plugin.findings.verdict import FAILED, LIMITED, SOUND
from sektor.sektor_plugin.model.settings import FLAG, REJECT, ROBUST, Settings
from sektor.sektor_plugin.model.stochastic import Precision
from sektor.sektor_plugin.network.adjust import adjust_network
from sektor.sektor_plugin.progress import Progress
from sektor.sektor_plugin.survey.vocabulary import HEIGHTS, SPATIAL
from simulation import score, surveys
from support.cases import adjust_case, adjust_made, as_columns, by_id, case, coded, errors, intersect, truth
from support.core import close, network, survey
from support.networks import Made, grid


def likeliest(result):
    return [finding for finding in result.findings if finding.rank == 1]


def doubtful(result):
    return {name for name, row in by_id(result).items() if row["trust"] == "doubtful"}


def vouches_wrongly(result, true, limit=0.02):
    wrong = {name for name, error in errors(result, true).items() if error > limit and by_id(result)[name]["trust"]}
    return result.verdict != FAILED and bool(wrong - doubtful(result))


def spoiled(kind, seed, *faults, **options):
    made = surveys.KINDS[kind](seed, **options)
    return made, [surveys.BLUNDERS[name](made, np.random.default_rng(seed + k)) for k, name in enumerate(faults)]


def ranks(result, faults, blunders):
    rows = [
        {"code": one.code, "rank": one.rank, "points": "; ".join(one.points), "rows": ", ".join(map(str, one.rows))}
        for one in result.findings
    ]
    return [score.rank_of(name, blunder, rows) for name, blunder in zip(faults, blunders)]


@pytest.mark.parametrize("mode", [FLAG, REJECT, ROBUST])
@pytest.mark.parametrize(
    ("name", "dimension", "code", "points", "size"),
    [
        ("control_axes_swapped", 0, "control_swapped", ("T5",), None),
        ("control_moved", 0, "control_moved", ("C2",), None),
        ("prism_constant", 0, "constant", (), 30),
        ("wrong_instrument_height", SPATIAL, "instrument_height", ("P3",), 100),
    ],
)
def test_a_cause_beyond_the_rows_costs_no_row(name, dimension, code, points, size, mode):
    result = adjust_case(name, dimension=dimension, outliers=mode)
    [cause] = likeliest(result)
    assert (cause.code, cause.points, cause.severity, result.verdict) == (code, points, "fault", FAILED)
    assert not result.fit.count("rejected") and result.passed is False and cause.sigma0 < 1.5
    if size:
        close(abs(cause.size), size, 3)
    [verdict] = coded(result, "verdict")
    assert verdict.severity == "fault" and verdict.message.split("Likeliest cause: ")[1] in cause.message


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("fault", ["slip_10_gon", "wrong_id"])
def test_a_gross_row_that_stays_in_the_result_fails_it(fault, seed):
    made = surveys.KINDS["network"](seed)
    surveys.BLUNDERS[fault](made, np.random.default_rng(seed))
    assert adjust_made(made).verdict == FAILED


def test_reject_cuts_traverse():
    result = adjust_case("reject_cuts_traverse", outliers=REJECT)
    assert {finding.rows for finding in coded(result, "blunder")} == {(16,), (17,)} and result.fit.count(
        "rejected"
    ) == 1
    assert result.verdict == LIMITED and max(errors(result, truth("reject_cuts_traverse")).values()) < 0.02


def test_reject_wrong_twin():
    result = adjust_case("reject_wrong_twin", outliers=REJECT)
    assert {finding.rows for finding in coded(result, "blunder") if finding.rank <= 2} == {(16,), (18,)}
    assert result.verdict == LIMITED and doubtful(result) == {"D2_0", "D2_1"}
    assert not vouches_wrongly(result, truth("reject_wrong_twin"))


def test_two_names_one_mark():
    result = adjust_case("two_names_one_mark")
    assert [set(finding.points) for finding in coded(result, "two_names_one_mark")] == [{"TO", "T0"}]


def test_trees_silent_mirror():
    result = adjust_case("trees_silent_mirror", sigmas={"distance": 50, "ppm": 0})
    assert coded(result, "mirror") and result.verdict == LIMITED
    assert not vouches_wrongly(result, truth("trees_silent_mirror"), 0.5)


def intersect_case(name):
    return intersect(case(name, "observations"), case(name, "points"), Precision(a_priori=True))


def test_intersect_good_verdict():
    result = intersect_case("intersect_good_verdict")
    assert [(cause.code, cause.rows) for cause in likeliest(result)] == [("blunder", (5,))]
    assert (by_id(result)["S"]["verdict"], by_id(result)["S"]["trust"], result.verdict) == (
        "inconsistent",
        "doubtful",
        FAILED,
    )


def test_intersect_swapped():
    result = intersect_case("intersect_swapped")
    assert [(cause.code, set(cause.points)) for cause in likeliest(result)] == [("swapped_targets", {"C1", "C3"})]
    assert result.verdict == FAILED and "swapped" in by_id(result)["S"]["note"]


@pytest.mark.parametrize("fault", score.CODES)
def test_each_fault_comes_first_in_a_network(fault):
    made, blunders = spoiled("spatial" if fault in score.OF_HEIGHTS else "network", 1, fault)
    result = adjust_made(made, outliers=REJECT)
    assert ranks(result, [fault], blunders) == [1]
    if fault in score.IN_ROWS:
        assert np.flatnonzero(result.fit.flag == "rejected").tolist() == sorted(blunders[0].rows)
        assert result.verdict == LIMITED and not doubtful(result) and not vouches_wrongly(result, made.truth)
    elif fault != "two_names_one_mark":
        assert result.verdict == FAILED and not result.fit.count("rejected")


@pytest.mark.parametrize(
    ("fault", "size"),
    [("prism_34", -34.4), ("scale_100", 100), ("wrong_hi", 100), ("wrong_ht", 500), ("wrong_control", 10_000)],
)
def test_the_size_is_what_was_put_in(fault, size):
    [cause] = likeliest(adjust_made(spoiled("spatial" if fault in score.OF_HEIGHTS else "network", 1, fault)[0]))
    close(cause.size / size, 1, 0.05)


@pytest.mark.parametrize(
    "faults",
    [
        ("prism_30", "moved_control"),
        ("slip_180", "prism_34"),
        ("wrong_id", "swapped_axes"),
        ("swapped_targets", "wrong_control"),
    ],
)
def test_a_second_cause_is_found_after_the_first(faults):
    made, blunders = spoiled("network", 2, *faults)
    assert ranks(adjust_made(made), faults, blunders) == [1, 1]


@pytest.mark.parametrize("fault", ["slip_10_gon", "wrong_id", "moved_control", "prism_30"])
def test_raw_readings_are_diagnosed_too(fault):
    made, blunders = spoiled("free_stations", 1, fault, sets=2, faces=2, centring=0.5)
    assert ranks(adjust_made(made), [fault], blunders) == [1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("fault", score.IN_ROWS)
def test_a_traverse_marks_what_it_cannot_tell(fault, seed):
    made, [blunder] = spoiled("connecting", seed, fault)
    true = {name: at for name, at in made.truth.items() if fault != "swapped_targets" or name not in blunder.marks}
    assert not vouches_wrongly(adjust_made(made, outliers=REJECT), true, 0.05)


@pytest.mark.parametrize("mode", [REJECT, ROBUST])
def test_hopeful_sigmas_cost_no_row(mode):
    result = adjust_made(surveys.control_network(1, count=25, direction=6.0), {"direction": 2}, outliers=mode)
    [cause] = likeliest(result)
    assert (cause.code, result.verdict) == ("sigmas", LIMITED) and result.solution.weights.counts.all()
    close(cause.size, 3, 0.4)
    assert "SIGMA_DIRECTION" in cause.message


def test_centring_that_the_sigmas_omit_is_no_blunder():
    result = adjust_made(surveys.free_stations(3, sets=3, faces=2, centring=2.0), {"centring": 0}, outliers=REJECT)
    assert {cause.code for cause in likeliest(result)} == {"sigmas"} and not result.fit.count("rejected")
    assert "CENTRING" in likeliest(result)[0].message


def test_variance_components_hide_no_fault():
    result = adjust_made(spoiled("network", 1, "moved_control")[0], variance_components=True)
    assert result.verdict == FAILED and likeliest(result)[0].code == "control_moved"


def test_side_shots_and_small_residuals_leave_a_survey_sound():
    result = adjust_made(surveys.traverse(0), {"direction": 20, "distance": 20})
    assert (result.verdict, result.passed) == (SOUND, False)


def test_a_levelled_line_to_the_wrong_benchmark():
    made = surveys.levelling(0)
    made.observations[5]["target"], right = "N3_2", made.observations[5]["target"]
    [cause] = likeliest(adjust_made(made))
    assert (cause.code, cause.rows, cause.points) == ("pointing", (6,), ("N3_2", right))


def test_many_blunders_in_a_large_network():
    made = grid(20)
    wrong = np.linspace(50, len(made.rows["value"]) - 50, 30, dtype=int)
    for row in wrong:
        made.rows["value"][row] += 0.05
    result = network(made.rows, made.points(None), outliers=REJECT)
    assert np.flatnonzero(result.fit.flag == "rejected").tolist() == wrong.tolist() and result.verdict == LIMITED


def test_swapped_targets_in_a_large_network():
    made = grid(20)
    swap = {("P210", "P211"): "P230", ("P210", "P230"): "P211"}
    made.rows["target"] = [swap.get(ends, ends[1]) for ends in zip(made.rows["station"], made.rows["target"])]
    [cause] = likeliest(network(made.rows, made.points(None)))
    assert cause.code == "swapped_targets" and {"P211", "P230"} <= set(cause.points)


@pytest.mark.parametrize("sections", [40, 100])
def test_a_few_wrong_sections_are_not_put_down_to_the_sigmas(sections):
    """One section in ten is 0.1 m off. Sigmas ten times as large would give a sigma0 of 1."""
    count = 10 * sections + 1
    made = Made(np.column_stack([np.arange(count) * 50.0, np.zeros((count, 2))]), list(range(0, count, 10)))
    made.observe("dh", [(at, at + 1) for at in range(count - 1)])
    for row in range(5, count - 1, 100):
        made.rows["value"][row] += 0.1
    result = network(made.rows, made.points(None), dimension=HEIGHTS, outliers=REJECT)
    wrong = np.flatnonzero(np.abs(result.xyz[:, 2]) > 0.02)
    assert result.verdict == FAILED and len(wrong) and np.isin(wrong, result.doubtful).all()


@pytest.mark.parametrize("count", [4, 7, 40])
def test_blunders_among_the_sets_of_one_pillar_are_rejected(count):
    made = Made(np.random.default_rng(0).uniform(-300, 300, (21, 2)), [0, 1, 2, 3])
    for _ in range(20):
        made.observe("direction distance", [(0, prism) for prism in range(1, 21)])
    made.rows["set"] = np.repeat(np.arange(20), 40).tolist()
    wrong = np.sort(made.random.choice(800, count, replace=False))
    for row in wrong:
        made.rows["value"][row] += made.random.uniform(0.03, 0.3)
    result = network(made.rows, made.points(None), outliers=REJECT)
    assert np.flatnonzero(result.fit.flag == "rejected").tolist() == wrong.tolist() and result.verdict == LIMITED


def test_the_search_can_be_cancelled():
    made = spoiled("network", 1, "one_name_two_marks")[0]
    read, calls = survey(as_columns(made.observations), as_columns(made.points)), []
    adjust_network(read, Settings(), Progress(lambda _: not calls.append(0)))
    answers = iter([True] * (len(calls) - 40))
    with pytest.raises(Cancelled):
        adjust_network(read, Settings(), Progress(lambda _: next(answers, False)))


@pytest.mark.parametrize("seed", range(4))
def test_swapped_targets_of_a_lone_free_station(seed):
    made, blunders = spoiled("single_point", seed, "swapped_targets")
    result = adjust_made(made)
    assert result.verdict == FAILED and ranks(result, ["swapped_targets"], blunders)[0] in (1, 2)


@pytest.mark.parametrize(("end", "name"), [("target", "P3"), ("station", "S2")])
def test_a_wrong_prism_on_one_target_or_at_one_set_up(end, name):
    made = surveys.free_stations(1, sights=10)
    for row in made.observations:
        row["value"] += 0.0344 * (row["type"] == "distance" and row[end] == name)
    result = adjust_made(made, outliers=REJECT)
    [cause] = likeliest(result)
    assert (cause.code, cause.points, result.verdict, result.fit.count("rejected")) == ("constant", (name,), FAILED, 0)
    close(cause.size, 34.4, 4)


def test_two_control_points_with_each_others_coordinates():
    made = surveys.control_network(1)
    made.points[0]["id"], made.points[2]["id"] = made.points[2]["id"], made.points[0]["id"]
    assert [(cause.code, set(cause.points)) for cause in likeliest(adjust_made(made))] == [
        ("control_moved", {"C0", "C2"})
    ]


def test_a_section_that_is_wrong_both_ways_is_a_rival():
    rows = "station,target,dh|A,1,1|1,A,-1|1,B,1.1|B,1,-1.1"
    result = network(rows, "id,height|A,0|B,2", dimension=1)
    assert {finding.rows for finding in coded(result, "blunder")} == {(1, 2), (3, 4)}


def test_a_weighted_point_that_is_off_is_control():
    made = surveys.KINDS["weighted"](1)
    made.points[1]["east"] += 0.15
    assert [(cause.code, cause.points) for cause in likeliest(adjust_made(made, outliers=REJECT))] == [
        ("control_moved", ("C1",))
    ]


@pytest.mark.parametrize("off", [0, 5])
def test_a_datum_point_that_disagrees_with_the_others(off):
    made = surveys.KINDS["free"](1)
    made.points[1]["east"] += off
    found = coded(adjust_made(made), "control_moved")
    assert [(finding.points, round(finding.size / 1000)) for finding in found] == [(("C1",), 5)] * bool(off)


def test_wrong_control_casts_doubt_on_an_unchecked_intersection():
    made = Made([(0, 0), (400, 30), (380, 420), (-20, 390), (150, 120), (260, 300), (200, 190)], [0, 1, 2, 3])
    made.observe("direction distance", [(station, k) for station in (4, 5) for k in range(4)])
    made.observe("direction", [(6, k) for k in range(3)])
    points = made.points(None)
    points["north"][1] += 0.5
    result = intersect(made.rows, points, Precision(a_priori=True))
    assert [(cause.code, cause.points) for cause in likeliest(result)] == [("control_moved", ("P1",))]
    assert doubtful(result) == {"P4", "P5", "P6"}
