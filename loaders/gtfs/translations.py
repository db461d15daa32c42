"""translations.txt, for the names of stops."""

import pyarrow as pa

from graph.model.columns import NONE, rows_of
from graph.model.schema import TABLES
from loaders.gtfs.feed import Feed
from loaders.tables import Table

Translations = dict[str, dict[str, str]]  # by what is translated, and then by language


def read_stop_names(feed: Feed, stops: pa.Table) -> pa.Table:
    """The `stop_names` table. A translation for a stop's id beats one for its name."""
    by_id, by_name = _translations(feed.dispensable("translations.txt", "translation"))
    if not by_id and not by_name:
        return TABLES["stop_names"].empty_table()
    rows = []
    for stop in stops.select(["id", "name"]).to_pylist():
        texts = by_name.get(stop["name"], {}) | by_id.get(stop["id"], {})
        for language, text in texts.items():
            rows.append({"stop_id": stop["id"], "language": language, "name": text})
    return pa.Table.from_pylist(rows, TABLES["stop_names"])


def _translations(table: Table) -> tuple[Translations, Translations]:
    """Those for a stop's id, and those for a name."""
    # Before GTFS adopted it, the file gave only a text, a language and its translation.
    is_older = "trans_id" in table.columns
    if is_older:
        table = table.with_column("field_value", table["trans_id"]).with_column("language", table["lang"])
    names = ("table_name", "field_name", "record_id", "field_value", "language", "translation")
    columns = [table[name].to_pylist() for name in names]

    if not is_older:
        other = (rows_of(table["field_name"], pa.array(["stop_name"])) == NONE) & table.filled("translation")
        table.warn(other, "only translations of stop_name are used", "field_name")

    by_id: Translations = {}
    by_name: Translations = {}
    for file, field, stop_id, name, language, text in zip(*columns, strict=True):
        names_a_stop = is_older or (file == "stops" and field == "stop_name")
        if not (names_a_stop and language and text):
            continue
        if stop_id:
            by_id.setdefault(stop_id, {})[language] = text
        else:
            by_name.setdefault(name, {})[language] = text
    return by_id, by_name
