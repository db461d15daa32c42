"""Redesign: the lines that give riders the least time."""
