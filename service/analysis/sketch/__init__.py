"""A few edits, judged beside today while the planner waits."""
