"""Many searches on stored networks, summed up for a planner."""
