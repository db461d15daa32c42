"""Probes for a load balancer or an orchestrator."""

from typing import Literal

from flask import Response
from pydantic import Field

from service.api.base import Model, answer, catalog, topic
from service.api.problems import documented

blueprint = topic("health")


class Alive(Model):
    status: Literal["alive"]


class Ready(Model):
    status: Literal["ready"]
    store: Literal["up", "down"] = Field(description="Routing goes on while the store is down.")
    networks: dict[str, Literal["ready", "opening", "failed"]]


@blueprint.get("/healthz", responses={200: Alive})
def healthz() -> Response:
    """Say that the process lives"""
    return answer({"status": "alive"})


@blueprint.get("/readyz", responses={200: Ready, **documented(503)})
def readyz() -> Response:
    """Say that the kernels are compiled and the stored networks are open"""
    networks = catalog().check_ready()
    return answer({"status": "ready", "store": "down" if catalog().fault else "up", "networks": networks})
