"""GNU Gama's test networks against gama-local's results: as they are, and after a round trip."""

import json

import pytest

from support.core import close
from support.plugin import by_id, run, tables


@pytest.mark.parametrize("round_trip", [False, True])
def test_network(gama_file, round_trip, tmp_path):
    expected = json.loads(gama_file.with_name("expected.json").read_text())[gama_file.name]
    imported = run("importgama", INPUT=str(gama_file))
    if round_trip:
        path = run("exportgama", **tables(imported), SIGMA_USED=imported["SIGMA_USED"], OUTPUT=str(tmp_path / "n.gkf"))[
            "OUTPUT"
        ]
        imported = run("importgama", INPUT=path)
    assert ("plane", "height", "spatial")[imported["DIMENSION"]] == expected["dimension"]
    options = {name: imported[name] for name in ("DIMENSION", "SIGMA_USED")}
    result = run("adjustnetwork", **tables(imported), **options, REPORT=str(tmp_path / "r.html"))
    assert result["DOF"] == expected["dof"]
    if expected["sigma0"] is None:
        assert result["SIGMA0"] is None
    else:
        close(result["SIGMA0"], expected["sigma0"], 1e-3 * expected["sigma0"] + 1e-4)
    points = by_id(result["OUTPUT_POINTS"])
    for name, values in expected["points"].items():
        for key, value in values.items():
            assert abs(points[name][key] - value) <= (0.005 * value + 0.02 if key in "ab" else 1e-4), (name, key)
