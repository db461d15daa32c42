"""Planning work that is answered while the planner waits, in one process beside the web workers."""
