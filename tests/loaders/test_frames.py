"""DataFrames go in wherever files do, through the same reader."""

import pandas as pd
import pytest

from graph import Settings
from loaders import LoadError, load_network
from service import read_study
from service.studies.register import KINDS, example_folder

LINKS = pd.DataFrame(
    {"Source": ["007", "B"], "Target": ["B", "C"], "Time (s)": [90, 120], "fare": [1.125, 2]}
)
STOPS = pd.DataFrame({"id": ["007", "B", "C"], "name": ["Mill", "Bridge", "Castle"]})


def column(network, table, name):
    return network[table][name].to_pylist()


def test_a_dataframe_of_links_with_settings_as_a_dict():
    network, findings = load_network(LINKS, {"change_time": 60})
    assert column(network, "links", "from_stop_id") == ["007", "B"]
    assert column(network, "links", "time") == [90, 120]
    assert column(network, "links", "cost") == [1.125, 2]
    assert (network.settings, findings) == (Settings(change_time=60), [])


def test_stops_go_by_keyword_or_after_the_links(tmp_path):
    LINKS.to_csv(tmp_path / "links.csv", index=False)
    for network, _ in (
        load_network(LINKS, stops=STOPS.set_index("id")),
        load_network([LINKS, STOPS]),
        load_network(str(tmp_path / "links.csv"), stops=STOPS),
    ):
        assert column(network, "stops", "name") == ["Mill", "Bridge", "Castle"]


def test_demand_as_a_groupby_or_a_pivot_leaves_it():
    trips = pd.DataFrame({"from": ["B", "B", "C"], "to": ["C", "C", "B"], "trips": [1, 2, 5]})
    summed = trips.groupby(["from", "to"])["trips"].sum()
    for demand in (summed, summed.unstack()):
        network, _ = load_network(LINKS, demand=demand)
        assert column(network, "demand", "from_stop_id") == ["B", "C"]
        assert column(network, "demand", "passengers") == [3, 5]


@pytest.mark.parametrize(
    ("sources", "settings", "message"),
    [
        (LINKS.assign(fare=[1, -1]), None, "The DataFrame of links, row 3, column fare: '-1' is negative"),
        (LINKS, {"change": 1}, "no setting 'change'"),
        (LINKS, {"change_time": "soon"}, "change_time = 'soon'"),
        (3, None, "a path or a DataFrame"),
    ],
)
def test_mistakes_are_told_in_words(sources, settings, message):
    with pytest.raises(LoadError, match=message):
        load_network(sources, settings)


def test_a_study_needs_no_folder():
    study, findings = read_study(
        "lines",
        links=LINKS.assign(two_way=True),
        demand=pd.DataFrame({"origin": ["007"], "destination": ["C"], "trips": [500]}),
        fleet=pd.DataFrame({"Vehicle type": ["tram"], "Seats": [200], "Vehicles": [4]}),
        zones=STOPS,
        settings={"time_limit": 7, "period_hours": 1},
    )
    assert study.fleet["capacity"].to_pylist() == [200]
    assert study.subgraph.demand["passengers"].to_pylist() == [500]
    assert study.settings.time_limit == 7
    assert list(map(str, findings)) == ["The DataFrame of zones: this study has no use for it"]


@pytest.mark.parametrize("kind", KINDS)
def test_every_table_of_a_study_may_be_a_dataframe(kind, tmp_path):
    example = example_folder(kind)
    (tmp_path / "study.toml").write_bytes((example / "study.toml").read_bytes())
    frames = {file.stem: pd.read_csv(file) for file in example.glob("*.csv")}
    store = tmp_path / "store"
    from_frames, findings = read_study(kind, tmp_path, store=store, **frames)
    assert repr(from_frames) == repr(read_study(kind, example, store=store)[0])
    assert findings == []
