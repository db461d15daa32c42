"""A scenario beside its base: the same trips, ridden on both."""
