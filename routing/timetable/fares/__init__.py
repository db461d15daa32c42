"""Fares, compiled to the tickets that a label can carry."""
