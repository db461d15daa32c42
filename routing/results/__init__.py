"""Finishing an answer, the same way for both kinds of network."""
