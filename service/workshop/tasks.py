"""What the workshop does. It keeps its last networks and answers, for whoever asks again."""

import json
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
_ANSWERS_KEPT = 16


class Tasks:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._board = lru_cache(_NETWORKS_KEPT)(self._open)
        self._kept = lru_cache(_ANSWERS_KEPT)(self._answer)
        self._kept_feed = lru_cache(1)(self._answer)

    def do(self, task: str, network: str, options: dict[str, Any]) -> Any:
        kept = self._kept_feed if task == "gtfs" else self._kept
        return kept(task, network, self._store.current(network).id, json.dumps(options))

    def _open(self, network: str, version_id: str) -> DrawingBoard:
        """The version's id is only the cache's key."""
        version = self._store.current(network)
        return DrawingBoard(version, self._store.read(version))

    def _answer(self, task: str, network: str, version_id: str, options_json: str) -> Any:
        board = self._board(network, version_id)
        options = json.loads(options_json)
        match task:
            case "sketch":
                edits = options.pop("edits")
                return judge_on(board, edits, Trial(**options))
            case "gtfs":
                return _feed(board, **options)
            case "loads":
                return loads_layer(board, Trial(**options))
            case "access":
                return access_layer(board, self._store, **options)
            case _:
                return population_layer(board)


def _feed(board: DrawingBoard, edits: dict[str, Any]) -> tuple[bytes, list[str]]:
    """The zip, and warnings."""
    sketch = board.sketched(edits)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "feed.zip")
        warnings = write_gtfs(sketch.network, path)
        return path.read_bytes(), [*sketch.warnings, *warnings]
