"""`masir plan`, and studies of stored networks."""

import csv
import json
import re
import signal
import subprocess
import sys
import tomllib

import pytest
from ortools.linear_solver.python import model_builder

from planning import plan_lines, plan_stations
from service.studies.register import KINDS, load_kind
from tests.support.feeds import feed, write
from tests.support.processes import MASIR, ROOT, eventually, masir
from tests.support.studies import CORRIDOR, VILLAGES, study, write_study


def succeeds(*words):
    done = masir(*words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_stored_network_gives_the_same_plans_as_its_files(tmp_path, address):
    stops = "id,x,y\nA,0,0\nB,3,0\nC,6,0\nD,12,0"
    data = {"stops.csv": stops, "links.csv": "from,to,time,max_trains\nA,B,15,2\nB,C,15,9\nC,D,15,9"}
    data |= {"demand.csv": CORRIDOR["demand.csv"], "zones.csv": VILLAGES["zones.csv"]}
    folder = write_study(tmp_path / "data", data)
    extras = ("--demand", folder / "demand.csv", "--zones", folder / "zones.csv")
    succeeds("load", folder, "--name", "town", "--store", address, *extras)

    for kind, files, plan in (("lines", CORRIDOR, plan_lines), ("stations", VILLAGES, plan_stations)):
        own = {name: files.get(name) for name in ("study.toml", "fleet.csv", "candidates.csv")}
        stored = plan(study(kind, tmp_path / f"stored-{kind}", own, "network=town", store=address))
        assert stored == plan(study(kind, tmp_path / kind, own | data)) | {"routes": ["TRANSIT"]}
        assert stored["bindingLimits"]


def test_todays_lines_stand_beside_the_plan(tmp_path, address):
    timetable = """
        rail 1: A 08:00, B 08:15, C 08:30
        rail 1: C 09:00, B 09:15, A 09:30
        rail 2: C 08:00, D 08:15
        rail 2: D 09:00, C 09:15
        bus 3: A 08:00, D 08:05
    """
    succeeds("load", write(feed(timetable), tmp_path / "feed"), "--name", "town", "--store", address)
    files = CORRIDOR | {"links.csv": None, "demand.csv": "from,to,demand\nA,D,60\nA,B,30"}
    settings = ("--set", "network=town", "--set", 'modes=["rail"]', "--store", address)
    folder = write_study(tmp_path / "study", files)
    plan = json.loads(succeeds("plan", "lines", folder, *settings, "--json", "--out", tmp_path / "out"))
    assert [(each["line"], each["runs"]) for each in plan["today"]["services"]] == [("1", 1), ("2", 1)]
    assert (plan["today"]["directPassengers"], plan["today"]["cost"]) == (30, 21)
    assert (plan["directPassengers"], plan["cost"]) == (90, 18)
    assert "Today" in (tmp_path / "out/report.html").read_text()
    assert json.loads(next((tmp_path / "out").glob("*.geojson")).read_text())["features"]


def test_a_rare_express_does_not_draw_the_demand_off_the_stopping_line(tmp_path):
    stopping = [f"rail 1: A {hour}:00, B {hour}:15, C {hour}:30" for hour in (10, 11, 12)]
    folder = write(feed("\n".join([*stopping, "rail 1: A 08:00, C 08:20"])), tmp_path / "feed")
    succeeds("load", folder, "--name", "town", "--store", tmp_path / "store")
    files = CORRIDOR | {"links.csv": None, "demand.csv": "from,to,demand\nA,C,180"}
    plan = plan_lines(study("lines", tmp_path / "study", files, "network=town", store=tmp_path / "store"))
    assert [(link["from"], link["to"], link["demand"]) for link in plan["links"]] == [
        ("A", "B", 180),
        ("B", "C", 180),
    ]
    assert plan["today"]["directPassengers"] == 180


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_study_runs_as_it_is(tmp_path, kind):
    succeeds("plan", "init", kind, tmp_path)
    brief = ["--set", "effort=0.02"] if kind == "redesign" else []
    assert "proved optimal" in succeeds(
        "plan", kind, tmp_path, *brief, "--out", tmp_path / "results", "--lang", "fa"
    )
    page = (tmp_path / "results/report.html").read_text("utf-8")
    prose = " ".join(re.findall(r"<(?:p|li|h1|h2|dt)\b[^>]*>([^<]*)", page))
    assert 'lang="fa"' in page
    own_note = tomllib.loads((tmp_path / "study.toml").read_text()).get("note", "")
    assert not re.findall(r"\b(?:the|of|is|and)\b.*", prose.replace(own_note, ""))
    assert json.loads((tmp_path / "results/result.json").read_text())["status"] == (
        "feasible" if kind in ("headways", "redesign") else "optimal"
    )
    written = {file.stem for file in (tmp_path / "results").glob("*.csv")}
    assert written <= set(load_kind(kind).reporter.sheets)
    assert "not empty" in masir("plan", "init", kind, tmp_path).stderr
    assert masir("plan", kind, tmp_path, "--out", tmp_path).returncode == 1


def test_names_stay_text_in_the_report_and_the_tables(tmp_path):
    name = "=<script>$x^$[red]"
    files = VILLAGES | {"candidates.csv": f"id,x,y\n{name},4,0"}
    assert name in succeeds(
        "plan", "stations", write_study(tmp_path / "study", files), "--out", tmp_path / "out"
    )
    assert "<script" not in (tmp_path / "out/report.html").read_text()
    tables = [file.read_text("utf-8-sig").splitlines() for file in (tmp_path / "out").glob("*.csv")]
    cells = {cell for table in tables for row in csv.reader(table) for cell in row if name in cell}
    assert cells == {f"'{name}"}


def test_a_study_with_no_plan_fails_with_its_reason(tmp_path):
    folder = write_study(tmp_path / "study", CORRIDOR)
    done = masir("plan", "lines", folder, "--set", "max_trains=1", "--out", tmp_path / "out")
    assert done.returncode == 1
    assert "too narrow for its demand" in done.stdout
    assert "too narrow for its demand" in (tmp_path / "out/report.html").read_text()


def test_another_solver_finds_the_same_optimum_in_the_mps_file(tmp_path):
    plan = plan_lines(study("lines", tmp_path, CORRIDOR), mps=tmp_path / "lines.mps")
    model = model_builder.Model()
    solver = model_builder.Solver("sat")
    assert model.import_from_mps_file(str(tmp_path / "lines.mps"))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(plan["deviation"])


def hearing_ctrl_c():
    """A shell's background jobs ignore it, and so would their children."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def test_an_interrupt_ends_the_search_with_the_best_plan_so_far(tmp_path):
    command = [MASIR, "plan", "lines", ROOT / "examples/lines", "--json", "--frontier"]
    command += ["--set", "time_limit=3600", "--set", "frontier_points=1000"]
    with (tmp_path / "log").open("w") as log:
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, preexec_fn=hearing_ctrl_c)
    try:
        eventually(lambda: "frontier" in (tmp_path / "log").read_text().lower())
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.communicate(timeout=60)[0])
    finally:
        process.kill()
    assert (plan["cost"], plan["frontierComplete"]) == (123.2, False)


def test_the_web_workers_list_the_kinds_without_importing_them():
    script = "import sys, service.serving.app; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "service.studies.register" in imported
    assert not {"planning", "ortools", "matplotlib"} & set(imported)
