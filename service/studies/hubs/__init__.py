"""Hub-and-spoke studies."""
