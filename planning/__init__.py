"""The place for network design models, which may import `graph` alone. It holds none yet."""

__all__: list[str] = []
