"""The HTTP API: one thin blueprint for each topic."""
