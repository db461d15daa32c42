"""Steps that the kernels for timetables and for link networks share."""
