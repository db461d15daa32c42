"""MOTIS's API, as a translation over the router."""
