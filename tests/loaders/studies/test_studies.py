import json

import pytest

from graph import MasirError
from service import read_study
from tests.support.studies import CORRIDOR, VILLAGES, study


@pytest.mark.parametrize(
    "square",
    [
        ",A,B,C,D\nA,-,40,,150\nB,0,-,250,0\nC,,,-,\nD,0,0,0,-",
        "from/to,B,C,D,Total\nA,40,0,150,190\nB,0,250,0,250\nTotal,40,250,150,440",
    ],
)
def test_a_square_matrix_is_the_same_demand_as_a_long_table(tmp_path, square):
    demands = [
        study("lines", tmp_path, files).subgraph.demand.to_pylist()
        for files in (CORRIDOR, CORRIDOR | {"demand.csv": square})
    ]
    assert sorted(demands[0], key=str) == sorted(demands[1], key=str)
    assert len(demands[0]) == 3


@pytest.mark.parametrize(
    ("kind", "settings", "said"),
    [
        ("lines", {"period_hours": 1}, "every link both ways"),
        ("redesign", {"vehicle_hours": 5}, "runs one way"),
    ],
)
def test_a_study_says_how_it_takes_a_links_direction(tmp_path, kind, settings, said):
    (tmp_path / "study.toml").touch()
    (tmp_path / "links.csv").write_text("from,to,time\nA,B,5")
    (tmp_path / "fleet.csv").write_text("type,capacity,trains\nbus,80,2")
    _, findings = read_study(kind, tmp_path, settings=settings)
    (links,) = (table for table in findings.understood_as_json() if table["file"] == "links.csv")
    assert links["text"].endswith(said)


def test_a_row_of_totals_is_not_a_zone(tmp_path):
    files = VILLAGES | {"zones.csv": VILLAGES["zones.csv"] + "\nTotal,12,0.7,1400"}
    assert study("stations", tmp_path, files).zones["id"].to_pylist() == ["near", "far"]


def test_a_geojson_zone_is_at_its_centroid(tmp_path):
    outline = [[0, 0], [4, 0], [4, 2], [0, 2], [0, 0]]
    hole = [[2, 0], [4, 0], [4, 2], [2, 2], [2, 0]]
    features = [
        {"id": 7, "properties": {"POP": 90}, "geometry": {"type": "Polygon", "coordinates": [outline, hole]}},
        {"properties": {"population": 5}, "geometry": {"type": "Point", "coordinates": [10, 50]}},
    ]
    files = VILLAGES | {"zones.csv": None, "zones.geojson": json.dumps({"features": features})}
    zones = study("stations", tmp_path, files).zones.select(["id", "lon", "lat", "population"]).to_pylist()
    assert [list(zone.values()) for zone in zones] == [["7", 1, 1, [90] * 4], ["2", 10, 50, [5] * 4]]


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        (
            "study.toml",
            "period_hours = 2\ncost_gaol = 4",
            "Unknown key 'cost_gaol'. Did you mean 'cost_goal'",
        ),
        ("study.toml", "period_hours = -2", "period_hours = -2: .*greater than 0"),
        ("study.toml", "cost_goal = 1\nperiod_hours = two", "study.toml.*line 2"),
        ("study.toml", "cost_goal = 1", "period_hours is needed"),
        ("demand.csv", "from,to,demand\nA,B,1\nA,Z,5", "demand.csv, row 3.*'Z'"),
        ("demand.csv", "from,to,demand\nA,B,-1", "demand.csv, row 2.*demand"),
        ("demand.csv", "from;to;demand\nA;B;900\nA;C;1.500\nB;C;1,500", "demand.csv, row 3.*ambiguous"),
        ("demand.csv", ",A,B,Z\nA,0,1,2", "demand.csv, column Z"),
        ("links.csv", "from,to,max_trains\nA,B,few", "links.csv, row 2.*max_trains"),
        ("fleet.csv", "type,capacity,trains\nunit,0,4", "fleet.csv, row 2.*seats nobody"),
        ("fleet.csv", None, "fleet.csv"),
        ("pool.csv", "from,to,type\nA,B,tram", "pool.csv, row 2.*'tram'"),
        ("pool.csv", "from,to,type\nA,B,unit\nA,B,unit", "pool.csv, row 3.*twice"),
        ("zones.csv", "id,x,y,population_1,population_2,population_3\nz,0,0,5,4,6", "row 2.*less than"),
        ("zones.csv", "id,x,y,population\nz,,,5", "zones.csv, row 2.*neither"),
        ("zones.csv", "id,x,y\nz,1,1", "missing column population"),
    ],
)
def test_a_mistake_is_told_with_its_file_row_and_cause(tmp_path, file, text, words):
    kind, files = ("stations", VILLAGES) if file == "zones.csv" else ("lines", CORRIDOR)
    with pytest.raises(MasirError, match=words):
        study(kind, tmp_path, files | {file: text})
