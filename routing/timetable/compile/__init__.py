"""Stage 1: a stored network as flat arrays. It is done once for each version."""
