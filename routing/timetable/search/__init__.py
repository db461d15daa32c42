"""Stage 3: the journeys of one query, as integers."""
