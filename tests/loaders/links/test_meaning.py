"""A table of links means what its author meant, or the load says what it guessed."""

import pytest

from loaders import LoadError, load_network


@pytest.fixture
def load(tmp_path):
    def load(links, stops=None):
        (tmp_path / "links.csv").write_text(links, "utf-8")
        if stops:
            (tmp_path / "stops.csv").write_text(stops, "utf-8")
        return load_network(tmp_path)

    return load


def column(network, name, table="links"):
    return network[table][name].to_pylist()


def said(findings):
    return "\n".join(map(str, findings))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Fish Market", "fish market"),
        ("St. Anne's", "St Annes"),
        ("Café", "Cafe"),
        ("Gate-House", "Gate  House"),
        ("دروازه شمیران", "دروازه شميران"),
        ("نازی\u200cآباد", "نازیآباد"),
        ("۱۵ خرداد", "15 خرداد"),
        ("12", "12.0"),
    ],
)
def test_a_stop_spelt_two_ways_is_one(load, first, second):
    network, (finding,) = load(f"from,to,time\nPort,{first},3\n{second},Zoo,2")
    assert column(network, "id", "stops") == ["Port", first, "Zoo"]
    assert f"{first!r} and {second!r}" in str(finding)


@pytest.mark.parametrize(("first", "second"), [("A", "A'"), ("B", "B+"), ("1", "-1"), ("1.1", "11")])
def test_stops_that_only_look_alike_stay_two(load, first, second):
    network, findings = load(f"from,to,time\nPort,{first},3\n{second},Zoo,2")
    assert (network.counts["stops"], findings) == (4, [])


def test_two_spellings_that_a_link_joins_stay_two(load):
    network, findings = load("from,to,time\nq,Q,3")
    assert network.counts["links"] == 1
    assert "stay two stops" in said(findings)


def test_a_slip_that_cuts_the_network_in_two_is_named(load):
    _, findings = load("from,to,time\nPort,Harbour,3\nHabrour,Zoo,2")
    assert "no links join 'Habrour' and 'Harbour'" in said(findings)


def test_a_line_spelt_two_ways_is_one(load):
    network, _ = load("from,to,line,time\nA,B,خط ۱,3\nB,C,خط 1,2")
    assert column(network, "route_id") == ["خط ۱", "خط ۱"]


def test_a_line_written_only_on_its_first_row_is_a_warning(load):
    assert "line is blank" in said(load("from,to,line,time\nA,B,Red,3\nB,C,,2")[1])


def test_links_may_give_stops_by_name_or_code(load):
    network, _ = load("from,to,time\nMill,Z9,3", "id,name,code\n1,Mill,\n2,Zoo,Z9")
    assert (column(network, "from_stop_id"), column(network, "to_stop_id")) == (["1"], ["2"])


@pytest.mark.parametrize(
    ("heading", "cells", "costs", "warning"),
    [
        ("cost", ("1.500", "750"), [1500, 750], "1.500 is read as 1500"),
        ("cost", ("40.000", "15.000"), [40, 15], "40.000 is read as 40;"),
        ("cost", ('"40,000"', "900"), [40000, 900], "40,000 is read as 40000"),
        ("cost", ("1.500", "0.750"), [1.5, 0.75], None),
        ("cost", ("1.500", "0.75"), [1.5, 0.75], "read as decimals"),
        ("cost", ('"1,20,000"', "5"), [120000, 5], None),
        ("cost", ("€2.50", "3 €"), [2.5, 3], None),
        ("cost", ("۴۰٬۰۰۰", "۱/۵"), [40000, 1.5], None),
        ("cost", ("۷۰۰۰ تومان", "۸ هزار تومان"), [7000, 8000], None),
        ("cost", ("۷۰۰۰ تومان", "۹۰/۰۰۰ ريال"), [7000, 9000], "converted to tomans"),
        ("price_rials", ("40.000", "15.000"), [40000, 15000], None),
        ("Fare in EUR", ("2", "3"), [2, 3], None),
        ("كرايه (هزار تومان)", ("7", "8.5"), [7000, 8500], None),
        ("ticket_price", ("2", "3"), [0, 0], "ticket_price is taken for a measure"),
    ],
)
def test_amounts(load, heading, cells, costs, warning):
    network, findings = load(f"from,to,time,{heading}\nA,B,2,{cells[0]}\nB,C,3,{cells[1]}")
    assert column(network, "cost") == costs
    assert warning in said(findings) if warning else findings == []


def test_a_point_in_another_column_shows_that_a_comma_groups_thousands(load):
    network, findings = load('from,to,time,cost\nA,B,1.5,"12,000"')
    assert (column(network, "cost"), findings) == ([12000], [])


def test_currencies_with_no_fixed_rate_are_not_mixed(load):
    with pytest.raises(LoadError, match="row 3, column cost: '3 USD' is not clearly in euros"):
        load("from,to,time,cost\nA,B,2,2 EUR\nB,C,3,3 USD")


@pytest.mark.parametrize(
    ("heading", "cell", "seconds", "warning"),
    [
        ("time", "۳/۵", 210, None),
        ("time", "1.250", 75, None),
        ("time", "90 s", 90, None),
        ("time", "۴ دقیقه", 240, None),
        ("time", "1h 5min", 3900, None),
        ("time", "0 days 00:02:30", 150, None),
        ("time", "12:02:30 AM", 150, None),
        ("زمان سفر (ثانيه)", "45", 45, None),
        ("time (mm:ss)", "3:20", 200, None),
        ("time (h:mm)", "3:20", 12000, None),
        ("time", "3:20", 200, "minutes and seconds"),
        ("time", "03:20:00", 12000, "unlikely"),
        ("time", "200", 12000, "If they are seconds"),
        ("time", "0.0025", 0.15, "shares of a day"),
    ],
)
def test_times(load, heading, cell, seconds, warning):
    network, findings = load(f"from,to,{heading}\nA,B,{cell}")
    assert column(network, "time") == [seconds]
    assert warning in said(findings) if warning else findings == []


@pytest.mark.parametrize("heading", ["one_way", "OneWay", "یک\u200cطرفه"])
def test_a_link_that_is_not_one_way_runs_both_ways(load, heading):
    network, _ = load(f"from,to,time,{heading}\nA,B,2,yes\nB,C,3,no")
    assert column(network, "from_stop_id") == ["A", "B", "C"]
    assert network.counts["measures"] == 0


@pytest.mark.parametrize(
    ("stops", "place", "warning"),
    [
        ("id,X,Y\nA,59.57,36.29\nB,59.61,36.31", (36.29, 59.57, None, None), "look like degrees"),
        ("id,x,y\nA,35.68,139.76\nB,35.66,139.7", (35.68, 139.76, None, None), "latitude and longitude"),
        ("id,x_km,y_km\nA,59.57,36.29\nB,59.61,36.31", (None, None, 59.57, 36.29), None),
        ("id,x,y\nA,0.3,1.2\nB,7.1,4.4", (None, None, 0.3, 1.2), None),
        ("id,x (m),y (m)\nA,300,1200\nB,700,400", (None, None, 0.3, 1.2), None),
        ("id,x,y\nA,535000,3950000\nB,536000,3951000", (None, None, 535, 3950), "read as metres"),
    ],
)
def test_what_x_and_y_are_in(load, stops, place, warning):
    network, findings = load("from,to,time\nA,B,2", stops)
    assert tuple(column(network, name, "stops")[0] for name in ("lat", "lon", "x", "y")) == place
    assert warning in said(findings) if warning else findings == []


def test_units_may_have_a_row_of_their_own(load):
    network, findings = load("from,to,time,cost\n,,s,toman\nA,B,90,7.000")
    assert (column(network, "time"), column(network, "cost")) == ([90], [7000])
    assert "a row of units" in said(findings)


def test_a_load_says_what_it_understood(load):
    _, findings = load("Origin,to,Run time (s),fare_toman,co2,Remark\nA,B,90,5000,3,new\nA,B,90,5000,3,again")
    (links,) = findings.understood
    assert str(links) == (
        "links.csv, 2 rows: 'Origin' as from; to; 'Run time (s)' as time, in seconds; "
        "'fare_toman' as cost, in tomans; 'co2' as a measure. Each link runs one way. "
        "Rows that repeat an earlier one are merged with it: 1. Not used: 'Remark'"
    )
    assert links.as_json()["columns"][3] == {"heading": "fare_toman", "takenFor": "cost", "unit": "tomans"}
