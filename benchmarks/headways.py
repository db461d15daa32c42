"""The line simulator beside a SimPy model of the same day, and the example's whole study."""

import statistics
from pathlib import Path

from benchmarks.measure import masir, print_table, time_each, timed

_EXAMPLE = Path(__file__).parents[1] / "examples/headways"


def run(data: Path, scratch: Path) -> None:
    from planning.headways.inputs import simulator_of
    from service import read_study
    from tests.support import simpy_line

    study = read_study("headways", _EXAMPLE)[0]
    simulator = simulator_of(study)
    settings = study.settings
    service = simulator.service(settings.current_headways)
    seconds, _ = time_each(lambda seed: simulator.replicate(service, [seed]), range(200))
    ours = statistics.median(seconds)

    line = (
        *(each.tolist() for each in study.line.timings),
        settings.periods,
        settings.current_headways,
        settings.capacity,
    )
    days = [simpy_line.listed(simulator.passengers([seed])) for seed in range(5)]
    theirs = statistics.median(timed(simpy_line.simulate, *line, day)[0] for day in days)
    whole = statistics.median(masir("plan", "headways", _EXAMPLE, "--out", scratch / "out") for _ in range(3))
    row = {
        "Passengers": f"{len(days[0]):,}",
        "A day, with drawing them (ms)": f"{ours * 1000:.2f}",
        "SimPy, given them (ms)": f"{theirs * 1000:.0f}",
        "Times faster": f"{theirs / ours:.0f}",
        "The whole study and its report (s)": f"{whole:.1f}",
    }
    print_table("Headways", [row])
