"""The report of an estimate of demand."""

from service.reports.content import Report, Reporter, Result, Sheet, readable


def demand_report(result: Result) -> Report:
    demand = result["demand"]
    pairs = sorted(result.get("pairs", ()), key=lambda pair: -pair["demand"])
    joined = f"{demand['pairs']:,} pairs of {demand['between']}"
    return Report(
        title=f"Estimated demand on {result['network']}",
        decision=f"An estimated {readable(demand['trips'])} trips, between {joined}.",
        standing=demand["note"],
        limits=None,
        sheets=[
            Sheet(
                "pairs", "The largest flows", ["From", "To", "Trips"], [list(pair.values()) for pair in pairs]
            )
        ],
    )


REPORTER = Reporter(demand_report, sheets=["pairs"])
