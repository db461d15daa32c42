"""Stage 2: a few days of runs on one clock, with disruptions and predictions applied."""
