"""All of MOTIS's routes, on an application."""

from flask import Flask

from service.motis import boards, geocoding, journeys, maps  # noqa: F401 (each adds its routes)
from service.motis.base import speak_motis


def register(app: Flask, root_network: str | None) -> None:
    """With no network named for the root, the only one answers there."""
    speak_motis(app, root_network)
