"""The one model of riders: where they want to go, and how they get there on a period's service."""
