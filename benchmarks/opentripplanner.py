"""OpenTripPlanner as a peer. It needs Maven, and Java 25 in OTP_JAVA or among the system's."""

import json
import os
import shutil
import subprocess
import time
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from benchmarks.measure import free_port

VERSION = "2.9.0"
HTTP = urllib.request.build_opener(urllib.request.ProxyHandler({}))

# What an app needs to list and draw itineraries, all of which Masir's answer has too.
_PLAN = """
query ($from: InputCoordinates, $to: InputCoordinates, $date: String, $time: String, $count: Int) {
  plan(from: $from, to: $to, date: $date, time: $time, numItineraries: $count, walkSpeed: 1.25) {
    itineraries { start end duration legs {
      mode distance duration start { scheduledTime } end { scheduledTime }
      from { name lat lon } to { name lat lon } route { shortName } legGeometry { points }
      intermediateStops { name lat lon } steps { relativeDirection streetName distance }
    } }
  }
}"""


def find_java() -> str | None:
    installed = sorted(Path("/usr/lib/jvm").glob("*25*/bin/java"))
    return os.environ.get("OTP_JAVA") or next(map(str, installed), None)


@contextmanager
def serving(java: str, feeds: Sequence[Path], streets: Path, folder: Path) -> Iterator[tuple[str, float]]:
    """Its address, and the seconds that it took to build its graph and start."""
    city = folder / "city"
    city.mkdir(parents=True)
    artifact = f"-Dartifact=org.opentripplanner:otp-shaded:{VERSION}"
    fetch = ["mvn", "--quiet", "dependency:copy", artifact, f"-DoutputDirectory={folder}"]
    subprocess.run(fetch, check=True, capture_output=True, cwd=folder)
    for feed in feeds:  # it knows files by their names
        shutil.copyfile(feed, city / f"{feed.stem}.gtfs.zip")
    shutil.copyfile(streets, city / "streets.osm.pbf")
    dates = {"transitServiceStart": "2019-05-01", "transitServiceEnd": "2019-06-01"}
    (city / "build-config.json").write_text(json.dumps(dates))

    port = free_port()
    jar = folder / f"otp-shaded-{VERSION}.jar"
    command = [java, "-Xmx2g", "-jar", jar, "--build", "--serve", "--bindAddress", "127.0.0.1"]
    log = folder / "log"
    started = time.perf_counter()
    with (
        log.open("w") as output,
        subprocess.Popen([*command, "--port", str(port), city], stdout=output, stderr=output) as server,
    ):
        try:
            url = f"http://127.0.0.1:{port}"
            while not _is_ready(url):
                if server.poll() is not None:
                    raise RuntimeError(f"OpenTripPlanner stopped:\n{log.read_text()[-2000:]}")
                time.sleep(0.2)
            yield url, time.perf_counter() - started
        finally:
            server.terminate()


def _is_ready(url: str) -> bool:
    with suppress(OSError), HTTP.open(f"{url}/otp"):
        return True
    return False


def itineraries(
    url: str, origin: tuple[float, float], destination: tuple[float, float], leaving: datetime, count: int
) -> int:
    """How many it gives."""
    variables = {
        "from": {"lat": origin[0], "lon": origin[1]},
        "to": {"lat": destination[0], "lon": destination[1]},
        "date": f"{leaving:%Y-%m-%d}",
        "time": f"{leaving:%H:%M:%S}",
        "count": count,
    }
    body = json.dumps({"query": _PLAN, "variables": variables}).encode()
    request = urllib.request.Request(f"{url}/otp/gtfs/v1", body, {"Content-Type": "application/json"})
    with HTTP.open(request) as reply:
        answer = json.load(reply)
    if "errors" in answer:
        raise RuntimeError(answer["errors"])
    return len(answer["data"]["plan"]["itineraries"])
