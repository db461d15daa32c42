"""Estimated demand: who wants to go where."""
