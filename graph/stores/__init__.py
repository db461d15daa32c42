"""Where networks are kept: one protocol, and two stores that keep it."""
