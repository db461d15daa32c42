"""Networks with no timetable: a table of links, and perhaps one of stops."""
