"""The forms of the words and sentences that results hold. The first that fits is taken."""

from service.reports.speech import phrase

FORMS = (
    # Vehicles and modes
    phrase("train"),
    phrase("trains"),
    phrase("bus"),
    phrase("buses"),
    phrase("coach"),
    phrase("coaches"),
    phrase("tram"),
    phrase("trams"),
    phrase("ferry"),
    phrase("ferries"),
    phrase("vehicle"),
    phrase("vehicles"),
    phrase("trolleybus"),
    phrase("subway"),
    phrase("rail"),
    phrase("monorail"),
    phrase("taxi"),
    phrase("funicular"),
    phrase("cable_car"),
    phrase("aerial_lift"),
    phrase("airplane"),
    # Demand, access and matrices
    phrase("stops"),
    phrase("zones"),
    phrase("counts"),
    phrase("service"),
    phrase("people"),
    phrase("jobs"),
    phrase("from"),
    phrase("to"),
    phrase("duration"),
    phrase("transfers"),
    phrase("fare"),
    phrase("no connection"),
    phrase("no service within a walk"),
    phrase("counts of boardings and alightings"),
    phrase("the zones' population and jobs"),
    phrase("the timetable alone"),
    phrase(
        "Demand is estimated from {basis}, by a gravity model with a mean trip of {km} km as the crow "
        "flies, as given."
    ),
    phrase(
        "Demand is estimated from {basis}, by a gravity model with a mean trip of {km} km as the crow "
        "flies, which is a guess."
    ),
    phrase("Demand is estimated from {basis}."),
    phrase(
        "No trip ends where it began, so the totals cannot all be met: {share} of the trips end "
        "elsewhere than they should."
    ),
    phrase("Its total is a guess, at {trips} trips a vehicle-hour."),
    phrase(
        "The demand has no hours, so all its {trips} trips are taken to come at one rate from {start} "
        "to {end}. If it is for a longer day, set total_demand."
    ),
    phrase("The date and times are not used: the estimate is for the hours that were counted."),
    phrase(
        "{trips} of the {total} trips have no served stop within a walk of one end, and are left out. "
        "`--between zones` keeps them."
    ),
    phrase(
        "{trips} of the {total} trips begin and end at one place, and are left out. `--between zones` "
        "keeps them."
    ),
    phrase("The window is in seconds. For {minutes} minutes, give {seconds}."),
    phrase("With a limit on the fare, only {count} departures are tried. See --every."),
    phrase("Stations are compared, since no demand can be estimated from the zones."),
    phrase("The plan was not ridden beside today's timetable, since that was interrupted."),
    phrase("The plan was not ridden beside today's timetable."),
    # Hubs
    phrase("optimal"),
    phrase("feasible"),
    phrase("objective"),
    phrase("hub"),
    phrase("spoke"),
    phrase(
        "the study's stops and limits, and a model with straight track, the same demand whatever is "
        "built, and no other lines to ride"
    ),
    phrase("Every {tier} line that is allowed ({count}) is built."),
    phrase("{tier} lines at their limit of {most} stations: {count} of {total}."),
    phrase("{tier} edges that are full in some scenario: {count} of {total}."),
    # Lines
    phrase("cost"),
    phrase("passengers not direct"),
    phrase("cost over the goal"),
    phrase(
        "a pool of {count} candidate lines, each run at least every {minutes} minutes or not at all, "
        "and {rest}"
    ),
    phrase("a pool of 1 candidate line, each run at least every {minutes} minutes or not at all, and {rest}"),
    phrase("a pool of {count} candidate lines, and {rest}"),
    phrase("a pool of 1 candidate line, and {rest}"),
    phrase(
        "a model that seats every rider along their shortest path and counts cost and changes, but not "
        "waiting"
    ),
    phrase("The fleet of type {name} is fully used: {used} of {total} {vehicles}."),
    phrase("Link {name} is at its limit of {count} {vehicles}."),
    phrase("Lines at the longest headway of {minutes} minutes: {count} of {total}."),
    phrase("The budget of {budget} is spent."),
    phrase("The cost goal of {goal} is exceeded."),
    phrase("The cost goal of {goal} is reached."),
    phrase("No candidate line runs on link {name}, which {count} passengers use."),
    phrase(
        "Link {name} is too narrow for its demand: {count} {vehicles} of {seats} seats carry {carried} "
        "of its {total} passengers."
    ),
    phrase("It needs {count} {vehicles}."),
    phrase("The fleet, the links' limits and any budget cannot all hold."),
    phrase(
        "Link {name} is too narrow for the lines that must cross it to serve others. {count} more "
        "{vehicles} there would do."
    ),
    phrase("The fleet is too small to seat everyone at least every {minutes} minutes."),
    phrase("The fleet is too small to seat everyone."),
    phrase("Enough {vehicles} would be {rest}."),
    phrase("{count} more of type {name} (it has {total}) and {rest}"),
    phrase("{count} more of type {name} (it has {total})"),
    phrase("The budget of {budget} is too small. The least cost of seating everyone is {cost}."),
    phrase("The budget of {budget} is too small. The least found cost of seating everyone is {cost}."),
    phrase(
        "A network that lets riders go another way may well exist. `masir plan redesign` draws its own "
        "lines, lets riders choose, and counts their time."
    ),
    # Stations
    phrase("robust"),
    phrase("crisp"),
    phrase("The limit of 1 station is reached."),
    phrase("The limit of {count} stations is reached."),
    # Headways
    phrase("simulated"),
    phrase("predicted"),
    phrase("extrapolated"),
    phrase("Linear"),
    phrase("Square"),
    phrase("Interaction"),
    phrase("Residual"),
    phrase("Lack of fit"),
    phrase("Pure error"),
    phrase("Total"),
    phrase("The demand is made up."),
    phrase("Periods at what {fleet} {vehicles} allow ({seconds} s): {count} of {total}."),
    phrase("Periods at {name} ({seconds} s): {count} of {total}."),
    phrase("The fill is at the bottom of its band ({fill})."),
    phrase("The fill is at the top of its band ({fill})."),
    phrase(
        "{count} {vehicles} on a cycle of {cycle} s can run every {seconds} s at best, which is over "
        "max_headway."
    ),
    phrase("None of printable_minutes is from {least} to {most} s."),
    phrase("headways of {least} to {most} s"),
    phrase("printable headways of {least} to {most} s"),
    phrase(
        "Today's headways simulate to a fill of {fill} and a mean travel time of {seconds} s, with "
        "{count} passengers. The fill counts every boarding, so it can pass 100% where seats are used "
        "twice."
    ),
    phrase(
        "With {limit} and the fill in its band, the least travel time found is {seconds} s, which is "
        "over max_travel_time."
    ),
    phrase(
        "With {limit}, the nearest that the fill comes to its band of {least} to {most} is {fill}, on "
        "the fitted surfaces."
    ),
    # Redesign
    phrase("new"),
    phrase("retimed"),
    phrase("The search is no proof: it found no design within the limits, and its nearest breaks these."),
    phrase("{vehicles} lines need {hours} vehicle-hours at the longest headway, and have {budget}."),
    phrase("It has {count} lines, and lines is {wanted}."),
    phrase("Lines outside min_stops and max_stops: {count}."),
    phrase("Lines that run less often than max_headway_minutes: {count}."),
    phrase("Lines of today that run less often than max_headway_minutes: {names}."),
    phrase("It changes {count} lines, and max_changed_lines is {most}."),
    phrase("Stops with no line within a short walk: {count}, such as {names}. See allow_unserved."),
    phrase("Line {name} breaks the study's limits, so the search did not start from it."),
    phrase(
        "Today's {vehicles} hours are too few to run all its lines every {minutes} minutes, so its "
        "rarer ones may stay as they are."
    ),
    phrase("{count} links run one way only. Lines here run both ways, so they use none of them."),
    phrase("These routes stay as today, since they run far beyond the zones: {names}."),
    phrase("The demand has no trips along much of these routes, so the plan may cut them back: {names}."),
)
