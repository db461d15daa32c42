"""Stored networks, as both the routes and the commands use them."""
