"""Journeys on a network with no clock: a directed multigraph whose links have a time and a cost."""
