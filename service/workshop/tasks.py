"""What the workshop does. It keeps the last networks, and the last layers, in memory."""

import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from graph import Store
from loaders import write_gtfs
from service.analysis.layers.loads import loads_layer
from service.analysis.layers.zones import access_layer, population_layer
from service.analysis.sketch.drawing_board import DrawingBoard, Trial
from service.analysis.sketch.judge import judge_on

_NETWORKS_KEPT = 2
_LAYERS_KEPT = 8


class Tasks:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._board = lru_cache(_NETWORKS_KEPT)(self._open)
        self._kept_layer = lru_cache(_LAYERS_KEPT)(self._layer)

    def do(self, task: str, network: str, options: dict[str, Any]) -> Any:
        version_id = self._store.current(network).id
        if task == "sketch":
            edits = options.pop("edits")
            return judge_on(self._board(network, version_id), edits, Trial(**options))
        if task == "gtfs":
            return _feed(self._board(network, version_id), options["edits"])
        return self._kept_layer(task, network, version_id, **options)

    def _open(self, network: str, version_id: str) -> DrawingBoard:
        """The version's id is only the cache's key."""
        version = self._store.current(network)
        return DrawingBoard(version, self._store.read(version))

    def _layer(self, name: str, network: str, version_id: str, **options: Any) -> dict[str, Any]:
        board = self._board(network, version_id)
        if name == "loads":
            return loads_layer(board, Trial(**options))
        if name == "access":
            return access_layer(board, self._store, **options)
        return population_layer(board)


def _feed(board: DrawingBoard, edits: dict[str, Any]) -> tuple[bytes, list[str]]:
    """The zip, and warnings."""
    sketch = board.sketched(edits)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "feed.zip")
        warnings = write_gtfs(sketch.network, path)
        return path.read_bytes(), [*sketch.warnings, *warnings]
