"""Demand on a period's service: loads, changes, and who is not served."""
