"""The one way to pandas."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from graph import MasirError, Network, Subgraph
from service.frames.answers import Makers, answer_frames, records_frame
from service.frames.networks import network_frames, subgraph_frames
from service.frames.results import result_frames


class Frames(Mapping[str, pd.DataFrame]):
    """Each is made when it is first asked for, since a network's may be large."""

    def __init__(self, makers: Mapping[str, Callable[[], pd.DataFrame]]) -> None:
        self._makers = makers
        self._made: dict[str, pd.DataFrame] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._makers:
            raise KeyError(f"There is no table {name!r}. There are: {', '.join(self)}.")
        if name not in self._made:
            self._made[name] = self._makers[name]()
        return self._made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"DataFrames: {', '.join(self)}"


def to_frames(source: Network | Subgraph | Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> Frames:
    """DataFrames by name, of a network, a subgraph, a router's answer, or the result of a study or analysis.

    docs/notebook.md lists the tables of each.
    """
    return Frames(_makers(source))


def result_tables(result: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """`to_frames`, as a plain dict."""
    return dict(to_frames(result))


def _makers(source: object) -> Makers:
    if isinstance(source, Network):
        return network_frames(source)
    if isinstance(source, Subgraph):
        return subgraph_frames(source)
    if isinstance(source, Mapping):
        return answer_frames(source) or result_frames(source)
    if isinstance(source, list) and all(isinstance(row, Mapping) for row in source):
        return {"rows": lambda: records_frame(source)}
    raise MasirError(
        f"Give a network, a subgraph, a router's answer or a result, not a {type(source).__name__}."
    )
