"""What both kinds of network compile to, and with."""
