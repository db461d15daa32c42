"""translations.txt, for the names of stops."""

import pyarrow as pa

from graph.model.columns import build_table
from loaders.gtfs.feed import Feed


def read_stop_names(feed: Feed, stops: pa.Table) -> pa.Table:
    table = feed.optional("translations.txt", "translation")
    columns = ("table_name", "field_name", "record_id", "field_value", "language", "translation")
    # Before GTFS adopted it, the file gave only a text, a language and its translation.
    older = {"field_value": "trans_id", "language": "lang"} if "trans_id" in table.columns else {}
    by_id: dict[str, dict[str, str]] = {}
    by_name: dict[str, dict[str, str]] = {}
    for file, field, stop_id, name, language, text in zip(
        *(table[older.get(name, name)].to_pylist() for name in columns), strict=True
    ):
        if language and text and (older or (file, field) == ("stops", "stop_name")):
            (by_id.setdefault(stop_id, {}) if stop_id else by_name.setdefault(name, {}))[language] = text
    rows = [
        (stop_id, language, text)
        for stop_id, name in zip(stops["id"].to_pylist(), stops["name"].to_pylist(), strict=True)
        for language, text in (by_name.get(name, {}) | by_id.get(stop_id, {})).items()
    ]
    return build_table(
        "stop_names", dict(zip(("stop_id", "language", "name"), zip(*rows, strict=True), strict=False))
    )
