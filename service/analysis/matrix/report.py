"""The report of a matrix that was made as a job."""

from service.reports.content import Report, Reporter, Result, Sheet, counted


def matrix_report(result: Result) -> Report:
    columns = result["columns"]
    rows = list(zip(*columns.values(), strict=True))
    origins, destinations = (result[side] for side in ("origins", "destinations"))
    return Report(
        title=f"Travel times on {result['network']}",
        decision=(
            f"From {counted(origins['count'], origins['kind'][:-1])} "
            f"to {counted(destinations['count'], destinations['kind'][:-1])}, "
            f"{len(rows):,} of {counted(origins['count'] * destinations['count'], 'pair')} connect."
        ),
        standing=(
            "Durations are in seconds and include the first wait, over "
            f"{counted(result['departures'], 'departure')} from {result['time'][:16].replace('T', ' ')}."
        ),
        limits=None,
        sheets=[Sheet("matrix", "The matrix", list(columns), rows)],
    )


# No --out folder gets its sheet, so a matrix.csv there is the user's own.
REPORTER = Reporter(matrix_report, sheets=())
