"""The routing methods side by side on the same queries."""
