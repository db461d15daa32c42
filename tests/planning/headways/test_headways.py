from itertools import product

import numpy as np
import pytest
from scipy import stats

from graph import open_store
from loaders import LoadError, load_network
from planning import HeadwaySettings, HeadwayStudy, StudyError, plan_headways
from planning.headways.check import check_headways, surface_at
from planning.headways.experiment import face_centred_design
from planning.headways.kernels import NEVER
from planning.headways.simulation import Simulator
from planning.headways.study import Runs, Timings
from planning.headways.surfaces import terms
from planning.solving.checking import CheckError
from service.outputs import write_outputs
from tests.support import simpy_line
from tests.support.feeds import feed, write
from tests.support.processes import ROOT, reference
from tests.support.studies import SHUTTLE, study, write_study


def plan(folder, *overrides, files=SHUTTLE, **options):
    return plan_headways(study("headways", folder, files, *overrides), **options)


@pytest.fixture(scope="module")
def tehran():
    folder = reference("cases/headways/tehran-line4")
    return plan_headways(study("headways", folder), frontier=True), np.loadtxt(
        folder / "runs.csv", delimiter=",", skiprows=1
    )


def test_the_papers_fits_and_predictions(tehran):
    result, _ = tehran
    names = ["1", "x1", "x2", "x3", "x4", "x3^2", "x1*x2", "x2*x3", "x3*x4"]
    for response, coefficients, explained, proposal, today in (
        (
            "travelTime",
            [455.277, 11.333, 21.907, 43.444, 24.185, 9.621, 3.625, -5.458, 5.833],
            0.9358,
            431.84,
            428.63,
        ),
        (
            "fillPercent",
            [46.486, 1.496, 3.070, 5.852, 2.589, 2.527, 0.767, 0.096, 0.533],
            0.9593,
            43.72,
            42.87,
        ),
    ):
        fit = result["surfaces"][response]
        assert [fit["coefficients"][name] for name in names] == pytest.approx(coefficients, abs=6e-4)
        assert (len(fit["coefficients"]), round(fit["rSquared"], 4)) == (15, explained)
        assert round(surface_at(result, response, [283, 430, 240, 487]), 2) == proposal
        assert round(result["today"]["predicted"][response], 2) == today


def test_no_point_of_a_grid_beats_the_papers_lines_optimum(tehran):
    result, _ = tehran
    assert result["predicted"]["travelTime"] < 400
    assert (np.linalg.eigvalsh(result["covariance"]) > 0).all()
    near = np.meshgrid(
        range(240, 601, 3), range(240, 300, 3), range(240, 300, 3), range(240, 360, 2), sparse=True
    )
    for grid in (np.meshgrid(*[range(240, 601, 12)] * 4, sparse=True), near):
        time, fill, *logs, fisher = (surface_at(result, name, grid) for name in result["surfaces"])
        in_band = (fill >= 40) & (fill <= 60)
        determinants = np.exp(sum(logs)) * (1 - np.tanh(fisher) ** 2)
        assert time[in_band].min() > result["travelTimeLimit"] - 1
        rivals = determinants[in_band & (time <= result["travelTimeLimit"])]
        assert rivals.min(initial=np.inf) >= np.linalg.det(result["covariance"]) * (1 - 1e-9)
    assert len(rivals)
    assert (
        np.diff([[each["travelTime"], each["fillPercent"]] for each in result["frontier"]], axis=0) > 0
    ).all()


def test_the_anova_is_that_of_nested_fits_on_all_the_runs(tehran):
    result, runs = tehran
    basis = terms((runs[:, :4] - 420) / 180)
    times = runs[:, 5]
    left = [np.linalg.lstsq(basis[:, :size], times)[1][0] for size in (1, 5, 9, 15)]
    pure = times.reshape(25, 3).var(axis=1).sum() * 3
    rows = {row["source"]: row for row in result["surfaces"]["travelTime"]["anova"]}
    assert [row["degreesOfFreedom"] for row in rows.values()] == [4, 4, 6, 60, 10, 50, 74]
    assert [row["sumOfSquares"] for row in rows.values()] == pytest.approx(
        [*-np.diff(left), left[3], left[3] - pure, pure, left[0]]
    )
    assert rows["Square"]["p"] == pytest.approx(stats.f.sf((left[1] - left[2]) / 4 / (left[3] / 60), 4, 60))


@pytest.mark.parametrize(("periods", "points"), [(1, 3), (2, 9), (4, 25), (5, 27), (8, 81), (12, 281)])
def test_the_design_settles_every_term(periods, points):
    design = face_centred_design(periods)
    assert len(design) == points
    assert np.linalg.matrix_rank(terms(design)) == (periods + 1) * (periods + 2) // 2


@pytest.mark.parametrize("warm_up", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_the_simulator_matches_simpy_passenger_for_passenger(seed, warm_up):
    random = np.random.default_rng(seed)
    stations = 2 + seed % 6
    count = 1 + seed % 3
    timings = Timings(random.uniform(40, 200, (2, stations - 1)), random.uniform(0, 40, (2, stations)))
    periods = (20_000 + 1_800 * np.arange(count + 1)).tolist()
    headways = random.choice([90, 180, 250, 400], count).tolist()
    demand = random.uniform(1_600, 4_000, (count, stations, stations)) / stations**2
    simulator = Simulator(timings, periods, demand, 25, warm_up)
    passengers = simulator.passengers([seed])
    service = simulator.service(headways)
    day = simulator.run(service, passengers)
    listed = simpy_line.listed(passengers)
    theirs = simpy_line.simulate(*timings, periods, headways, 25, listed, warm_up)

    for (_, origin, destination), train, journey in zip(listed, day.train, theirs, strict=True):
        if train == NEVER:
            assert journey is None
            continue
        if origin < destination:
            times = service.leaves[0, origin], service.reaches[0, destination]
        else:
            times = service.leaves[1, stations - 1 - origin], service.reaches[1, stations - 1 - destination]
        assert journey == pytest.approx(service.departures[train] + times)
    summary = simulator.replicate(service, [seed])
    carried = [(each[0], *times) for each, times in zip(listed, theirs, strict=True) if times]
    assert (summary.passengers, summary.never_carried) == (len(listed), theirs.count(None))
    assert summary.travel_time == pytest.approx(np.mean([arrived - came for came, _, arrived in carried]))
    if warm_up:
        assert summary.never_carried == 0
        assert simulator.runs(service) == pytest.approx(sum(1_800 / each for each in headways), rel=0.1)
    runs = simulator.runs(service) if warm_up else len(service.departures)
    assert summary.fill_percent == pytest.approx(100 * len(carried) / (2 * runs * 25))
    assert (summary.peak_load, summary.left_behind > 0) == (25, True)


def test_with_room_for_all_the_wait_is_half_the_headway():
    demand = np.array([[[0, 30_000, 10_000], [5_000, 0, 0], [20_000, 0, 0]]], float)
    simulator = Simulator(Timings(np.full((2, 2), 100.0), np.zeros((2, 3))), [0, 72_000], demand, 10_000)
    days = [simulator.replicate(simulator.service([300]), [seed]) for seed in range(200)]
    assert np.mean([day.wait for day in days]) == pytest.approx(150, rel=0.002)
    assert np.mean([day.travel_time - day.wait for day in days]) == pytest.approx(
        100 * (1 + 30 / 65), rel=0.002
    )
    assert {(day.left_behind, day.never_carried) for day in days} == {(0, 0)}
    # Poisson counts, with the five minutes before the first train.
    counts = [day.passengers for day in days]
    assert np.mean(counts) == pytest.approx(65_000 * 72_300 / 72_000, rel=0.001)
    assert np.var(counts) == pytest.approx(65_000, rel=0.3)
    drawn = simulator.passengers([0])
    assert (
        stats.kstest(np.diff(drawn.arrival[: drawn.offsets[1]]), "expon", (0, 72_000 / 40_000)).pvalue > 0.01
    )


def test_a_long_line_is_already_running_when_the_periods_begin(tmp_path):
    """It takes 100 minutes, and a train comes every 5."""
    files = {
        "study.toml": """periods = ["07:00", "10:00"]
            capacity = 1000
            min_headway = 299
            max_headway = 301
            fill_percent = [0, 100]
            made_up_riders_per_hour = [4000]
            replicates = 5""",
        "stops.csv": "id,run_seconds\n" + "\n".join(f"S{number},300" for number in range(21)),
    }
    warm = plan(tmp_path, files=files)["simulated"]
    assert (warm["wait"], warm["neverCarried"]) == (pytest.approx(150, rel=0.02), 0)
    assert warm["fillPercent"] == pytest.approx(100 * 4000 / (24 * 1000), rel=0.02)
    assert plan(tmp_path, "warm_up=false", files=files)["simulated"]["wait"] > 400


def test_the_example_is_confirmed_and_repeats():
    first, again = (
        plan_headways(study("headways", ROOT / "examples/headways", None, "replicates=5")) for _ in range(2)
    )
    assert first == again
    assert (first["confirmed"], first["runs"]) == (True, 125)
    assert first["simulated"]["travelTime"] < first["today"]["simulated"]["travelTime"]


def test_the_headway_is_the_one_that_just_fills_the_trains(tmp_path):
    """1,200 an hour fill 40% of two trains of 100 every 240 s."""
    result = plan(tmp_path)
    assert result["headways"] == [pytest.approx(240, rel=0.03)]
    assert result["simulated"]["travelTime"] == pytest.approx(result["headways"][0] / 2 + 180, rel=0.02)
    write_outputs(result, tmp_path / "out")


def test_printable_headways_are_offered_or_chosen_with_their_cost(tmp_path):
    """The fill needs about 270 s, and the next that can be printed is 300."""
    settings = "fill_percent=[45, 60]", "cost_per_vehicle_hour=50", "replicates=5"
    offered = plan(tmp_path, *settings)["printable"]
    chosen = plan(tmp_path, *settings, "printable=true")
    assert (offered["headways"], offered["keepsLimits"], chosen["headways"]) == ([300], True, [300])
    assert (chosen["vehicleHours"], chosen["runningCost"]) == pytest.approx((10 * 360 / 300, 600))
    assert (
        "None of printable_minutes"
        in plan(tmp_path, "printable=true", "printable_minutes=[7]")["conflicts"][0]
    )


def test_intervals_hold_what_a_quadratic_misses(tmp_path):
    """Past 600 s the trains overflow. Three points fit exactly, and only the checks between them show it."""
    today = plan(tmp_path, "max_headway=1800", "refits=0", "current_headways=[600]", "replicates=5")["today"]
    least, most = today["predicted"]["intervals"]["travelTime"]
    assert today["simulated"]["relativeError"]["travelTime"] > 0.5
    assert least < today["simulated"]["travelTime"] < most


def test_few_trains_lengthen_the_headway(tmp_path):
    result = plan(tmp_path, "trains=2", "turnaround_seconds=110.2")
    assert (result["cycleSeconds"], result["trainsNeeded"]) == (pytest.approx(580.4), 2)
    assert 291 <= result["headways"][0] <= 293


def test_surfaces_that_miss_are_fitted_again_around_the_optimum(tmp_path):
    rough, refitted = (plan(tmp_path, "max_headway=1800", f"refits={most}") for most in (0, 3))
    assert (rough["confirmed"], refitted["confirmed"], refitted["refits"] > 0) == (False, True, True)
    assert refitted["headways"] == [pytest.approx(240, rel=0.06)]


@pytest.mark.parametrize("criterion", ["determinant", "trace"])
def test_under_a_looser_time_limit_no_point_of_a_grid_is_steadier(criterion):
    settings = "max_travel_time=500", "fill_percent=[45, 60]", f"criterion={criterion}"
    result = plan_headways(study("headways", reference("cases/headways/tehran-line4"), None, *settings))
    _, _, *usual, _ = (
        surface_at(result, name, (420 + 180 * face_centred_design(4)).T).mean() for name in result["surfaces"]
    )

    def spread(headways):
        time, fill, *logs, fisher = (surface_at(result, name, headways) for name in result["surfaces"])
        trace = sum(np.exp(log - mean) for log, mean in zip(logs, usual, strict=True))
        value = trace if criterion == "trace" else np.exp(sum(logs)) * (1 - np.tanh(fisher) ** 2)
        return np.where((time <= 500) & (fill >= 45) & (fill <= 60), value, np.inf).min()

    assert spread(result["headways"]) <= spread(np.meshgrid(*[range(240, 601, 12)] * 4, sparse=True)) * (
        1 + 1e-9
    )


@pytest.mark.parametrize(
    ("settings", "conflict"),
    [
        (["fill_percent=[90, 95]"], "nearest that the fill comes"),
        (["max_travel_time=250"], "over max_travel_time"),
        (["trains=1", "turnaround_seconds=60"], "every 480 s at best"),
    ],
)
def test_limits_that_cannot_be_met_are_named(tmp_path, settings, conflict):
    assert conflict in plan(tmp_path, *settings)["conflicts"][0]


def test_every_way_of_giving_demand_means_the_same(tmp_path):
    base = SHUTTLE | {"stops.csv": "id,run (min),dwell\nA,3,\nB,2,30\nC,,", "demand.csv": None}
    rates = "".join(
        f"{stop},{period},{rate}\n"
        for stop, rate in zip("AC", (400, 100), strict=True)
        for period in ("6:00", 2)
    )
    forms = [
        {"demand.csv": "from,to,demand\nA,B,300\nA,C,900\nC,A,300"},
        {
            "demand.csv": "from,to,period,demand\nA,B,1,100\nA,C,1,300\nC,A,1,100\n"
            "A,B,07:00-09:00,200\nA,C,2,600\nC,A,2,200"
        },
        {
            "arrivals.csv": f"station,period,per hour\n{rates}",
            "destinations.csv": ",A,B,C\nA,,25%,75%\nC,100%,,",
        },
    ]
    for number, form in enumerate(forms):
        read = study("headways", tmp_path / str(number), base | form, 'periods=["06:00", "07:00", "09:00"]')
        assert read.demand == pytest.approx(
            np.multiply.outer([1, 2], [[0, 100, 300], [0, 0, 0], [100, 0, 0]])
        )
        assert read.line.timings.run.tolist() == [[180, 120], [120, 180]]


def test_a_line_from_a_stored_timetable(tmp_path, address):
    trips = [f"rail 1: A {hour}:00, B {hour}:03, C {hour}:08" for hour in ("06", "07", "08")]
    trips += ["rail 1: C 06:00, B 06:06, A 06:10", "rail 1: A 07:30, B 07:33", "bus 2: A 06:00, D 06:30"]
    with open_store(address) as store:
        store.publish("town", load_network([write(feed("\n".join(trips)), tmp_path / "feed")])[0])
    files = SHUTTLE | {"stops.csv": None}
    settings = ["network=town", 'periods=["06:00", "07:00", "09:00"]']
    line = study("headways", tmp_path / "study", files, *settings, "routes=['1']", store=address).line
    assert [stop["id"] for stop in line.stops] == ["A", "B", "C"]
    assert (line.timings.run.tolist(), line.todays_headways) == ([[180, 300], [360, 240]], [3600, 4800])
    with pytest.raises(StudyError, match="planned for one route"):
        study("headways", tmp_path / "study", files, *settings, store=address)


def test_a_line_from_a_stored_link_network(tmp_path):
    links = write_study(
        tmp_path / "links", {"links.csv": "from,to,time,line\nB,C,2,red\nA,B,3,red\nB,A,4,red"}
    )
    with open_store(tmp_path / "store") as store:
        store.publish("town", load_network([links])[0])
    line = study(
        "headways",
        tmp_path / "study",
        SHUTTLE | {"stops.csv": None},
        "network=town",
        store=tmp_path / "store",
    ).line
    assert ([stop["id"] for stop in line.stops], line.timings.run.tolist()) == (
        ["C", "B", "A"],
        [[120, 240], [180, 120]],
    )


def test_a_new_york_subway_route_runs_to_a_report(tmp_path):
    with open_store(tmp_path / "store") as store:
        store.publish("nyc", load_network([reference("data/gtfs/nyc-subway.zip")])[0])
    settings = """network = "nyc"
        routes = ["L"]
        date = 2018-07-11
        periods = ["06:00", "10:00", "16:00"]
        made_up_riders_per_hour = [14000, 8000]
        capacity = 1100
        min_headway = 150
        max_headway = 600
        replicates = 5"""
    result = plan_headways(
        study("headways", tmp_path / "study", {"study.toml": settings}, store=tmp_path / "store")
    )
    assert {result["stops"][end]["name"] for end in (0, -1)} == {"8 Av", "Canarsie - Rockaway Pkwy"}
    assert (len(result["stops"]), result["confirmed"]) == (24, True)
    assert all(180 < headway < 420 for headway in result["today"]["headways"])
    write_outputs(result, tmp_path / "out")
    assert "The demand is made up." in (tmp_path / "out/report.html").read_text()


def test_runs_with_no_replicates_still_give_headways(tmp_path):
    rows = [
        f"{first},{second},{200 + first / 4 + second / 3 + first % 7},{(first + second) / 12}"
        for first, second in product((120, 240, 360), repeat=2)
    ]
    result = plan(
        tmp_path,
        files={
            "study.toml": "min_headway=120\nmax_headway=360",
            "runs.csv": "\n".join(["h1,h2,travel_time,fill_percent", *rows]),
        },
    )
    assert (result["isCovarianceFitted"], result["confirmed"], result["headways"]) == (
        False,
        None,
        [360, 120],
    )
    write_outputs(result, tmp_path / "out")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("rates", "replicates", "settings", "headways", "limit"),
    [
        pytest.param((1 / 4, 1 / 3), 1, {}, [360, 120], 330, id="a whole least time, at the band's edge"),
        pytest.param((1 / 4, 1 / 3), 1, {"max_travel_time": 330}, [360, 120], 330, id="a limit just met"),
        pytest.param((1 / 4, 1 / 3), 3, {"max_travel_time": 400}, [360, 120], 400, id="equally steady"),
        pytest.param((1 / 4, 1 / 4), 1, {}, [120, 360], 320, id="equally quick"),
    ],
)
def test_rounding_does_not_choose_the_headways(seed, rates, replicates, settings, headways, limit):
    points = np.repeat(list(product((120.0, 240.0, 360.0), repeat=2)), replicates, axis=0)
    responses = np.column_stack((200 + points @ rates, points.sum(axis=1) / 12))
    if replicates == 3:  # the same scatter at every point
        responses += np.tile([[-1, 1], [0, -2], [1, 1]], (9, 1))
    responses *= 1 + np.random.default_rng(seed).uniform(-1e-15, 1e-15, responses.shape)
    settings = HeadwaySettings(min_headway=120, max_headway=360, **settings)
    result = plan_headways(HeadwayStudy(settings, runs=Runs(points, responses)))
    assert (result["headways"], result["travelTimeLimit"]) == (headways, limit)


def test_rounding_does_not_move_the_most_desirable_headways():
    """Some lie on the ridge where the fill is in the middle of its band."""
    read = study("headways", reference("cases/headways/tehran-line4"), None, "fill_percent=[45, 60]")
    points, responses = read.runs

    def desirable(seed):
        noisy = responses * (1 + np.random.default_rng(seed).uniform(-1e-15, 1e-15, responses.shape))
        result = plan_headways(HeadwayStudy(read.settings, runs=Runs(points, noisy)))
        return [each["headways"] for each in result["desirability"]]

    first, *others = map(desirable, range(5))
    assert others == [first] * 4


def test_ctrl_c_fits_the_days_so_far(tmp_path):
    heard = []

    def progress(doing, share):
        heard.append(doing)
        if len(heard) == 8:
            raise KeyboardInterrupt

    result = plan(tmp_path, "replicates=1000", progress=progress)
    assert (9 < result["runs"] < 100, result["confirmed"]) == (True, None)


@pytest.mark.parametrize(
    ("files", "setting", "message"),
    [
        ({}, 'periods=["09:00", "06:00"]', "periods must rise"),
        ({}, 'periods=["6", "9"]', "is not a time like 05:30"),
        ({}, "current_headways=[300, 400]", "periods gives 1 periods, and current_headways gives 2"),
        ({}, "made_up_riders_per_hour=[5]", "demand of its own"),
        ({"demand.csv": None}, "", "needs demand.csv or arrivals.csv"),
        (
            {"stops.csv": "id,run_seconds\nA,\nB,"},
            "",
            "stops.csv, row 2, column run_seconds: the cell is blank",
        ),
        (
            {"demand.csv": "from,to,demand,period\nA,B,5,07:00"},
            "",
            "row 2, column period: '07:00' is no period",
        ),
        ({"runs.csv": "h1,travel_time,fill_percent\n120,300,40\n240,350,50"}, "", "cannot settle a surface"),
        ({"runs.csv": "h1,travel_time,fill_percent"}, "", "runs.csv has no rows"),
        ({"demand.csv": None, "arrivals.csv": "stop,period,passengers"}, "", "arrivals.csv has no rows"),
        ({"stops.csv": "id,run_seconds"}, "", "stops.csv needs at least two stops"),
        ({"runs.csv": "h1,h3,travel_time,fill_percent\n1,1,1,1"}, "", "missing column h2"),
    ],
)
def test_mistakes_are_explained(tmp_path, files, setting, message):
    with pytest.raises((StudyError, LoadError), match=message):
        plan(tmp_path, setting or "seed=0", files=SHUTTLE | files)


def test_the_checker_catches_what_is_wrong(tmp_path):
    read = study("headways", tmp_path, SHUTTLE)
    result = plan_headways(read)
    for fault, changes in (
        ("travelTime is stated", {"headways": [300]}),
        ("outside its limits", {"headways": [30]}),
        ("The travel time", {"travelTimeLimit": 200}),
        ("not positive definite", {"covariance": [[1, 2], [2, 1]]}),
    ):
        with pytest.raises(CheckError, match=fault):
            check_headways(read.settings, result | changes)
