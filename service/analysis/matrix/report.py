"""The report of a matrix that was made as a job."""

from service.reports.content import Report, Reporter, Result, Sheet, counted
from service.reports.riders import moment_words
from service.reports.speech import say
from service.reports.stored import retold


def matrix_report(result: Result) -> Report:
    columns = result["columns"]
    rows = list(zip(*columns.values(), strict=True))
    origins, destinations = (result[side] for side in ("origins", "destinations"))
    starts, ends = (counted(side["count"], side["kind"][:-1]) for side in (origins, destinations))
    return Report(
        title=say("Travel times on {network}", network=result["network"]),
        decision=(
            say(
                "From {starts} to {ends}, {rows:,} of {pairs} connect.",
                starts=starts,
                ends=ends,
                rows=len(rows),
                pairs=counted(origins["count"] * destinations["count"], "pair"),
            )
        ),
        standing=(
            say(
                "Durations are in seconds and include the first wait, over {departures} from {time}.",
                departures=counted(result["departures"], "departure"),
                time=moment_words(result["time"]),
            )
        ),
        limits=None,
        sheets=[Sheet("matrix", say("The matrix"), list(map(retold, columns)), rows)],
    )


# No --out folder gets its sheet, so a matrix.csv there is the user's own.
REPORTER = Reporter(matrix_report, sheets=())
