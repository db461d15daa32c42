"""Robust headways for one line, by simulation and response surfaces."""
