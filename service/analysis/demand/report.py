"""The report of an estimate of demand."""

from service.reports.content import Report, Reporter, Result, Sheet, readable
from service.reports.riders import demand_notices
from service.reports.speech import say, say_each
from service.reports.stored import retold


def demand_report(result: Result) -> Report:
    demand = result["demand"]
    pairs = sorted(result.get("pairs", ()), key=lambda pair: -pair["demand"])
    joined = say("{pairs:,} pairs of {between}", pairs=demand["pairs"], between=retold(demand["between"]))
    # The table reads back as demand: between the right ends, and still estimated.
    ends = say_each("From zone", "To zone") if demand["between"] == "zones" else say_each("From", "To")
    headings = [*ends, say("Trips"), say("Estimated from")]
    source = retold(demand["source"])
    rows = [[pair["from"], pair["to"], pair["demand"], source] for pair in pairs]
    return Report(
        title=say("Estimated demand on {network}", network=result["network"]),
        decision=say(
            "An estimated {trips} trips, between {joined}.", trips=readable(demand["trips"]), joined=joined
        ),
        standing=say("No trip in it was observed. A survey's matrix, if there is one, is better."),
        notices=demand_notices(demand),
        limits=None,
        sheets=[Sheet("pairs", say("The largest flows"), headings, rows)],
    )


REPORTER = Reporter(demand_report, sheets=["pairs"])
