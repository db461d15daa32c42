"""Results as files that a planner can open and forward."""
