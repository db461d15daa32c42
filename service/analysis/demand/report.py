"""The report of an estimate of demand."""

from service.reports.content import Report, Reporter, Result, Sheet, readable
from service.reports.riders import demand_notices


def demand_report(result: Result) -> Report:
    demand = result["demand"]
    pairs = sorted(result.get("pairs", ()), key=lambda pair: -pair["demand"])
    joined = f"{demand['pairs']:,} pairs of {demand['between']}"
    # The table reads back as demand: between the right ends, and still estimated.
    ends = ["From zone", "To zone"] if demand["between"] == "zones" else ["From", "To"]
    headings = [*ends, "Trips", "Estimated from"]
    rows = [[pair["from"], pair["to"], pair["demand"], demand["source"]] for pair in pairs]
    return Report(
        title=f"Estimated demand on {result['network']}",
        decision=f"An estimated {readable(demand['trips'])} trips, between {joined}.",
        standing="No trip in it was observed. A survey's matrix, if there is one, is better.",
        notices=demand_notices(demand),
        limits=None,
        sheets=[Sheet("pairs", "The largest flows", headings, rows)],
    )


REPORTER = Reporter(demand_report, sheets=["pairs"])
