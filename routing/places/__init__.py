"""Stops, and finding them by id, name or position."""
