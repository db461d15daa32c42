"""A scenario beside its base."""

import json
from datetime import datetime

import pytest

from graph import MasirError
from loaders import load_network
from service import compare_networks
from service.outputs import write_outputs
from tests.support.feeds import DAY, write
from tests.support.processes import masir
from tests.support.scenarios import TOWN, saved
from tests.support.studies import write_study


def test_a_comparison_worked_by_hand(here, tmp_path):
    """From 08:00 to 08:29 the mean wait at A falls from 14.5 minutes to 4.5, and D is lost."""
    demand = (
        write_study(tmp_path / "data", {"demand.csv": "from,to,demand\nA,B,100\nC,D,30\nA,D,60"})
        / "demand.csv"
    )

    here.publish("town", load_network([write(TOWN, tmp_path / "feed")], demand=demand)[0])
    changes = {
        "headways": [{"route": "1", "seconds": 600}],
        "remove_routes": ["2"],
        "fares": [{"id": "one", "price": 1.5}],
    }
    saved(here, "town", edits=changes)
    result = compare_networks(here, "town", "new", time=datetime.fromisoformat(f"{DAY}T08:00"), window=1800)
    assert result["travelTime"] == {"base": 29.5 * 60, "scenario": 19.5 * 60, "change": -600}
    assert (result["fare"]["change"], result["transfers"]["change"], result["payMore"]) == (0.5, 0, 100)
    # Only those who are at A by 08:00 made the change for D.
    assert result["passengers"] == {
        "total": 190,
        "gain": 100,
        "lose": 0,
        "unchanged": 0,
        "cutOff": 32,
        "newlyConnected": 0,
        "neverConnected": 58,
    }
    assert [(pair["from"]["id"], pair["cutOff"]) for pair in result["cutOffPairs"]] == [("C", 30), ("A", 2)]
    write_outputs(result, tmp_path / "out")
    assert "53% get faster" in (tmp_path / "out/report.html").read_text()


def test_with_no_demand_all_pairs_or_a_sample_are_compared(here, tmp_path):
    (tmp_path / "edits.toml").write_text('close_stops = ["B"]')
    made = masir(
        "scenario",
        "create",
        "new",
        "--base",
        "web",
        "--edits",
        tmp_path / "edits.toml",
        "--store",
        here.address,
    )
    assert made.returncode == 0, made.stderr
    result = json.loads(masir("compare", "web", "new", "--json", "--store", here.address).stdout)
    assert (result["demand"], result["passengers"]["cutOff"], result["passengers"]["unchanged"]) == (
        "all pairs",
        6,
        6,
    )
    sample = compare_networks(here, "new", "web", origins=2, seed=3)
    assert (sample["demand"], sample["passengers"]["total"]) == ("sample", 6)
    assert sample == compare_networks(here, "new", "web", origins=2, seed=3)
    with pytest.raises(MasirError, match="runs from 2024-01-01"):
        compare_networks(here, "town", "town", time=datetime.fromisoformat("2031-01-01"))
