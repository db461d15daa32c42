"""Station studies."""
