import json

from typer.testing import CliRunner

from service.cli import app
from tests.support.feeds import DAY, write
from tests.support.riders import FOUR_LINES, by_headways


def masir(command):
    return CliRunner().invoke(app, command, catch_exceptions=False)


def test_an_estimate_is_called_one_from_demand_through_load_to_assign(tmp_path, monkeypatch):
    monkeypatch.setenv("MASIR_STORE", str(tmp_path / "store"))
    monkeypatch.chdir(tmp_path)
    write(by_headways(FOUR_LINES), tmp_path / "feed")
    (tmp_path / "counts.csv").write_text("stop,boardings,alightings\nA,60,0\nX,30,20\nY,10,\nB,0,80")
    masir("load feed --name four")

    estimated = masir("demand four --counts counts.csv --out demand.csv")
    assert estimated.stdout.startswith("Demand is estimated from counts")
    assert "counts.csv: no alightings; taken as 0" in estimated.stderr
    assert (tmp_path / "demand.csv").read_text("utf-8-sig").startswith("from,to,demand\nA,")
    assert "is an input" in masir("demand four --counts counts.csv --out counts.csv").stderr

    masir("load feed --name four --demand demand.csv")
    assert masir(f"assign four --date {DAY} --out out").stdout.startswith("Demand is estimated from counts")
    assert json.loads((tmp_path / "out/result.json").read_text())["demand"]["source"] == "counts"
    page = (tmp_path / "out/report.html").read_text()
    assert page.index("Demand is estimated from counts") < page.index("100 estimated trips take")
