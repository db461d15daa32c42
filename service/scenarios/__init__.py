"""Saving a plan as a network, and seeing what it changes for riders."""
