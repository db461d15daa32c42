"""Masir beside its peers, on the reference data. docs/performance.md has the method and the figures."""
