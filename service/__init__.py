"""The HTTP service and the command line, which wire the other packages together."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from service.app import create_app

__all__ = ["create_app"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that `masir --help` does not wait for Flask and Numba."""
    if name != "create_app":
        raise AttributeError(name)
    from service.app import create_app

    return create_app
