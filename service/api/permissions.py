"""Who may write, and from which web pages the API may be called."""

import hmac

from flask import Flask, Response, request
from flask_cors import CORS

from service.api.problems import problem

BEARER = [{"bearer": list[str]()}]
# A browser hides every other header of ours from a page of another origin.
_READABLE = ["Location", "Retry-After", "X-Request-ID", "X-Masir-Warning", "Masir-Warnings"]


def register(app: Flask, token: str | None, origins: list[str]) -> None:
    if origins:
        CORS(app, origins=origins, allow_headers=["Authorization", "Content-Type"], expose_headers=_READABLE)

    @app.before_request
    def guard_writes() -> Response | None:
        """By method, so that no route can forget it."""
        if request.method in ("GET", "HEAD", "OPTIONS") or request.routing_exception:
            return None
        if not token:
            return problem(403, "Writes are off. The operator turns them on by setting MASIR_API_TOKEN.")
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer" and hmac.compare_digest(given.strip().encode(), token.encode()):
            return None
        refusal = problem(
            401, "A write needs the header `Authorization: Bearer TOKEN`, with the service's token."
        )
        refusal.headers["WWW-Authenticate"] = "Bearer"
        return refusal
