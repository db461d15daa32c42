"""The three searches: routes, headways and offsets."""
