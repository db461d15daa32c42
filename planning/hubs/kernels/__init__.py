"""Compiled loops over many designs."""
